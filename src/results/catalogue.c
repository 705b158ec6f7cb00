#include "src/results/catalogue.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"
#include "src/results/match.h"
#include "src/results/stated_order.h"
#include "src/results/stocktaking.h"

const cJSON *qs_catalogue_setting(const qs_catalogue *catalogue, const char *section,
                                  const char *key) {
    const cJSON *settings = cJSON_GetObjectItem(catalogue->summary, "settings");
    const cJSON *found = cJSON_GetObjectItem(settings, section);
    return key ? cJSON_GetObjectItem(found, key) : found;
}

static double real_or_zero(const cJSON *item) {
    return cJSON_IsNumber(item) && isfinite(item->valuedouble) ? item->valuedouble : 0;
}

static double positive_or_one(double value) {
    return value > 0 ? value : 1;
}

static int whole_or_zero(const cJSON *item) {
    return cJSON_IsNumber(item) ? item->valueint : 0;
}

static void read_action(qs_catalogue *catalogue) {
    const cJSON *action = qs_catalogue_setting(catalogue, "action", NULL);
    catalogue->csw = qs_entry_number(action, "csw");
    catalogue->xi0 = positive_or_one(qs_entry_number(action, "xi0"));
    catalogue->nu = positive_or_one(qs_entry_number(action, "nu"));
    for (int mu = 0; mu < 4; mu++) {
        const cJSON *sign = cJSON_GetArrayItem(qs_entry_list(action, "boundary"), mu);
        catalogue->signs[mu] = sign ? whole_or_zero(sign) : mu < 3 ? 1 : -1;
        catalogue->twist[mu] = real_or_zero(cJSON_GetArrayItem(qs_entry_list(action, "twist"), mu));
    }
}

/* What the listings are made from. */
typedef struct gathering {
    qs_inventory inventory;
    qs_ordering ordering;
    bool *fits;     /* [settings]: the catalogue's include them */
    bool has_known; /* some result says itself with which settings it was made */
} gathering;

static qs_status allocated(bool flag, qs_error *error) {
    return qs_comm_allocated(NULL, flag, "the catalogue", error);
}

/* Only the first one's keys are compared, so a union needs both ways. */
static bool can_join(const cJSON *one, const cJSON *leader) {
    char key[QS_KEY_BYTES];
    const qs_relation relation = qs_identity_compare(one, leader, key);
    return relation == QS_HOLDS_ALL ||
           (relation == QS_MUST_GROW && qs_identity_compare(leader, one, key) != QS_CONFLICTS);
}

/* How many results could stand beside one of these settings; `results` counts them by theirs. */
static int following_of(const qs_inventory *inventory, const int *results, const cJSON *settings) {
    enum { MOST_ASKED = 64 }; /* so that the time stays linear */
    int count = 0, index = 0;
    for (const cJSON *one = inventory->settings->child; one && index < MOST_ASKED;
         one = one->next, index++)
        if (results[index] && can_join(one, settings))
            count += results[index];
    return count;
}

/* Results that suit the summary's run come first, then those that most others suit, then the
 * latest. So one stray or garbled file does not outvote the rest. `room` has two zeros for each of
 * the inventory's settings. */
static const qs_item *leading_result(const qs_inventory *inventory, int *room) {
    int *results = room, *ranks = room + cJSON_GetArraySize(inventory->settings), index = 0;
    for (int i = 0; i < inventory->count; i++)
        if (inventory->items[i]->kind == QS_ITEM_RESULT)
            results[inventory->items[i]->settings]++;
    for (const cJSON *one = inventory->settings->child; one; one = one->next) {
        char key[QS_KEY_BYTES];
        const bool suits =
            inventory->asked && qs_identity_compare(inventory->asked, one, key) != QS_CONFLICTS;
        ranks[index++] = suits * (inventory->count + 1) + following_of(inventory, results, one);
    }
    const qs_item *best = NULL;
    for (int i = 0; i < inventory->count; i++) {
        const qs_item *item = inventory->items[i];
        if (item->kind != QS_ITEM_RESULT)
            continue;
        const int lead = best ? ranks[item->settings] - ranks[best->settings] : 1;
        if (lead > 0 || (lead == 0 && item->time > best->time))
            best = item;
    }
    return best;
}

/* NULL if memory is short. */
static cJSON *widest_settings(gathering *all) {
    const qs_inventory *inventory = &all->inventory;
    int *room = calloc(2 * (size_t)cJSON_GetArraySize(inventory->settings) + 1, sizeof *room);
    if (!room)
        return NULL;
    const qs_item *leader = leading_result(inventory, room);
    free(room);
    all->has_known = leader != NULL;
    if (!leader)
        return inventory->asked ? cJSON_Duplicate(inventory->asked, true) : cJSON_CreateObject();
    cJSON *widest = cJSON_Duplicate(qs_inventory_settings_of(inventory, leader), true);
    all->fits[leader->settings] = true;
    for (int i = 0; widest && i < inventory->count; i++) {
        const qs_item *item = inventory->items[i];
        if (item->kind != QS_ITEM_RESULT || all->fits[item->settings])
            continue;
        char key[QS_KEY_BYTES];
        const cJSON *settings = qs_inventory_settings_of(inventory, item);
        const qs_relation relation = qs_identity_compare(settings, widest, key);
        cJSON *united = relation == QS_MUST_GROW ? qs_identity_union(widest, settings) : NULL;
        if (!qs_identity_is_sound(united)) {
            cJSON_Delete(united);
            united = NULL;
        }
        all->fits[item->settings] = united || relation == QS_HOLDS_ALL;
        if (united) {
            cJSON_Delete(widest);
            widest = united;
        }
    }
    return widest;
}

static qs_status make_room_for_masses(qs_catalogue *catalogue, int count, qs_error *error) {
    if (count > QS_MAX_SHIFTS)
        return QS_FAIL(error, QS_BAD_INPUT, "it lists more than %d masses", QS_MAX_SHIFTS);
    catalogue->mass_count = count;
    catalogue->masses = calloc((size_t)count + 1, sizeof(double));
    catalogue->kappas = calloc((size_t)count + 1, sizeof(double));
    catalogue->twisted_masses = calloc((size_t)count + 1, sizeof(double));
    return allocated(catalogue->masses && catalogue->kappas && catalogue->twisted_masses, error);
}

static qs_status set_mass(qs_catalogue *catalogue, int i, const cJSON *mass, const cJSON *kappa,
                          const cJSON *twisted_mass, qs_error *error) {
    catalogue->masses[i] = cJSON_GetNumberValue(mass);
    catalogue->kappas[i] = cJSON_GetNumberValue(kappa);
    catalogue->twisted_masses[i] = real_or_zero(twisted_mass);
    if (qs_kappa_suits_mass(catalogue->kappas[i], catalogue->masses[i]))
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT, "masses[%d] lacks a mass and a kappa that agree", i);
}

static qs_status take_masses_of_settings(qs_catalogue *catalogue, qs_error *error) {
    const cJSON *masses = qs_catalogue_setting(catalogue, "action", "masses");
    const cJSON *kappas = qs_catalogue_setting(catalogue, "action", "kappas");
    const cJSON *twisted = qs_catalogue_setting(catalogue, "action", "twisted_masses");
    QS_TRY(make_room_for_masses(catalogue, cJSON_GetArraySize(kappas), error));
    for (int i = 0; i < catalogue->mass_count; i++)
        QS_TRY(set_mass(catalogue, i, cJSON_GetArrayItem(masses, i), cJSON_GetArrayItem(kappas, i),
                        cJSON_GetArrayItem(twisted, i), error));
    return QS_OK;
}

/* Where no result file has a record: from the first entry that has any. */
static qs_status take_masses_of_entries(qs_catalogue *catalogue, qs_error *error) {
    const cJSON *list = NULL;
    for (int i = 0; i < catalogue->count && !cJSON_GetArraySize(list); i++)
        list = qs_entry_list(catalogue->configurations[i].entry, "masses");
    QS_TRY(make_room_for_masses(catalogue, cJSON_GetArraySize(list), error));
    for (int i = 0; i < catalogue->mass_count; i++) {
        const cJSON *item = cJSON_GetArrayItem(list, i);
        QS_TRY(set_mass(catalogue, i, cJSON_GetObjectItem(item, "mass"),
                        cJSON_GetObjectItem(item, "kappa"),
                        cJSON_GetObjectItem(item, "twisted_mass"), error));
    }
    return QS_OK;
}

static qs_listing listing_of(cJSON *entry, const cJSON *settings) {
    char *file = cJSON_GetStringValue(cJSON_GetObjectItem(entry, "file"));
    if (file)
        qs_unescape_name(file); /* so that a pattern for the name matches */
    return (qs_listing){.entry = entry,
                        .file = qs_entry_text(entry, "file"),
                        .status = qs_entry_text(entry, "status"),
                        .message = qs_entry_text(entry, "message"),
                        .fingerprint = qs_entry_text(entry, "gauge_fingerprint"),
                        .result = qs_entry_text(entry, "result"),
                        .settings = settings,
                        .has_result = *qs_entry_text(entry, "result") ||
                                      qs_entry_has_status(entry, "converged"),
                        .open_time = !strcmp(qs_entry_text(entry, "time_boundary"), "open"),
                        .plaquette = qs_entry_number(entry, "plaquette"),
                        .warnings = qs_entry_list(entry, "warnings"),
                        .noise = qs_noise_judge(settings, entry)};
}

static cJSON *entry_of(const gathering *all, const qs_item *item) {
    if (item->kind != QS_ITEM_RESULT || all->fits[item->settings])
        return cJSON_Parse(item->entry);
    char message[2 * QS_NAME_BYTES];
    snprintf(message, sizeof message, "%s was made with other settings than the rest",
             item->keys[QS_BY_RESULT]);
    cJSON *entry = qs_entry_create(item->file, "other_settings");
    qs_entry_set_text(entry, "message", message);
    return entry;
}

static qs_status list_configurations(qs_catalogue *catalogue, gathering *all, qs_error *error) {
    qs_ordering *ordering = &all->ordering;
    const cJSON *widest = cJSON_GetObjectItem(catalogue->summary, "settings");
    cJSON *entries = cJSON_AddArrayToObject(catalogue->summary, "configurations");
    cJSON *settings = cJSON_Duplicate(all->inventory.settings, true);
    catalogue->configurations = calloc((size_t)ordering->count + 1, sizeof(qs_listing));
    QS_TRY(allocated(qs_entry_set(catalogue->summary, "result_settings", settings) && entries &&
                         catalogue->configurations,
                     error));
    catalogue->streams = ordering->streams;
    catalogue->stream_count = ordering->streams.count;
    ordering->streams = (qs_streams){0};
    for (int i = 0; i < ordering->count; i++) {
        const qs_stream_place place = ordering->places[i];
        const qs_item *item = all->inventory.items[place.index];
        if (item->kind == QS_ITEM_DUPLICATE)
            continue;
        cJSON *entry = entry_of(all, item);
        QS_TRY(allocated(cJSON_AddItemToArray(entries, entry), error));
        const cJSON *own = cJSON_GetArrayItem(settings, item->settings);
        qs_listing *listing = &catalogue->configurations[catalogue->count++];
        *listing = listing_of(entry, own ? own : widest);
        listing->stream = place.stream;
        listing->stream_name = catalogue->streams.names[place.stream];
        listing->number = place.number;
        listing->order_unknown = place.order_unknown;
    }
    return QS_OK;
}

static qs_status describe(qs_catalogue *catalogue, gathering *all, qs_error *error) {
    all->fits = calloc((size_t)cJSON_GetArraySize(all->inventory.settings) + 1, sizeof(bool));
    catalogue->summary = cJSON_CreateObject();
    QS_TRY(allocated(all->fits && catalogue->summary &&
                         qs_entry_set(catalogue->summary, "settings", widest_settings(all)),
                     error));
    read_action(catalogue);
    QS_TRY(list_configurations(catalogue, all, error));
    return all->has_known ? take_masses_of_settings(catalogue, error)
                          : take_masses_of_entries(catalogue, error);
}

qs_status qs_catalogue_read(const char *folder, qs_catalogue *catalogue, qs_error *error) {
    *catalogue = (qs_catalogue){.folder = strdup(folder)};
    QS_TRY(allocated(catalogue->folder != NULL, error));
    gathering all = {0};
    qs_status status = qs_inventory_read(&all.inventory, folder, error);
    if (status == QS_OK)
        status = qs_inventory_order(&all.inventory, &all.ordering, error);
    if (status == QS_OK)
        status = qs_stated_order_apply(&all.inventory, &all.ordering, error);
    if (status == QS_OK && (status = describe(catalogue, &all, error)) != QS_OK)
        qs_error_prefix(error, "%s/" QS_SUMMARY_NAME, folder);
    free(all.fits);
    qs_ordering_free(&all.ordering);
    qs_inventory_free(&all.inventory);
    return status;
}

void qs_catalogue_free(qs_catalogue *catalogue) {
    free(catalogue->configurations);
    qs_streams_free(&catalogue->streams);
    free(catalogue->masses);
    free(catalogue->kappas);
    free(catalogue->twisted_masses);
    cJSON_Delete(catalogue->summary);
    free(catalogue->folder);
    *catalogue = (qs_catalogue){0};
}

#include "src/results/census.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/results/folder.h"
#include "src/results/match.h"
#include "src/results/stated_order.h"
#include "src/results/stocktaking.h"

typedef enum state { DONE, RUNNING, FAILED, MISSING, DUPLICATE, STATE_COUNT } state;

static const char *const state_names[] = {"done", "running", "failed", "missing", "duplicate"};

typedef struct census {
    qs_inventory inventory;
    qs_ordering ordering;
    const char **shortfalls;      /* [settings]: why results of these do not serve the latest run */
    int (*counts)[STATE_COUNT];   /* [stream], then the sums */
    int unordered;                /* rows whose order is not known */
    int results;                  /* that are whole, whatever they hold */
    double spent, result_seconds; /* on all, and on those results */
    double now, running_seconds;
} census;

static const char *const must_grow = "its result has yet to grow";

static const char *shortfall_of(const cJSON *asked, const cJSON *settings) {
    char key[QS_KEY_BYTES];
    const qs_relation relation = asked ? qs_identity_compare(asked, settings, key) : QS_HOLDS_ALL;
    return relation == QS_HOLDS_ALL   ? NULL
           : relation == QS_MUST_GROW ? must_grow
                                      : "its result was made with other settings";
}

static bool asked_masses_converged(const qs_inventory *inventory, const qs_item *item) {
    if (item->converged || !inventory->asked)
        return item->converged;
    const cJSON *settings = qs_inventory_settings_of(inventory, item);
    cJSON *entry = cJSON_Parse(item->entry);
    bool converged = true;
    for (int i = cJSON_GetArraySize(qs_axis_list(inventory->asked, QS_MASS_AXIS)); i-- > 0;)
        converged &= qs_entry_has_status(
            qs_entry_mass(entry, qs_identity_find_mass(inventory->asked, i, settings)),
            "converged");
    cJSON_Delete(entry);
    return converged;
}

static state state_of(const census *all, const qs_item *item, const char **message) {
    switch (item->kind) {
    case QS_ITEM_RESULT:
        *message = all->shortfalls[item->settings];
        if (*message == must_grow && !qs_place_has_file(item->keys[QS_BY_PLACE]))
            *message = "its result has yet to grow, so stage its gauge file again";
        return *message ? MISSING : asked_masses_converged(&all->inventory, item) ? DONE : FAILED;
    case QS_ITEM_RUNNING:
        return RUNNING;
    case QS_ITEM_FAILED:
        return FAILED;
    case QS_ITEM_DUPLICATE:
        return DUPLICATE;
    case QS_ITEM_WAITING:
        if (!qs_place_has_file(item->keys[QS_BY_PLACE]))
            *message = "its gauge file has gone; stage it again";
        return MISSING;
    default:
        *message = item->result_stamp.text[0] ? "its result file cannot be read"
                                              : "its result file has gone";
        return MISSING;
    }
}

static bool add_text(cJSON *row, const char *key, const char *text) {
    return !text || !*text || qs_entry_set_text(row, key, text);
}

/* Other data may have been staged under its name since. */
static bool is_removable(const qs_item *item, state now) {
    char path[QS_PATH_BYTES];
    if (now != DONE)
        return false;
    const qs_stamp stamp = qs_stamp_of(qs_place_path(item->keys[QS_BY_PLACE], path));
    return qs_stamps_match(&stamp, &item->gauge_stamp);
}

static bool add_row(cJSON *rows, const census *all, const qs_stream_place *place,
                    const qs_item *item, state now, const char *message) {
    const qs_item *listed = all->inventory.items[place->index];
    char path[QS_PATH_BYTES];
    cJSON *row = cJSON_CreateObject();
    cJSON *entry = now == FAILED || now == DUPLICATE ? cJSON_Parse(item->entry) : NULL;
    const bool whole =
        cJSON_AddItemToArray(rows, row) && qs_entry_set_text(row, "file", item->file) &&
        qs_entry_set_text(row, "state", state_names[now]) &&
        qs_entry_set_text(row, "stream", all->ordering.streams.names[place->stream]) &&
        qs_entry_set_number(row, "number", place->number < 0 ? NAN : (double)place->number) &&
        qs_entry_set_number(row, "seconds",
                            now == RUNNING ? round(fmax(all->now - item->time, 0))
                                           : item->seconds) &&
        add_text(row, "result", listed->result_stamp.text[0] ? listed->keys[QS_BY_RESULT] : NULL) &&
        add_text(row, "removable",
                 is_removable(item, now) ? qs_place_path(item->keys[QS_BY_PLACE], path) : NULL) &&
        add_text(row, "message", entry ? qs_entry_text(entry, "message") : message);
    cJSON_Delete(entry);
    return whole;
}

/* A gauge file with both a result and a later note counts once, as the note says. */
static bool count_item(census *all, const qs_stream_place *place, cJSON *rows) {
    const qs_item *item = all->inventory.items[place->index];
    const qs_item *note = qs_inventory_note_at(&all->inventory, item->keys[QS_BY_PLACE]);
    const qs_item *result = qs_inventory_result_at(&all->inventory, item->keys[QS_BY_PLACE]);
    all->spent += item->seconds;
    all->results += item->kind == QS_ITEM_RESULT;
    all->result_seconds += item->kind == QS_ITEM_RESULT ? item->seconds : 0;
    if (item == note && result)
        return true;
    if (item == result && note && note->kind != QS_ITEM_WAITING)
        item = note;
    const char *message = NULL;
    const state now = state_of(all, item, &message);
    all->counts[place->stream][now]++;
    all->unordered += place->order_unknown && now != DUPLICATE && all->ordering.count > 1;
    all->counts[all->ordering.streams.count][now]++;
    all->running_seconds += now == RUNNING ? fmax(all->now - item->time, 0) : 0;
    return add_row(rows, all, place, item, now, message);
}

static bool add_counts(cJSON *object, const int counts[STATE_COUNT]) {
    bool whole = qs_entry_set_number(
        object, "total", counts[DONE] + counts[RUNNING] + counts[FAILED] + counts[MISSING]);
    for (int i = 0; i < DUPLICATE; i++)
        whole = whole && qs_entry_set_number(object, state_names[i], counts[i]);
    return whole;
}

/* Each configuration that is left takes as long as the mean of the results. */
static bool add_times(cJSON *document, const census *all) {
    const int *counts = all->counts[all->ordering.streams.count], jobs = all->inventory.jobs;
    const double each = all->results ? all->result_seconds / all->results : NAN;
    const double left =
        counts[MISSING] + counts[RUNNING] == 0
            ? 0
            : counts[MISSING] * each + fmax(counts[RUNNING] * each - all->running_seconds, 0);
    return qs_entry_set_number(document, "jobs", jobs) &&
           qs_entry_set_number(document, "seconds_spent", all->spent + all->running_seconds) &&
           qs_entry_set_number(document, "seconds_each", each) &&
           qs_entry_set_number(document, "seconds_left", left) &&
           qs_entry_set_number(document, "seconds_to_end",
                               left == 0 ? 0
                               : jobs    ? left / jobs
                                         : NAN);
}

static bool describe(census *all, cJSON *document) {
    const qs_streams *streams = &all->ordering.streams;
    cJSON *rows = cJSON_CreateArray(), *list = NULL;
    bool whole = rows != NULL;
    for (int i = 0; whole && i < all->ordering.count; i++)
        whole = count_item(all, &all->ordering.places[i], rows);
    whole = whole && qs_entry_set_text(document, "format", "quarkshift status") &&
            qs_entry_set_number(document, "format_version", 1) &&
            add_counts(document, all->counts[streams->count]) && add_times(document, all) &&
            qs_entry_set_number(document, "replaced",
                                qs_folder_count_set_aside(all->inventory.folder)) &&
            qs_entry_set_number(document, "order_unknown", all->unordered) &&
            (list = cJSON_AddArrayToObject(document, "streams"));
    for (int i = 0; whole && i < streams->count; i++) {
        cJSON *stream = cJSON_CreateObject();
        whole = cJSON_AddItemToArray(list, stream) &&
                qs_entry_set_text(stream, "name", streams->names[i]) &&
                add_counts(stream, all->counts[i]);
    }
    return qs_entry_set(document, "configurations", rows) && whole;
}

static qs_status take(census *all, const char *folder, cJSON *document, qs_error *error) {
    QS_TRY(qs_inventory_read(&all->inventory, folder, error));
    QS_TRY(qs_inventory_order(&all->inventory, &all->ordering, error));
    QS_TRY(qs_stated_order_apply(&all->inventory, &all->ordering, error));
    all->shortfalls =
        calloc((size_t)cJSON_GetArraySize(all->inventory.settings) + 1, sizeof(char *));
    all->counts = calloc((size_t)all->ordering.streams.count + 1, sizeof *all->counts);
    if (!document || !all->shortfalls || !all->counts)
        return qs_inventory_allocated(false, error);
    int count = 0;
    for (const cJSON *settings = all->inventory.settings->child; settings;
         settings = settings->next)
        all->shortfalls[count++] = shortfall_of(all->inventory.asked, settings);
    all->now = qs_time_now();
    return qs_inventory_allocated(describe(all, document), error);
}

qs_status qs_census_take(const char *folder, cJSON **document, qs_error *error) {
    census all = {0};
    *document = cJSON_CreateObject();
    const qs_status status = take(&all, folder, *document, error);
    if (status != QS_OK) {
        cJSON_Delete(*document);
        *document = NULL;
    }
    free(all.counts);
    free(all.shortfalls);
    qs_ordering_free(&all.ordering);
    qs_inventory_free(&all.inventory);
    return status;
}

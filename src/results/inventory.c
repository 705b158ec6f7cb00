#include "src/results/inventory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/comm.h"
#include "src/results/names.h"

enum { BUCKETS = 1 << 15 };

qs_status qs_inventory_allocated(bool allocated, qs_error *error) {
    return qs_comm_allocated(NULL, allocated, "the list of results", error);
}

qs_status qs_inventory_init(qs_inventory *inventory, const char *folder,
                            const qs_child_server *server, qs_error *error) {
    *inventory =
        (qs_inventory){.folder = folder,
                       .buckets = calloc((size_t)QS_ITEM_KEY_COUNT * BUCKETS, sizeof(qs_item *)),
                       .settings = cJSON_CreateArray(),
                       .server = server};
    return qs_inventory_allocated(inventory->buckets && inventory->settings, error);
}

void qs_inventory_free(qs_inventory *inventory) {
    for (int i = 0; i < inventory->count; i++)
        qs_item_destroy(inventory->items[i]);
    for (int i = cJSON_GetArraySize(inventory->settings); i-- > 0;)
        free(inventory->settings_texts[i]);
    free(inventory->settings_texts);
    cJSON_Delete(inventory->settings);
    cJSON_Delete(inventory->asked);
    free(inventory->items);
    free(inventory->buckets);
    *inventory = (qs_inventory){0};
}

static qs_item **bucket_of(const qs_inventory *inventory, int key, const char *text) {
    return &inventory->buckets[(size_t)key * BUCKETS + qs_name_hash(text) % BUCKETS];
}

qs_item *qs_inventory_find(const qs_inventory *inventory, qs_item_key key, const char *text,
                           const qs_item *after) {
    qs_item *item = after ? after->next[key] : *bucket_of(inventory, (int)key, text);
    while (item && strcmp(item->keys[key], text) != 0)
        item = item->next[key];
    return item;
}

static bool outranks(const qs_item *a, const qs_item *b) {
    const bool readable = a->kind == QS_ITEM_RESULT;
    return readable != (b->kind == QS_ITEM_RESULT) ? readable : a->time > b->time;
}

static qs_item *best_at(const qs_inventory *inventory, const char *place, bool note) {
    qs_item *best = NULL;
    for (qs_item *item = NULL; (item = qs_inventory_find(inventory, QS_BY_PLACE, place, item));)
        if (qs_item_is_note(item) == note && (!best || outranks(item, best)))
            best = item;
    return best;
}

qs_item *qs_inventory_result_at(const qs_inventory *inventory, const char *place) {
    return best_at(inventory, place, false);
}

qs_item *qs_inventory_note_at(const qs_inventory *inventory, const char *place) {
    return best_at(inventory, place, true);
}

void qs_inventory_remove(qs_inventory *inventory, qs_item *item) {
    if (!item)
        return;
    for (int key = 0; key < QS_ITEM_KEY_COUNT; key++) {
        qs_item **link = bucket_of(inventory, key, item->keys[key]);
        while (*link && *link != item)
            link = &(*link)->next[key];
        if (*link)
            *link = item->next[key];
    }
    qs_item *last = inventory->items[--inventory->count];
    inventory->items[last->slot = item->slot] = last;
    qs_item_destroy(item);
}

static bool insert(qs_inventory *inventory, qs_item *item) {
    if (inventory->count == inventory->capacity) {
        const int capacity = 2 * inventory->capacity + 64;
        qs_item **items = realloc(inventory->items, (size_t)capacity * sizeof(qs_item *));
        if (!items)
            return false;
        inventory->items = items;
        inventory->capacity = capacity;
    }
    inventory->items[item->slot = inventory->count++] = item;
    for (int key = 0; key < QS_ITEM_KEY_COUNT; key++) {
        if (!*item->keys[key] || (key == QS_BY_FIELD && qs_item_is_note(item)))
            continue;
        qs_item **bucket = bucket_of(inventory, key, item->keys[key]);
        item->next[key] = *bucket;
        *bucket = item;
    }
    return true;
}

/* A result may be growing, or its gauge file have been damaged since, so later notes stay. */
static bool outdates(const qs_item *result, const qs_item *note) {
    return result && result->kind == QS_ITEM_RESULT &&
           (note->kind == QS_ITEM_WAITING || note->time <= result->time);
}

qs_status qs_inventory_put(qs_inventory *inventory, qs_item *item, qs_error *error) {
    if (!item)
        return qs_inventory_allocated(false, error);
    const char *place = item->keys[QS_BY_PLACE];
    qs_item *note = qs_inventory_note_at(inventory, place);
    bool wanted = true;
    if (!qs_item_is_note(item)) {
        qs_inventory_remove(
            inventory, qs_inventory_find(inventory, QS_BY_RESULT, item->keys[QS_BY_RESULT], NULL));
        if (note && outdates(item, note))
            qs_inventory_remove(inventory, note);
    } else if (note && note->time >= item->time) {
        wanted = false;
    } else {
        qs_inventory_remove(inventory, note);
        wanted = !outdates(qs_inventory_result_at(inventory, place), item);
    }
    if (wanted && insert(inventory, item))
        return QS_OK;
    qs_item_destroy(item);
    return qs_inventory_allocated(!wanted, error);
}

double qs_inventory_next_time(const qs_inventory *inventory, const char *place) {
    double time = qs_time_now();
    for (qs_item *item = NULL; (item = qs_inventory_find(inventory, QS_BY_PLACE, place, item));)
        time = fmax(time, item->time + 1e-3);
    return round(1e3 * time) / 1e3;
}

int qs_inventory_add_settings(qs_inventory *inventory, const cJSON *settings) {
    const int count = cJSON_GetArraySize(inventory->settings);
    char *text = cJSON_PrintUnformatted(settings);
    for (int i = 0; text && i < count; i++)
        if (strcmp(text, inventory->settings_texts[i]) == 0) {
            free(text);
            return i;
        }
    char **texts = realloc(inventory->settings_texts, ((size_t)count + 1) * sizeof *texts);
    if (texts)
        inventory->settings_texts = texts;
    if (!text || !texts ||
        !cJSON_AddItemToArray(inventory->settings, cJSON_Duplicate(settings, true))) {
        free(text);
        return -1;
    }
    texts[count] = text;
    return count;
}

cJSON *qs_inventory_settings_of(const qs_inventory *inventory, const qs_item *item) {
    return cJSON_GetArrayItem(inventory->settings, item->settings);
}

/* A note that only says that a result is awaited adds nothing to that result's own entry. */
static bool has_own_entry(const qs_inventory *inventory, const qs_item *item) {
    const char *place = item->keys[QS_BY_PLACE];
    if (item->kind == QS_ITEM_UNREADABLE && qs_inventory_result_at(inventory, place) != item &&
        *place)
        return false;
    if (item->kind == QS_ITEM_WAITING || item->kind == QS_ITEM_RUNNING)
        return !qs_inventory_result_at(inventory, place);
    return *item->entry;
}

qs_status qs_inventory_order(const qs_inventory *inventory, qs_ordering *ordering,
                             qs_error *error) {
    *ordering =
        (qs_ordering){.places = calloc((size_t)inventory->count + 1, sizeof(qs_stream_place))};
    if (!ordering->places)
        return qs_inventory_allocated(false, error);
    for (int i = 0; i < inventory->count; i++) {
        const qs_item *item = inventory->items[i];
        const char *place = item->keys[QS_BY_PLACE];
        if (has_own_entry(inventory, item))
            ordering->places[ordering->count++] =
                (qs_stream_place){qs_item_is_note(item) ? place : item->origin, place, .index = i};
    }
    return qs_streams_find(ordering->places, ordering->count, &ordering->streams, error);
}

void qs_ordering_free(qs_ordering *ordering) {
    free(ordering->places);
    qs_streams_free(&ordering->streams);
    *ordering = (qs_ordering){0};
}

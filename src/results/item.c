#include "src/results/item.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/escape.h"
#include "src/results/names.h"

static char *name_in(const cJSON *object, const char *key) {
    char *name = strdup(qs_entry_text(object, key));
    if (name)
        qs_unescape_name(name);
    return name;
}

static qs_item *whole_or_null(qs_item *item) {
    if (item->keys[QS_BY_RESULT] && item->keys[QS_BY_PLACE] && item->keys[QS_BY_FIELD] &&
        item->entry && item->file && item->origin)
        return item;
    qs_item_destroy(item);
    return NULL;
}

qs_item *qs_item_of_file(const char *result) {
    qs_item *item = malloc(sizeof *item);
    if (!item)
        return NULL;
    *item = (qs_item){QS_ITEM_UNREADABLE, {strdup(result), strdup(""), strdup("")},
                      strdup(""),         strdup(""),
                      strdup(""),         .settings = -1};
    return whole_or_null(item);
}

/* Release 0.1.0 recorded only the path with all links resolved, and only once it had loaded. */
static char *origin_of(const cJSON *entry, const char *file) {
    if (*qs_entry_text(entry, "gauge_origin"))
        return name_in(entry, "gauge_origin");
    const char *path = qs_entry_text(entry, "gauge_path");
    if (strcmp(qs_last_part(path), qs_last_part(qs_entry_text(entry, "file"))) != 0)
        return *file ? qs_place_of(file, "") : strdup("");
    return name_in(entry, "gauge_path");
}

static char *result_of(const cJSON *entry, const char *file) {
    char name[QS_NAME_BYTES] = "";
    if (*qs_entry_text(entry, "result"))
        snprintf(name, sizeof name, "%s", qs_last_part(qs_entry_text(entry, "result")));
    else if (qs_entry_has_status(entry, "converged"))
        qs_result_name(qs_last_part(file), name);
    qs_unescape_name(name);
    return strdup(name);
}

static qs_item_kind kind_of_note(const cJSON *entry) {
    if (qs_entry_has_status(entry, "pending") || qs_entry_has_status(entry, "interrupted"))
        return QS_ITEM_WAITING;
    return qs_entry_has_status(entry, "duplicate") ? QS_ITEM_DUPLICATE : QS_ITEM_FAILED;
}

static char *line_of(const cJSON *entry) {
    cJSON *copy = cJSON_Duplicate(entry, true);
    if (cJSON_IsObject(copy))
        cJSON_DeleteItemFromObject(copy, "resumed");
    char *line = qs_escape_json(cJSON_PrintUnformatted(copy));
    cJSON_Delete(copy);
    return line;
}

qs_item *qs_item_of_entry(const cJSON *entry, char *line) {
    qs_item *item = malloc(sizeof *item);
    if (!item) {
        free(line);
        return NULL;
    }
    *item = (qs_item){.entry = line ? line : line_of(entry),
                      .file = name_in(entry, "file"),
                      .gauge_stamp = qs_stamp_from_text(qs_entry_text(entry, "gauge_stamp")),
                      .settings = -1,
                      .seconds = fmax(qs_entry_number(entry, "seconds"), 0),
                      .converged = qs_entry_has_status(entry, "converged")};
    item->keys[QS_BY_FIELD] = strdup(qs_entry_text(entry, "gauge_fingerprint"));
    item->keys[QS_BY_RESULT] = item->file ? result_of(entry, item->file) : NULL;
    item->origin = item->file ? origin_of(entry, item->file) : NULL;
    item->keys[QS_BY_PLACE] = item->origin ? strdup(item->origin) : NULL;
    for (int mu = 0; mu < 4; mu++) {
        const cJSON *extent = cJSON_GetArrayItem(qs_entry_list(entry, "lattice"), mu);
        item->extents[mu] = cJSON_IsNumber(extent) ? extent->valueint : 0;
    }
    if (!whole_or_null(item))
        return NULL;
    item->kind = *item->keys[QS_BY_RESULT] ? QS_ITEM_RESULT : kind_of_note(entry);
    return item;
}

qs_item *qs_item_pending(const char *file, const char *place) {
    cJSON *entry = qs_entry_create(file, "pending");
    qs_item *item = entry && qs_entry_set_text(entry, "gauge_origin", place)
                        ? qs_item_of_entry(entry, NULL)
                        : NULL;
    cJSON_Delete(entry);
    if (item && !qs_item_set_key(item, QS_BY_PLACE, place)) {
        qs_item_destroy(item);
        return NULL;
    }
    return item;
}

void qs_item_destroy(qs_item *item) {
    if (!item)
        return;
    for (int key = 0; key < QS_ITEM_KEY_COUNT; key++)
        free(item->keys[key]);
    free(item->entry);
    free(item->file);
    free(item->origin);
    free(item);
}

cJSON *qs_item_index(const qs_item *item) {
    cJSON *index = cJSON_CreateObject();
    if (qs_entry_set_text(index, "place", item->keys[QS_BY_PLACE]) &&
        qs_entry_set_text(index, "gauge_stamp", item->gauge_stamp.text) &&
        qs_entry_set_number(index, "time", item->time) &&
        (item->kind != QS_ITEM_RESULT ||
         (qs_entry_set_text(index, "result_stamp", item->result_stamp.text) &&
          qs_entry_set_number(index, "settings", item->settings))))
        return index;
    cJSON_Delete(index);
    return NULL;
}

bool qs_item_take_index(qs_item *item, const cJSON *index) {
    if (!*qs_entry_text(index, "place"))
        return true;
    const cJSON *settings = cJSON_GetObjectItem(index, "settings");
    item->settings = cJSON_IsNumber(settings) ? settings->valueint : -1;
    item->gauge_stamp = qs_stamp_from_text(qs_entry_text(index, "gauge_stamp"));
    item->result_stamp = qs_stamp_from_text(qs_entry_text(index, "result_stamp"));
    item->time = fmax(qs_entry_number(index, "time"), 0);
    if (!qs_item_set_key(item, QS_BY_PLACE, qs_entry_text(index, "place")))
        return false;
    qs_unescape_name(item->keys[QS_BY_PLACE]);
    return true;
}

static bool replace(char **text, char *fresh) {
    if (!fresh)
        return false;
    free(*text);
    *text = fresh;
    return true;
}

bool qs_item_set_key(qs_item *item, qs_item_key key, const char *text) {
    return replace(&item->keys[key], strdup(text));
}

bool qs_item_amend(qs_item *item, const char *key, const char *text) {
    cJSON *entry = cJSON_Parse(item->entry);
    const bool amended = entry && qs_entry_set_text(entry, key, text) &&
                         replace(&item->entry, line_of(entry)) &&
                         (strcmp(key, "file") != 0 || replace(&item->file, strdup(text)));
    cJSON_Delete(entry);
    return amended;
}

#include "src/report/kinds.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"

static void append(qs_name *name, const char *key, cJSON *item) {
    char value[sizeof name->text];
    const bool printed = cJSON_PrintPreallocated(item, value, sizeof value, false);
    const char *shown = cJSON_IsString(item) ? item->valuestring : printed ? value : "...";
    const size_t used = strlen(name->text), room = sizeof name->text - used;
    if (snprintf(name->text + used, room, " %s=%s", key, shown) >= (int)room)
        memcpy(name->text + sizeof name->text - 4, "...", 4);
}

static bool are_plain(const cJSON *links) {
    return !links || !strcmp(qs_entry_text(links, "type"), "plain");
}

static qs_name name_smearing(double steps, double alpha, cJSON *links) {
    qs_name name = {"point"};
    if (!(steps > 0) || alpha == 0)
        return name;
    snprintf(name.text, sizeof name.text, "smeared steps=%g alpha=%.15g", steps, alpha);
    if (!are_plain(links))
        append(&name, "links", links);
    return name;
}

qs_name qs_smearing_name(const cJSON *smearing) {
    return name_smearing(qs_entry_number(smearing, "steps"), qs_entry_number(smearing, "alpha"),
                         cJSON_GetObjectItem(smearing, "links"));
}

qs_name qs_main_sink_name(const cJSON *measure) {
    return name_smearing(qs_entry_number(measure, "sink_steps"),
                         qs_entry_number(measure, "sink_alpha"),
                         cJSON_GetObjectItem(cJSON_GetObjectItem(measure, "sink"), "links"));
}

bool qs_is_point(const qs_name *smearing) {
    return !strcmp(smearing->text, "point");
}

/* Every other key tells kinds apart, whether the report knows it or not. A file's field does not
 * move with its position, which only says where time is counted from. A file is known by its
 * pattern or its checksum, wherever it lies. */
static void drop_incidental_keys(cJSON *source) {
    static const char *const keys[] = {"seed", "draw", "count", "ignore_mismatch"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        cJSON_DeleteItemFromObject(source, keys[i]);
    if (are_plain(cJSON_GetObjectItem(source, "links")))
        cJSON_DeleteItemFromObject(source, "links");
    if (strcmp(qs_entry_text(source, "type"), "file") != 0)
        cJSON_DeleteItemFromObject(source, "position");
    if (cJSON_HasObjectItem(source, "file_pattern"))
        cJSON_DeleteItemFromObject(source, "file");
}

static qs_source_kind kind_of(cJSON *source, bool described) {
    qs_source_kind kind = {.description = source};
    const char *type = qs_entry_text(source, "type");
    while (described && kind.type < QS_SOURCE_TYPE_COUNT &&
           strcmp(qs_source_type_name(kind.type), type) != 0)
        kind.type++;
    if (kind.type == QS_SOURCE_POINT || kind.type == QS_SOURCE_SMEARED)
        kind.smearing = qs_smearing_name(source);
    snprintf(kind.name.text, sizeof kind.name.text, "%s", type);
    cJSON *item;
    cJSON_ArrayForEach(item, source) {
        if (item->string && strcmp(item->string, "type") != 0 &&
            strcmp(item->string, "file_crc32") != 0)
            append(&kind.name, item->string, item);
    }
    for (int mu = 0; mu < 3; mu++) {
        const cJSON *n = cJSON_GetArrayItem(qs_entry_list(source, "momentum"), mu);
        kind.moving = kind.moving || (n && n->valueint);
    }
    return kind;
}

static void forget_path(cJSON *source) {
    if (cJSON_HasObjectItem(source, "file_crc32"))
        cJSON_DeleteItemFromObject(source, "file");
}

/* Takes over `source`. Returns -1 if memory is short. */
static int find_or_add(qs_source_kinds *kinds, cJSON *source, bool described) {
    const qs_source_kind kind = kind_of(source, described);
    forget_path(source);
    int index = 0;
    while (index < kinds->count && !cJSON_Compare(kinds->list[index].description, source, true))
        index++;
    qs_source_kind *list =
        index < kinds->count ? NULL : realloc(kinds->list, ((size_t)index + 1) * sizeof kind);
    if (!list) {
        cJSON_Delete(source);
        return index < kinds->count ? index : -1;
    }
    kinds->list = list;
    list[kinds->count++] = kind;
    return index;
}

qs_status qs_source_kinds_place(qs_source_kinds *kinds, const cJSON *source, int time,
                                qs_walls walls, int extent, qs_placed_source *placed,
                                qs_error *error) {
    const int first = walls == QS_OPEN_WALLS, last = extent - 1 - first;
    const int ahead = time < first || time > last ? 0 : last - time, behind = last - first - ahead;
    const bool described = cJSON_IsObject(source);
    cJSON *copy = described ? cJSON_Duplicate(source, true) : cJSON_CreateObject();
    drop_incidental_keys(copy);
    *placed = (qs_placed_source){-1, walls && ahead < behind};
    if (copy &&
        (!walls || qs_entry_set_number(copy, "wall_distance", 1 + (placed->near ? ahead : behind))))
        placed->kind = find_or_add(kinds, copy, described);
    else
        cJSON_Delete(copy);
    if (placed->kind < 0)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the sources");
    qs_source_kind *kind = &kinds->list[placed->kind];
    if (walls) {
        kind->room = placed->near ? behind : ahead;
        kind->ahead = ahead > kind->ahead ? ahead : kind->ahead;
    }
    return QS_OK;
}

void qs_source_kinds_free(qs_source_kinds *kinds) {
    for (int i = 0; i < kinds->count; i++)
        cJSON_Delete(kinds->list[i].description);
    free(kinds->list);
    *kinds = (qs_source_kinds){0};
}

bool qs_source_kind_is_local(const qs_source_kind *kind) {
    return kind->type == QS_SOURCE_POINT || kind->type == QS_SOURCE_SMEARED ||
           kind->type == QS_SOURCE_GAUSSIAN;
}

#include "src/report/kinds.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/runfile/settings.h"

/* Every other key tells kinds apart, whether the report knows it or not. A file's field does not
 * move with its position, which only says where time is counted from. */
static void drop_incidental_keys(cJSON *source) {
    cJSON_DeleteItemFromObject(source, "seed");
    if (strcmp(qs_entry_text(cJSON_GetObjectItem(source, "links"), "type"), "plain") == 0)
        cJSON_DeleteItemFromObject(source, "links");
    if (strcmp(qs_entry_text(source, "type"), "file") != 0)
        cJSON_DeleteItemFromObject(source, "position");
}

static void name_kind(const cJSON *source, qs_source_kind *kind) {
    snprintf(kind->name, sizeof kind->name, "%s", qs_entry_text(source, "type"));
    cJSON *item;
    cJSON_ArrayForEach(item, source) {
        if (!item->string || !strcmp(item->string, "type") || !strcmp(item->string, "file_crc32"))
            continue;
        char value[sizeof kind->name];
        const bool printed = cJSON_PrintPreallocated(item, value, sizeof value, false);
        const size_t used = strlen(kind->name);
        const char *shown = cJSON_IsString(item) ? item->valuestring : printed ? value : "...";
        if (snprintf(kind->name + used, sizeof kind->name - used, " %s=%s", item->string, shown) >=
            (int)(sizeof kind->name - used))
            memcpy(kind->name + sizeof kind->name - 4, "...", 4);
    }
}

/* Adds to each of `sources` its distance from the nearer wall, which then tells kinds apart. */
static bool measure_walls(const qs_catalogue *catalogue, qs_walls walls, int extent, cJSON *sources,
                          qs_source_kinds *kinds) {
    const int last = extent - 1 - (walls == QS_OPEN_WALLS), slices = 2 * last - extent + 2;
    cJSON *source = sources ? sources->child : NULL;
    for (int i = 0; i < QS_MAX_SOURCES; i++, source = source ? source->next : NULL) {
        const int time = qs_catalogue_source(catalogue, i).position[3];
        const int ahead = kinds->ahead[i] = time < 0 || time > last ? 0 : last - time;
        const int behind = slices - 1 - ahead, distance = 1 + (ahead < behind ? ahead : behind);
        if (cJSON_IsObject(source) && !qs_entry_set_number(source, "wall_distance", distance))
            return false;
    }
    return true;
}

static void find_rooms(int count, qs_walls walls, int extent, qs_source_kinds *kinds) {
    const int others = extent - 1 - 2 * (walls == QS_OPEN_WALLS);
    for (int i = 0; i < count; i++) {
        qs_source_kind *kind = &kinds->list[kinds->kind_of[i]];
        const int ahead = kinds->ahead[i];
        kind->room = ahead > others - ahead ? ahead : others - ahead;
        kind->ahead = ahead > kind->ahead ? ahead : kind->ahead;
    }
}

static void sort_sources(cJSON *sources, qs_source_kinds *kinds) {
    int index = 0;
    for (cJSON *source = sources->child; source; source = source->next, index++) {
        drop_incidental_keys(source);
        int first = 0;
        for (const cJSON *other = sources->child;
             other != source && !cJSON_Compare(other, source, true); other = other->next)
            first++;
        const int kind = kinds->kind_of[index] =
            first < index ? kinds->kind_of[first] : kinds->count++;
        if (!kinds->list[kind].count++) {
            kinds->list[kind].first = index;
            name_kind(source, &kinds->list[kind]);
        }
    }
}

qs_status qs_source_kinds_find(const qs_catalogue *catalogue, qs_walls walls, int extent,
                               qs_source_kinds *kinds, qs_error *error) {
    const int described = catalogue->source_count;
    *kinds = (qs_source_kinds){.count = !described,
                               .list = calloc((size_t)described + 1, sizeof(qs_source_kind)),
                               .kind_of = calloc(QS_MAX_SOURCES, sizeof(int)),
                               .ahead = calloc(QS_MAX_SOURCES, sizeof(int))};
    cJSON *sources = cJSON_Duplicate(qs_catalogue_setting(catalogue, "source", NULL), true);
    const bool ready = kinds->list && kinds->kind_of && kinds->ahead && (sources || !described) &&
                       (!walls || measure_walls(catalogue, walls, extent, sources, kinds));
    if (ready && described)
        sort_sources(sources, kinds);
    if (ready && walls)
        find_rooms(described ? described : 1, walls, extent, kinds);
    cJSON_Delete(sources);
    return ready ? QS_OK : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the sources");
}

void qs_source_kinds_free(qs_source_kinds *kinds) {
    free(kinds->list);
    free(kinds->kind_of);
    free(kinds->ahead);
    *kinds = (qs_source_kinds){0};
}

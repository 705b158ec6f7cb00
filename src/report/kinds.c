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

qs_status qs_source_kinds_find(const qs_catalogue *catalogue, qs_source_kinds *kinds,
                               qs_error *error) {
    const int described = catalogue->source_count;
    *kinds = (qs_source_kinds){.count = !described,
                               .list = calloc((size_t)described + 1, sizeof(qs_source_kind)),
                               .kind_of = calloc(QS_MAX_SOURCES, sizeof(int))};
    cJSON *sources = cJSON_Duplicate(qs_catalogue_setting(catalogue, "source", NULL), true);
    const bool ready = kinds->list && kinds->kind_of && (sources || !described);
    if (ready && described)
        sort_sources(sources, kinds);
    cJSON_Delete(sources);
    return ready ? QS_OK : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the sources");
}

void qs_source_kinds_free(qs_source_kinds *kinds) {
    free(kinds->list);
    free(kinds->kind_of);
    *kinds = (qs_source_kinds){0};
}

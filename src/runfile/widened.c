#include "src/runfile/widened.h"

#include <cjson/cJSON.h>
#include <stdlib.h>
#include <string.h>

#include "src/runfile/measure_section.h"
#include "src/runfile/smearings.h"
#include "src/runfile/source_section.h"

typedef struct reader {
    qs_widened *wide;
    const char *origin;
    char *place, *source_place; /* of every further item */
} reader;

/* With room for `count` items. NULL if memory is short. */
static void *longer_copy(const void *items, int given, int count, size_t size) {
    void *copy = calloc((size_t)count + 1, size);
    if (copy && given > 0)
        memcpy(copy, items, (size_t)given * size);
    return copy;
}

static const cJSON *list_in(const cJSON *recorded, const char *section, const char *key) {
    const cJSON *found = cJSON_GetObjectItem(recorded, section);
    return key ? cJSON_GetObjectItem(found, key) : found;
}

/* JSON is YAML, so the run file's readers check the values. */
static qs_status parse(const reader *now, const cJSON *item, qs_node **node, qs_error *error) {
    char *text = cJSON_PrintUnformatted(item);
    const qs_status status =
        text ? qs_tree_parse(&now->wide->tree, text, now->origin, false, node, error)
             : QS_RUN_FILE_NO_MEMORY(error);
    free(text);
    return status;
}

static qs_status read_quark(const reader *now, const cJSON *recorded, int index, qs_error *error) {
    qs_settings *settings = &now->wide->settings;
    double values[3];
    static const char *const keys[] = {"kappas", "masses", "twisted_masses"};
    for (int k = 0; k < 3; k++)
        values[k] =
            cJSON_GetNumberValue(cJSON_GetArrayItem(list_in(recorded, "action", keys[k]), index));
    settings->kappas[index] = values[0];
    settings->quarks[index] = (qs_quark){values[1], values[2]};
    const qs_status status = qs_quark_check(&settings->action, settings->quarks[index], error);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", now->origin);
    return status;
}

static qs_status read_source(const reader *now, const cJSON *item, int index, qs_error *error) {
    qs_source *source = &now->wide->settings.sources[index];
    now->wide->settings.places.sources[index] = now->source_place;
    qs_node *node;
    QS_TRY(parse(now, item, &node, error));
    for (const qs_node *entry = node->first; entry && entry->key; entry = entry->next) {
        const qs_key *key = qs_key_find("source", entry->key);
        if (key && key->kind == QS_KEY_PATH)
            source->path = entry->text;
        else if (!strcmp(entry->key, "file_pattern"))
            source->pattern = entry->text;
        else if (key && key->kind == QS_KEY_POSITION)
            QS_TRY(qs_position_read(entry, source->position, error));
        else if (key && key->kind == QS_KEY_LINKS)
            QS_TRY(qs_links_read("source.links", entry, &source->smearing.links, error));
        else if (key && key->kind < QS_KEY_LINKS)
            QS_TRY(qs_key_read(key, entry, source, error));
    }
    return QS_OK;
}

static qs_status read_sink(const reader *now, const cJSON *item, qs_smearing *sink,
                           qs_error *error) {
    qs_node *node;
    QS_TRY(parse(now, item, &node, error));
    return qs_sink_read("sink", node, sink, error);
}

static qs_status read_three_point(const reader *now, const cJSON *item, int index,
                                  qs_error *error) {
    qs_settings *settings = &now->wide->settings;
    settings->places.separations[index] = now->place;
    qs_node *node;
    QS_TRY(parse(now, item, &node, error));
    return qs_three_point_read("measure.three_point", node, settings->quark_count,
                               &settings->measure.three_points[index], error);
}

static bool make_room(qs_settings *wide, const qs_settings *run, const cJSON *recorded) {
    const int quarks = cJSON_GetArraySize(list_in(recorded, "action", "kappas"));
    const int sources = cJSON_GetArraySize(list_in(recorded, "source", NULL));
    const int sinks = cJSON_GetArraySize(list_in(recorded, "measure", "sinks"));
    const int functions = cJSON_GetArraySize(list_in(recorded, "measure", "three_point"));
    const int given = run->measure.three_point_count;
    *wide = *run;
    wide->quark_count = quarks;
    wide->source_count = sources;
    wide->measure.sink_count = sinks;
    wide->measure.three_point_count = functions;
    wide->measure.unequal_masses = cJSON_IsTrue(list_in(recorded, "measure", "unequal_masses"));
    wide->quarks = longer_copy(run->quarks, run->quark_count, quarks, sizeof(qs_quark));
    wide->kappas = longer_copy(run->kappas, run->quark_count, quarks, sizeof(double));
    wide->sources = longer_copy(run->sources, run->source_count, sources, sizeof(qs_source));
    wide->places.sources = (char **)longer_copy((const void *)run->places.sources,
                                                run->source_count, sources, sizeof(char *));
    wide->measure.sinks =
        longer_copy(run->measure.sinks, run->measure.sink_count, sinks, sizeof(qs_smearing));
    wide->measure.three_points =
        longer_copy(run->measure.three_points, given, functions, sizeof(qs_three_point));
    wide->places.separations = (char **)longer_copy((const void *)run->places.separations, given,
                                                    functions, sizeof(char *));
    return wide->quarks && wide->kappas && wide->sources && wide->places.sources &&
           wide->measure.sinks && wide->measure.three_points && wide->places.separations;
}

qs_status qs_widened_init(qs_widened *wide, const qs_settings *run, const cJSON *recorded,
                          const char *origin, qs_error *error) {
    *wide = (qs_widened){0};
    qs_settings *settings = &wide->settings;
    qs_error start;
    qs_error_set(&start, QS_BAD_INPUT, "%s: ", origin);
    reader now = {wide, origin, qs_tree_string(&wide->tree, start.message, strlen(start.message)),
                  NULL};
    qs_error_set(&start, QS_BAD_INPUT, "%s: source", origin);
    now.source_place = qs_tree_string(&wide->tree, start.message, strlen(start.message));
    if (!make_room(settings, run, recorded) || !now.place || !now.source_place)
        return QS_RUN_FILE_NO_MEMORY(error);
    if (settings->quark_count > QS_MAX_SHIFTS || settings->source_count > QS_MAX_SOURCES ||
        settings->measure.sink_count > QS_MAX_SINKS ||
        settings->measure.three_point_count > QS_MAX_THREE_POINTS)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%s cannot grow beyond %d masses, %d sources, %d sinks and %d three-point "
                       "functions",
                       origin, QS_MAX_SHIFTS, QS_MAX_SOURCES, QS_MAX_SINKS, QS_MAX_THREE_POINTS);
    const cJSON *sources = list_in(recorded, "source", NULL);
    const cJSON *sinks = list_in(recorded, "measure", "sinks");
    const cJSON *functions = list_in(recorded, "measure", "three_point");
    for (int i = run->quark_count; i < settings->quark_count; i++)
        QS_TRY(read_quark(&now, recorded, i, error));
    for (int i = run->source_count; i < settings->source_count; i++)
        QS_TRY(read_source(&now, cJSON_GetArrayItem(sources, i), i, error));
    for (int k = run->measure.sink_count; k < settings->measure.sink_count; k++)
        QS_TRY(read_sink(&now, cJSON_GetArrayItem(sinks, k), &settings->measure.sinks[k], error));
    for (int k = run->measure.three_point_count; k < settings->measure.three_point_count; k++)
        QS_TRY(read_three_point(&now, cJSON_GetArrayItem(functions, k), k, error));
    return QS_OK;
}

void qs_widened_free(qs_widened *wide) {
    const qs_settings *settings = &wide->settings;
    free(settings->quarks);
    free(settings->kappas);
    free(settings->sources);
    free((void *)settings->places.sources);
    free(settings->measure.sinks);
    free(settings->measure.three_points);
    free((void *)settings->places.separations);
    qs_tree_free(&wide->tree);
    *wide = (qs_widened){0};
}

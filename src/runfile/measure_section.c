#include "src/runfile/measure_section.h"

#include <cjson/cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/runfile/smearings.h"

enum { NAME_BYTES = 48 };

/* The key of a sink that has no effect unless steps are given, or NULL. */
static const qs_node *key_that_needs_steps(const qs_node *sink, const qs_smearing *smearing) {
    return qs_node_given(sink, smearing->links.type != QS_LINKS_PLAIN ? "links" : "alpha");
}

/* measure.sink_steps and sink_alpha are other names of the keys within measure.sink. */
static qs_status check_main_sink(const qs_node *measure, const qs_smearing *smearing,
                                 qs_error *error) {
    const qs_node *sink = qs_node_given(measure, "sink");
    const qs_node *steps = qs_node_given(sink, "steps"), *alpha = qs_node_given(sink, "alpha");
    const qs_node *flat_steps = qs_node_given(measure, "sink_steps");
    const qs_node *flat_alpha = qs_node_given(measure, "sink_alpha");
    const qs_node *twice = steps && flat_steps ? steps : flat_alpha ? alpha : NULL;
    if (twice)
        return QS_REFUSE(twice, error, "measure.sink.%s and measure.sink_%s are one key; give one",
                         twice->key, twice->key);
    if (flat_alpha && !steps && !flat_steps)
        return QS_REFUSE(flat_alpha, error,
                         "measure.sink_alpha does nothing without measure.sink_steps");
    const qs_node *idle = key_that_needs_steps(sink, smearing);
    if (idle && !steps && !flat_steps)
        return QS_REFUSE(idle, error, "measure.sink.%s does nothing without measure.sink.steps",
                         idle->key);
    return QS_OK;
}

/* No node, or the word `point`, is a point sink. */
static qs_status read_sink(const char *name, const qs_node *node, qs_smearing *sink,
                           qs_error *error) {
    *sink = (qs_smearing){.alpha = QS_DEFAULT_SMEARING_ALPHA};
    if (!node || qs_same_word(node->text, "point"))
        return QS_OK;
    QS_TRY(qs_sink_read(name, node, sink, error));
    const qs_node *idle = key_that_needs_steps(node, sink);
    if (idle && !qs_node_given(node, "steps"))
        return QS_REFUSE(idle, error, "%s.%s does nothing without %s.steps", name, idle->key, name);
    return QS_OK;
}

/* A key's items: those of its list, or the one that stands in the list's place. */
static qs_status find_items(const qs_node *measure, const char *key, int most,
                            const qs_node **first, int *count, qs_error *error) {
    const qs_node *node = qs_node_given(measure, key);
    const bool listed = node && node->kind == QS_NODE_LIST;
    *first = listed ? node->first : node;
    *count = listed ? node->count : node != NULL;
    if (*count > most)
        return QS_REFUSE(node, error, "measure.%s has %d entries; it takes up to %d", key, *count,
                         most);
    return QS_OK;
}

static qs_status read_sinks(const qs_node *measure, qs_settings *settings, qs_error *error) {
    const qs_node *item;
    int count;
    QS_TRY(find_items(measure, "sinks", QS_MAX_SINKS, &item, &count, error));
    if (count > 0 && !(settings->measure.sinks = calloc((size_t)count, sizeof(qs_smearing))))
        return QS_RUN_FILE_NO_MEMORY(error);
    settings->measure.sink_count = count;
    for (int k = 0; k < count; k++, item = item->next) {
        char name[NAME_BYTES];
        snprintf(name, sizeof name, "measure.sinks.%d", k);
        QS_TRY(read_sink(name, item, &settings->measure.sinks[k], error));
    }
    return QS_OK;
}

static qs_status read_mass_index(const qs_key *key, const qs_node *item, int masses, int *index,
                                 qs_error *error) {
    const qs_node *node = qs_node_given(item, key->name);
    if (!node)
        return QS_OK;
    QS_TRY(qs_key_expect_scalar(key, node, error));
    qs_key in_range = *key;
    in_range.high = masses - 1;
    if (qs_key_read(&in_range, node, index, error) == QS_OK)
        return QS_OK;
    return QS_REFUSE(
        node, error,
        "%s.%s is '%.80s'; it takes the index of one of the run's masses, from 0 to %d",
        key->section, key->name, node->text, masses - 1);
}

qs_status qs_three_point_read(const char *name, const qs_node *item, int masses,
                              qs_three_point *wanted, qs_error *error) {
    enum { SEPARATION, MOMENTUM, SPECTATOR, FORWARD };
    const qs_key keys[] = {[SEPARATION] = {name, "separation", .kind = QS_KEY_INT, .low = 1,
                                           .high = QS_MAX_EXTENT - 1},
                           [MOMENTUM] = {name, "sink_momentum", .kind = QS_KEY_INT,
                                         .low = -QS_MAX_EXTENT, .high = QS_MAX_EXTENT, .length = 3},
                           [SPECTATOR] = {name, "spectator", .kind = QS_KEY_INT},
                           [FORWARD] = {name, "forward", .kind = QS_KEY_INT},
                           {.section = name, .name = "sink"},
                           {0}};
    QS_TRY(qs_keys_expect_map(keys, item, error));
    const qs_node *separation = qs_node_given(item, "separation");
    const qs_node *momentum = qs_node_given(item, "sink_momentum");
    if (!separation)
        return QS_REFUSE(item, error,
                         "%s.separation is needed: the time from the source to the sink", name);
    if (separation->kind == QS_NODE_LIST)
        return QS_REFUSE(separation, error,
                         "%s.separation takes one number; give each separation an entry of its "
                         "own, as in [{separation: 8}, {separation: 12}]",
                         name);
    QS_TRY(qs_key_read(&keys[SEPARATION], separation, &wanted->separation, error));
    if (momentum)
        QS_TRY(qs_key_read(&keys[MOMENTUM], momentum, wanted->sink_momentum, error));
    QS_TRY(read_mass_index(&keys[SPECTATOR], item, masses, &wanted->spectator, error));
    wanted->forward = wanted->spectator;
    QS_TRY(read_mass_index(&keys[FORWARD], item, masses, &wanted->forward, error));
    char sink[NAME_BYTES + 8];
    snprintf(sink, sizeof sink, "%s.sink", name);
    return read_sink(sink, qs_node_given(item, "sink"), &wanted->sink, error);
}

static qs_status read_three_points(const qs_node *measure, qs_settings *settings, qs_error *error) {
    const qs_node *item;
    int count;
    QS_TRY(find_items(measure, "three_point", QS_MAX_THREE_POINTS, &item, &count, error));
    if (count == 0)
        return QS_OK;
    settings->measure.three_points = calloc((size_t)count, sizeof(qs_three_point));
    settings->places.separations = calloc((size_t)count, sizeof(char *));
    if (!settings->measure.three_points || !settings->places.separations)
        return QS_RUN_FILE_NO_MEMORY(error);
    settings->measure.three_point_count = count;
    for (int k = 0; k < count; k++, item = item->next) {
        char name[NAME_BYTES];
        snprintf(name, sizeof name, "measure.three_point.%d", k);
        QS_TRY(qs_three_point_read(name, item, settings->quark_count,
                                   &settings->measure.three_points[k], error));
        qs_error start;
        qs_node_error(qs_node_given(item, "separation"), &start, "%s.separation", name);
        if (!(settings->places.separations[k] = strdup(start.message)))
            return QS_RUN_FILE_NO_MEMORY(error);
    }
    return QS_OK;
}

qs_status qs_measure_section_finish(const qs_node *measure, qs_settings *settings,
                                    qs_error *error) {
    QS_TRY(check_main_sink(measure, &settings->measure.sink, error));
    QS_TRY(read_sinks(measure, settings, error));
    return read_three_points(measure, settings, error);
}

/* Gives `item` back if it is whole. */
static cJSON *whole_or_nothing(cJSON *item, bool whole) {
    if (whole)
        return item;
    cJSON_Delete(item);
    return NULL;
}

/* Takes over `item`. */
static bool add_item(cJSON *object, const char *name, cJSON *item) {
    return whole_or_nothing(item, cJSON_AddItemToObject(object, name, item)) != NULL;
}

static cJSON *sink_json(const qs_smearing *sink) {
    cJSON *object = cJSON_CreateObject();
    return whole_or_nothing(object, cJSON_AddNumberToObject(object, "steps", sink->steps) &&
                                        cJSON_AddNumberToObject(object, "alpha", sink->alpha) &&
                                        add_item(object, "links", qs_links_json(&sink->links)));
}

static cJSON *three_point_json(const qs_three_point *wanted) {
    cJSON *object = cJSON_CreateObject();
    const bool whole =
        cJSON_AddNumberToObject(object, "separation", wanted->separation) &&
        add_item(object, "sink_momentum", cJSON_CreateIntArray(wanted->sink_momentum, 3)) &&
        cJSON_AddNumberToObject(object, "spectator", wanted->spectator) &&
        cJSON_AddNumberToObject(object, "forward", wanted->forward) &&
        add_item(object, "sink", sink_json(&wanted->sink));
    return whole_or_nothing(object, whole);
}

cJSON *qs_sinks_json(const qs_settings *settings) {
    cJSON *list = cJSON_CreateArray();
    for (int k = 0; list && k < settings->measure.sink_count; k++)
        list = whole_or_nothing(list,
                                cJSON_AddItemToArray(list, sink_json(&settings->measure.sinks[k])));
    return list;
}

cJSON *qs_three_points_json(const qs_settings *settings) {
    cJSON *list = cJSON_CreateArray();
    for (int k = 0; list && k < settings->measure.three_point_count; k++)
        list = whole_or_nothing(
            list, cJSON_AddItemToArray(list, three_point_json(&settings->measure.three_points[k])));
    return list;
}

#include "src/runfile/smearings.h"

#include <cjson/cJSON.h>
#include <stdio.h>
#include <string.h>

static const char *directions_word(int index) {
    static const char *const words[] = {"all", "space", NULL};
    return words[index];
}

static qs_status read_if_given(const qs_key *key, const qs_node *map, void *base, qs_error *error) {
    const qs_node *node = qs_node_given(map, key->name);
    return node ? qs_key_read(key, node, base, error) : QS_OK;
}

static bool takes(const qs_link_smearing_kind *kind, const char *name) {
    if (qs_same_word(name, "type"))
        return true;
    if (qs_same_word(name, "projection"))
        return kind->takes_projection;
    return kind->weight_key && (qs_same_word(name, kind->weight_key) ||
                                qs_same_word(name, "steps") || qs_same_word(name, "directions"));
}

static qs_status refuse_foreign_keys(const char *section, const qs_node *node,
                                     const qs_link_smearing_kind *kind, qs_error *error) {
    for (const qs_node *entry = node->first; entry; entry = entry->next)
        if (entry->kind != QS_NODE_NULL && !takes(kind, entry->key))
            return QS_REFUSE(entry, error, "%s.%s does not go with %s.type %s, which takes %s",
                             section, entry->key, section, kind->name,
                             kind->weight_key ? kind->weight_key : "no other key");
    return QS_OK;
}

static qs_status read_weights(const char *section, const qs_node *map,
                              const qs_link_smearing_kind *kind, double *weights, qs_error *error) {
    const qs_node *node = qs_node_given(map, kind->weight_key);
    memcpy(weights, kind->default_weights, sizeof kind->default_weights);
    if (!node)
        return kind->has_defaults ? QS_OK
                                  : QS_REFUSE(map, error, "%s.type %s needs %s.%s", section,
                                              kind->name, section, kind->weight_key);
    const qs_key key = {section, kind->weight_key, .high = kind->max_weight, .kind = QS_KEY_REAL};
    if (kind->weight_count == 1)
        return qs_key_read(&key, node, weights, error);
    int count = node->kind == QS_NODE_LIST ? node->count : 1;
    if (count != kind->weight_count)
        return QS_REFUSE(node, error, "%s.%s takes a list of %d numbers, such as [%g, %g, %g]",
                         section, key.name, kind->weight_count, weights[0], weights[1], weights[2]);
    return qs_key_read_numbers(&key, node, count, weights, &count, error);
}

qs_status qs_links_read(const char *section, const qs_node *node, qs_link_smearing *links,
                        qs_error *error) {
    enum { TYPE, STEPS, DIRECTIONS, PROJECTION };
    const qs_key keys[] = {
        [TYPE] = {section, "type", .kind = QS_KEY_WORD, .word = qs_link_smearing_name},
        [STEPS] = {section, "steps", .kind = QS_KEY_INT, .high = QS_MAX_SMEARING_STEPS},
        [DIRECTIONS] = {section, "directions", .kind = QS_KEY_WORD, .word = directions_word},
        [PROJECTION] = {section, "projection", .kind = QS_KEY_WORD,
                        .word = qs_link_projection_name},
        {.section = section, .name = "rho"},
        {.section = section, .name = "alpha"},
        {.section = section, .name = "alphas"},
        {0}};
    *links = (qs_link_smearing){0};
    if (qs_same_word(node->text, "none") || qs_same_word(node->text, "plain"))
        return QS_OK;
    QS_TRY(qs_keys_expect_map(keys, node, error));
    if (!qs_node_given(node, "type"))
        return QS_REFUSE(node, error, "%s.type is needed: stout, ape, hyp or hex", section);
    QS_TRY(read_if_given(&keys[TYPE], node, &links->type, error));
    const qs_link_smearing_kind *kind = qs_link_smearing_kind_of((int)links->type);
    QS_TRY(refuse_foreign_keys(section, node, kind, error));
    if (!kind->weight_key)
        return QS_OK;
    int directions = 0;
    links->steps = 1;
    QS_TRY(read_if_given(&keys[STEPS], node, &links->steps, error));
    QS_TRY(read_if_given(&keys[DIRECTIONS], node, &directions, error));
    QS_TRY(read_if_given(&keys[PROJECTION], node, &links->projection, error));
    links->space_only = directions;
    return read_weights(section, node, kind, links->weights, error);
}

static bool add_details(cJSON *object, const qs_link_smearing *links,
                        const qs_link_smearing_kind *kind) {
    cJSON *weights = kind->weight_count == 1
                         ? cJSON_CreateNumber(links->weights[0])
                         : cJSON_CreateDoubleArray(links->weights, kind->weight_count);
    if (!cJSON_AddItemToObject(object, kind->weight_key, weights)) {
        cJSON_Delete(weights);
        return false;
    }
    return cJSON_AddNumberToObject(object, "steps", links->steps) &&
           cJSON_AddStringToObject(object, "directions", directions_word(links->space_only)) &&
           (!kind->takes_projection ||
            cJSON_AddStringToObject(object, "projection",
                                    qs_link_projection_name((int)links->projection)));
}

cJSON *qs_links_json(const qs_link_smearing *links) {
    const qs_link_smearing_kind *kind = qs_link_smearing_kind_of((int)links->type);
    cJSON *object = cJSON_CreateObject();
    if (cJSON_AddStringToObject(object, "type", kind->name) &&
        (!kind->weight_key || add_details(object, links, kind)))
        return object;
    cJSON_Delete(object);
    return NULL;
}

qs_status qs_sink_read(const char *section, const qs_node *node, qs_smearing *sink,
                       qs_error *error) {
    const qs_key keys[] = {{section, "steps", .kind = QS_KEY_INT, .high = QS_MAX_SMEARING_STEPS},
                           {section, "alpha", .kind = QS_KEY_REAL, .high = 1},
                           {.section = section, .name = "links"},
                           {0}};
    QS_TRY(qs_keys_expect_map(keys, node, error));
    QS_TRY(read_if_given(&keys[0], node, &sink->steps, error));
    QS_TRY(read_if_given(&keys[1], node, &sink->alpha, error));
    const qs_node *links = qs_node_given(node, "links");
    char name[80];
    snprintf(name, sizeof name, "%s.links", section);
    return links ? qs_links_read(name, links, &sink->links, error) : QS_OK;
}

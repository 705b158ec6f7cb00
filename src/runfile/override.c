/* --set section.key=value */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/measure/source.h"
#include "src/runfile/tree.h"

/* Only brackets and quotes make YAML, so that a path may hold any character. */
static qs_status read_value(qs_tree *tree, const qs_node *place, const char *text, qs_node **value,
                            qs_error *error) {
    text += strspn(text, " ");
    if (!*text)
        return QS_REFUSE(place, error, "no value follows the =; null restores a default");
    if (strchr("[{'\"", *text) && strstr(text, QS_NAME_MARK) != text)
        return qs_tree_parse(tree, text, place->origin, false, value, error);
    if (strlen(text) > QS_MAX_YAML_SCALAR)
        return QS_REFUSE(place, error, "a value of more than %d bytes", QS_MAX_YAML_SCALAR);
    qs_node scalar = *place;
    scalar.kind = qs_same_word(text, "null") ? QS_NODE_NULL : QS_NODE_SCALAR;
    scalar.text = text;
    return qs_tree_add(tree, &scalar, value, error);
}

static void replace(qs_node *node, const qs_node *content) {
    const qs_node old = *node;
    *node = *content;
    node->key = old.key;
    node->next = old.next;
}

static bool is_index(const char *name) {
    return !name[strspn(name, "0123456789")];
}

static qs_status find_item(const qs_node *place, const char *name, qs_node **node,
                           qs_error *error) {
    const qs_node *list = *node;
    const int count = list->kind == QS_NODE_LIST ? list->count : 1;
    long index = strtol(name, NULL, 10);
    if (index >= count)
        return QS_REFUSE(place, error, "there is no item %.20s: the list has %d, counted from 0",
                         name, count);
    if (list->kind == QS_NODE_LIST)
        for (*node = list->first; index > 0; index--)
            *node = (*node)->next;
    return QS_OK;
}

/* Moves to the child of this name or index, and makes it if it is a missing key. */
static qs_status descend(qs_tree *tree, const qs_node *place, const char *name, qs_node **node,
                         qs_error *error) {
    if (is_index(name))
        return find_item(place, name, node, error);
    qs_node *map = (*node)->kind == QS_NODE_LIST && (*node)->count == 1 ? (*node)->first : *node;
    if (map->kind == QS_NODE_LIST)
        return QS_REFUSE(place, error, "say which item of the list, as in source.0.%.80s", name);
    if (map->kind == QS_NODE_SCALAR && *map->text)
        return QS_REFUSE(place, error, "'%.80s' follows a key that has a value, not keys", name);
    map->kind = QS_NODE_MAP;
    map->text = "";
    *node = qs_node_entry(map, name);
    if (*node)
        return QS_OK;
    QS_TRY(qs_tree_add(tree, place, node, error));
    (*node)->key = name;
    qs_node_append(map, *node);
    return QS_OK;
}

qs_status qs_tree_override(qs_tree *tree, qs_node *root, const char *override, qs_error *error) {
    char origin[120];
    snprintf(origin, sizeof origin, "--set %s", override);
    const qs_node place = {.origin = qs_tree_string(tree, origin, strlen(origin))};
    const size_t length = strcspn(override, "=");
    char *path = qs_tree_string(tree, override, length), *rest;
    if (!place.origin || !path)
        return QS_RUN_FILE_NO_MEMORY(error);
    qs_node *node = root, *value;
    int depth = 0;
    for (char *name = strtok_r(path, ". ", &rest); name && depth < QS_MAX_YAML_DEPTH;
         name = strtok_r(NULL, ". ", &rest), depth++)
        QS_TRY(descend(tree, &place, name, &node, error));
    if (!override[length] || node == root || depth == QS_MAX_YAML_DEPTH)
        return QS_REFUSE(&place, error, "write section.key=value, as in solver.method=sgmres");
    QS_TRY(read_value(tree, &place, override + length + 1, &value, error));
    replace(node, value);
    return QS_OK;
}

/* A YAML document as a tree of bounded size, whose nodes know where they came from. */
#ifndef QS_RUNFILE_TREE_H
#define QS_RUNFILE_TREE_H

#include <stdbool.h>

#include "lattice/core/status.h"

enum {
    QS_MAX_YAML_DEPTH = 8,
    QS_MAX_YAML_NODES = 200000, /* with aliases expanded */
    QS_MAX_YAML_ANCHORS = 256,
    QS_MAX_YAML_KEYS = 64, /* of one mapping */
    QS_MAX_YAML_SCALAR = 4000
};

typedef enum qs_node_kind { QS_NODE_SCALAR, QS_NODE_NULL, QS_NODE_LIST, QS_NODE_MAP } qs_node_kind;

typedef struct qs_node {
    qs_node_kind kind;
    const char *key;    /* as typed, if the parent is a map */
    const char *text;   /* of a scalar, trimmed; else empty */
    const char *origin; /* the file's path, or the override */
    int line;           /* of the key, if there is one; 0 in an override */
    bool tight;         /* nothing but a comma parts it from the item before */
    int count;
    struct qs_node *first, *last, *next;
} qs_node;

/* Owns the nodes and their strings. All zero is empty. */
typedef struct qs_tree {
    struct qs_tree_block *blocks;
    int node_count;
} qs_tree;

void qs_tree_free(qs_tree *tree);
/* NULL if memory is short. */
char *qs_tree_string(qs_tree *tree, const char *text, size_t length);
/* A node with the content of `model`, children copied, and in no list. */
qs_status qs_tree_add(qs_tree *tree, const qs_node *model, qs_node **node, qs_error *error);

/* The one document in `text`; an empty one gives a null node. Without `numbered`, messages give no
 * lines. */
qs_status qs_tree_parse(qs_tree *tree, const char *text, const char *origin, bool numbered,
                        qs_node **root, qs_error *error);
/* Applies "section.key=value" to a map. */
qs_status qs_tree_override(qs_tree *tree, qs_node *root, const char *override, qs_error *error);

/* Only then do hints on lines and indentation help. Overrides and Python's dicts have neither. */
static inline bool qs_node_is_from_file(const qs_node *node) {
    return node->line > 0;
}

void qs_node_append(qs_node *parent, qs_node *child);
/* The entry of a map, or NULL. `map` may be NULL. */
qs_node *qs_node_entry(const qs_node *map, const char *key);
/* The same, but an entry that is null counts as absent. */
const qs_node *qs_node_given(const qs_node *map, const char *key);

/* Ignores case, and takes '_', '-' and ' ' as one. */
bool qs_same_word(const char *a, const char *b);

/* Sets QS_BAD_INPUT with the node's origin and line before the message. */
void qs_node_error(const qs_node *node, qs_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define QS_REFUSE(node, error, ...) (qs_node_error(node, error, __VA_ARGS__), QS_BAD_INPUT)
#define QS_RUN_FILE_NO_MEMORY(error)                                                               \
    QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the run file")

#endif

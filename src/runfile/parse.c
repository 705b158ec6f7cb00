/* Builds the tree from libyaml's events, so that a limit stops the reading as it is passed. */
#include <string.h>
#include <yaml.h>

#include "src/measure/source.h"
#include "src/runfile/text.h"
#include "src/runfile/tree.h"

typedef struct reader {
    qs_tree *tree;
    const char *text, *origin;
    bool numbered;
    qs_error *error;
    yaml_parser_t parser;
    yaml_event_t event;
    size_t previous_end; /* of the event before this one */
    int anchor_count;
    struct {
        const char *name;
        const qs_node *node;
    } anchors[QS_MAX_YAML_ANCHORS];
} reader;

static qs_node place_of(const reader *r, yaml_mark_t mark) {
    return (qs_node){.origin = r->origin, .line = r->numbered ? (int)mark.line + 1 : 0};
}

static bool line_holds(const char *text, size_t line, const char *part) {
    for (; *text && line > 0; text++)
        line -= *text == '\n';
    const char *found = strstr(text, part);
    return found && found < text + strcspn(text, "\n");
}

static qs_status refuse_syntax(const reader *r) {
    const yaml_parser_t *parser = &r->parser;
    if (parser->error == YAML_MEMORY_ERROR)
        return QS_RUN_FILE_NO_MEMORY(r->error);
    yaml_mark_t mark = parser->problem_mark;
    if (parser->error == YAML_READER_ERROR)
        for (size_t i = 0; i < parser->problem_offset && r->text[i]; i++)
            mark.line += r->text[i] == '\n';
    const qs_node place = place_of(r, mark);
    if (qs_run_text_is_tab_indented(r->text, (int)mark.line + 1))
        return QS_REFUSE(&place, r->error, "a tab indents this line; YAML takes only spaces");
    if (line_holds(r->text, mark.line, QS_NAME_MARK))
        return QS_REFUSE(&place, r->error, "%s; put a path with " QS_NAME_MARK " in quotes",
                         parser->problem);
    if (!parser->context && !r->numbered)
        return QS_REFUSE(&place, r->error, "%s", parser->problem);
    if (!parser->context)
        return QS_REFUSE(&place, r->error,
                         "%s; check the indentation, and that a space follows each colon",
                         parser->problem);
    if (strstr(parser->context, "alias"))
        return QS_REFUSE(&place, r->error, "put a pattern that starts with * in quotes");
    if (strstr(parser->problem, "cannot start any token"))
        return QS_REFUSE(&place, r->error,
                         "`, @ and %% cannot start a word; remove a Markdown fence, or use quotes");
    const qs_node start = place_of(r, parser->context_mark);
    if (start.line == place.line)
        return QS_REFUSE(&place, r->error, "%s %s", parser->problem, parser->context);
    return QS_REFUSE(&place, r->error, "%s %s that starts on line %d", parser->problem,
                     parser->context, start.line);
}

static qs_status advance(reader *r) {
    r->previous_end = r->event.end_mark.index;
    yaml_event_delete(&r->event);
    return yaml_parser_parse(&r->parser, &r->event) ? QS_OK : refuse_syntax(r);
}

/* Fills in the kind and the text. */
static qs_status read_scalar(reader *r, qs_node *node) {
    const char *text = (const char *)r->event.data.scalar.value;
    size_t length = r->event.data.scalar.length;
    if (length > QS_MAX_YAML_SCALAR)
        return QS_REFUSE(node, r->error, "a value of more than %d bytes", QS_MAX_YAML_SCALAR);
    if (strlen(text) != length || strstr(text, QS_UNDECODED))
        return QS_REFUSE(node, r->error, "'%.80s' is not UTF-8 text; save the file as UTF-8", text);
    const bool plain = r->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (plain && (qs_same_word(text, "null") || !strcmp(text, "~")))
        node->kind = QS_NODE_NULL;
    for (; *text == ' '; text++)
        length--;
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\n'))
        length--;
    node->text = qs_tree_string(r->tree, text, length);
    return node->text ? QS_OK : QS_RUN_FILE_NO_MEMORY(r->error);
}

static qs_status read_alias(reader *r, const qs_node *place, qs_node **node) {
    const char *name = (const char *)r->event.data.alias.anchor;
    for (int i = r->anchor_count - 1; i >= 0; i--)
        if (!strcmp(r->anchors[i].name, name)) {
            qs_node model = *r->anchors[i].node;
            model.line = place->line;
            model.tight = false;
            return qs_tree_add(r->tree, &model, node, r->error);
        }
    return QS_REFUSE(place, r->error,
                     "the alias *%.80s has no finished anchor before it; put a pattern that starts "
                     "with * in quotes",
                     name);
}

static qs_status read_node(reader *r, int depth, qs_node **node);

static qs_status read_list(reader *r, int depth, qs_node *list) {
    const bool flow = r->event.data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    for (;;) {
        QS_TRY(advance(r));
        if (r->event.type == YAML_SEQUENCE_END_EVENT)
            return QS_OK;
        const bool tight = flow && list->count && r->event.start_mark.index == r->previous_end + 1;
        qs_node *item;
        QS_TRY(read_node(r, depth + 1, &item));
        item->tight = tight;
        qs_node_append(list, item);
    }
}

static qs_status add_entry(reader *r, qs_node *map, qs_node *entry) {
    if (map->count == QS_MAX_YAML_KEYS)
        return QS_REFUSE(entry, r->error, "more than %d keys in one place", QS_MAX_YAML_KEYS);
    qs_node_append(map, entry);
    return QS_OK;
}

/* YAML's "<<: *anchor": the map's own keys win. */
static qs_status merge(reader *r, qs_node *map, const qs_node *from) {
    if (from->kind != QS_NODE_MAP)
        return QS_REFUSE(from, r->error, "<< takes one alias of a mapping");
    for (const qs_node *entry = from->first; entry; entry = entry->next)
        if (!qs_node_entry(map, entry->key)) {
            qs_node *copy;
            QS_TRY(qs_tree_add(r->tree, entry, &copy, r->error));
            QS_TRY(add_entry(r, map, copy));
        }
    return QS_OK;
}

static qs_status read_entry(reader *r, int depth, qs_node **entry) {
    qs_node key = place_of(r, r->event.start_mark);
    if (r->event.type != YAML_SCALAR_EVENT)
        return QS_REFUSE(&key, r->error, "a key must be a word");
    QS_TRY(read_scalar(r, &key));
    QS_TRY(advance(r));
    QS_TRY(read_node(r, depth + 1, entry));
    (*entry)->key = key.text;
    (*entry)->line = key.line;
    return QS_OK;
}

static qs_status read_map(reader *r, int depth, qs_node *map) {
    const qs_node *merged = NULL;
    for (;;) {
        QS_TRY(advance(r));
        if (r->event.type == YAML_MAPPING_END_EVENT)
            return merged ? merge(r, map, merged) : QS_OK;
        qs_node *entry;
        QS_TRY(read_entry(r, depth, &entry));
        const bool merges = !strcmp(entry->key, "<<");
        const qs_node *earlier = merges ? merged : qs_node_entry(map, entry->key);
        if (earlier && r->numbered)
            return QS_REFUSE(entry, r->error, "the key '%.80s' is repeated; it is first on line %d",
                             entry->key, earlier->line);
        if (earlier)
            return QS_REFUSE(entry, r->error, "the key '%.80s' is repeated", entry->key);
        if (merges)
            merged = entry;
        else
            QS_TRY(add_entry(r, map, entry));
    }
}

static qs_status read_content(reader *r, int depth, qs_node *node) {
    if (r->event.type == YAML_SCALAR_EVENT)
        return read_scalar(r, node);
    if (depth >= QS_MAX_YAML_DEPTH)
        return QS_REFUSE(node, r->error, "nested more than %d deep", QS_MAX_YAML_DEPTH);
    node->kind = r->event.type == YAML_SEQUENCE_START_EVENT ? QS_NODE_LIST : QS_NODE_MAP;
    return node->kind == QS_NODE_LIST ? read_list(r, depth, node) : read_map(r, depth, node);
}

static const char *anchor_of(const yaml_event_t *event) {
    if (event->type == YAML_SCALAR_EVENT)
        return (const char *)event->data.scalar.anchor;
    return (const char *)(event->type == YAML_SEQUENCE_START_EVENT
                              ? event->data.sequence_start.anchor
                              : event->data.mapping_start.anchor);
}

/* From the current event to the node's last one. An anchor counts only once its node is whole, so
 * no alias can make a cycle. */
static qs_status read_node(reader *r, int depth, qs_node **node) {
    const qs_node place = place_of(r, r->event.start_mark);
    if (r->event.type == YAML_ALIAS_EVENT)
        return read_alias(r, &place, node);
    const char *anchor = anchor_of(&r->event);
    if (anchor && !(anchor = qs_tree_string(r->tree, anchor, strlen(anchor))))
        return QS_RUN_FILE_NO_MEMORY(r->error);
    QS_TRY(qs_tree_add(r->tree, &place, node, r->error));
    QS_TRY(read_content(r, depth, *node));
    if (!anchor)
        return QS_OK;
    if (r->anchor_count == QS_MAX_YAML_ANCHORS)
        return QS_REFUSE(&place, r->error, "more than %d anchors", QS_MAX_YAML_ANCHORS);
    r->anchors[r->anchor_count].name = anchor;
    r->anchors[r->anchor_count++].node = *node;
    return QS_OK;
}

static qs_status read_stream(reader *r, qs_node **root) {
    const qs_node nothing = {.kind = QS_NODE_NULL, .origin = r->origin};
    /* libyaml's time grows with the square of the number of these. */
    if (strstr(r->text, "%TAG"))
        return QS_REFUSE(&nothing, r->error, "%%TAG directives are not supported");
    QS_TRY(qs_tree_add(r->tree, &nothing, root, r->error));
    while (r->event.type != YAML_STREAM_END_EVENT) {
        const bool starts_document = r->event.type == YAML_DOCUMENT_START_EVENT;
        QS_TRY(advance(r));
        if (!starts_document)
            continue;
        qs_node *document;
        QS_TRY(read_node(r, 0, &document));
        if (document->kind == QS_NODE_SCALAR && !*document->text)
            continue;
        if ((*root)->kind != QS_NODE_NULL)
            return QS_REFUSE(document, r->error, "a second document after ---; only one is read");
        *root = document;
    }
    return QS_OK;
}

qs_status qs_tree_parse(qs_tree *tree, const char *text, const char *origin, bool numbered,
                        qs_node **root, qs_error *error) {
    reader r = {.tree = tree, .text = text, .origin = origin, .numbered = numbered, .error = error};
    if (!yaml_parser_initialize(&r.parser))
        return QS_RUN_FILE_NO_MEMORY(error);
    yaml_parser_set_input_string(&r.parser, (const unsigned char *)text, strlen(text));
    yaml_parser_set_encoding(&r.parser, YAML_UTF8_ENCODING);
    const qs_status status = read_stream(&r, root);
    yaml_event_delete(&r.event);
    yaml_parser_delete(&r.parser);
    return status;
}

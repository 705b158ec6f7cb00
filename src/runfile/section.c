#include "src/runfile/section.h"

#include <stdio.h>

#include "src/runfile/smearings.h"

static qs_status read_key(const qs_key *key, const qs_node *node, void *base, qs_error *error) {
    if (key->kind < QS_KEY_LINKS)
        return qs_key_read(key, node, base, error);
    void *field = (char *)base + key->offset;
    char name[64];
    snprintf(name, sizeof name, "%s.%s", key->section, key->name);
    return key->kind == QS_KEY_LINKS ? qs_links_read(name, node, field, error)
                                     : qs_sink_read(name, node, field, error);
}

qs_status qs_section_read(const char *section, const qs_node *node, void *base, qs_error *error) {
    const bool is_value =
        node->kind == QS_NODE_LIST || (node->kind == QS_NODE_SCALAR && *node->text);
    if (is_value && !qs_node_is_from_file(node))
        return QS_REFUSE(node, error, "%s takes keys in braces, such as {\"%s\": ...}", section,
                         qs_key_find(section, NULL)->name);
    if (is_value)
        return QS_REFUSE(node, error,
                         "%s takes keys on indented lines, such as '%s: ...', with a space after "
                         "the colon",
                         section, qs_key_find(section, NULL)->name);
    for (const qs_node *entry = node->first; entry; entry = entry->next) {
        const qs_key *key = qs_key_find(section, entry->key);
        if (!key) {
            qs_key_explain_unknown(section, entry, error);
            return QS_BAD_INPUT;
        }
        if (entry->kind != QS_NODE_NULL && key->kind < QS_KEY_KAPPAS)
            QS_TRY(read_key(key, entry, base, error));
    }
    return QS_OK;
}

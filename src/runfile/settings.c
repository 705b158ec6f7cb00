/* From the tree to the settings: defaults, and the rules that join several keys. */
#include "src/runfile/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/runfile/action_section.h"
#include "src/runfile/measure_section.h"
#include "src/runfile/paths.h"
#include "src/runfile/smearings.h"
#include "src/runfile/text.h"

static qs_settings default_settings(void) {
    return (qs_settings){.gauge = {.fix_tolerance = QS_FIX_DEFAULT_TOLERANCE,
                                   .fix_max_iterations = QS_FIX_DEFAULT_ITERATIONS},
                         .action = qs_action_default(),
                         .signs = {1, 1, 1, -1},
                         .solver = qs_options_default(),
                         .measure.sink.alpha = QS_DEFAULT_SMEARING_ALPHA,
                         .parallel.groups = 1,
                         .output.precision = 64};
}

static qs_status read_key(const qs_key *key, const qs_node *node, void *base, qs_error *error) {
    if (key->kind < QS_KEY_LINKS)
        return qs_key_read(key, node, base, error);
    void *field = (char *)base + key->offset;
    char name[64];
    snprintf(name, sizeof name, "%s.%s", key->section, key->name);
    return key->kind == QS_KEY_LINKS ? qs_links_read(name, node, field, error)
                                     : qs_sink_read(name, node, field, error);
}

/* Reads the keys that need no memory, and refuses unknown ones. */
static qs_status read_section(const char *section, const qs_node *node, void *base,
                              qs_error *error) {
    if (node->kind == QS_NODE_LIST || (node->kind == QS_NODE_SCALAR && *node->text))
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

static qs_status check_lattice(const qs_node *root, const qs_settings *settings, qs_error *error) {
    for (int mu = 0; mu < 4; mu++)
        if (settings->gauge.lattice[mu] % 2)
            return QS_REFUSE(qs_node_given(qs_node_given(root, "gauge"), "lattice"), error,
                             "gauge.lattice has the odd extent %d; extents must be even",
                             settings->gauge.lattice[mu]);
    return QS_OK;
}

/* Of the key in `map`, else of the map, else of the file. */
static qs_status note_place(const qs_node *root, const qs_node *map, const char *key, char **place,
                            qs_error *error) {
    const qs_node *node = qs_node_given(map, key);
    qs_error start;
    qs_node_error(node ? node : map ? map : root, &start, "%s", "");
    *place = strdup(start.message);
    return *place ? QS_OK : QS_RUN_FILE_NO_MEMORY(error);
}

static qs_status note_places(const qs_node *root, qs_settings *settings, qs_error *error) {
    const qs_node *action = qs_node_given(root, "action"), *source = qs_node_given(root, "source");
    QS_TRY(note_place(root, action, "cf", &settings->places.cf, error));
    QS_TRY(note_place(root, action, "twist", &settings->places.twist, error));
    settings->places.positions = calloc((size_t)settings->source_count, sizeof(char *));
    if (!settings->places.positions)
        return QS_RUN_FILE_NO_MEMORY(error);
    if (source && source->kind == QS_NODE_LIST)
        source = source->first;
    for (int i = 0; i < settings->source_count; i++, source = source ? source->next : NULL)
        QS_TRY(note_place(root, source, "position", &settings->places.positions[i], error));
    return QS_OK;
}

static qs_status read_path(const qs_key *key, const qs_node *node, const char *run_file,
                           char **path, qs_error *error) {
    QS_TRY(qs_key_expect_scalar(key, node, error));
    *path = qs_path_beside(run_file, node->text);
    return *path ? QS_OK : QS_RUN_FILE_NO_MEMORY(error);
}

static qs_status read_source_file(const qs_node *node, const char *run_file, qs_source *source,
                                  qs_error *error) {
    const qs_key *key = qs_key_find("source", "file");
    const qs_node *file = qs_node_given(node, "file");
    if (!file)
        return QS_REFUSE(qs_node_given(node, "type"), error,
                         "a source of type file needs the key 'file'");
    char *path;
    QS_TRY(read_path(key, file, run_file, &path, error));
    source->path = path;
    return qs_path_expect_file(key, file, path, error);
}

static qs_status read_source(const qs_node *node, const char *run_file, qs_source *source,
                             qs_error *error) {
    *source =
        (qs_source){.radius = 2, .smearing = {.steps = 20, .alpha = QS_DEFAULT_SMEARING_ALPHA}};
    QS_TRY(read_section("source", node, source, error));
    for (const qs_node *entry = node->first; entry; entry = entry->next) {
        const qs_key *key = qs_key_find("source", entry->key);
        if (entry->kind != QS_NODE_NULL && !qs_key_applies(key, source))
            return QS_REFUSE(entry, error, "source.%s applies to the type %s, and this one is %s",
                             key->name, qs_source_type_name(key->only_for),
                             qs_source_type_name(source->type));
    }
    if (source->type != QS_SOURCE_GAUSSIAN)
        source->radius = 0;
    if (source->type != QS_SOURCE_SMEARED)
        source->smearing = (qs_smearing){0};
    return source->type == QS_SOURCE_FILE ? read_source_file(node, run_file, source, error) : QS_OK;
}

static qs_status read_sources(const qs_node *node, const char *run_file, qs_settings *settings,
                              qs_error *error) {
    const bool listed = node && node->kind == QS_NODE_LIST;
    const int count = listed ? node->count : 1;
    if (count < 1 || count > QS_MAX_SOURCES)
        return QS_REFUSE(node, error, "source lists %d sources; it takes from 1 to %d", count,
                         QS_MAX_SOURCES);
    settings->sources = calloc((size_t)count, sizeof(qs_source));
    if (!settings->sources)
        return QS_RUN_FILE_NO_MEMORY(error);
    settings->source_count = count;
    node = listed ? node->first : node;
    for (int i = 0; node && i < count; i++, node = node->next)
        QS_TRY(read_source(node, run_file, &settings->sources[i], error));
    return QS_OK;
}

static qs_status read_paths(const qs_node *root, const char *run_file, qs_settings *settings,
                            qs_error *error) {
    const qs_node fallback = {.text = "out"};
    const qs_node *directory = qs_node_given(qs_node_given(root, "output"), "directory");
    QS_TRY(read_path(qs_key_find("output", "directory"), directory ? directory : &fallback,
                     run_file, &settings->output.directory, error));
    const qs_node *gauge = qs_node_given(root, "gauge"), *files = qs_node_given(gauge, "files");
    if (!files)
        return QS_REFUSE(gauge ? gauge : root, error, "gauge.files is needed");
    return qs_path_list_gauge_files(qs_key_find("gauge", "files"), files, run_file, settings,
                                    error);
}

static qs_status read_settings(const qs_node *root, const char *run_file, qs_settings *settings,
                               qs_error *error) {
    for (const qs_node *entry = root->first; entry; entry = entry->next) {
        const qs_key *key = qs_key_find(entry->key, NULL);
        if (!key) {
            qs_key_explain_unknown(NULL, entry, error);
            return QS_BAD_INPUT;
        }
        if (!strcmp(key->section, "source"))
            QS_TRY(read_sources(entry, run_file, settings, error));
        else
            QS_TRY(read_section(key->section, entry, settings, error));
    }
    if (!settings->sources)
        QS_TRY(read_sources(NULL, run_file, settings, error));
    QS_TRY(check_lattice(root, settings, error));
    QS_TRY(qs_action_section_finish(root, settings, error));
    QS_TRY(qs_measure_section_finish(qs_node_given(root, "measure"), settings, error));
    return note_places(root, settings, error);
}

static qs_status read_tree(qs_tree *tree, const qs_run_text *run, qs_node **root, qs_error *error) {
    QS_TRY(qs_tree_parse(tree, run->text, run->origin, run->numbered, root, error));
    if ((*root)->kind == QS_NODE_SCALAR || (*root)->kind == QS_NODE_LIST)
        return QS_REFUSE(*root, error, "a run file is made of sections, such as 'gauge:'");
    (*root)->kind = QS_NODE_MAP;
    (*root)->line = 0;
    return QS_OK;
}

qs_status qs_settings_parse(const qs_run_text *run, int override_count,
                            const char *const *overrides, qs_settings *settings, qs_error *error) {
    *settings = default_settings();
    qs_tree tree = {0};
    qs_node *root;
    qs_status status = read_tree(&tree, run, &root, error);
    for (int i = 0; i < override_count && status == QS_OK; i++)
        status = qs_tree_override(&tree, root, overrides[i], error);
    if (status == QS_OK)
        status = read_settings(root, run->origin, settings, error);
    if (status == QS_OK && !run->without_files)
        status = read_paths(root, run->origin, settings, error);
    qs_tree_free(&tree);
    if (status != QS_OK)
        qs_settings_free(settings);
    return status;
}

qs_status qs_settings_read(const char *path, int override_count, const char *const *overrides,
                           qs_settings *settings, qs_error *error) {
    *settings = (qs_settings){0};
    char *text;
    QS_TRY(qs_run_text_read(path, &text, error));
    const qs_run_text run = {.text = text, .origin = path, .numbered = true};
    const qs_status status = qs_settings_parse(&run, override_count, overrides, settings, error);
    free(text);
    return status;
}

void qs_settings_free(qs_settings *settings) {
    for (int i = 0; i < settings->gauge.count; i++)
        free(settings->gauge.files[i]);
    for (int i = 0; i < settings->source_count; i++)
        free((char *)settings->sources[i].path);
    free(settings->gauge.files);
    for (int i = 0; settings->places.positions && i < settings->source_count; i++)
        free(settings->places.positions[i]);
    free(settings->places.positions);
    for (int k = 0; k < settings->measure.three_point_count; k++)
        free(settings->places.separations[k]);
    free(settings->places.separations);
    free(settings->measure.three_points);
    free(settings->measure.sinks);
    free(settings->places.cf);
    free(settings->places.twist);
    free(settings->quarks);
    free(settings->kappas);
    free(settings->sources);
    free(settings->output.directory);
    *settings = (qs_settings){0};
}

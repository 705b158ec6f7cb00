/* From the tree to the settings: defaults, and the rules that join several keys. */
#include "src/runfile/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/runfile/action_section.h"
#include "src/runfile/measure_section.h"
#include "src/runfile/paths.h"
#include "src/runfile/section.h"
#include "src/runfile/smearings.h"
#include "src/runfile/source_section.h"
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
    const qs_node *action = qs_node_given(root, "action");
    QS_TRY(note_place(root, action, "cf", &settings->places.cf, error));
    return note_place(root, action, "twist", &settings->places.twist, error);
}

static qs_status read_paths(const qs_node *root, const char *run_file, qs_settings *settings,
                            qs_error *error) {
    const qs_node fallback = {.text = "out"};
    const qs_node *directory = qs_node_given(qs_node_given(root, "output"), "directory");
    QS_TRY(qs_path_read(qs_key_find("output", "directory"), directory ? directory : &fallback,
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
            QS_TRY(qs_source_section_read(entry, run_file, settings, error));
        else
            QS_TRY(qs_section_read(key->section, entry, settings, error));
    }
    const qs_node no_keys = {.kind = QS_NODE_MAP, .text = "", .origin = root->origin};
    if (!settings->sources)
        QS_TRY(qs_source_section_read(&no_keys, run_file, settings, error));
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
    qs_source_section_free(settings);
    free(settings->gauge.files);
    for (int k = 0; k < settings->measure.three_point_count; k++)
        free(settings->places.separations[k]);
    free(settings->places.separations);
    free(settings->measure.three_points);
    free(settings->measure.sinks);
    free(settings->places.cf);
    free(settings->places.twist);
    free(settings->quarks);
    free(settings->kappas);
    free(settings->output.directory);
    *settings = (qs_settings){0};
}

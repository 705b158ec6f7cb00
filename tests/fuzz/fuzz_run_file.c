/* Reads the input as a run file, with what follows "#set " on a line as an override. */
#include <cjson/cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/measure/source_draw.h"
#include "src/runfile/settings.h"
#include "src/runfile/text.h"
#include "src/runfile/tree.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static char folder[] = "/tmp/quarkshift-fuzz-XXXXXX";
static const char *const names[] = {"conf.9", "conf.10", "run.yaml"};
static char paths[3][64];

static void save(const char *path, const void *data, size_t size) {
    unlink(path);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
}

static void remove_folder(void) {
    for (int i = 0; i < 3; i++)
        unlink(paths[i]);
    rmdir(folder);
}

static void make_folder(void) {
    if (!mkdtemp(folder) || atexit(remove_folder) != 0)
        abort();
    for (int i = 0; i < 3; i++) {
        snprintf(paths[i], sizeof paths[i], "%s/%s", folder, names[i]);
        save(paths[i], "", 0);
    }
}

/* Whether any value, taken as a path, might lead out of the scratch folder. */
static bool could_escape(const qs_node *node) {
    if (node->text[0] == '/' || (strchr(node->text, '/') && strpbrk(node->text, ".~")))
        return true;
    for (const qs_node *child = node->first; child; child = child->next)
        if (could_escape(child))
            return true;
    return false;
}

static bool parses_and_stays_inside(const char *text, const char *override) {
    qs_tree tree = {0};
    qs_node *root;
    bool safe = qs_tree_parse(&tree, text, "fuzz", true, &root, NULL) == QS_OK;
    if (safe && override)
        safe = root->kind == QS_NODE_MAP && qs_tree_override(&tree, root, override, NULL) == QS_OK;
    safe = safe && !could_escape(root);
    qs_tree_free(&tree);
    return safe;
}

static void place_source(const qs_source *source) {
    static const int extents[4] = {2, 4, 6, 8};
    qs_source drawn = qs_source_draw(source, 1, extents, true);
    for (int mu = 0; mu < 4; mu++)
        if (drawn.position[mu] < 0)
            abort();
    char path[QS_PATH_BYTES];
    drawn.gauge_file = paths[0];
    if (drawn.path)
        qs_source_path(&drawn, path);
}

static void read_settings(const char *override) {
    qs_settings settings;
    qs_error error = {0};
    if (qs_settings_read(paths[2], override != NULL, &override, &settings, &error) != QS_OK) {
        if (!*error.message)
            abort();
        return;
    }
    if (settings.gauge.count < 1 || settings.quark_count < 1 || settings.source_count < 1 ||
        qs_options_check(&settings.solver, NULL) != QS_OK)
        abort();
    for (int i = 0; i < settings.quark_count; i++)
        if (qs_action_check(&settings.action, NULL) != QS_OK ||
            qs_quark_check(&settings.action, settings.quarks[i], NULL) != QS_OK)
            abort();
    for (int i = 0; i < settings.source_count; i++)
        place_source(&settings.sources[i]);
    for (int k = 0; k < settings.measure.three_point_count; k++) {
        const qs_three_point *wanted = &settings.measure.three_points[k];
        if (wanted->separation < 1 ||
            (unsigned)wanted->spectator >= (unsigned)settings.quark_count ||
            (unsigned)wanted->forward >= (unsigned)settings.quark_count ||
            qs_smearing_check(&wanted->sink, NULL) != QS_OK)
            abort();
    }
    cJSON_Delete(qs_settings_json(&settings));
    qs_settings_free(&settings);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!*paths[0])
        make_folder();
    save(paths[2], data, size);
    char *text, *override = NULL;
    if (qs_run_text_read(paths[2], &text, NULL) != QS_OK)
        return 0;
    const char *mark = strstr(text, "#set ");
    if (mark)
        override = strndup(mark + 5, strcspn(mark + 5, "\n"));
    if (parses_and_stays_inside(text, override))
        read_settings(override);
    free(override);
    free(text);
    return 0;
}

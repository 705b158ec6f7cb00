#include "src/runfile/keys.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "src/measure/momenta.h"

const char *qs_fix_word(int index) {
    static const char *const words[] = {"none", "coulomb", "landau", NULL};
    return words[index];
}

static const char *source_word(int index) {
    return index < QS_SOURCE_TYPE_COUNT ? qs_source_type_name((qs_source_type)index) : NULL;
}

static const char *method_word(int index) {
    return qs_method_names[index];
}

static const char *preconditioner_word(int index) {
    return qs_preconditioner_names[index];
}

static const char *propagator_word(int index) {
    static const char *const words[] = {"none", "hdf5", "scidac", NULL};
    return words[index];
}

static const char *precision_word(int index) {
    static const char *const words[] = {"double", "single", NULL};
    return words[index];
}

static const char *clover_word(int index) {
    static const char *const words[] = {
        [QS_CLOVER_LINEAR] = "linear", [QS_CLOVER_EXPONENTIAL] = "exponential", NULL};
    return words[index];
}

static const char *clover_links_word(int index) {
    static const char *const words[] = {"smeared", "plain", NULL};
    return words[index];
}

#define KEY(in, key, type, member)                                                                 \
    .section = #in, .name = #key, .kind = QS_KEY_##type, .offset = offsetof(qs_settings, member)
#define SOURCE_KEY(key, type, member)                                                              \
    .section = "source", .name = #key, .kind = QS_KEY_##type, .offset = offsetof(qs_source, member)
#define QUARK_KEY(key, member)                                                                     \
    .section = "action", .name = #key, .kind = QS_KEY_MASSES, .offset = offsetof(qs_quark, member)
#define RANGE(from, to) .low = (from), .high = (to)

const qs_key qs_keys[] = {
    {KEY(gauge, files, FILES, gauge.files)},
    {KEY(gauge, stream, STREAM, gauge.stream)},
    {KEY(gauge, lattice, INT, gauge.lattice), RANGE(2, QS_MAX_EXTENT), .length = 4,
     .automatic = true},
    {KEY(gauge, ignore_mismatch, FLAG, gauge.ignore_mismatch)},
    {KEY(gauge, fix, WORD, gauge.fix), .word = qs_fix_word},
    {KEY(gauge, fix_tolerance, REAL, gauge.fix_tolerance), RANGE(0, 1), .open = true},
    {KEY(gauge, fix_max_iterations, INT, gauge.fix_max_iterations), RANGE(1, 1e9)},
    {KEY(action, kappas, KAPPAS, kappas), RANGE(1e-6, 1)},
    {QUARK_KEY(masses, mass), RANGE(-1e6, 1e6)},
    {QUARK_KEY(twisted_masses, twisted_mass), RANGE(-1e6, 1e6)},
    {KEY(action, csw, REAL, action.csw), RANGE(-100, 100)},
    {KEY(action, boundary, INT, signs), RANGE(-1, 1), .length = 4},
    {KEY(action, twist, REAL, twist), RANGE(-1000, 1000), .length = 4},
    {KEY(action, links, LINKS, action.links)},
    {KEY(action, clover_links, CLOVER_LINKS, action.plain_clover_links), .word = clover_links_word},
    {KEY(action, clover, WORD, action.clover), .word = clover_word},
    {KEY(action, xi0, REAL, action.xi0), RANGE(1e-3, 1e3)},
    {KEY(action, nu, REAL, action.nu), RANGE(1e-3, 1e3)},
    {KEY(action, csw_t, REAL, action.csw_t), RANGE(-100, 100)},
    {KEY(action, cf, REAL, action.cf), RANGE(0, 100)},
    {SOURCE_KEY(type, WORD, type), .word = source_word},
    {SOURCE_KEY(position, POSITION, position), RANGE(0, QS_MAX_EXTENT - 1), .length = 4},
    {.section = "source", .name = "count", .kind = QS_KEY_COUNT, RANGE(1, QS_MAX_SOURCES)},
    {SOURCE_KEY(draw, INT, draw), RANGE(0, QS_MAX_DRAW)},
    {SOURCE_KEY(radius, REAL, radius), RANGE(1e-3, 1e6), .only_for = QS_SOURCE_GAUSSIAN},
    {SOURCE_KEY(steps, INT, smearing.steps), RANGE(0, QS_MAX_SMEARING_STEPS),
     .only_for = QS_SOURCE_SMEARED},
    {SOURCE_KEY(alpha, REAL, smearing.alpha), RANGE(0, 1), .only_for = QS_SOURCE_SMEARED},
    {SOURCE_KEY(links, LINKS, smearing.links), .only_for = QS_SOURCE_SMEARED},
    {SOURCE_KEY(momentum, INT, momentum), RANGE(-QS_MAX_EXTENT, QS_MAX_EXTENT), .length = 3,
     .only_for = QS_SOURCE_MOMENTUM},
    {SOURCE_KEY(seed, SEED, seed)},
    {SOURCE_KEY(file, PATH, path), .only_for = QS_SOURCE_FILE},
    {SOURCE_KEY(ignore_mismatch, FLAG, ignore_mismatch), .only_for = QS_SOURCE_FILE},
    {KEY(solver, method, WORD, solver.method), .word = method_word},
    {KEY(solver, preconditioner, WORD, solver.preconditioner), .word = preconditioner_word},
    {KEY(solver, tolerance, REAL, solver.tolerance), RANGE(0, 1), .open = true},
    {KEY(solver, slice_tolerance, REAL, solver.slice_tolerance), RANGE(1e-13, 1),
     .automatic = true},
    {KEY(solver, restart, INT, solver.restart), RANGE(1, QS_MAX_RESTART), .automatic = true},
    {KEY(solver, recycle, INT, solver.recycle), RANGE(0, QS_MAX_RESTART), .automatic = true},
    {KEY(solver, max_iterations, INT64, solver.max_iterations), RANGE(1, 1e15)},
    {KEY(solver, memory, BYTES, solver.memory), RANGE(1, 0x1p60), .automatic = true},
    {KEY(measure, max_momentum_squared, INT, measure.max_momentum_squared),
     RANGE(0, QS_MAX_MOMENTUM_SQUARED)},
    {KEY(measure, unequal_masses, FLAG, measure.unequal_masses)},
    {KEY(measure, sink_steps, INT, measure.sink.steps), RANGE(0, QS_MAX_SMEARING_STEPS)},
    {KEY(measure, sink_alpha, REAL, measure.sink.alpha), RANGE(0, 1)},
    {KEY(measure, sink, SINK, measure.sink)},
    {KEY(measure, sinks, SINKS, measure.sinks)},
    {KEY(measure, three_point, THREE_POINTS, measure.three_points)},
    {KEY(parallel, grid, INT, parallel.grid), RANGE(1, QS_MAX_EXTENT), .length = 4,
     .automatic = true},
    {KEY(parallel, groups, INT, parallel.groups), RANGE(1, 1e6)},
    {KEY(output, directory, PATH, output.directory)},
    {KEY(output, propagators, WORD, output.propagators), .word = propagator_word},
    {KEY(output, precision, PRECISION, output.precision), .word = precision_word},
    {0}};

const qs_key *qs_key_find(const char *section, const char *name) {
    for (const qs_key *key = qs_keys; key->name; key++)
        if (qs_same_word(key->section, section) && (!name || qs_same_word(key->name, name)))
            return key;
    return NULL;
}

bool qs_key_applies(const qs_key *key, const qs_source *source) {
    return key->only_for == QS_SOURCE_POINT || key->only_for == source->type;
}

enum { LONGEST_WORD = 32 };

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Insertions, deletions, changes and swaps of neighbours; an abbreviation counts as one. */
static int edit_distance(const char *typed, const char *known) {
    const int rows = (int)strnlen(typed, LONGEST_WORD), columns = (int)strnlen(known, LONGEST_WORD);
    if (least(rows, columns) >= 3 && !strncasecmp(typed, known, (size_t)least(rows, columns)))
        return 1;
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            if (!i || !j) {
                d[i][j] = i + j;
                continue;
            }
            const int change = tolower((unsigned char)typed[i - 1]) != known[j - 1];
            d[i][j] = least(d[i - 1][j - 1] + change, least(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && typed[i - 1] == known[j - 2] && typed[i - 2] == known[j - 1])
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[rows][columns];
}

/* The section's keys, or the sections, in `known`; returns the nearest if it is near. */
static const char *list_choices(const qs_key *keys, const char *section, const char *typed,
                                char *known, size_t size) {
    const char *nearest = NULL, *previous = "";
    int best = 2 + (int)strnlen(typed, LONGEST_WORD) / 4;
    for (const qs_key *key = keys; key->section && key->name; key++) {
        const char *word = section ? key->name : key->section;
        if ((section && !qs_same_word(section, key->section)) || !strcmp(word, previous))
            continue;
        const size_t used = strlen(known);
        snprintf(known + used, size - used, "%s%s", used ? ", " : "", word);
        previous = word;
        if (edit_distance(typed, word) < best) {
            best = edit_distance(typed, word);
            nearest = word;
        }
    }
    return nearest;
}

void qs_key_explain_unknown(const char *section, const qs_node *entry, qs_error *error) {
    char known[256] = "", hint[320];
    const char *nearest = list_choices(qs_keys, section, entry->key, known, sizeof known);
    const char *dot = strrchr(entry->key, '.'), *name = dot ? dot + 1 : entry->key;
    const qs_key *home = qs_keys;
    while (home->name && !qs_same_word(home->name, name))
        home++;
    const bool misspelt = nearest && section && edit_distance(entry->key, nearest) == 1;
    const bool misplaced = home->name && (!misspelt || dot);
    const bool indented = qs_node_is_from_file(entry);
    if (misplaced && indented)
        snprintf(hint, sizeof hint, "'%s' belongs under '%s:', indented", home->name,
                 home->section);
    else if (misplaced)
        snprintf(hint, sizeof hint, "it is the setting %s.%s", home->section, home->name);
    else if (section && qs_key_find(name, NULL))
        snprintf(hint, sizeof hint, "it is a section%s",
                 indented ? ", which is not indented" : " of its own");
    else if (nearest)
        snprintf(hint, sizeof hint, "did you mean '%s'?", nearest);
    else
        snprintf(hint, sizeof hint, "the keys here are %s", known);
    qs_node_error(entry, error, "unknown key '%.80s'%s%s; %s", entry->key, section ? " in " : "",
                  section ? section : "", hint);
}

qs_status qs_keys_expect_map(const qs_key *keys, const qs_node *node, qs_error *error) {
    char known[256] = "";
    if (node->kind != QS_NODE_MAP) {
        list_choices(keys, keys->section, "", known, sizeof known);
        return QS_REFUSE(node, error, "%s takes keys, in braces%s: %s", keys->section,
                         qs_node_is_from_file(node) ? " or on lines indented further" : "", known);
    }
    for (const qs_node *entry = node->first; entry; entry = entry->next) {
        const qs_key *key = keys;
        while (key->name && !qs_same_word(key->name, entry->key))
            key++;
        if (key->name)
            continue;
        const char *nearest = list_choices(keys, keys->section, entry->key, known, sizeof known);
        return QS_REFUSE(entry, error, "unknown key '%.80s' in %s; %s%s%s", entry->key,
                         keys->section, nearest ? "did you mean '" : "the keys here are ",
                         nearest ? nearest : known, nearest ? "'?" : "");
    }
    return QS_OK;
}

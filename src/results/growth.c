#include "src/results/growth.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/results/entry.h"

static int count_new(const qs_axis *axis) {
    return axis->count - axis->held;
}

static int count_marks(const bool *marks, int length) {
    int count = 0;
    for (int i = 0; i < length; i++)
        count += marks[i];
    return count;
}

static bool lacks_mass(const qs_growth *growth, int mass) {
    return growth->retried[mass] || growth->match.axes[QS_MASS_AXIS].origin[mass] == QS_NOT_HELD;
}

/* Every row needs the propagators of the spectator and of the forward mass. */
static void mark_three_point(qs_growth *growth, int index, const cJSON *item) {
    const int masses = growth->match.axes[QS_MASS_AXIS].count;
    const int spectator = (int)qs_entry_number(item, "spectator");
    const int forward = (int)qs_entry_number(item, "forward");
    const bool whole = growth->match.axes[QS_THREE_POINT_AXIS].origin[index] == QS_NOT_HELD ||
                       lacks_mass(growth, spectator) || lacks_mass(growth, forward);
    for (int mass = 0; mass < masses; mass++)
        if (whole || lacks_mass(growth, mass))
            growth->sequential[index * masses + mass] = growth->forward[spectator] =
                growth->forward[forward] = true;
}

/* A new sink needs every propagator again, and so do the pairs of a new mass. */
static void mark_solves(qs_growth *growth) {
    const qs_match *match = &growth->match;
    const int masses = match->axes[QS_MASS_AXIS].count;
    for (int mass = 0; mass < masses; mass++)
        growth->forward[mass] = lacks_mass(growth, mass);
    const bool lacks_pairs = match->pairs_held ? count_marks(growth->forward, masses) > 0
                                               : match->pairs_asked && masses > 1;
    for (int mass = 0; mass < masses; mass++)
        growth->forward[mass] |= lacks_pairs || count_new(&match->axes[QS_SINK_AXIS]) > 0;
    int index = 0;
    for (const cJSON *item = qs_axis_list(growth->united, QS_THREE_POINT_AXIS)->child; item;
         item = item->next)
        mark_three_point(growth, index++, item);
}

static bool stores_doubles(const cJSON *settings) {
    const cJSON *output = cJSON_GetObjectItem(settings, "output");
    return strcmp(qs_entry_text(output, "propagators"), "none") != 0 &&
           strcmp(qs_entry_text(output, "precision"), "double") == 0;
}

/* A propagator serves only if it is known to be right on every time slice. */
static void mark_stored(qs_growth *growth, const cJSON *entry) {
    const qs_axis *masses = &growth->match.axes[QS_MASS_AXIS];
    for (int mass = 0; mass < masses->count; mass++) {
        const cJSON *item = qs_entry_mass(entry, masses->origin[mass]);
        if (growth->forward[mass] && !lacks_mass(growth, mass) &&
            qs_entry_number(item, "slice_residual") >= 0 &&
            !cJSON_HasObjectItem(item, "unresolved_from")) {
            growth->stored[mass] = true;
            growth->forward[mass] = false;
        }
    }
}

bool qs_growth_plan(qs_growth *growth, const cJSON *run, const cJSON *result, const cJSON *entry) {
    *growth = (qs_growth){0};
    qs_match_init(&growth->match, run, result);
    if (growth->match.relation == QS_CONFLICTS)
        return false;
    const qs_axis *masses = &growth->match.axes[QS_MASS_AXIS];
    const size_t three_points = (size_t)growth->match.axes[QS_THREE_POINT_AXIS].count;
    growth->united = qs_match_union(&growth->match);
    growth->retried = calloc((size_t)masses->count, sizeof(bool));
    growth->forward = calloc((size_t)masses->count, sizeof(bool));
    growth->stored = calloc((size_t)masses->count, sizeof(bool));
    growth->sequential = calloc(three_points * (size_t)masses->count + 1, sizeof(bool));
    if (!growth->united || !growth->retried || !growth->forward || !growth->stored ||
        !growth->sequential)
        return false;
    for (int mass = 0; mass < masses->count; mass++)
        growth->retried[mass] =
            masses->origin[mass] != QS_NOT_HELD &&
            !qs_entry_has_status(qs_entry_mass(entry, masses->origin[mass]), "converged");
    mark_solves(growth);
    if (stores_doubles(result))
        mark_stored(growth, entry);
    return true;
}

void qs_growth_free(qs_growth *growth) {
    qs_match_free(&growth->match);
    cJSON_Delete(growth->united);
    free(growth->retried);
    free(growth->forward);
    free(growth->stored);
    free(growth->sequential);
    *growth = (qs_growth){0};
}

void qs_growth_solve_stored(qs_growth *growth) {
    for (int mass = 0; mass < growth->match.axes[QS_MASS_AXIS].count; mass++) {
        growth->forward[mass] |= growth->stored[mass];
        growth->stored[mass] = false;
    }
}

typedef struct sentence {
    char *text;
    size_t bytes;
} sentence;

__attribute__((format(printf, 2, 3))) static void append(sentence words, const char *format, ...) {
    const size_t used = strlen(words.text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words.text + used, words.bytes - used, format, arguments);
    va_end(arguments);
}

static void append_count(sentence words, int count, const char *noun, const char *ending) {
    if (count > 0)
        append(words, "%s%d %s%s", *words.text ? ", " : "", count, noun, count > 1 ? ending : "");
}

static void name_new_masses(sentence words, const qs_growth *growth) {
    enum { MOST_NAMED = 4 };
    const qs_axis *masses = &growth->match.axes[QS_MASS_AXIS];
    const cJSON *action = cJSON_GetObjectItem(growth->united, "action");
    int named = 0;
    for (int i = 0; i < masses->count && named < MOST_NAMED; i++) {
        if (masses->origin[i] != QS_NOT_HELD)
            continue;
        const double mu =
            cJSON_GetNumberValue(cJSON_GetArrayItem(qs_entry_list(action, "twisted_masses"), i));
        append(words, "%s%.7g", named++ ? ", " : " (kappa ",
               cJSON_GetNumberValue(cJSON_GetArrayItem(qs_entry_list(action, "kappas"), i)));
        if (mu != 0)
            append(words, " with mu %g", mu);
    }
    if (named > 0)
        append(words, "%s)", named < count_new(masses) ? ", ..." : "");
}

static void append_solves(sentence words, const qs_growth *growth, const bool *marks, int length,
                          const char *kind) {
    const qs_axis *sources = &growth->match.axes[QS_SOURCE_AXIS];
    append(words, "%lld of %lld %s",
           (long long)count_new(sources) * length +
               (long long)sources->held * count_marks(marks, length),
           (long long)sources->count * length, kind);
}

void qs_growth_describe(const qs_growth *growth, char *text, size_t bytes) {
    const qs_axis *axes = growth->match.axes;
    const int masses = axes[QS_MASS_AXIS].count, three_points = axes[QS_THREE_POINT_AXIS].count;
    const sentence words = {text, bytes};
    text[0] = '\0';
    append_count(words, count_new(&axes[QS_MASS_AXIS]), "mass", "es");
    name_new_masses(words, growth);
    append_count(words, count_marks(growth->retried, masses), "failed mass", "es");
    append_count(words, count_new(&axes[QS_SOURCE_AXIS]), "source", "s");
    append_count(words, count_new(&axes[QS_SINK_AXIS]), "sink", "s");
    append_count(words, count_new(&axes[QS_THREE_POINT_AXIS]), "three-point function", "s");
    if (growth->match.pairs_asked && !growth->match.pairs_held)
        append(words, "%sthe mesons of unequal masses", *text ? ", " : "");
    append(words, "%s: solves ", *text ? "" : "only the run file's order");
    append_solves(words, growth, growth->forward, masses, "propagators");
    if (three_points > 0) {
        append(words, " and ");
        append_solves(words, growth, growth->sequential, three_points * masses, "sequential ones");
    }
    const int stored = count_marks(growth->stored, masses) * axes[QS_SOURCE_AXIS].held;
    if (stored > 0)
        append(words, ", and reads %d back", stored);
}

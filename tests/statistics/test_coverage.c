/* How often `ok` is true, on synthetic ensembles of known mass. QUARKSHIFT_ENSEMBLES sets their
 * number; the log has this table, here for 20000.
 *
 *     ensembles                                    ok     within two errors   in a random window
 *     all                                          46%    93%                 94%
 *     one state; 20 or more independent ones       99%    96%                 96%
 *     likewise, with an excited state that fades   99.6%  97%                 96%
 *     tau_int 4.5                                  19%    90%                 92%
 *     T = 16                                       20%    90%                 89%
 *     gap 0.2                                      25%    90%                 81%
 *     test_walls: a state from each end            90%    96%                 96%
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "src/statistics/plateau.h"
#include "tests/support/harness.h"
#include "tests/support/synthetic.h"

typedef struct ensemble {
    synthetic_state state;
    int count, extent;
} ensemble;

typedef struct tally {
    int fits, ok, covered;
} tally;

#define PICK(random, ...)                                                                          \
    ((const double[]){                                                                             \
        __VA_ARGS__})[qs_random_bits(random) % (sizeof((double[]){__VA_ARGS__}) / sizeof(double))]

static ensemble draw_ensemble(qs_random *random) {
    ensemble e = {0};
    e.count = (int)PICK(random, 10, 20, 50, 200);
    e.extent = (int)PICK(random, 16, 32, 48, 64);
    e.state.periodic = PICK(random, 0, 1) > 0;
    e.state.mass = PICK(random, 0.2, 0.4, 0.8);
    e.state.excited = PICK(random, 0, -0.5, 0.3, 1, 3);
    e.state.gap = PICK(random, 0.2, 0.4, 0.6, 1);
    e.state.second = PICK(random, 0, 2) * fmax(e.state.excited, 0);
    e.state.noise = PICK(random, 0.003, 0.02, 0.1);
    e.state.growth = PICK(random, 0, 0.05, 0.15);
    e.state.correlation = PICK(random, 0, 0.8, 0.98);
    e.state.memory = PICK(random, 0, 0, 0.5, 0.8);
    return e;
}

static qs_window draw_window(qs_random *random, int last) {
    const int first = 1 + (int)(qs_random_bits(random) % (uint64_t)(last - 3));
    return (qs_window){first,
                       first + 3 + (int)(qs_random_bits(random) % (uint64_t)(last - first - 2))};
}

/* Fits in the chosen window, and in one at random. */
static void fit_ensemble(const ensemble *e, qs_random *random, tally found[2]) {
    double *y = calloc((size_t)e->count * (size_t)e->extent, sizeof *y);
    ck_assert_ptr_nonnull(y);
    synthetic_chain(&e->state, e->count, e->extent, random, y);
    qs_chain chain;
    qs_series series;
    qs_error error;
    ASSERT_OK(qs_chain_init(&chain, e->count, NULL, 1, &error));
    ASSERT_OK(
        qs_series_average(&series, &chain, &(qs_rows){y, e->count, e->extent, e->extent}, &error));
    qs_plateau_task task = {.shape = e->state.periodic ? QS_SHAPE_COSH : QS_SHAPE_EXPONENTIAL,
                            .reach = e->extent / 2,
                            .usable = {1, e->extent / 2},
                            .unresolved_from = e->extent};
    for (int given = 0; given < 2; given++, task.window = draw_window(random, task.reach)) {
        qs_plateau plateau;
        ASSERT_OK(qs_plateau_fit(&plateau, &series, &task, &error));
        const qs_estimate mass = plateau.mass.estimate;
        const bool ok = plateau.mass.verdict == QS_VERDICT_OK;
        found[given] = (tally){1, ok, ok && fabs(mass.value - e->state.mass) <= 2 * mass.error};
        qs_plateau_free(&plateau);
    }
    qs_series_free(&series);
    qs_chain_free(&chain);
    free(y);
}

enum { ALL, CLEAN, PLATEAU, GROUPS = 18 };

typedef struct group {
    const char *name;
    bool member;
    tally tallies[2];
} group;

static void add_to_groups(const ensemble *e, const tally found[2], group *groups) {
    const synthetic_state *s = &e->state;
    const bool sound = e->count >= 20 && s->memory == 0;
    const bool fades = s->gap * e->extent >= 28 && s->growth < 0.1;
    const group kinds[GROUPS] = {
        [ALL] = {.name = "all", true},
        [CLEAN] = {.name = "one state, N >= 20, independent", sound && s->excited == 0},
        [PLATEAU] = {.name = "excited state fades, likewise", sound && s->excited != 0 && fades},
        {.name = "N = 10", e->count == 10},
        {.name = "N = 20", e->count == 20},
        {.name = "N = 50", e->count == 50},
        {.name = "N = 200", e->count == 200},
        {.name = "T = 16", e->extent == 16},
        {.name = "gap 0.2", s->excited != 0 && s->gap < 0.3},
        {.name = "gap 0.4", s->excited != 0 && s->gap > 0.3 && s->gap < 0.5},
        {.name = "gap 0.6 or 1", s->excited != 0 && s->gap > 0.5},
        {.name = "two excited states", s->second > 0},
        {.name = "noise 10%", s->noise > 0.05},
        {.name = "slices independent", s->correlation == 0},
        {.name = "slices correlated by 0.98", s->correlation > 0.9},
        {.name = "tau_int 0.5", s->memory == 0},
        {.name = "tau_int 1.5", s->memory > 0 && s->memory < 0.6},
        {.name = "tau_int 4.5", s->memory > 0.6},
    };
    for (int i = 0; i < GROUPS; i++)
        for (int given = 0; given < 2 && kinds[i].member; given++) {
            groups[i].name = kinds[i].name;
            groups[i].tallies[given].fits++;
            groups[i].tallies[given].ok += found[given].ok;
            groups[i].tallies[given].covered += found[given].covered;
        }
}

static double ok_share(tally t) {
    return (double)t.ok / t.fits;
}

static double coverage(tally t) {
    return (double)t.covered / t.ok;
}

START_TEST(ok_fits_hold_the_truth_within_two_errors) {
    const char *asked = getenv("QUARKSHIFT_ENSEMBLES");
    const long count = asked ? strtol(asked, NULL, 10) : 1000;
    group groups[GROUPS] = {{0}};
    for (long seed = 0; seed < count; seed++) {
        qs_random random = qs_random_stream(12, (uint64_t)seed, 0);
        const ensemble e = draw_ensemble(&random);
        tally found[2];
        fit_ensemble(&e, &random, found);
        add_to_groups(&e, found, groups);
    }
    printf("%-32s %6s  chosen window: ok, covered; random window: ok, covered\n", "", "count");
    for (const group *g = groups; g < groups + GROUPS; g++)
        if (g->name)
            printf("%-32s %6d  %.3f %.3f  %.3f %.3f\n", g->name, g->tallies[0].fits,
                   ok_share(g->tallies[0]), coverage(g->tallies[0]), ok_share(g->tallies[1]),
                   coverage(g->tallies[1]));
    fflush(stdout);
    for (int given = 0; given < 2; given++)
        ck_assert_double_ge(coverage(groups[ALL].tallies[given]), 0.9);
    ck_assert_double_ge(ok_share(groups[CLEAN].tallies[0]), 0.9);
    ck_assert_double_ge(ok_share(groups[PLATEAU].tallies[0]), 0.9);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, ok_fits_hold_the_truth_within_two_errors);
}

/* Fits before a wall, and amplitudes, on synthetic ensembles of known mass. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "src/statistics/plateau.h"
#include "tests/support/harness.h"
#include "tests/support/synthetic.h"

enum { MOST_ROWS = 60, MOST_SLICES = 64 };

typedef struct outcome {
    bool ok;
    double mass_pull, amplitude_pull; /* the distances from the truth, in errors */
    double mass;
} outcome;

static outcome fit(const synthetic_state *state, int count, int extent, qs_window window,
                   qs_random *random) {
    static double y[MOST_ROWS * MOST_SLICES];
    synthetic_chain(state, count, extent, random, y);
    const int reach = state->periodic ? extent / 2 : extent - 1;
    const qs_plateau_task task = {.shape = state->periodic ? QS_SHAPE_COSH : QS_SHAPE_EXPONENTIAL,
                                  .reach = reach,
                                  .usable = {1, reach},
                                  .unresolved_from = extent,
                                  .window = window,
                                  .wall = !state->periodic};
    qs_error error;
    qs_chain chain;
    qs_series series;
    qs_plateau plateau;
    ASSERT_OK(qs_chain_init(&chain, count, NULL, 1, &error));
    ASSERT_OK(qs_series_average(&series, &chain, &(qs_rows){y, count, extent, extent}, &error));
    ASSERT_OK(qs_plateau_fit(&plateau, &series, &task, &error));
    const qs_estimate mass = plateau.mass.estimate;
    outcome result = {plateau.mass.verdict == QS_VERDICT_OK,
                      (mass.value - state->mass) / mass.error, NAN, mass.value};
    if (result.ok)
        result.amplitude_pull = plateau.amplitude.logarithm /
                                qs_chain_spread(&chain, plateau.amplitude.fluctuation).error;
    qs_plateau_free(&plateau);
    qs_series_free(&series);
    qs_chain_free(&chain);
    return result;
}

static double between(qs_random *random, double low, double high) {
    return low + (high - low) * qs_random_uniform(random);
}

static synthetic_state draw_state(qs_random *random) {
    synthetic_state state = {.mass = between(random, 0.15, 0.6), .correlation = 0.8};
    state.excited = between(random, 0, 3);
    state.gap = between(random, 0.3, 1);
    state.wall = between(random, -1, 1);
    state.noise = between(random, 0.02, 0.2);
    return state;
}

/* The window is chosen, or else drawn. */
START_TEST(ok_fits_before_a_wall_cover_the_truth) {
    const char *asked = getenv("QUARKSHIFT_ENSEMBLES");
    const int count = asked ? (int)strtol(asked, NULL, 10) : 300;
    qs_random random = {12};
    int ok = 0, covered = 0;
    for (int i = 0; i < count; i++) {
        const synthetic_state state = draw_state(&random);
        const int extent = (int)between(&random, 24, MOST_SLICES),
                  rows = (int)between(&random, 20, MOST_ROWS);
        const int first = (int)between(&random, 1, extent - 5);
        const qs_window drawn = {first, (int)between(&random, first + 3, extent - 1)};
        const outcome result = fit(&state, rows, extent, _i ? drawn : (qs_window){0}, &random);
        ok += result.ok;
        covered += result.ok && fabs(result.mass_pull) < 2;
    }
    if (asked)
        printf("%s windows: %.1f%% ok, %.1f%% of those within two errors\n",
               _i ? "random" : "chosen", 100.0 * ok / count, 100.0 * covered / ok);
    ck_assert_double_ge(ok, (_i ? 0.2 : 0.8) * count);
    ck_assert_double_ge(covered, 0.9 * ok);
}
END_TEST

/* The two states' slopes cancel half way, where the effective mass is flat but too high. */
START_TEST(one_configuration_is_right_or_not_ok) {
    qs_random random = {13};
    int ok = 0;
    for (int i = 0; i < 300; i++) {
        synthetic_state state = draw_state(&random);
        state.noise = 0;
        const outcome result =
            fit(&state, 1, (int)between(&random, 8, MOST_SLICES), (qs_window){0}, &random);
        ok += result.ok;
        ck_assert(!result.ok || fabs(result.mass / state.mass - 1) < 2e-3);
    }
    ck_assert_int_gt(ok, 100);
}
END_TEST

START_TEST(the_amplitude_has_the_right_error) {
    const synthetic_state state = {.mass = 0.2, .noise = 0.1, .periodic = true, .correlation = 0.8};
    qs_random random = {14};
    double squares = 0;
    int ok = 0;
    for (int i = 0; i < 200; i++) {
        const outcome result = fit(&state, 40, 32, (qs_window){8, 16}, &random);
        ok += result.ok;
        squares += result.ok ? result.amplitude_pull * result.amplitude_pull : 0;
    }
    ck_assert_double_eq_tol(sqrt(squares / ok), 1, 0.15);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, ok_fits_before_a_wall_cover_the_truth, 0, 2);
    tcase_add_test(tests, one_configuration_is_right_or_not_ok);
    tcase_add_test(tests, the_amplitude_has_the_right_error);
}

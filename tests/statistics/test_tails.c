/* How often `ok` is true of correlators with long tails, as real ones have. Here ln C(t) is a
 * random walk in t, so the mean decays with a known mass, and a ratio like the PCAC mass's has a
 * known value. The log has the shares. */
#include <math.h>
#include <stdio.h>

#include "src/statistics/plateau.h"
#include "src/statistics/tail.h"
#include "tests/support/harness.h"
#include "tests/support/synthetic.h"

enum { EXTENT = 14, MOST_ROWS = 100, ENSEMBLES = 400 };

static const double true_mass = 0.5;

typedef struct tally {
    int ok, covered;
} tally;

/* Each step multiplies C by exp(-mass) times a log-normal factor of mean 1. A(t) is C(t) times
 * a further such factor, so the ratio of their means is 1. */
static void draw_rows(int count, double step, qs_random *random, double *pion, double *axial) {
    for (int row = 0; row < count; row++) {
        double value = 1;
        for (int t = 0; t < EXTENT; t++) {
            const double factor = exp(step * synthetic_gaussian(random) - step * step / 2);
            pion[row * EXTENT + t] = value;
            axial[row * EXTENT + t] = value * exp(0.5 * synthetic_gaussian(random) - 0.125);
            value *= exp(-true_mass) * factor;
        }
    }
}

static void count_fit(const qs_series *data, const qs_series *pion, tally *found) {
    const bool decays = data == pion;
    const qs_plateau_task task = {.shape = decays ? QS_SHAPE_EXPONENTIAL : QS_SHAPE_CONSTANT,
                                  .reach = EXTENT - 1,
                                  .usable = {1, EXTENT - 1},
                                  .unresolved_from = EXTENT,
                                  .pion = pion};
    qs_plateau plateau;
    qs_error error;
    ASSERT_OK(qs_plateau_fit(&plateau, data, &task, &error));
    const qs_estimate fit = plateau.mass.estimate;
    const bool ok = plateau.mass.verdict == QS_VERDICT_OK;
    found->ok += ok;
    found->covered += ok && fabs(fit.value - (decays ? true_mass : 1)) <= 2 * fit.error;
    qs_plateau_free(&plateau);
}

static void fit_ensemble(int count, double step, int seed, tally *masses, tally *ratios) {
    static double rows[2][MOST_ROWS * EXTENT];
    qs_random random = qs_random_stream(19, (uint64_t)seed, 0);
    draw_rows(count, step, &random, rows[0], rows[1]);
    qs_chain chain;
    qs_series pion, axial, ratio;
    qs_error error;
    ASSERT_OK(qs_chain_init(&chain, count, NULL, 1, &error));
    ASSERT_OK(qs_series_average(&pion, &chain, &(qs_rows){rows[0], count, EXTENT, EXTENT}, &error));
    ASSERT_OK(
        qs_series_average(&axial, &chain, &(qs_rows){rows[1], count, EXTENT, EXTENT}, &error));
    ASSERT_OK(qs_series_init(&ratio, &chain, EXTENT, count, &error));
    for (int t = 0; t < EXTENT; t++) {
        ratio.values[t] = axial.values[t] / pion.values[t];
        double *fluctuation = qs_series_fluctuation(&ratio, t);
        qs_series_propagate(&axial, t, 1 / pion.values[t], fluctuation);
        qs_series_propagate(&pion, t, -ratio.values[t] / pion.values[t], fluctuation);
    }
    qs_series_weigh(&ratio, false);
    count_fit(&pion, &pion, masses);
    count_fit(&ratio, &pion, ratios);
    qs_series_free(&pion);
    qs_series_free(&axial);
    qs_series_free(&ratio);
    qs_chain_free(&chain);
}

static void fit_ensembles(int count, double step, tally *masses, tally *ratios) {
    *masses = *ratios = (tally){0};
    for (int seed = 0; seed < ENSEMBLES; seed++)
        fit_ensemble(count, step, seed, masses, ratios);
    printf("N = %d, step %g: of %d, masses ok %d, covered %d; ratios ok %d, covered %d\n", count,
           step, ENSEMBLES, masses->ok, masses->covered, ratios->ok, ratios->covered);
    fflush(stdout);
}

/* In the window, the variance of ln C is about ten times the square of the step. */
START_TEST(ok_ratios_and_masses_hold_the_truth_within_two_errors) {
    tally masses, ratios;
    fit_ensembles((int[]){15, 30, MOST_ROWS}[_i % 3], _i < 3 ? 0.125 : 0.28, &masses, &ratios);
    ck_assert_int_gt(masses.ok, ENSEMBLES / 2);
    ck_assert_int_gt(ratios.ok, ENSEMBLES / 2);
    ck_assert_double_ge(masses.covered, 0.93 * masses.ok);
    ck_assert_double_ge(ratios.covered, 0.93 * ratios.ok);
}
END_TEST

/* Half the values are e^-0.5 and half e^0.5, so the variance of the logarithm is 16 / 15 / 4. */
START_TEST(the_widening_follows_the_variance_of_the_logarithm) {
    enum { ROWS = 17 };
    double rows[ROWS][2] = {{NAN, NAN}};
    for (int row = 1; row < ROWS; row++) {
        rows[row][0] = 1e-200 * exp(row % 2 - 0.5);
        rows[row][1] = row - 2.5;
    }
    qs_chain chain;
    qs_series series;
    qs_error error;
    ASSERT_OK(qs_chain_init(&chain, ROWS, NULL, 1, &error));
    ASSERT_OK(qs_series_average(&series, &chain, &(qs_rows){*rows, ROWS, 2, 2}, &error));
    ck_assert_double_eq_tol(qs_tail_of(&series, (qs_window){0, 1}).widening, 1.0994, 1e-4);
    ck_assert_double_eq(qs_tail_of(&series, (qs_window){1, 1}).widening, 1);
    qs_series_free(&series);
    qs_chain_free(&chain);
}
END_TEST

START_TEST(a_few_configurations_do_not_sample_a_long_tail) {
    tally masses, ratios;
    fit_ensembles(15, 0.7, &masses, &ratios);
    ck_assert_int_lt(masses.ok, ENSEMBLES / 4);
    ck_assert_int_lt(ratios.ok, ENSEMBLES / 4);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, ok_ratios_and_masses_hold_the_truth_within_two_errors, 0, 6);
    tcase_add_test(tests, the_widening_follows_the_variance_of_the_logarithm);
    tcase_add_test(tests, a_few_configurations_do_not_sample_a_long_tail);
}

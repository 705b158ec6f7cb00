/* The jackknife and the fits, on data whose answer is known. */
#include <math.h>

#include "src/statistics/plateau.h"
#include "tests/support/harness.h"
#include "tests/support/synthetic.h"

enum { EXTENT = 32, ROWS = 30 };

static qs_estimate mean_of(const double *values, int count, int bin_size) {
    qs_jackknife jackknife;
    qs_error error;
    ASSERT_OK(qs_jackknife_init(&jackknife, &(qs_rows){values, count, 1, 1}, bin_size, &error));
    const qs_estimate mean = qs_jackknife_estimate(jackknife.means, jackknife.samples, 1);
    qs_jackknife_free(&jackknife);
    return mean;
}

START_TEST(the_error_of_a_mean_is_the_standard_error) {
    const double values[] = {1, 2, NAN, NAN, 4, 9};
    ck_assert_double_eq_tol(mean_of(values, 6, 1).value, 4, 1e-15);
    ck_assert_double_eq_tol(mean_of(values, 6, 1).error, sqrt(38.0 / 3 / 4), 1e-14);
    ck_assert_double_eq_tol(mean_of(values, 6, 2).error, 2.5, 1e-14); /* bins of 1.5 and 6.5 */
    ck_assert_double_eq_tol(mean_of((double[]){1, 2, 3, 4, 10}, 5, 2).value, 4, 1e-15);
    ck_assert(mean_of(values + 1, 3, 1).value == 2 && isnan(mean_of(values + 1, 3, 1).error));
    ck_assert(isnan(mean_of(values + 2, 2, 1).value));
}
END_TEST

START_TEST(exact_data_give_the_exact_mass) {
    const double masses[] = {0.01, 0.3, 2, 9}, mass = masses[_i / 2];
    const int period = _i % 2 ? EXTENT : 0;
    double y[EXTENT], sigma[EXTENT];
    synthetic_correlator(&(synthetic_state){mass, 0, 0, period}, EXTENT, &(qs_random){1}, y);
    for (int t = 0; t < EXTENT; t++) {
        y[t] *= -1e-100;
        sigma[t] = -0.01 * (1 + t) * y[t];
    }
    for (int t = 0; t < EXTENT / 2; t++)
        ck_assert_double_eq_tol(qs_effective_mass(y, t, period), mass, 1e-9);
    ck_assert_double_eq_tol(qs_fit_decay(y, sigma, (qs_window){3, 16}, period).value, mass, 1e-9);
}
END_TEST

static double plain_chi2(const double *y, const double *sigma, qs_window window, double mass) {
    double yy = 0, fy = 0, ff = 0;
    for (int t = window.first; t <= window.last; t++) {
        const double f = cosh(mass * (t - EXTENT / 2.0)) / sigma[t];
        yy += pow(y[t] / sigma[t], 2);
        fy += f * y[t] / sigma[t];
        ff += f * f;
    }
    return yy - fy * fy / ff;
}

START_TEST(the_fit_is_the_minimum_of_chi2) {
    double y[EXTENT], sigma[EXTENT];
    qs_random random = qs_random_stream(2, (uint64_t)_i, 0);
    synthetic_correlator(&(synthetic_state){0.2, 1, 0.1, true}, EXTENT, &random, y);
    for (int t = 0; t < EXTENT; t++)
        sigma[t] = 0.1 * exp(-0.15 * t);
    const qs_window window = {2, 14};
    const qs_fit fit = qs_fit_decay(y, sigma, window, EXTENT);
    ck_assert_double_eq_tol(fit.chi2, plain_chi2(y, sigma, window, fit.value), 1e-8);
    ck_assert_double_gt(plain_chi2(y, sigma, window, fit.value + 1e-6), fit.chi2);
    ck_assert_double_gt(plain_chi2(y, sigma, window, fit.value - 1e-6), fit.chi2);
}
END_TEST

START_TEST(what_does_not_decay_has_no_mass) {
    const double bad[][4] = {{1, 2, 3, 4}, {1, 1, 1, 1}, {0}, {1, -1, -1, -1}, {1, NAN, 0.2, 0.1}};
    const double sigma[] = {1, 1, 1, 1};
    for (int period = 0; period <= 8; period += 8) {
        ck_assert(isnan(qs_fit_decay(bad[_i], sigma, (qs_window){0, 3}, period).value));
        ck_assert(isnan(qs_effective_mass(bad[_i], 0, period)));
    }
}
END_TEST

START_TEST(a_line_follows_its_precise_points) {
    const double y[] = {2, 6, 100}, sigma[] = {1e-6, 1e-6, 1e3};
    const qs_line line = qs_fit_line(3, (double[]){7, 9, 10}, y, sigma);
    ck_assert_double_eq_tol(line.slope, 2, 1e-9);
    ck_assert_double_eq_tol(line.root, 6, 1e-9);
    ck_assert(isnan(qs_fit_line(2, (double[]){7, 7}, y, sigma).root));
}
END_TEST

/* Without its arrays. */
static qs_plateau fit_ensemble(const synthetic_state *state, int seed, qs_window window,
                               int horizon) {
    double data[ROWS][EXTENT];
    qs_random random = qs_random_stream(3, (uint64_t)seed, 0);
    for (int row = 0; row < ROWS; row++)
        synthetic_correlator(state, EXTENT, &random, data[row]);
    qs_jackknife jackknife;
    qs_plateau plateau;
    qs_error error;
    ASSERT_OK(qs_jackknife_init(&jackknife, &(qs_rows){*data, ROWS, EXTENT, EXTENT}, 1, &error));
    ASSERT_OK(qs_plateau_fit(&plateau, &jackknife,
                             state->periodic ? QS_SHAPE_COSH : QS_SHAPE_EXPONENTIAL, window,
                             horizon, &error));
    const qs_plateau numbers = {
        .verdict = plateau.verdict, .mass = plateau.mass, .window = plateau.window};
    qs_plateau_free(&plateau);
    qs_jackknife_free(&jackknife);
    return numbers;
}

/* Over many ensembles, (fit - truth) / error must have a mean near 0 and a width near 1. */
START_TEST(the_chosen_window_gives_honest_errors) {
    enum { ENSEMBLES = 100 };
    const synthetic_state state = {0.4, _i / 2 ? 2 : 0, 0.05, _i % 2};
    double bias = 0, width = 0;
    for (int seed = 0; seed < ENSEMBLES; seed++) {
        const qs_estimate mass = fit_ensemble(&state, seed, (qs_window){0}, EXTENT).mass;
        const double pull = (mass.value - state.mass) / mass.error;
        bias += pull / ENSEMBLES;
        width += pull * pull / ENSEMBLES;
    }
    ck_assert_double_lt(fabs(bias), 0.7);
    ck_assert_double_eq_tol(sqrt(width), 1, 0.35);
}
END_TEST

START_TEST(verdicts) {
    const synthetic_state good = {0.4, 2, 0.01, true}, rising = {-0.4, 0, 0.01, false};
    const qs_plateau early = fit_ensemble(&good, 0, (qs_window){0}, 5);
    ck_assert(early.verdict == QS_VERDICT_NO_PLATEAU && early.window.last == 4);
    const qs_plateau failed = fit_ensemble(&rising, 0, (qs_window){3, 9}, EXTENT);
    ck_assert(failed.verdict == QS_VERDICT_FIT_FAILED && isnan(failed.mass.value));
    const qs_plateau noise =
        fit_ensemble(&(synthetic_state){0.4, 0, 1e3, true}, 0, (qs_window){0}, EXTENT);
    ck_assert(noise.verdict < QS_VERDICT_NO_PLATEAU && isnan(noise.mass.value));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_error_of_a_mean_is_the_standard_error);
    tcase_add_loop_test(tests, exact_data_give_the_exact_mass, 0, 8);
    tcase_add_loop_test(tests, the_fit_is_the_minimum_of_chi2, 0, 5);
    tcase_add_loop_test(tests, what_does_not_decay_has_no_mass, 0, 5);
    tcase_add_test(tests, a_line_follows_its_precise_points);
    tcase_add_loop_test(tests, the_chosen_window_gives_honest_errors, 0, 4);
    tcase_add_test(tests, verdicts);
}

/* The fits and their tests, on data whose answer is known. */
#include <math.h>

#include "src/statistics/decay.h"
#include "src/statistics/line.h"
#include "src/statistics/plateau.h"
#include "tests/support/harness.h"
#include "tests/support/synthetic.h"

enum { EXTENT = 32, MOST_ROWS = 200 };

typedef struct sample {
    double rows[MOST_ROWS][EXTENT];
    qs_chain chain;
    qs_series series;
} sample;

/* It lasts until the next call. */
static sample *draw(const synthetic_state *state, int count, int seed) {
    static sample s;
    qs_error error;
    qs_random random = qs_random_stream(3, (uint64_t)seed, 0);
    qs_series_free(&s.series);
    qs_chain_free(&s.chain);
    synthetic_chain(state, count, EXTENT, &random, *s.rows);
    ASSERT_OK(qs_chain_init(&s.chain, count, NULL, 1, &error));
    ASSERT_OK(
        qs_series_average(&s.series, &s.chain, &(qs_rows){*s.rows, count, EXTENT, EXTENT}, &error));
    return &s;
}

START_TEST(exact_data_give_the_exact_mass) {
    const double masses[] = {0.01, 0.3, 2, 9}, mass = masses[_i / 2];
    const int period = _i % 2 ? EXTENT : 0;
    double y[EXTENT], sigma[EXTENT];
    synthetic_chain(&(synthetic_state){.mass = mass, .periodic = period}, 1, EXTENT,
                    &(qs_random){1}, y);
    for (int t = 0; t < EXTENT; t++) {
        y[t] *= -1e-100;
        sigma[t] = -0.01 * (1 + t) * y[t];
    }
    for (int t = 0; t < EXTENT / 2; t++)
        ck_assert_double_eq_tol(qs_effective_mass(y, t, period), mass, 1e-9);
    ck_assert_double_eq_tol(qs_decay_mass(y, sigma, (qs_window){3, 16}, period), mass, 1e-9);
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
    synthetic_chain(&(synthetic_state){.mass = 0.2, .excited = 1, .noise = 0.05, .periodic = true},
                    1, EXTENT, &random, y);
    for (int t = 0; t < EXTENT; t++)
        sigma[t] = 0.1 * exp(-0.15 * t);
    const qs_window window = {2, 14};
    const double mass = qs_decay_mass(y, sigma, window, EXTENT);
    const double least = plain_chi2(y, sigma, window, mass);
    ck_assert_double_gt(plain_chi2(y, sigma, window, mass + 1e-6), least);
    ck_assert_double_gt(plain_chi2(y, sigma, window, mass - 1e-6), least);
}
END_TEST

START_TEST(what_does_not_decay_has_no_mass) {
    const double bad[][4] = {{1, 2, 3, 4}, {1, 1, 1, 1}, {0}, {1, -1, -1, -1}, {1, NAN, 0.2, 0.1}};
    const double sigma[] = {1, 1, 1, 1};
    for (int period = 0; period <= 8; period += 8) {
        ck_assert(isnan(qs_decay_mass(bad[_i], sigma, (qs_window){0, 3}, period)));
        ck_assert(isnan(qs_effective_mass(bad[_i], 0, period)));
    }
}
END_TEST

/* With two degrees of freedom above, the tail is (1 + 2 x / below)^(-below / 2). */
START_TEST(fishers_tail_has_its_known_values) {
    for (int i = 0; i < 40; i++) {
        const double x = 0.01 * pow(3, i % 10), below = pow(20, floor(i / 10.0));
        ck_assert_double_eq_tol(qs_fisher_tail(x, 2, below) / pow(1 + 2 * x / below, -below / 2), 1,
                                1e-9);
    }
    ck_assert_double_eq_tol(qs_fisher_tail(3, 1, 1), 1.0 / 3, 1e-12);
    ck_assert_double_eq(qs_fisher_tail(0, 3, 5), 1);
}
END_TEST

/* For a true model, p falls below 0.1 about one time in ten; few configurations err on the mild
 * side. */
START_TEST(p_values_are_chances) {
    enum { ENSEMBLES = 300 };
    const int count = _i % 2 ? 200 : 15;
    const synthetic_state state = {.noise = 1, .correlation = 0.9, .memory = _i == 3 ? 0.4 : 0};
    int small = 0, large = 0;
    for (int seed = 0; seed < ENSEMBLES; seed++) {
        qs_linear_fit fit;
        qs_goodness goodness;
        qs_error error;
        ASSERT_OK(qs_linear_fit_init(&fit, &draw(&state, count, seed)->series, 1, &error));
        qs_linear_fit_begin(&fit, (qs_window){2, _i == 2 ? 25 : 7});
        qs_linear_fit_add_constant(&fit);
        ASSERT_OK(qs_goodness_of(&fit, &goodness, &error));
        ck_assert(goodness.correlated == (count == 200));
        small += goodness.p < 0.1;
        large += goodness.p > 0.5;
        qs_linear_fit_free(&fit);
    }
    ck_assert_double_eq_tol((double)small / ENSEMBLES, 0.08, 0.06);
    ck_assert_double_eq_tol((double)large / ENSEMBLES, 0.55, 0.2);
}
END_TEST

START_TEST(a_line_is_tested_for_curvature) {
    const double x[] = {7, 8, 9, 10}, curvature = 0.1 * _i;
    qs_series points = draw(&(synthetic_state){.noise = 0.01}, 50, 0)->series;
    points.length = 4;
    for (int i = 0; i < points.length; i++)
        points.values[i] = 2 * (x[i] - 6) + curvature * x[i] * x[i];
    for (int has_errors = 0; has_errors < 2; has_errors++) {
        qs_line line;
        qs_error error;
        ASSERT_OK(qs_line_fit(&line, &points, x, has_errors, &error));
        ck_assert_int_eq(line.root.verdict, _i ? QS_VERDICT_POOR_FIT : QS_VERDICT_OK);
        ck_assert(_i || fabs(line.slope - 2) + fabs(line.root.estimate.value - 6) < 1e-9);
    }
}
END_TEST

static qs_finding fit_mass(const qs_series *series, qs_window window) {
    const qs_plateau_task task = {.shape = QS_SHAPE_EXPONENTIAL,
                                  .reach = EXTENT - 1,
                                  .usable = {1, EXTENT - 1},
                                  .unresolved_from = EXTENT,
                                  .window = window};
    qs_plateau plateau;
    qs_error error;
    ASSERT_OK(qs_plateau_fit(&plateau, series, &task, &error));
    const qs_finding mass = plateau.mass;
    qs_plateau_free(&plateau);
    return mass;
}

static const struct {
    synthetic_state state;
    int count;
    qs_window window;
    qs_verdict verdict;
} cases[] = {{{.mass = 0.4, .excited = 2, .noise = 0.01}, 30, {0, 0}, QS_VERDICT_OK},
             {{.mass = 0.4, .excited = 2, .noise = 0.01}, 30, {6, 20}, QS_VERDICT_NO_PLATEAU},
             {{.mass = 0.4, .excited = 2, .noise = 0.01}, 30, {20, 21}, QS_VERDICT_UNTESTED},
             {{.mass = 0.4, .noise = 0.01}, 5, {0, 0}, QS_VERDICT_SHORT_CHAIN},
             {{.mass = -0.4, .noise = 0.01}, 30, {3, 9}, QS_VERDICT_FIT_FAILED},
             {{.mass = 0.4, .noise = 1e3}, 30, {0, 0}, QS_VERDICT_NO_SIGNAL},
             /* Without errors. The third is flat to 0.1% in its window, and still 1% too heavy. */
             {{.mass = 0.4, .excited = 2}, 3, {0, 0}, QS_VERDICT_OK},
             {{.mass = 0.4, .excited = 2}, 1, {6, 20}, QS_VERDICT_NO_PLATEAU},
             {{.mass = 0.4, .excited = 0.4, .gap = 0.1}, 1, {22, 25}, QS_VERDICT_NO_PLATEAU},
             {{.mass = 0.4, .noise = 0.01}, 1, {0, 0}, QS_VERDICT_NO_PLATEAU}};

START_TEST(verdicts) {
    const qs_finding mass =
        fit_mass(&draw(&cases[_i].state, cases[_i].count, 0)->series, cases[_i].window);
    ck_assert_str_eq(qs_verdict_name(mass.verdict), qs_verdict_name(cases[_i].verdict));
    ck_assert(isnan(mass.estimate.value) == (mass.verdict <= QS_VERDICT_FIT_FAILED));
    if (mass.verdict == QS_VERDICT_OK)
        ck_assert_double_eq_tol(mass.estimate.value, 0.4, fmax(3 * mass.estimate.error, 4e-4));
}
END_TEST

START_TEST(a_stray_slice_is_a_poor_fit) {
    qs_series *series = &draw(&(synthetic_state){.mass = 0.4, .noise = 0.01}, 30, 0)->series;
    series->values[20] *= 1.03;
    const qs_finding mass = fit_mass(series, (qs_window){5, 31});
    ck_assert_double_lt(mass.goodness.p, 1e-6);
    ck_assert_int_lt(mass.verdict, QS_VERDICT_UNTESTED);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, exact_data_give_the_exact_mass, 0, 8);
    tcase_add_loop_test(tests, the_fit_is_the_minimum_of_chi2, 0, 5);
    tcase_add_loop_test(tests, what_does_not_decay_has_no_mass, 0, 5);
    tcase_add_test(tests, fishers_tail_has_its_known_values);
    tcase_add_loop_test(tests, p_values_are_chances, 0, 4);
    tcase_add_loop_test(tests, a_line_is_tested_for_curvature, 0, 2);
    tcase_add_loop_test(tests, verdicts, 0, sizeof cases / sizeof *cases);
    tcase_add_test(tests, a_stray_slice_is_a_poor_fit);
}

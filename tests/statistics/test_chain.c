/* The Gamma method, on chains whose autocorrelation is known. */
#include <math.h>

#include "src/statistics/series.h"
#include "tests/support/harness.h"
#include "tests/support/synthetic.h"

typedef struct mean {
    qs_estimate estimate, tau;
} mean;

static mean mean_of(const double *values, int count, const int *streams, int bin_size) {
    qs_chain chain;
    qs_series series;
    qs_error error;
    ASSERT_OK(qs_chain_init(&chain, count, streams, bin_size, &error));
    ASSERT_OK(qs_series_average(&series, &chain, &(qs_rows){values, count, 1, 1}, &error));
    const mean found = {qs_series_estimate(&series, 0),
                        qs_series_spread(&series, series.fluctuations).tau};
    qs_series_free(&series);
    qs_chain_free(&chain);
    return found;
}

START_TEST(missing_rows_are_passed_over) {
    const double values[] = {1, 9, NAN, NAN, 4, 2};
    const qs_estimate all = mean_of(values, 6, NULL, 1).estimate;
    ck_assert_double_eq_tol(all.value, 4, 1e-15);
    ck_assert_double_eq_tol(all.error, sqrt(38.0 / 16 * (1 + 3.0 / 6)), 1e-14);
    const qs_estimate one = mean_of(values + 1, 3, NULL, 1).estimate;
    ck_assert(one.value == 9 && isnan(one.error));
    ck_assert(isnan(mean_of(values + 2, 2, NULL, 1).estimate.value));
}
END_TEST

START_TEST(the_error_follows_tau_int) {
    enum { COUNT = 20000 };
    static double values[COUNT];
    const double memory = (double[]){0, 0.5, 0.9}[_i % 3], tau = (1 + memory) / (1 - memory) / 2;
    synthetic_chain(&(synthetic_state){.noise = 1, .memory = memory}, COUNT, 1, &(qs_random){7},
                    values);
    for (int i = 0; i < COUNT; i++)
        values[i] *= 1e-200;
    const mean found = mean_of(values, COUNT, NULL, _i / 3 ? 7 : 1);
    ck_assert_double_eq_tol(found.estimate.error / 1e-200 / sqrt(2 * tau / COUNT), 1, 0.12);
    ck_assert_double_eq_tol(found.tau.value, tau, 3 * found.tau.error);
    ck_assert_double_lt(found.tau.error, 0.2 * tau);
}
END_TEST

/* Each value comes twice in a row, and the streams part the twins. */
START_TEST(autocorrelations_stop_at_the_end_of_a_stream) {
    enum { COUNT = 4000 };
    static double values[COUNT];
    static int streams[COUNT];
    qs_random random = {3};
    for (int i = 0; i < COUNT; i++) {
        values[i] = i % 2 ? values[i - 1] : synthetic_gaussian(&random);
        streams[i] = (i + 1) / 2;
    }
    ck_assert_double_eq_tol(mean_of(values, COUNT, NULL, 1).tau.value, 1, 0.15);
    ck_assert_double_eq_tol(mean_of(values, COUNT, streams, 1).tau.value, 0.5, 0.05);
    ck_assert_double_eq_tol(mean_of(values, COUNT, streams, 3).estimate.value,
                            mean_of(values, COUNT, NULL, 1).estimate.value, 1e-15);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, missing_rows_are_passed_over);
    tcase_add_loop_test(tests, the_error_follows_tau_int, 0, 6);
    tcase_add_test(tests, autocorrelations_stop_at_the_end_of_a_stream);
}

#include <math.h>

#include "lattice/gauge/fixing.h"
#include "tests/support/fields.h"
#include "tests/support/harness.h"
#include "tests/support/sites.h"

static const qs_gauge_condition conditions[] = {QS_FIX_COULOMB, QS_FIX_LANDAU};
static const int extents[4] = {4, 6, 2, 8};

/* tr (div A)^2 / 3 at a site, from full matrices. */
static double site_theta(const qs_gauge *gauge, int64_t site, int dimensions) {
    qs_su3 divergence = {0};
    for (int mu = 0; mu < dimensions; mu++) {
        const qs_su3 *u = &gauge->links[4 * site + mu];
        const qs_su3 *v = &gauge->links[4 * neighbour_site(extents, site, mu, -1) + mu];
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                divergence.e[i][j] +=
                    (u->e[i][j] - conj(u->e[j][i]) - v->e[i][j] + conj(v->e[j][i])) / (2 * I);
    }
    const double complex mean = qs_su3_trace(&divergence) / 3;
    double theta = 0;
    for (int k = 0; k < 9; k++)
        theta += qs_abs2(divergence.e[k / 3][k % 3] - (k % 4 ? 0 : mean)) / 3;
    return theta;
}

static double plain_theta(const qs_gauge *gauge, qs_gauge_condition condition) {
    const bool landau = condition == QS_FIX_LANDAU;
    const int64_t volume = gauge->geometry.volume, domain = landau ? volume : volume / extents[3];
    double worst = 0;
    for (int64_t first = 0; first < volume; first += domain) {
        double sum = 0;
        for (int64_t site = first; site < first + domain; site++)
            sum += site_theta(gauge, site, landau ? 4 : 3);
        worst = fmax(worst, sum / (double)domain);
    }
    return worst;
}

START_TEST(the_reported_precision_is_true_and_the_plaquette_stays) {
    qs_error error;
    const qs_gauge_condition condition = conditions[_i % 2];
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, _i < 2 ? WEAK_FIELD : RANDOM_FIELD, 5);
    transform_gauge(gauge, 6);
    double before, after;
    ASSERT_OK(qs_gauge_plaquette(gauge, &before, &error));
    qs_fixing_result result;
    ASSERT_OK(qs_gauge_fix(gauge, condition, 1e-14, 2000, &result, &error));
    ck_assert_double_le(result.theta, 1e-14);
    ck_assert_double_eq_tol(plain_theta(gauge, condition) / result.theta, 1, 1e-5);
    ASSERT_OK(qs_gauge_plaquette(gauge, &after, &error));
    ck_assert_double_eq_tol(after, before, 1e-13);
    if (condition == QS_FIX_LANDAU)
        ck_assert_double_eq_tol(result.functional, qs_gauge_link_trace(gauge), 1e-13);
    const uint64_t fixed = qs_gauge_fingerprint(gauge);
    ASSERT_OK(qs_gauge_fix(gauge, condition, 1.1e-14, 10, &result, &error));
    ck_assert_int_eq(result.iterations, 0);
    ck_assert_uint_eq(qs_gauge_fingerprint(gauge), fixed);
    qs_gauge_destroy(gauge);
}
END_TEST

/* A long wave is what an unaccelerated method needs hundreds of steps to remove. */
START_TEST(a_long_wave_of_pure_gauge_goes_in_a_few_steps) {
    enum { LENGTH = 64 };
    qs_error error;
    qs_gauge *gauge = random_gauge((int[]){LENGTH, 2, 2, 2}, NULL, NULL, UNIT_FIELD, 0);
    for (int64_t site = 0; site < gauge->geometry.volume; site++) {
        const double angle = 0.05 * cos(2 * M_PI * (double)site / LENGTH);
        gauge->links[4 * site].e[0][0] = cexp(I * angle);
        gauge->links[4 * site].e[1][1] = cexp(-I * angle);
    }
    qs_fixing_result result;
    ASSERT_OK(qs_gauge_fix(gauge, conditions[_i], 1e-20, 30, &result, &error));
    ck_assert_double_eq_tol(qs_gauge_link_trace(gauge), 1, 1e-13);
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(an_open_boundary_keeps_its_zero_links) {
    qs_error error;
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, WEAK_FIELD, 5);
    transform_gauge(gauge, 6);
    const int64_t volume = gauge->geometry.volume, last_slice = volume - volume / extents[3];
    gauge->open_time = true;
    for (int64_t site = last_slice; site < volume; site++)
        gauge->links[4 * site + 3] = (qs_su3){0};
    double before, after;
    ASSERT_OK(qs_gauge_plaquette(gauge, &before, &error));
    qs_fixing_result result;
    ASSERT_OK(qs_gauge_fix(gauge, conditions[_i], 1e-14, 2000, &result, &error));
    ck_assert_double_le(plain_theta(gauge, conditions[_i]), 1.0001e-14);
    ASSERT_OK(qs_gauge_plaquette(gauge, &after, &error));
    ck_assert_double_eq_tol(after, before, 1e-13);
    for (int64_t site = last_slice; site < volume; site++)
        ck_assert_mem_eq(&gauge->links[4 * site + 3], &(qs_su3){0}, sizeof(qs_su3));
    qs_gauge_destroy(gauge);
}
END_TEST

/* A field of random links has many Gribov copies. The functionals and counts are release 0.1.0's.
 */
START_TEST(the_released_copy_is_found_in_fewer_steps) {
    static const qs_fixing_result released[] = {{.iterations = 251, .functional = 0.6687517696258},
                                                {.iterations = 627, .functional = 0.5892644836416}};
    qs_error error;
    qs_gauge *gauge = random_gauge((int[]){6, 6, 4, 4}, NULL, NULL, RANDOM_FIELD, 7);
    qs_fixing_result result;
    ASSERT_OK(qs_gauge_fix(gauge, conditions[_i], 1e-14, 2000, &result, &error));
    ck_assert_double_eq_tol(result.functional, released[_i].functional, 1e-11);
    ck_assert_int_lt(result.iterations, released[_i].iterations);
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(failures_have_a_status) {
    qs_error error;
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, RANDOM_FIELD, 5);
    qs_fixing_result result;
    ck_assert_int_eq(qs_gauge_fix(gauge, conditions[_i], 0, 3, &result, &error), QS_BAD_INPUT);
    ck_assert_int_eq(qs_gauge_fix(gauge, conditions[_i], 1e-14, 3, &result, &error),
                     QS_ITERATION_LIMIT);
    ck_assert_int_eq(result.iterations, 3);
    ck_assert_double_eq_tol(plain_theta(gauge, conditions[_i]), result.theta, 1e-12);
    gauge->links[0].e[0][1] = NAN;
    ck_assert_int_eq(qs_gauge_fix(gauge, conditions[_i], 1e-14, 3, &result, &error), QS_NOT_FINITE);
    qs_gauge_destroy(gauge);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_reported_precision_is_true_and_the_plaquette_stays, 0, 4);
    tcase_add_loop_test(tests, a_long_wave_of_pure_gauge_goes_in_a_few_steps, 0, 2);
    tcase_add_loop_test(tests, an_open_boundary_keeps_its_zero_links, 0, 2);
    tcase_add_loop_test(tests, the_released_copy_is_found_in_fewer_steps, 0, 2);
    tcase_add_loop_test(tests, failures_have_a_status, 0, 2);
}

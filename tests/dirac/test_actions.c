/* Every term of an action: its dense matrix, its symmetries, and what is refused. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/actions.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

static const double MASS = -0.3;

static test_problem rough_problem(int index) {
    return action_problem(index, (problem_settings){.extents = {2, 4, 2, 6}, .disorder = 0.6});
}

static qs_spinor *apply(const test_problem *problem, double twisted_mass, int columns,
                        const qs_spinor *in) {
    qs_spinor *out = random_spinors(problem->geometry, columns, 99);
    qs_error error;
    ASSERT_OK(qs_dirac_apply_twisted(problem->dirac, MASS, twisted_mass, columns,
                                     (const double *)in, (double *)out, &error));
    return out;
}

START_TEST(operator_equals_the_dense_matrix) {
    test_problem problem = rough_problem(_i);
    const int64_t order = 12 * problem.geometry->volume;
    const double twisted_mass = problem.twisted_masses[2];
    reference_set_twisted_mass(problem.reference, twisted_mass);
    double complex *matrix = reference_matrix(problem.reference, MASS);
    qs_spinor *in = random_spinors(problem.geometry, 2, 1);
    qs_spinor *expected = zero_spinors(problem.geometry, 2);
    for (int64_t j = 0; j < 2 * order; j++)
        for (int64_t i = 0; i < order; i++)
            ((double complex *)expected)[j / order * order + i] +=
                matrix[i + order * (j % order)] * ((double complex *)in)[j];
    for (int columns = 1; columns <= 2; columns++) {
        qs_spinor *found = apply(&problem, twisted_mass, columns, in);
        const double distance = spinor_distance(problem.geometry, columns, found, expected);
        ck_assert_msg(distance < 1e-14, "%s: off by %g", action_case_at(_i)->name, distance);
        free(found);
    }
    free(expected);
    free(in);
    free(matrix);
    problem_destroy(&problem);
}
END_TEST

/* D[U^G] G p = G D[U] p */
START_TEST(operator_is_gauge_covariant) {
    enum { ROTATION = 7 };
    test_problem problem = rough_problem(_i);
    qs_spinor *in = random_spinors(problem.geometry, 1, 1);
    qs_spinor *before = apply(&problem, problem.twisted_masses[0], 1, in);
    transform_gauge(problem.gauge, ROTATION);
    transform_spinors(problem.geometry, 1, in, ROTATION);
    transform_spinors(problem.geometry, 1, before, ROTATION);
    qs_dirac_destroy(problem.dirac);
    qs_error error;
    ASSERT_OK(
        qs_dirac_from_action(problem.gauge, &action_case_at(_i)->action, &problem.dirac, &error));
    qs_spinor *after = apply(&problem, problem.twisted_masses[0], 1, in);
    ck_assert_double_lt(spinor_distance(problem.geometry, 1, after, before), 1e-12);
    free(after);
    free(before);
    free(in);
    problem_destroy(&problem);
}
END_TEST

/* a^+ g5 D(mu) b = (D(-mu) a)^+ g5 b */
START_TEST(adjoint_is_gamma5_and_the_opposite_twist) {
    test_problem problem = rough_problem(_i);
    const int64_t volume = problem.geometry->volume;
    qs_spinor *a = random_spinors(problem.geometry, 2, 2), *b = a + volume;
    qs_spinor *d_b = apply(&problem, problem.twisted_masses[0], 1, b);
    qs_spinor *d_a = apply(&problem, -problem.twisted_masses[0], 1, a);
    const double complex left = g5_product(volume, a, d_b);
    ck_assert_double_gt(cabs(left), 1);
    ck_assert_double_lt(cabs(left - g5_product(volume, d_a, b)), 1e-10);
    free(d_a);
    free(d_b);
    free(a);
    problem_destroy(&problem);
}
END_TEST

START_TEST(the_setters_make_the_same_operator) {
    test_problem problem = rough_problem(ACTION_COUNT - 1);
    qs_action *action;
    qs_dirac *dirac;
    qs_error error;
    ASSERT_OK(qs_action_create(&action, &error));
    qs_action_set_anisotropy(action, 3.5, 1.3, 0.9);
    qs_action_set_clover(action, 1.5, QS_CLOVER_EXPONENTIAL);
    qs_action_set_cf(action, 1.2);
    qs_action_set_boundary(action, (const double[]){1, 0, 0, -1, 1, 0, 1, 0});
    qs_action_set_links(action, QS_LINKS_STOUT, &(double){0.1}, 2, QS_PROJECT_MAX_TRACE, 0);
    ASSERT_OK(qs_dirac_from_action(problem.gauge, action, &dirac, &error));
    qs_action_destroy(action);
    qs_dirac_destroy(problem.dirac);
    problem.dirac = dirac;
    qs_spinor *in = random_spinors(problem.geometry, 1, 1), *out = apply(&problem, 0, 1, in);
    ck_assert_double_lt(problem_residual(&problem, MASS, 1, out, in), 1e-14);
    free(out);
    free(in);
    problem_destroy(&problem);
}
END_TEST

static void assert_refused(qs_action *action, bool open_time, const char *one, const char *other) {
    qs_gauge *gauge = random_gauge((const int[]){2, 2, 2, 4}, NULL, NULL, UNIT_FIELD, 0);
    if (open_time)
        open_time_boundary(gauge);
    qs_dirac *dirac;
    qs_error error;
    ck_assert_int_eq(qs_dirac_from_action(gauge, action, &dirac, &error), QS_BAD_INPUT);
    assert_contains(error.message, one);
    assert_contains(error.message, other);
    qs_gauge_destroy(gauge);
    *action = qs_action_default();
}

START_TEST(what_has_no_meaning_is_refused_by_name) {
    qs_action action = qs_action_default();
    qs_action_set_cf(&action, 1.1);
    assert_refused(&action, false, "cf", "periodic");
    action.boundary[3] = I;
    assert_refused(&action, true, "twist", "open");
    action.boundary[1] = 0;
    assert_refused(&action, false, "y boundary", "modulus 0");
    qs_action_set_clover(&action, 0, QS_CLOVER_EXPONENTIAL);
    assert_refused(&action, false, "clover is exponential", "csw");
    qs_action_set_clover(&action, 1, QS_CLOVER_LINEAR);
    qs_action_set_links(&action, QS_LINKS_PLAIN, NULL, 0, 0, QS_PLAIN_CLOVER_LINKS);
    assert_refused(&action, false, "clover_links", "links names no smearing");
    qs_action_set_links(&action, QS_LINKS_STOUT, NULL, 1, 0, 0);
    assert_refused(&action, false, "rho", "nan");
    qs_action_set_anisotropy(&action, 0, 1, 0);
    assert_refused(&action, false, "xi0", "above 0");
    qs_action_set_anisotropy(&action, 1, 1, NAN);
    assert_refused(&action, false, "csw_t", "finite");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, operator_equals_the_dense_matrix, 0, ACTION_COUNT);
    tcase_add_loop_test(tests, operator_is_gauge_covariant, 0, ACTION_COUNT);
    tcase_add_loop_test(tests, adjoint_is_gamma5_and_the_opposite_twist, 0, ACTION_COUNT);
    tcase_add_test(tests, the_setters_make_the_same_operator);
    tcase_add_test(tests, what_has_no_meaning_is_refused_by_name);
}

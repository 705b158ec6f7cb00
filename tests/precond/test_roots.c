/* The GMRES polynomial, from a sample at one mass, applied to the sample's own vector at others. */
#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/dirac/algebra.h"
#include "lattice/dirac/schur.h"
#include "src/precond/roots.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"

START_TEST(the_roots_leave_the_predicted_residual) {
    static const struct {
        double mass;
        int steps;
    } cases[] = {{-0.1, QS_MAX_ROOTS}, {-0.1, 1}, {0.2, 8}, {1, 3}};
    test_problem problem =
        problem_create((problem_settings){.extents = {4, 6, 4, 4}, .disorder = WEAK_FIELD});
    const qs_dirac *dirac = problem.dirac;
    const qs_format format = {dirac->isa, QS_SINGLE, 1};
    const int steps = cases[_i].steps;
    qs_spectrum_sample sample;
    qs_operator op;
    qs_error error;
    ASSERT_OK(qs_sample_spectrum(dirac, (qs_quark){-0.1, 0}, &sample, NULL, &error));
    ASSERT_OK(qs_operator_init(&op, &dirac->layout, format, false, NULL, &error));
    qs_operator_load(&op, dirac);
    qs_operator_set_quark(&op, NULL, dirac, (qs_quark){cases[_i].mass, 0});
    double predicted[QS_MAX_ROOTS + 1], left;
    double complex roots[QS_MAX_ROOTS];
    qs_gmres_residuals(&sample, op.diagonal, predicted);
    ck_assert_int_eq(qs_gmres_roots(&sample, op.diagonal, steps, roots), QS_OK);

    qs_algebra algebra = qs_algebra_for(NULL, format, qs_layout_sites(&dirac->layout, 1));
    void *x = qs_algebra_field(&algebra);
    qs_field_noise(&dirac->layout, QS_EVEN, 1, x, 0);
    qs_algebra_normalise(&algebra, x);
    for (int k = 0; k < steps; k++)
        qs_schur_relax(&op, 1 / roots[k], x, NULL, false);
    qs_algebra_norms(&algebra, x, &left);
    ck_assert_double_lt(left, 0.6);
    ck_assert_double_eq_tol(left / predicted[steps], 1, 0.01);

    qs_release(x);
    qs_algebra_free(&algebra);
    qs_operator_free(&op);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_roots_leave_the_predicted_residual, 0, 4);
}

/* The GMRES polynomial of SSOR's operator, applied to the noise that it was found from. */
#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/dirac/algebra.h"
#include "src/precond/roots.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"

/* |noise - A p(A) noise|, where the noise is the first vector of `room`. */
static double residual_of(const qs_ssor *ssor, const qs_ssor_polynomial *polynomial, float *room) {
    const int64_t volume = ssor->single->layout->geometry.volume;
    qs_algebra algebra = qs_algebra_for(NULL, ssor->single->format, qs_one_stretch(volume));
    void *const fields[] = {room + volume * QS_SPINOR_REALS, room + 2 * volume * QS_SPINOR_REALS,
                            room};
    qs_algebra_combine(&algebra, 1, &fields[2], 1, fields, &polynomial->factor, false, NULL);
    for (int k = 0; k < polynomial->degree - 1; k++) {
        const double complex step = 1 / polynomial->roots[k];
        qs_ssor_iterate(ssor, polynomial->relaxation, fields[1], fields[0]);
        qs_algebra_combine(&algebra, 2, fields, 1, fields, (double complex[]){1 - step, step},
                           false, NULL);
    }
    qs_ssor_iterate(ssor, polynomial->relaxation, fields[1], fields[0]);
    double left2;
    qs_algebra_combine(&algebra, 3, fields, 1, fields, (double complex[]){-1, 1, 1}, false, &left2);
    qs_algebra_free(&algebra);
    return sqrt(left2);
}

START_TEST(the_roots_leave_the_predicted_residual) {
    static const struct {
        qs_quark quark;
        int degree;
    } cases[] = {{{-0.45, 0}, 8}, {{-0.1, 0}, 1}, {{-0.4, 0.1}, 4}, {{1, 0}, 2}};
    test_problem problem =
        problem_create((problem_settings){.extents = {4, 6, 4, 4}, .disorder = WEAK_FIELD});
    const qs_dirac *dirac = problem.dirac;
    qs_operator op;
    qs_ssor ssor;
    qs_error error;
    ASSERT_OK(qs_operator_init(&op, &dirac->layout, (qs_format){dirac->isa, QS_SINGLE, 1},
                               QS_QUARK_SITE_TERM, NULL, &error));
    ASSERT_OK(qs_ssor_init(&ssor, &op, &error));
    qs_operator_load(&op, dirac);
    qs_operator_set_quark(&op, dirac, cases[_i].quark);
    qs_ssor_follow_links(&ssor);
    qs_ssor_follow_quark(&ssor);

    float *room = qs_allocate(problem.geometry->volume, QS_SAMPLE_REALS * sizeof *room);
    qs_spectrum_sample sample;
    qs_ssor_polynomial polynomial;
    qs_sample_spectrum(&ssor, 1.2, cases[_i].degree, room, &sample);
    ck_assert_int_eq(sample.steps, cases[_i].degree);
    ck_assert_int_eq(qs_gmres_polynomial(&sample, sample.steps, NULL, &polynomial), QS_OK);
    const double left = residual_of(&ssor, &polynomial, room);
    ck_assert_double_lt(left, 0.4);
    ck_assert_double_eq_tol(left / sample.residuals[sample.steps], 1, 0.02);

    qs_release(room);
    qs_ssor_free(&ssor);
    qs_operator_free(&op);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_roots_leave_the_predicted_residual, 0, 4);
}

/* What physics demands of the operator, whatever the plain one says. */
#include <fftw3.h>
#include <math.h>
#include <stdlib.h>

#include "tests/support/harness.h"
#include "tests/support/problem.h"

#define MASS 0.1

static test_problem rough_problem(int with_clover) {
    return problem_create((problem_settings){.extents = {4, 6, 4, 8},
                                             .disorder = RANDOM_FIELD,
                                             .csw = 1.4 * with_clover,
                                             .boundary = twisted_boundary});
}

static void renew_operator(test_problem *problem, double csw, const double *boundary) {
    qs_error error;
    qs_dirac_destroy(problem->dirac);
    ASSERT_OK(qs_dirac_create(problem->gauge, csw, boundary, &problem->dirac, &error));
}

/* D[U^G] G p = G D[U] p */
START_TEST(operator_is_gauge_covariant) {
    enum { COLUMNS = 2, ROTATION = 7 };
    test_problem problem = rough_problem(_i);
    qs_spinor *in = random_spinors(problem.geometry, COLUMNS, 1);
    qs_spinor *before = problem_apply(&problem, MASS, COLUMNS, in);
    transform_gauge(problem.gauge, ROTATION);
    transform_spinors(problem.geometry, COLUMNS, in, ROTATION);
    renew_operator(&problem, 1.4 * _i, twisted_boundary);
    qs_spinor *after = problem_apply(&problem, MASS, COLUMNS, in);
    ck_assert_double_gt(spinor_distance(problem.geometry, COLUMNS, after, before), 1);
    transform_spinors(problem.geometry, COLUMNS, before, ROTATION);
    ck_assert_double_lt(spinor_distance(problem.geometry, COLUMNS, after, before), 1e-13);
    free(after);
    free(before);
    free(in);
    problem_destroy(&problem);
}
END_TEST

/* a^+ g5 (D b) = (D a)^+ g5 b */
START_TEST(operator_is_gamma5_hermitian) {
    test_problem problem = rough_problem(_i);
    const int64_t volume = problem.geometry->volume;
    qs_spinor *in = random_spinors(problem.geometry, 2, 2);
    qs_spinor *out = problem_apply(&problem, MASS, 2, in);
    const double complex left = g5_product(volume, in, out + volume);
    ck_assert_double_gt(cabs(left), 1);
    ck_assert_double_lt(cabs(left - g5_product(volume, out, in + volume)), 1e-10);
    free(out);
    free(in);
    problem_destroy(&problem);
}
END_TEST

/* A uniform flux: every mu-nu plaquette is exp(i flux q) with the charges q = 1, -1, 0. */
static void thread_flux(qs_gauge *gauge, int mu, int nu, double flux) {
    for (int64_t site = 0; site < gauge->geometry.volume; site++) {
        int x[4];
        qs_global_position(&gauge->geometry, site, x);
        qs_su3 *link = &gauge->links[4 * site + nu];
        link->e[0][0] = cexp(I * flux * x[mu]);
        link->e[1][1] = conj(link->e[0][0]);
    }
}

/* There F_munu = i q sin(flux), which fixes the clover term's sign and size in each plane. */
START_TEST(clover_term_measures_a_uniform_flux) {
    static const int planes[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};
    static const int charges[3] = {1, -1, 0};
    const int mu = planes[_i][0], nu = planes[_i][1];
    const double csw = 1.7, flux = 2 * M_PI / 6;
    test_problem problem = problem_create((problem_settings){.extents = {6, 6, 6, 2}});
    thread_flux(problem.gauge, mu, nu, flux);
    qs_spinor *in = random_spinors(problem.geometry, 1, 3);
    renew_operator(&problem, 0, NULL);
    qs_spinor *expected = problem_apply(&problem, MASS, 1, in);
    for (int64_t site = 0; site < problem.geometry->volume; site++)
        for (int i = 0; i < 12; i++)
            for (int b = 0; b < 4; b++)
                for (int c = 0; c < 4; c++)
                    expected[site].e[i / 3][i % 3] -=
                        csw / 2 * reference_gamma[mu][i / 3][b] * reference_gamma[nu][b][c] * I *
                        charges[i % 3] * sin(flux) * in[site].e[c][i % 3];
    renew_operator(&problem, csw, NULL);
    qs_spinor *found = problem_apply(&problem, MASS, 1, in);
    ck_assert_double_lt(spinor_distance(problem.geometry, 1, found, expected), 1e-14);
    free(found);
    free(expected);
    free(in);
    problem_destroy(&problem);
}
END_TEST

/* S(p) = (M - i g.s) / (M^2 + s^2), with s_mu = sin p_mu and M = m + sum (1 - cos p_mu) */
static double complex free_propagator_at(const double p[4], int row, int column) {
    double wilson_mass = MASS, sines = 0;
    double complex slashed = 0;
    for (int mu = 0; mu < 4; mu++) {
        wilson_mass += 1 - cos(p[mu]);
        sines += sin(p[mu]) * sin(p[mu]);
        slashed += reference_gamma[mu][row][column] * sin(p[mu]);
    }
    return ((row == column) * wilson_mass - I * slashed) / (wilson_mass * wilson_mass + sines);
}

/* One spin entry of S(x) = sum_p exp(i p.x) S(p) / V, where p_mu = (2 pi n_mu + theta_mu) / L_mu
 * for the boundary phases exp(i theta_mu). */
static void transform_entry(const qs_geometry *geometry, const double *boundary, int row,
                            int column, qs_spinor *propagator) {
    const int *extents = geometry->global;
    const int64_t volume = geometry->volume;
    double twist[4], p[4];
    for (int mu = 0; mu < 4; mu++)
        twist[mu] = atan2(boundary[2 * mu + 1], boundary[2 * mu]) / extents[mu];
    double complex *values = fftw_malloc((size_t)volume * sizeof *values);
    fftw_plan plan =
        fftw_plan_dft(4, (const int[]){extents[3], extents[2], extents[1], extents[0]},
                      (fftw_complex *)values, (fftw_complex *)values, FFTW_BACKWARD, FFTW_ESTIMATE);
    int x[4];
    for (int64_t site = 0; site < volume; site++) {
        qs_box_position(extents, site, x);
        for (int mu = 0; mu < 4; mu++)
            p[mu] = 2 * M_PI * x[mu] / extents[mu] + twist[mu];
        values[site] = free_propagator_at(p, row, column) / (double)volume;
    }
    fftw_execute(plan);
    for (int64_t site = 0; site < volume; site++) {
        qs_box_position(extents, site, x);
        const double angle = twist[0] * x[0] + twist[1] * x[1] + twist[2] * x[2] + twist[3] * x[3];
        for (int colour = 0; colour < 3; colour++)
            propagator[(3 * column + colour) * volume + site].e[row][colour] =
                cexp(I * angle) * values[site];
    }
    fftw_destroy_plan(plan);
    fftw_free(values);
}

START_TEST(free_propagator_has_its_momentum_space_form) {
    static const double antiperiodic[8] = {1, 0, 1, 0, 1, 0, -1, 0};
    const double *const boundaries[] = {antiperiodic, periodic_boundary, twisted_boundary};
    test_problem problem = problem_create(
        (problem_settings){.extents = {4, 6, 2, 8}, .csw = _i % 2, .boundary = boundaries[_i]});
    qs_spinor *exact = zero_spinors(problem.geometry, 12);
    for (int entry = 0; entry < 16; entry++)
        transform_entry(problem.geometry, boundaries[_i], entry / 4, entry % 4, exact);
    qs_spinor *sources = point_spinors(problem.geometry, 12);
    const test_solver solver = solver_create((solver_settings){.tolerance = 1e-13});
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){1, (const double[]){MASS}, 12, sources});
    ck_assert_double_lt(spinor_distance(problem.geometry, 12, outcome.solutions, exact), 1e-11);
    free(outcome.solutions);
    qs_solver_destroy(solver.handle);
    free(sources);
    free(exact);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, operator_is_gauge_covariant, 0, 2);
    tcase_add_loop_test(tests, operator_is_gamma5_hermitian, 0, 2);
    tcase_add_loop_test(tests, clover_term_measures_a_uniform_flux, 0, 6);
    tcase_add_loop_test(tests, free_propagator_has_its_momentum_space_form, 0, 3);
}

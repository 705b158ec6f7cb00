/* Every method with every preconditioner against LAPACK's solution, in all components. */
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/problem.h"

enum { COLUMNS = 3 };

/* The tolerance times a bound on the condition numbers. */
#define ALLOWED_ERROR 1e-8

static const double masses[] = {-0.15, 0.4, -0.05};

/* [mass][column] for the first `mass_count` masses. */
static qs_spinor *dense_solutions(const test_problem *problem, int mass_count,
                                  const qs_spinor *sources) {
    const int64_t sites = COLUMNS * problem->geometry->volume;
    const lapack_int order = (lapack_int)(12 * problem->geometry->volume);
    qs_spinor *solutions = zero_spinors(problem->geometry, mass_count * COLUMNS);
    lapack_int *pivots = calloc((size_t)order, sizeof *pivots);
    for (int mass = 0; mass < mass_count; mass++) {
        double complex *matrix = reference_matrix(problem->reference, masses[mass]);
        qs_spinor *x = memcpy(solutions + mass * sites, sources, (size_t)sites * sizeof *x);
        ck_assert_int_eq(LAPACKE_zgesv_work(LAPACK_COL_MAJOR, order, COLUMNS, matrix, order, pivots,
                                            (double complex *)x, order),
                         0);
        free(matrix);
    }
    free(pivots);
    return solutions;
}

/* All masses are judged by their residual, the first `dense_count` by LAPACK too. */
static void compare_pairs(problem_settings settings, int dense_count, int first_pair,
                          int end_pair) {
    settings.disorder = WEAK_FIELD;
    test_problem problem = problem_create(settings);
    qs_spinor *sources = random_spinors(problem.geometry, COLUMNS, 1);
    qs_spinor *expected = dense_solutions(&problem, dense_count, sources);
    for (int pair = first_pair; pair <= end_pair; pair++) {
        const solver_settings automatic = {0};
        const test_solver solver = solver_create(pair < end_pair ? solver_pair(pair) : automatic);
        const solve_outcome outcome = checked_solve(
            &problem, solver, (solve_request){LENGTH(masses), masses, COLUMNS, sources});
        const double distance =
            spinor_distance(problem.geometry, dense_count * COLUMNS, outcome.solutions, expected);
        ck_assert_msg(distance < ALLOWED_ERROR, "%s is off by %g", solver.name, distance);
        free(outcome.solutions);
        qs_solver_destroy(solver.handle);
    }
    free(expected);
    free(sources);
    problem_destroy(&problem);
}

enum { FIRST_PAIR_WITH_BLOCKS = PAIR_COUNT - METHOD_COUNT };

START_TEST(solvers_without_blocks_match_lapack) {
    compare_pairs(
        (problem_settings){.extents = {4, 2, 2, 4}, .csw = 1.2 * _i, .boundary = twisted_boundary},
        LENGTH(masses), 0, FIRST_PAIR_WITH_BLOCKS);
}
END_TEST

/* Blocks need 4^4 sites, where a factorisation takes seconds. */
START_TEST(multigrid_matches_lapack) {
    compare_pairs((problem_settings){.extents = {4, 4, 4, 4}, .csw = 1.2 * _i}, 1,
                  FIRST_PAIR_WITH_BLOCKS, PAIR_COUNT);
}
END_TEST

START_TEST(mixed_precision_reaches_1e_13) {
    test_problem problem = problem_create((problem_settings){
        .extents = {4, 4, 4, 6}, .disorder = WEAK_FIELD, .csw = 1.2 * (_i % 2), .seed = 1});
    solver_settings settings = solver_pair(_i);
    settings.tolerance = 1e-13;
    const test_solver solver = solver_create(settings);
    qs_spinor *sources = point_spinors(problem.geometry, 1);
    free(checked_solve(&problem, solver, (solve_request){2, masses, 1, sources}).solutions);
    free(sources);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, solvers_without_blocks_match_lapack, 0, 2);
    tcase_add_loop_test(tests, multigrid_matches_lapack, 0, 2);
    tcase_add_loop_test(tests, mixed_precision_reaches_1e_13, 0, PAIR_COUNT);
}

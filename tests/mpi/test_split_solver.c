/* The operator and all solvers on a lattice that is split over the ranks, against the plain
 * operator on the whole lattice. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/actions.h"
#include "tests/support/harness.h"
#include "tests/support/heavy.h"

static const double masses[] = {0.3, -0.05};

/* Splits 0 to 3 put all ranks along one direction. The others need four ranks, in a plane. */
static int split_count(void) {
    const int ranks = qs_comm_size(test_world());
    return ranks == 1 ? 1 : ranks == 4 ? 10 : 4;
}

static problem_settings split_lattice(int split, int local_extent, double disorder, double csw) {
    static const int planes[6][2] = {{0, 1}, {2, 3}, {0, 2}, {1, 3}, {0, 3}, {1, 2}};
    problem_settings settings = {.disorder = disorder,
                                 .csw = csw,
                                 .boundary = twisted_boundary,
                                 .comm = test_world(),
                                 .grid = {1, 1, 1, 1}};
    if (split < 4)
        settings.grid[split] = qs_comm_size(test_world());
    else
        settings.grid[planes[split - 4][0]] = settings.grid[planes[split - 4][1]] = 2;
    for (int mu = 0; mu < 4; mu++)
        settings.extents[mu] = settings.grid[mu] > 1 ? local_extent * settings.grid[mu] : 4;
    return settings;
}

START_TEST(split_operator_equals_the_plain_one) {
    static const struct {
        int local_extent, columns;
        double csw;
    } variants[] = {{2, 13, 1.3}, {2, 1, 0}, {4, 3, 0}, {6, 1, 1.3}};
    for (int i = 0; i < LENGTH(variants); i++) {
        const int columns = variants[i].columns;
        test_problem problem = problem_create(
            split_lattice(_i, variants[i].local_extent, RANDOM_FIELD, variants[i].csw));
        qs_spinor *in = random_spinors(problem.geometry, columns, 1);
        qs_spinor *out = problem_apply(&problem, masses[0], columns, in);
        ck_assert_double_lt(problem_residual(&problem, masses[0], columns, out, in), 1e-14);
        free(out);
        free(in);
        problem_destroy(&problem);
    }
}
END_TEST

static double iterations_of(problem_settings field, solver_settings settings) {
    test_problem problem = problem_create(field);
    const test_solver solver = solver_create(settings);
    qs_spinor *sources = random_spinors(problem.geometry, 2, 2);
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){LENGTH(masses), masses, 2, sources});
    free(outcome.solutions);
    free(sources);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
    return (double)outcome.iterations;
}

/* The splits and the action rotate, so that each method and each preconditioner meets both
 * actions and every direction. */
START_TEST(split_solver_agrees_with_one_process) {
    const int turn = _i % METHOD_COUNT + _i / METHOD_COUNT, ranks = qs_comm_size(test_world());
    problem_settings field =
        split_lattice(turn % 5 % split_count(), 4, WEAK_FIELD, 1.2 * ((_i + ranks / 2) % 2));
    const solver_settings settings = _i < PAIR_COUNT ? solver_pair(_i) : (solver_settings){0};
    const double split = iterations_of(field, settings);
    field.comm = NULL;
    for (int mu = 0; mu < 4; mu++)
        field.grid[mu] = 1;
    double alone = ranks == 1 ? split : 0;
    if (ranks > 1 && qs_comm_rank(test_world()) == 0)
        alone = iterations_of(field, settings);
    qs_comm_sum(test_world(), &alone, 1);
    ck_assert_double_le(fabs(split - alone), 4 + 0.2 * alone);
}
END_TEST

/* No rank has an interior, and there is no room for blocks. */
START_TEST(auto_solves_on_the_thinnest_slabs) {
    ck_assert_double_gt(
        iterations_of(split_lattice(_i, 2, WEAK_FIELD, 1.2 * (_i % 2)), (solver_settings){0}), 0);
}
END_TEST

START_TEST(a_heavy_quark_is_right_on_every_slice) {
    const int ranks = qs_comm_size(test_world());
    test_problem problem =
        problem_create((problem_settings){{4, 2, 2, 32},
                                          WEAK_FIELD,
                                          .comm = test_world(),
                                          .grid = {1 + ranks / 4, 1, 1, 1 + (ranks > 1)}});
    const qs_quark quark = {.mass = 3};
    qs_spinor *source = point_spinors_at(problem.geometry, 1, 20);
    qs_spinor *whole = point_spinors_at(&problem.whole, 1, 20);
    const test_solver solver = solver_create((solver_settings){0});
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){1, &quark.mass, 1, source});
    ck_assert_double_lt(distance_from_series(&problem, quark, whole, outcome.solutions), 2e-7);
    free(outcome.solutions);
    free(whole);
    free(source);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

/* Time is split for every open field, and the other directions take turns. */
START_TEST(every_action_is_solved_on_a_split_lattice) {
    const action_case *chosen = action_case_at(_i);
    problem_settings field = split_lattice(chosen->open_time ? 3 : _i % 4, 2, WEAK_FIELD, 0);
    test_problem problem = action_problem(_i, field);
    const test_solver solver = solver_create((solver_settings){
        .preconditioner = _i % 2 ? QS_PRECONDITIONER_AUTO : QS_PRECONDITIONER_MULTIGRID});
    qs_spinor *source = allowed_spinors(&problem, 1, 1);
    free(checked_solve(&problem, solver, (solve_request){2, chosen->masses, 1, source}).solutions);
    free(source);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

START_TEST(nan_on_one_rank_fails_on_all) {
    test_problem problem = problem_create(split_lattice(3, 4, WEAK_FIELD, 0));
    const test_solver solver = solver_create((solver_settings){0});
    qs_spinor *source = random_spinors(problem.geometry, 1, 3);
    if (qs_comm_rank(test_world()) == qs_comm_size(test_world()) - 1)
        source->e[0][0] = NAN;
    const solve_outcome outcome =
        try_solve(&problem, solver, (solve_request){1, masses, 1, source});
    ck_assert_int_eq(outcome.status, QS_NOT_FINITE);
    free(outcome.solutions);
    free(source);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

START_TEST(too_little_memory_on_one_rank_fails_on_all) {
    test_problem problem = problem_create(split_lattice(3, 4, WEAK_FIELD, 0));
    const bool last = qs_comm_rank(test_world()) == qs_comm_size(test_world()) - 1;
    const test_solver solver = solver_create((solver_settings){.memory = last ? 10000 : 1 << 30});
    qs_spinor *source = point_spinors(problem.geometry, 1);
    const solve_outcome outcome =
        try_solve(&problem, solver, (solve_request){1, masses, 1, source});
    ck_assert_int_eq(outcome.status, QS_OUT_OF_MEMORY);
    free(outcome.solutions);
    free(source);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, split_operator_equals_the_plain_one, 0, split_count());
    tcase_add_loop_test(tests, split_solver_agrees_with_one_process, 0, PAIR_COUNT + 1);
    tcase_add_loop_test(tests, auto_solves_on_the_thinnest_slabs, 0, split_count());
    if (qs_comm_size(test_world()) > 1)
        tcase_add_loop_test(tests, every_action_is_solved_on_a_split_lattice, 0, ACTION_COUNT);
    tcase_add_test(tests, a_heavy_quark_is_right_on_every_slice);
    tcase_add_test(tests, nan_on_one_rank_fails_on_all);
    tcase_add_test(tests, too_little_memory_on_one_rank_fails_on_all);
}

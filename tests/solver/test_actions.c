/* Every action with every method and preconditioner, judged by the plain operator. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/actions.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

static test_problem weak_problem(int index) {
    return action_problem(index,
                          (problem_settings){.extents = {2, 2, 2, 8}, .disorder = WEAK_FIELD});
}

static void assert_zero_on_the_ends(const test_problem *problem, int columns, const qs_spinor *x) {
    const int64_t volume = problem->geometry->volume, slice = volume / problem->geometry->global[3];
    bool zero = true;
    for (int64_t i = 0; i < columns * volume; i++)
        for (int k = 0; k < 12 && (i + slice) % volume < 2 * slice; k++)
            zero &= x[i].e[k / 3][k % 3] == 0;
    ck_assert(zero);
}

START_TEST(all_solvers_solve_it) {
    test_problem problem = weak_problem(_i);
    qs_spinor *source = allowed_spinors(&problem, 1, 1);
    const solve_request request = {ACTION_QUARKS, action_case_at(_i)->masses, 1, source};
    for (int pair = 0; pair <= PAIR_COUNT; pair++) {
        test_solver solver =
            solver_create(pair < PAIR_COUNT ? solver_pair(pair) : (solver_settings){0});
        solver.name = text("%s, %s", action_case_at(_i)->name, solver.name);
        const solve_outcome outcome = checked_solve(&problem, solver, request);
        if (problem.gauge->open_time)
            assert_zero_on_the_ends(&problem, ACTION_QUARKS, outcome.solutions);
        free(outcome.solutions);
        qs_solver_destroy(solver.handle);
    }
    free(source);
    problem_destroy(&problem);
}
END_TEST

START_TEST(one_solver_follows_the_actions) {
    const test_solver solver =
        solver_create((solver_settings){.preconditioner = QS_PRECONDITIONER_MULTIGRID});
    for (int i = 0; i < ACTION_COUNT; i++) {
        test_problem problem = weak_problem(i);
        qs_spinor *source = allowed_spinors(&problem, 1, 1);
        const solve_request request = {2, action_case_at(i)->masses, 1, source};
        free(checked_solve(&problem, solver, request).solutions);
        free(source);
        problem_destroy(&problem);
    }
    qs_solver_destroy(solver.handle);
}
END_TEST

START_TEST(bad_sources_and_quarks_are_refused) {
    test_problem problem = weak_problem(ACTION_COUNT - 1);
    const test_solver solver = solver_create((solver_settings){0});
    qs_spinor *source = point_spinors(problem.geometry, 1);
    const struct {
        double mass, twisted_mass;
        const char *cause;
    } cases[] = {{0.1, 0, "end slice"}, {-3, 0, "above -2.11"}, {0.1, NAN, "twisted mass"}};
    for (int i = 0; i < LENGTH(cases); i++) {
        problem.twisted_masses = &cases[i].twisted_mass;
        const solve_outcome outcome =
            try_solve(&problem, solver, (solve_request){1, &cases[i].mass, 1, source});
        ck_assert_int_eq(outcome.status, QS_BAD_INPUT);
        assert_contains(outcome.error.message, cases[i].cause);
        free(outcome.solutions);
    }
    free(source);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, all_solvers_solve_it, 0, ACTION_COUNT);
    tcase_add_test(tests, one_solver_follows_the_actions);
    tcase_add_test(tests, bad_sources_and_quarks_are_refused);
}

/* What `auto` chooses, what a memory budget changes, and where `auto` turns when it stalls. */
#include <stdlib.h>

#include "src/solver/solver.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"

static const qs_quark EIGHT_MASSES[] = {{0, 0},    {0.01, 0}, {0.02, 0}, {0.03, 0},
                                        {0.04, 0}, {0.05, 0}, {0.06, 0}, {0.07, 0}};

static qs_status plan_for(const int extents[4], const qs_options *options, qs_plan *plan) {
    qs_geometry geometry;
    qs_error error;
    ASSERT_OK(qs_geometry_init(&geometry, extents, NULL, NULL, &error));
    const qs_action action = qs_action_default();
    const qs_job job = {&geometry, &action, LENGTH(EIGHT_MASSES), EIGHT_MASSES, 12};
    return qs_plan_choose(options, &job, plan, &error);
}

static qs_options with_memory(int64_t bytes) {
    qs_options options = qs_options_default();
    options.memory = bytes;
    return options;
}

START_TEST(multigrid_needs_blocks_that_fit) {
    static const struct {
        int extents[4];
        qs_preconditioner expected;
    } cases[] = {{{16, 16, 16, 16}, QS_PRECONDITIONER_MULTIGRID},
                 {{6, 10, 12, 14}, QS_PRECONDITIONER_MULTIGRID},
                 {{4, 4, 4, 8}, QS_PRECONDITIONER_SSOR},
                 {{16, 16, 16, 22}, QS_PRECONDITIONER_SSOR}};
    const qs_options options = with_memory(1LL << 40);
    qs_plan plan;
    ck_assert_int_eq(plan_for(cases[_i].extents, &options, &plan), QS_OK);
    ck_assert_int_eq(plan.preconditioner, cases[_i].expected);
    ck_assert_int_eq(plan.width, 12);
    ck_assert_int_eq(plan.keep, 2 * (LENGTH(EIGHT_MASSES) - 1));
    ck_assert(!plan.squeezed);
}
END_TEST

START_TEST(a_plan_shrinks_to_its_budget_and_is_then_refused) {
    const int extents[4] = {16, 16, 16, 16};
    qs_options options = with_memory(1LL << 40);
    options.restart = _i ? 20 : 0;
    qs_plan plan, last;
    ck_assert_int_eq(plan_for(extents, &options, &plan), QS_OK);
    qs_status status;
    do {
        last = plan;
        options.memory = last.bytes - 1;
        status = plan_for(extents, &options, &plan);
        ck_assert(status != QS_OK || (plan.squeezed && plan.bytes <= options.memory));
    } while (status == QS_OK);
    ck_assert_int_eq(status, QS_OUT_OF_MEMORY);
    ck_assert_int_eq(last.preconditioner, QS_PRECONDITIONER_SSOR);
    ck_assert_int_eq(last.width, 1);
    ck_assert_int_eq(last.restart, _i ? 20 : 6);
}
END_TEST

START_TEST(released_names_lead_to_ssor) {
    qs_options options = with_memory(1LL << 40);
    options.preconditioner = _i ? QS_PRECONDITIONER_SAP : QS_PRECONDITIONER_POLYNOMIAL;
    qs_plan plan;
    ck_assert_int_eq(plan_for((const int[]){8, 8, 8, 8}, &options, &plan), QS_OK);
    ck_assert_int_eq(plan.preconditioner, QS_PRECONDITIONER_SSOR);
}
END_TEST

/* The plan that one solve of four random columns ends with. */
static qs_plan solved_with(const test_problem *problem, solver_settings settings, double mass,
                           int expected_solves) {
    const test_solver solver = solver_create(settings);
    qs_solver_expect_solves(solver.handle, expected_solves);
    qs_spinor *source = random_spinors(problem->geometry, 4, 1);
    free(checked_solve(problem, solver, (solve_request){1, &mass, 4, source}).solutions);
    const qs_plan plan = *qs_solver_plan(solver.handle);
    free(source);
    qs_solver_destroy(solver.handle);
    return plan;
}

START_TEST(multigrid_is_set_up_only_where_it_repays) {
    static const struct {
        double mass;
        int solves;
        qs_preconditioner expected;
    } cases[] = {{0.5, 1000, QS_PRECONDITIONER_SSOR},
                 {-0.55, 1, QS_PRECONDITIONER_SSOR},
                 {-0.55, 1000, QS_PRECONDITIONER_MULTIGRID}};
    test_problem problem =
        problem_create((problem_settings){.extents = {8, 8, 8, 8}, .disorder = WEAK_FIELD});
    const qs_plan plan = solved_with(&problem, (solver_settings){.tolerance = 1e-5}, cases[_i].mass,
                                     cases[_i].solves);
    ck_assert_int_eq(plan.preconditioner, cases[_i].expected);
    problem_destroy(&problem);
}
END_TEST

/* Beyond the critical mass the spectrum surrounds zero, and short cycles get nowhere. */
START_TEST(auto_changes_course_when_it_stalls) {
    const double mass = -2.75;
    test_problem problem =
        problem_create((problem_settings){.extents = {4, 4, 4, 4}, .disorder = WEAK_FIELD});
    const qs_plan plan = solved_with(&problem, (solver_settings){0}, mass, 1);
    ck_assert_int_ne(plan.method, QS_METHOD_SGMRES);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, multigrid_needs_blocks_that_fit, 0, 4);
    tcase_add_loop_test(tests, a_plan_shrinks_to_its_budget_and_is_then_refused, 0, 2);
    tcase_add_loop_test(tests, multigrid_is_set_up_only_where_it_repays, 0, 3);
    tcase_add_loop_test(tests, released_names_lead_to_ssor, 0, 2);
    tcase_add_test(tests, auto_changes_course_when_it_stalls);
}

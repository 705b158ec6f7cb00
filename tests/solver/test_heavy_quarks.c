/* Heavy quarks on every time slice, against sums that have no error from a stopping rule. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/heavy.h"

typedef struct heavy_case {
    int slices, source_time;
    double mass, twisted_mass, csw, time_phase;
    bool open_time;
} heavy_case;

static const heavy_case cases[] = {
    {128, 0, 3, .time_phase = -1},
    {128, 77, 2, .csw = 1.5, .time_phase = -1},
    {128, 3, 3, .time_phase = 0},
    {64, 50, 1.5, .csw = 1, .time_phase = -1, .open_time = true},
    {64, 63, 1.5, .twisted_mass = 0.8, .time_phase = 1},
};

static test_problem problem_of(const heavy_case *heavy) {
    const double boundary[8] = {1, 0, 1, 0, 1, 0, heavy->time_phase, 0};
    return problem_create((problem_settings){{2, 2, 2, heavy->slices},
                                             WEAK_FIELD,
                                             heavy->csw,
                                             boundary,
                                             .open_time = heavy->open_time,
                                             .seed = 5});
}

static void check_case(const heavy_case *heavy, solver_settings settings, int columns) {
    test_problem problem = problem_of(heavy);
    const double masses[] = {0.1, heavy->mass}, twisted[] = {0, heavy->twisted_mass};
    problem.twisted_masses = twisted;
    const test_solver solver = solver_create(settings);
    qs_spinor *sources = point_spinors_at(problem.geometry, columns, heavy->source_time);
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){2, masses, columns, sources});
    const int64_t volume = problem.geometry->volume, last = columns - 1;
    const double error = distance_from_series(
        &problem, (qs_quark){heavy->mass, heavy->twisted_mass}, sources + last * volume,
        outcome.solutions + (columns + last) * volume);
    ck_assert_msg(error < 2e-7, "%s: a slice is off by %g", solver.name, error);
    ck_assert_int_eq(qs_solver_unresolved_from(solver.handle, 1), 0);
    free(outcome.solutions);
    free(sources);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}

START_TEST(every_slice_equals_the_hopping_series) {
    check_case(&cases[_i], (solver_settings){0}, _i % 2 ? 1 : 3);
}
END_TEST

START_TEST(every_solver_resolves_every_slice) {
    const heavy_case heavy = {32, 9, 3, .csw = _i < PAIR_COUNT ? 0 : 1, .time_phase = 0};
    check_case(&heavy, solver_pair(_i % PAIR_COUNT), 2);
}
END_TEST

/* Such a slice is never resolved, as all that it holds is error. */
START_TEST(a_solution_that_is_zero_on_some_slices_ends_the_solve) {
    const double boundary[8] = {1, 0, 1, 0, 1, 0, -1, 0}, mass = 0.5;
    test_problem problem =
        problem_create((problem_settings){{2, 2, 2, 16}, WEAK_FIELD, 0, boundary, .seed = 5});
    qs_spinor *point = point_spinors(problem.geometry, 1);
    qs_spinor *source = problem_apply(&problem, mass, 1, point);
    const test_solver solver = solver_create(_i ? solver_pair(0) : (solver_settings){0});
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){1, &mass, 1, source});
    ck_assert_double_lt(spinor_distance(problem.geometry, 1, outcome.solutions, point), 1e-9);
    ck_assert_int_lt(outcome.iterations, _i ? 1000 : 100);
    free(outcome.solutions);
    free(source);
    free(point);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

/* The solve may take only as many steps as the plain tolerance needs. */
static int unresolved_from(const test_problem *problem, int columns, const qs_spinor *sources) {
    const double mass = 30;
    const test_solver solver = solver_create((solver_settings){
        QS_METHOD_GMRES, QS_PRECONDITIONER_NONE, .restart = 12, .max_iterations = 12});
    const solve_outcome outcome =
        checked_solve(problem, solver, (solve_request){1, &mass, columns, sources});
    const int from = qs_solver_unresolved_from(solver.handle, 0);
    ck_assert_int_eq(qs_solver_unresolved_from(solver.handle, 1), 0); /* there is no such mass */
    free(outcome.solutions);
    qs_solver_destroy(solver.handle);
    return from;
}

/* Twelve steps reach twelve slices. Each of the two columns counts from its own source. */
START_TEST(the_library_tells_of_unresolved_slices) {
    test_problem problem = problem_of(&(heavy_case){48, .time_phase = _i ? 0 : -1});
    const int64_t volume = problem.geometry->volume;
    qs_spinor *sources = point_spinors_at(problem.geometry, 2, 20);
    qs_spinor *last = point_spinors_at(problem.geometry, 1, 47);
    const int alone = unresolved_from(&problem, 1, sources);
    ck_assert(alone > 2 && alone <= 12);
    memcpy(sources + volume, last, (size_t)volume * sizeof *last);
    ck_assert_int_le(abs(unresolved_from(&problem, 2, sources) - alone), 1);
    free(last);
    free(sources);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_slice_equals_the_hopping_series, 0, LENGTH(cases));
    tcase_add_loop_test(tests, every_solver_resolves_every_slice, 0, 2 * PAIR_COUNT);
    tcase_add_loop_test(tests, a_solution_that_is_zero_on_some_slices_ends_the_solve, 0, 2);
    tcase_add_loop_test(tests, the_library_tells_of_unresolved_slices, 0, 2);
}

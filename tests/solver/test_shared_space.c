/* What quarks gain from each other's search directions. */
#include <math.h>
#include <stdlib.h>

#include "src/solver/solver.h"
#include "tests/support/actions.h"
#include "tests/support/harness.h"

enum { MOST_QUARKS = 256 };

typedef enum scan { MASSES, TWISTED_MASSES, PAIRS, EXPONENTIATED } scan;

/* The iterations for `count` quarks spread over one range. All are judged by the plain operator. */
static int64_t scan_iterations(scan kind, int count, solver_settings settings) {
    qs_action action = qs_action_default();
    qs_action_set_clover(&action, 1.1,
                         kind == EXPONENTIATED ? QS_CLOVER_EXPONENTIAL : QS_CLOVER_LINEAR);
    test_problem problem = problem_create(
        (problem_settings){.extents = {4, 4, 4, 4}, .disorder = WEAK_FIELD, .action = &action});
    double masses[MOST_QUARKS], twisted_masses[MOST_QUARKS];
    for (int i = 0; i < count; i++) {
        const double part = (double)i / (count - 1);
        masses[i] = kind == TWISTED_MASSES ? -0.2 : -0.2 + 0.15 * part;
        twisted_masses[i] = kind == TWISTED_MASSES || kind == PAIRS ? 0.02 + 0.1 * part : 0;
    }
    problem.twisted_masses = twisted_masses;
    settings.preconditioner = QS_PRECONDITIONER_EVEN_ODD; /* whose iterations count finely */
    const test_solver solver = solver_create(settings);
    qs_spinor *source = point_spinors(problem.geometry, 1);
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){count, masses, 1, source});
    free(outcome.solutions);
    free(source);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
    return outcome.iterations;
}

START_TEST(eight_quarks_take_fewer_iterations_together) {
    const int64_t apart =
        scan_iterations((scan)_i, 8, (solver_settings){.method = QS_METHOD_GMRES});
    const int64_t shared = scan_iterations((scan)_i, 8, (solver_settings){0});
    ck_assert_int_lt(shared, 7 * apart / 10);
}
END_TEST

START_TEST(further_quarks_in_the_same_range_are_free) {
    const int64_t eight = scan_iterations((scan)_i, 8, (solver_settings){0});
    const int64_t many = scan_iterations((scan)_i, 32, (solver_settings){0});
    const int64_t most =
        scan_iterations((scan)_i, _i == MASSES ? MOST_QUARKS : 64, (solver_settings){0});
    ck_assert_int_lt(many, 16 * eight / 10);
    ck_assert_int_lt(most, 11 * many / 10);
}
END_TEST

START_TEST(any_tolerance_leaves_room_to_share) {
    const double tolerances[] = {0.99, 1e-3, 1e-13};
    ck_assert_int_gt(scan_iterations(MASSES, 3, (solver_settings){.tolerance = tolerances[_i]}), 0);
}
END_TEST

START_TEST(memory_does_not_grow_with_the_masses) {
    static const qs_quark quarks[QS_MAX_SHIFTS];
    const qs_action action = qs_action_default();
    qs_options options = qs_options_default();
    options.memory = 1LL << 40;
    qs_geometry geometry;
    qs_plan plans[2];
    qs_error error;
    ASSERT_OK(qs_geometry_init(&geometry, (const int[]){16, 16, 16, 16}, NULL, NULL, &error));
    for (int i = 0; i < 2; i++)
        ASSERT_OK(qs_plan_choose(&options,
                                 &(qs_job){&geometry, &action, i ? QS_MAX_SHIFTS : 64, quarks, 12},
                                 &plans[i], &error));
    ck_assert_int_eq(plans[0].bytes, plans[1].bytes);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, eight_quarks_take_fewer_iterations_together, MASSES,
                        EXPONENTIATED + 1);
    tcase_add_loop_test(tests, further_quarks_in_the_same_range_are_free, MASSES, PAIRS + 1);
    tcase_add_loop_test(tests, any_tolerance_leaves_room_to_share, 0, 3);
    tcase_add_test(tests, memory_does_not_grow_with_the_masses);
}

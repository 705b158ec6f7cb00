#include "tests/support/problem.h"

#include <math.h>
#include <stdlib.h>

#include "src/krylov/options.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

/* Two ways of computing one relative residual differ by their rounding errors. */
#define RESIDUAL_ROUNDING 1e-14

const double periodic_boundary[8] = {1, 0, 1, 0, 1, 0, 1, 0};
const double twisted_boundary[8] = {0.6, 0.8, -0.28, 0.96, 0, -1, -0.8, -0.6};

static qs_gauge *make_gauge(const problem_settings *settings, const qs_comm *comm,
                            const int *grid) {
    qs_gauge *gauge =
        random_gauge(settings->extents, comm, grid, settings->disorder, settings->seed);
    if (settings->open_time)
        open_time_boundary(gauge);
    return gauge;
}

test_problem problem_create(problem_settings settings) {
    test_problem made = {.gauge = make_gauge(&settings, settings.comm, settings.grid)};
    made.geometry = &made.gauge->geometry;
    qs_error error;
    ASSERT_OK(
        settings.action
            ? qs_dirac_from_action(made.gauge, settings.action, &made.dirac, &error)
            : qs_dirac_create(made.gauge, settings.csw, settings.boundary, &made.dirac, &error));
    qs_gauge *whole = make_gauge(&settings, NULL, NULL);
    made.whole = whole->geometry;
    made.reference = settings.action ? reference_for(whole, settings.action)
                                     : reference_create(whole, settings.csw, settings.boundary);
    qs_gauge_destroy(whole);
    return made;
}

void problem_destroy(test_problem *problem) {
    reference_destroy(problem->reference);
    qs_dirac_destroy(problem->dirac);
    qs_gauge_destroy(problem->gauge);
}

qs_spinor *problem_apply(const test_problem *problem, double mass, int columns,
                         const qs_spinor *in) {
    qs_spinor *out = random_spinors(problem->geometry, columns, 99); /* to be overwritten */
    qs_error error;
    ASSERT_OK(
        qs_dirac_apply(problem->dirac, mass, columns, (const double *)in, (double *)out, &error));
    return out;
}

static qs_spinor *gather(const test_problem *problem, int columns, const qs_spinor *part) {
    const qs_geometry *geometry = problem->geometry;
    qs_spinor *whole = zero_spinors(&problem->whole, columns);
    for (int column = 0; column < columns; column++)
        for (int64_t site = 0; site < geometry->volume; site++)
            whole[column * geometry->global_volume + qs_global_index(geometry, site)] =
                part[column * geometry->volume + site];
    qs_comm_sum(geometry->comm, (double *)whole, 24 * geometry->global_volume * columns);
    return whole;
}

double problem_residual(const test_problem *problem, double mass, int columns,
                        const qs_spinor *sources, const qs_spinor *solutions) {
    qs_spinor *b = gather(problem, columns, sources), *x = gather(problem, columns, solutions);
    const double residual = reference_residual(problem->reference, mass, columns, b, x);
    free(b);
    free(x);
    return residual;
}

test_solver solver_create(solver_settings settings) {
    test_solver made = {.tolerance = settings.tolerance > 0 ? settings.tolerance : 1e-10,
                        .name = text("%s with %s", qs_method_names[settings.method],
                                     qs_preconditioner_names[settings.preconditioner])};
    qs_options *options;
    qs_error error;
    ASSERT_OK(qs_options_create(&options, &error));
    qs_options_set_method(options, settings.method);
    qs_options_set_preconditioner(options, settings.preconditioner);
    qs_options_set_restart(options, settings.restart);
    qs_options_set_memory(options, settings.memory);
    qs_options_set_monitor(options, settings.monitor, settings.monitor_user);
    if (settings.tolerance > 0)
        qs_options_set_tolerance(options, settings.tolerance);
    if (settings.recycle)
        qs_options_set_recycle(options, settings.recycle);
    if (settings.max_iterations)
        qs_options_set_max_iterations(options, settings.max_iterations);
    ASSERT_OK(qs_solver_create(options, &made.handle, &error));
    qs_options_destroy(options);
    return made;
}

solver_settings solver_pair(int index) {
    static const qs_preconditioner preconditioners[PRECONDITIONER_COUNT] = {
        QS_PRECONDITIONER_NONE, QS_PRECONDITIONER_EVEN_ODD, QS_PRECONDITIONER_SSOR,
        QS_PRECONDITIONER_MULTIGRID};
    return (solver_settings){.method = (qs_method)(1 + index % METHOD_COUNT),
                             .preconditioner = preconditioners[index / METHOD_COUNT]};
}

solve_outcome try_solve(const test_problem *problem, test_solver solver, solve_request request) {
    /* What the array holds at first must not matter. */
    solve_outcome outcome = {
        .solutions = random_spinors(problem->geometry, request.mass_count * request.columns, 98)};
    qs_error error = {0};
    outcome.status = qs_solver_solve_twisted(
        solver.handle, problem->dirac, request.mass_count, request.masses, problem->twisted_masses,
        request.columns, (const double *)request.sources, (double *)outcome.solutions, &error);
    outcome.error = error;
    for (int mass = 0; mass < request.mass_count; mass++)
        outcome.iterations += qs_solver_iterations(solver.handle, mass);
    return outcome;
}

void assert_mass_solved(const test_problem *problem, test_solver solver, solve_request request,
                        const solve_outcome *outcome, int mass) {
    const qs_status status = qs_solver_status(solver.handle, mass);
    const double claimed = qs_solver_residual(solver.handle, mass);
    reference_set_twisted_mass(problem->reference,
                               problem->twisted_masses ? problem->twisted_masses[mass] : 0);
    const double actual =
        problem_residual(problem, request.masses[mass], request.columns, request.sources,
                         outcome->solutions + problem->geometry->volume * request.columns * mass);
    ck_assert_msg(status == QS_OK && claimed <= solver.tolerance &&
                      fabs(actual - claimed) <= RESIDUAL_ROUNDING + 1e-3 * claimed,
                  "%s, mass %g: %s, residual %g, by the plain operator %g", solver.name,
                  request.masses[mass], qs_status_name(status), claimed, actual);
}

solve_outcome checked_solve(const test_problem *problem, test_solver solver,
                            solve_request request) {
    const solve_outcome outcome = try_solve(problem, solver, request);
    ck_assert_msg(outcome.status == QS_OK, "%s: %s", solver.name, outcome.error.message);
    for (int mass = 0; mass < request.mass_count; mass++)
        assert_mass_solved(problem, solver, request, &outcome, mass);
    return outcome;
}

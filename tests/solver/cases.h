/* One solver for each path through the code, on a small lattice. */
#ifndef TESTS_SOLVER_CASES_H
#define TESTS_SOLVER_CASES_H

#include <stdlib.h>

#include "tests/support/harness.h"
#include "tests/support/problem.h"

static const struct {
    qs_method method;
    qs_preconditioner preconditioner;
    double csw;
} solver_cases[] = {
    {QS_METHOD_SGMRES, QS_PRECONDITIONER_EVEN_ODD, 0},
    {QS_METHOD_SGMRES, QS_PRECONDITIONER_MULTIGRID, 1.1},
    {QS_METHOD_SGMRES, QS_PRECONDITIONER_SSOR, 0},
    {QS_METHOD_GMRES, QS_PRECONDITIONER_EVEN_ODD, 1.1},
    {QS_METHOD_BICGSTAB, QS_PRECONDITIONER_EVEN_ODD, 0},
    {QS_METHOD_BICGSTAB, QS_PRECONDITIONER_EVEN_ODD, 1.1},
    /* These may recycle. */
    {QS_METHOD_SRGMRES, QS_PRECONDITIONER_NONE, 0},
    {QS_METHOD_RGMRES, QS_PRECONDITIONER_SSOR, 1.1},
    {QS_METHOD_AUTO, QS_PRECONDITIONER_AUTO, 0},
};
enum { CASE_COUNT = LENGTH(solver_cases), CASES_WITHOUT_RECYCLING = 6 };

typedef struct solver_case {
    test_problem problem;
    test_solver solver;
    qs_spinor *sources; /* two random columns */
} solver_case;

static inline solver_case case_create(int index, problem_settings field, solver_settings solver) {
    for (int mu = 0; mu < 4; mu++)
        field.extents[mu] = field.extents[mu] ? field.extents[mu] : 4;
    field.csw = solver_cases[index].csw;
    solver.method = solver_cases[index].method;
    solver.preconditioner = solver_cases[index].preconditioner;
    solver_case made = {problem_create(field), solver_create(solver), NULL};
    made.sources = random_spinors(made.problem.geometry, 2, 1);
    return made;
}

static inline solver_case case_on_weak_field(int index, solver_settings solver) {
    return case_create(index, (problem_settings){.disorder = WEAK_FIELD}, solver);
}

static inline void case_destroy(solver_case *c) {
    free(c->sources);
    qs_solver_destroy(c->solver.handle);
    problem_destroy(&c->problem);
}

static inline solve_request two_masses(int columns, const qs_spinor *sources) {
    static const double masses[] = {0.2, -0.05};
    return (solve_request){LENGTH(masses), masses, columns, sources};
}

/* The iterations of a solve that must succeed. */
static inline int64_t case_solve(const solver_case *c, solve_request request) {
    const solve_outcome outcome = checked_solve(&c->problem, c->solver, request);
    free(outcome.solutions);
    return outcome.iterations;
}

#endif

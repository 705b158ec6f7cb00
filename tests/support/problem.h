/* The library's operator beside the plain one on the same seeded field, and solves judged by the
 * plain one. All of it is collective, and asserts that it worked. */
#ifndef TESTS_SUPPORT_PROBLEM_H
#define TESTS_SUPPORT_PROBLEM_H

#include "tests/support/fields.h"
#include "tests/support/reference.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

extern const double periodic_boundary[8];
extern const double twisted_boundary[8]; /* another complex phase in each direction */

typedef struct problem_settings {
    int extents[4];
    double disorder, csw;
    const double *boundary;
    const qs_action *action; /* in place of csw and boundary */
    bool open_time;
    uint64_t seed;
    const qs_comm *comm;
    int grid[4];
} problem_settings;

typedef struct test_problem {
    qs_gauge *gauge;
    const qs_geometry *geometry;
    qs_dirac *dirac;
    qs_geometry whole;
    reference_operator *reference; /* on the whole lattice, on every rank */
    const double *twisted_masses;  /* of the solves' masses, or NULL */
} test_problem;

test_problem problem_create(problem_settings settings);
void problem_destroy(test_problem *problem);

/* D(mass) in, by the library. Free with free. */
qs_spinor *problem_apply(const test_problem *problem, double mass, int columns,
                         const qs_spinor *in);

/* The largest |b - D(mass) x| / |b| over the columns, by the plain operator. */
double problem_residual(const test_problem *problem, double mass, int columns,
                        const qs_spinor *sources, const qs_spinor *solutions);

/* A zero means the default. */
typedef struct solver_settings {
    qs_method method;
    qs_preconditioner preconditioner;
    double tolerance;
    int restart, recycle;
    int64_t max_iterations, memory;
    qs_monitor monitor;
    void *monitor_user;
} solver_settings;

typedef struct test_solver {
    qs_solver *handle;
    double tolerance;
    const char *name; /* for messages */
} test_solver;

/* Free the handle with qs_solver_destroy. */
test_solver solver_create(solver_settings settings);

/* Every method with every preconditioner, `auto` left out. */
enum { METHOD_COUNT = 5, PRECONDITIONER_COUNT = 4, PAIR_COUNT = 20 };
solver_settings solver_pair(int index);

typedef struct solve_request {
    int mass_count;
    const double *masses;
    int columns;
    const qs_spinor *sources;
} solve_request;

typedef struct solve_outcome {
    qs_status status;
    qs_error error;
    qs_spinor *solutions; /* [mass][column]; free with free */
    int64_t iterations;   /* of all masses */
} solve_outcome;

/* A solve that may fail. */
solve_outcome try_solve(const test_problem *problem, test_solver solver, solve_request request);
/* Asserts that the mass of this index is solved and that the solver gives its true residual. */
void assert_mass_solved(const test_problem *problem, test_solver solver, solve_request request,
                        const solve_outcome *outcome, int mass);
/* Both, for all masses. */
solve_outcome checked_solve(const test_problem *problem, test_solver solver, solve_request request);

#endif

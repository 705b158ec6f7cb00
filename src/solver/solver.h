/* The lattice solver beyond the public header: columns one at a time, and what a solve cost. */
#ifndef QS_SOLVER_SOLVER_H
#define QS_SOLVER_SOLVER_H

#include "lattice/core/su3.h"
#include "lattice/core/timers.h"
#include "src/solver/plan.h"

/* Lets the caller hold fewer columns than a solve has. The pointers are to this rank's sites. A
 * source is used before the next callback, and a solution before the next delivery. Each mass's
 * columns come once each, in rising order, whether or not it converged; the masses come in any
 * order. */
typedef struct qs_column_stream {
    void *user;
    const qs_spinor *(*source)(void *user, int column);
    qs_spinor *(*solution)(void *user, int mass, int column); /* where to write it */
    /* After each solution is written, on all ranks. A failure, which must be the same on all of
     * them, ends the solve. The mass's status already counts this column. May be NULL. */
    qs_status (*delivered)(void *user, int mass, int column, qs_error *error);
} qs_column_stream;

/* As qs_solver_solve, but QS_OK means that every column was delivered: see qs_solver_status for
 * how each mass fared. */
qs_status qs_solver_solve_stream(qs_solver *solver, const qs_dirac *dirac, int mass_count,
                                 const qs_quark *quarks, int columns,
                                 const qs_column_stream *stream, qs_error *error);

/* The solver books its time there from now on. */
void qs_solver_set_timers(qs_solver *solver, qs_timers *timers);

/* Says how many solves will share a gauge field, and so a set-up. */
void qs_solver_expect_solves(qs_solver *solver, int count);

/* |r_t| / |x_t| for each time slice: the largest over the columns that were delivered. Only during
 * a solve, or after one that returned QS_OK. */
const double *qs_solver_slice_residuals(const qs_solver *solver, int mass);

/* Of the last solve. The plan differs from qs_plan_choose's if `auto` changed course. */
const qs_plan *qs_solver_plan(const qs_solver *solver);
/* Applications of the hopping term, set-up included, in units of one column on the whole lattice.
 */
double qs_solver_hops(const qs_solver *solver);
double qs_solver_seconds(const qs_solver *solver, int mass);

#endif

/* z ~ D^-1 r in single precision: a preconditioned Krylov solve on the Schur complement. */
#ifndef QS_SOLVER_INNER_SOLVER_H
#define QS_SOLVER_INNER_SOLVER_H

#include "src/solver/forecast.h"
#include "src/solver/true_residual.h"

typedef struct qs_inner_solver qs_inner_solver;

/* All is collective. A creation that fails may still leave a solver to destroy. */
qs_status qs_inner_solver_create(qs_batch *batch, qs_inner_solver **made, qs_error *error);
void qs_inner_solver_destroy(qs_inner_solver *self);

/* Tries the smoother on the batch's job. */
qs_status qs_inner_solver_rates(qs_inner_solver *self, qs_rates *rates, qs_error *error);

/* Takes the plan's method and preconditioner, unless it has them already. */
qs_status qs_inner_solver_adopt(qs_inner_solver *self, const qs_plan *plan, qs_error *error);

/* Makes the next solves independent of the earlier ones, but for a recycle space. */
void qs_inner_solver_forget(qs_inner_solver *self);

/* Replaces the copy of the residual by z. The correction is scales z, on both parities. A column
 * that failed or was left alone has the scale 0. Sets the preconditioner up first if the operator
 * is new. Returns like qs_krylov_solve. */
qs_status qs_inner_solve(qs_inner_solver *self, const qs_correction *correction,
                         const qs_residual_copy *r, double *scales, qs_krylov_result *results,
                         qs_error *error);

#endif

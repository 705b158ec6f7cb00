/* The quarks one after the other, each starting from its least residual over the space that the
 * earlier ones have built. Solutions and residuals are double precision; a step is an inner solve
 * in single precision, which gains up to five digits and adds its result to that space. */
#ifndef QS_SOLVER_MIXED_PRECISION_H
#define QS_SOLVER_MIXED_PRECISION_H

#include "src/solver/batch.h"

typedef struct qs_mixed_solver qs_mixed_solver;

/* Collective. One that fails may still leave a solver to destroy. */
qs_status qs_mixed_solver_create(qs_batch *batch, qs_mixed_solver **made, qs_error *error);
void qs_mixed_solver_destroy(qs_mixed_solver *self);

/* Before the first batch of a solve, of which `solves` are expected on this field. The solver
 * changes `plan` where the options let it, now or when it has to change course. */
qs_status qs_mixed_solver_begin(qs_mixed_solver *self, qs_plan *plan, int solves, qs_error *error);

/* Solves and delivers the batch for all masses. */
qs_status qs_mixed_solver_solve(qs_mixed_solver *self, qs_error *error);

#endif

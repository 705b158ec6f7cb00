/* All masses as one shifted family in double precision, where the operator itself is shifted:
 *     no preconditioner:    (C - H/2 + a) x = b
 *     even-odd, csw = 0:    (-H H / 4 + a^2) x_e = a b_e + H b_o / 2 */
#ifndef QS_SOLVER_DOUBLE_PRECISION_H
#define QS_SOLVER_DOUBLE_PRECISION_H

#include "src/solver/batch.h"

typedef struct qs_double_solver qs_double_solver;

/* Collective. One that fails may still leave a solver to destroy. */
qs_status qs_double_solver_create(qs_batch *batch, const qs_plan *plan, qs_double_solver **made,
                                  qs_error *error);
void qs_double_solver_destroy(qs_double_solver *self);

void qs_double_solver_new_operator(qs_double_solver *self);

/* Solves and delivers the batch for all masses. */
qs_status qs_double_solver_solve(qs_double_solver *self, qs_error *error);

#endif

/* The steps that follow once a quark's residual is within the tolerance, until each of its time
 * slices is resolved too (slices.h). */
#ifndef QS_SOLVER_FAR_SLICES_H
#define QS_SOLVER_FAR_SLICES_H

#include "src/solver/batch.h"

/* Adds to the batch's x an approximation of D^-1 r, with r its residual on the open slices.
 * Fills `steps` by column. */
typedef qs_status qs_corrector(void *solver, const qs_correction *correction,
                               qs_krylov_result *steps, qs_error *error);

/* The batch's x is the mass's solution, and `results` and the batch's slices have its true
 * residual. All that holds afterwards too. One step is trusted to gain the factor `deepest`.
 * Collective. */
qs_status qs_resolve_far_slices(qs_batch *batch, int mass, qs_krylov_result *results,
                                qs_corrector *correct, void *solver, double deepest,
                                qs_error *error);

#endif

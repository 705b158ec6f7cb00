/* r = b - D x for the batch, with the full operator in double precision. It is never stored as
 * such: each few sites are measured, sketched and copied while they are in the cache. */
#ifndef QS_SOLVER_TRUE_RESIDUAL_H
#define QS_SOLVER_TRUE_RESIDUAL_H

#include "src/solver/batch.h"
#include "src/solver/sketch.h"

/* r times a scale for each column, in single precision. */
typedef struct qs_residual_copy {
    float *field;
    double scales[QS_MAX_COLUMNS];
} qs_residual_copy;

/* What is wanted beside the norms. Each may be NULL. */
typedef struct qs_residual_extras {
    const qs_residual_copy *copy;
    const qs_sketcher *r_sketcher, *x_sketcher; /* each is given its field */
} qs_residual_extras;

/* residuals[column] = |r| / |b|, and the batch's slices get the norms of r and x. Collective. */
void qs_true_residual(qs_batch *batch, int mass, qs_residual_extras extras, double *residuals);

/* Copies r on the open slices, and zero on the others. Collective. */
void qs_copy_open_residual(qs_batch *batch, int mass, const qs_residual_copy *copy);

#endif

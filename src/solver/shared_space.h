/* The search space that all quarks of a batch share. Its directions are the inner solves' results,
 * left in the single precision that they were made in, so nothing is rounded or copied. Their
 * images are kept as sketches only.
 *
 * With an exponentiated clover term masses are no shifts. Then the hopping term's part of each
 * image is kept, and the part within a site is made anew for each quark. */
#ifndef QS_SOLVER_SHARED_SPACE_H
#define QS_SOLVER_SHARED_SPACE_H

#include "src/solver/batch.h"
#include "src/solver/sketch.h"
#include "src/solver/small_space.h"

typedef struct qs_shared_space {
    qs_batch *batch;
    int capacity, count;
    bool twists;
    void *directions[QS_MAX_KEPT + 1]; /* made when first needed */
    double scales[QS_MAX_KEPT][QS_MAX_COLUMNS];
    qs_quark makers[QS_MAX_KEPT];
    qs_small_space columns[QS_MAX_COLUMNS];
    qs_sketcher sketcher;
    double complex *source, *residual, *image, *direction; /* sketches */
    double complex *hops; /* [direction] sketches, where masses are no shifts; else NULL */
    double *scratch;      /* a field, likewise */
} qs_shared_space;

void qs_shared_space_free(qs_shared_space *space);
/* Beside the directions themselves. */
int64_t qs_shared_space_bytes(const qs_job *job, int capacity, int width);

/* Empties the space for the batch's present b. It starts as all zero. Collective, as is the rest.
 */
qs_status qs_shared_space_start(qs_shared_space *space, qs_batch *batch, int capacity,
                                qs_error *error);

/* Room for an inner solve's result, also when the space is full. NULL if memory is short. */
float *qs_shared_space_next(qs_shared_space *space);

/* Notes the residual that the next step starts from. */
void qs_shared_space_note(qs_shared_space *space, const double *r);

/* Keeps that result, which needs count < capacity. Times `scales` it took the noted residual to r,
 * under the quark that the batch's operator has. r is noted in turn. */
void qs_shared_space_keep(qs_shared_space *space, const double *scales, const double *r);

/* Gives up one column of the directions from `first` on. */
void qs_shared_space_disown(qs_shared_space *space, int first, int column);

/* About the least relative residual that the space leaves a quark, where masses are shifts. Ranks
 * may round it apart. */
double qs_shared_space_forecast(const qs_shared_space *space, qs_quark quark);

/* x = the vector of the space with the least residual for the quark. */
void qs_shared_space_solve(qs_shared_space *space, qs_quark quark, double *x);

#endif

/* The search space that all quarks of a batch share. Its directions are the inner solves' results,
 * left in the single precision that they were made in, so nothing is rounded.
 *
 * Only their even sites are stored, as the odd sites of a solution follow from its even ones. A
 * direction as a whole is all that its step added to the solution, and is kept as a sketch. So is
 * its image.
 *
 * With an exponentiated clover term masses are no shifts. Then directions are stored whole, the
 * hopping term's part of each image is kept, and the part within a site is made anew for each
 * quark. */
#ifndef QS_SOLVER_SHARED_SPACE_H
#define QS_SOLVER_SHARED_SPACE_H

#include "src/solver/small_space.h"
#include "src/solver/true_residual.h"

enum { QS_MOST_FORMED = 3 };

/* Forming several solutions in one pass saves more than their memory costs if the space is large.
 */
static inline int qs_formed_at_once(int capacity) {
    return capacity > 16 ? QS_MOST_FORMED : 1;
}

/* A mass's least residual over the directions that there were. */
typedef struct qs_space_solution {
    int mass, directions;
    double complex y[QS_MAX_COLUMNS][QS_MAX_KEPT];
    double *x; /* its field while it waits; NULL for the first, which has the batch's */
} qs_space_solution;

typedef struct qs_shared_space {
    qs_batch *batch;
    int capacity, count;
    bool twists;
    void *directions[QS_MAX_KEPT]; /* made when first needed */
    double scales[QS_MAX_KEPT][QS_MAX_COLUMNS];
    qs_quark makers[QS_MAX_KEPT];
    qs_small_space columns[QS_MAX_COLUMNS];
    qs_space_solution solutions[QS_MOST_FORMED];
    int formed, taken; /* of these */

    qs_sketcher r_sketcher, x_sketcher;
    double complex *source, *solution, *residual, *new_solution, *new_residual; /* sketches */
    double complex *hops; /* [direction] sketches, where masses are no shifts; else NULL */
    double *scratch;      /* a field for those; else N on the odd sites, if there is a site term */
} qs_shared_space;

void qs_shared_space_free(qs_shared_space *space);
int64_t qs_shared_space_bytes(const qs_job *job, int capacity, int width);

/* Empties the space for the batch's present b. It starts as all zero. Collective, as is the rest.
 */
qs_status qs_shared_space_start(qs_shared_space *space, qs_batch *batch, int capacity,
                                qs_error *error);

/* ---- Starting a mass ---- */

/* About the least relative residual that the space leaves a quark, where masses are shifts. Ranks
 * may round it apart. */
double qs_shared_space_forecast(const qs_shared_space *space, qs_quark quark);

/* Forms the solutions of least residual for these masses, of which there may be several only if
 * they are shifts. Overwrites the batch's x. */
qs_status qs_shared_space_form(qs_shared_space *space, int count, const int *masses,
                               qs_error *error);

/* The mass whose solution is to be taken next, or -1. */
static inline int qs_shared_space_next_formed(const qs_shared_space *space) {
    return space->taken < space->formed ? space->solutions[space->taken].mass : -1;
}

/* Makes that solution the batch's x. */
void qs_shared_space_take(qs_shared_space *space);

/* ---- Adding a step's direction, which needs count < capacity ---- */

/* Before a mass's first step: it starts from zero, or from the solution that was taken last. */
void qs_shared_space_note_start(qs_shared_space *space, bool from_zero);

/* The step has added `scales` z to the batch's x. Then take the true residual with these extras,
 * and keep the direction. */
qs_status qs_shared_space_store(qs_shared_space *space, const float *z, const double *scales,
                                qs_error *error);
static inline qs_residual_extras qs_shared_space_extras(const qs_shared_space *space) {
    return (qs_residual_extras){.r_sketcher = &space->r_sketcher, .x_sketcher = &space->x_sketcher};
}
void qs_shared_space_keep(qs_shared_space *space);

/* Gives up one column of the directions from `first` on. */
void qs_shared_space_disown(qs_shared_space *space, int first, int column);

#endif

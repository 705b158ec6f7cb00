/* The residual time slice by time slice. A heavy quark's propagator falls by many powers of ten, so
 * a small |r| says nothing about its far slices. A slice's own residual |r_t| / |x_t| does.
 *
 * Rounding keeps r from falling near the source. So a step that is to resolve the far slices leaves
 * the resolved ones out of its right-hand side, and moves the frontier by the digits that it gains.
 */
#ifndef QS_SOLVER_SLICES_H
#define QS_SOLVER_SLICES_H

#include "lattice/dirac/field.h"

/* Fields are double, on both parities. */
typedef struct qs_slices {
    const qs_layout *layout;
    int count, width, threads;
    int32_t *of_site; /* its slice, counted on this rank */
    double *sums;     /* [thread][r, x][slice of this rank][column] quad */
    double *r, *x;    /* [slice][column] norms */
    bool *open;       /* [slice][column]: the next step takes its residual */
} qs_slices;

/* Collective. After a failure it must still be freed. */
qs_status qs_slices_init(qs_slices *slices, const qs_layout *layout, int width, qs_error *error);
void qs_slices_free(qs_slices *slices);

/* Any of the first `threads` threads adds some sites of r and x, whose values it gives. Once all
 * are in, qs_slices_finish takes their norms, and gives |r| by column. It is collective. */
void qs_slices_add(const qs_slices *slices, qs_range sites, const double *r, const double *x);
void qs_slices_finish(qs_slices *slices, double *norms);

/* The same at once, with one whole field for both r and x. */
void qs_slices_measure(qs_slices *slices, const double *field, double *norms);

/* |r_t| / |x_t|: 0 where both are zero, and infinite where x_t is too small to be squared. */
double qs_slice_residual(const qs_slices *slices, int slice, int column);

typedef struct qs_slice_goal {
    double tolerance; /* of sqrt(sum_t (|r_t| / |x_t|)^2) */
    /* About the size of the operator within a slice, and from the last slice to the first. Between
     * other neighbours it is 1. */
    double within, across_edge;
} qs_slice_goal;

/* What a step has to do for a column. */
typedef struct qs_slice_step {
    double norm;   /* of r on the open slices; 0 if there is nothing to do */
    double target; /* a norm at which they would all be resolved, if x stayed as it is */
} qs_slice_step;

/* Opens the slices that stand in the way of the goal, and that rounding lets improve. */
qs_slice_step qs_slices_open(qs_slices *slices, int column, qs_slice_goal goal);

/* Zeroes the values of these sites that lie on the other slices. */
void qs_slices_mask(const qs_slices *slices, qs_range sites, double *r);

#endif

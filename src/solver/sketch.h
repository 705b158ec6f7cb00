/* A field folded onto a hundred sites: each site is added to one of them, with a random sign (a
 * count sketch). The map is linear, commutes with g5, and keeps the lengths in any space of a few
 * dozen fields to about a tenth. So a least-squares problem can be solved on sketches alone. */
#ifndef QS_SOLVER_SKETCH_H
#define QS_SOLVER_SKETCH_H

#include "lattice/dirac/field.h"

/* One column's sketch has the positive chirality in its first half. */
enum { QS_SKETCH_SITES = 101, QS_SKETCH_LENGTH = 12 * QS_SKETCH_SITES };

typedef struct qs_sketcher {
    const qs_layout *layout;
    qs_format format; /* double precision */
    int8_t *buckets;  /* [site]: plus or minus (1 + the site that it goes to) */
    double *sums;     /* [thread] */
    int threads;
} qs_sketcher;

/* Collective. After a failure it must still be freed. */
qs_status qs_sketcher_init(qs_sketcher *sketcher, const qs_layout *layout, qs_format format,
                           int threads, qs_error *error);
void qs_sketcher_free(qs_sketcher *sketcher);

/* Any of the first `threads` threads adds some sites of a field on both parities, whose values it
 * gives. Once all are in, qs_sketcher_finish gives sketches[column][QS_SKETCH_LENGTH], which do not
 * depend on the ranks. It is collective. */
void qs_sketcher_add(const qs_sketcher *sketcher, qs_range sites, const double *values);
void qs_sketcher_finish(const qs_sketcher *sketcher, double complex *sketches);

/* The same at once. */
void qs_sketch(const qs_sketcher *sketcher, const double *field, double complex *sketches);

#endif

/* A right preconditioner: an approximate inverse of the Schur complement S of
 * lattice/dirac/schur.h, on single-precision batches of even sites. */
#ifndef QS_PRECOND_PRECOND_H
#define QS_PRECOND_PRECOND_H

#include "lattice/core/timers.h"
#include "lattice/dirac/schur.h"
#include "src/precond/roots.h"

/* The owner loads the operators and sets their mass; a preconditioner only applies them. */
typedef struct qs_precond_host {
    const qs_dirac *dirac;
    qs_operator single, half;
    const qs_spectrum_sample *spectrum; /* of this gauge field, if there is a `half` */
    qs_timers *timers;
} qs_precond_host;

/* The first member of each preconditioner's own struct. Steps that it does not need are NULL.
 * A create function that fails may still leave one, for the caller to destroy. */
typedef struct qs_precond qs_precond;
struct qs_precond {
    /* Once for each gauge field, with the operators at the lightest mass. */
    qs_status (*set_up)(qs_precond *self, qs_error *error);
    /* After the operators' mass has changed. */
    qs_status (*follow_mass)(qs_precond *self);
    /* Drops what it has learnt from earlier applications. */
    void (*forget)(qs_precond *self);
    /* The columns of `in` have norm 1 or 0. */
    qs_status (*apply)(qs_precond *self, void *out, const void *in);
    void (*destroy)(qs_precond *self);
};

#endif

/* A right preconditioner: an approximate inverse of the Schur complement S of
 * lattice/dirac/schur.h, on single-precision batches of even sites. */
#ifndef QS_PRECOND_PRECOND_H
#define QS_PRECOND_PRECOND_H

#include "lattice/core/timers.h"
#include "lattice/dirac/schur.h"
#include "src/precond/smoother.h"

/* The owner loads the operator and the smoother, and sets their quark. */
typedef struct qs_precond_host {
    const qs_dirac *dirac;
    qs_operator single;
    qs_smoother smoother;
    int test_vectors; /* for multigrid */
    bool thorough;    /* so many solves will follow that a longer set-up pays */
    qs_timers *timers;
    /* For long set-ups: whether the caller wants to stop. The same on all ranks. */
    bool (*interrupted)(void *owner);
    void *owner;
} qs_precond_host;

static inline qs_status qs_precond_tune(qs_precond_host *host) {
    return qs_smoother_tune(&host->smoother, &host->dirac->action);
}

/* The first member of each preconditioner's own struct. Steps that it does not need are NULL. */
typedef struct qs_precond qs_precond;
struct qs_precond {
    /* Once for each gauge field, with the operator at the lightest quark. */
    qs_status (*set_up)(qs_precond *self, qs_error *error);
    /* After the operator's quark has changed. */
    qs_status (*follow_quark)(qs_precond *self);
    /* Drops what it has learnt from earlier applications. */
    void (*forget)(qs_precond *self);
    /* The columns of `in` have norm 1 or 0. */
    qs_status (*apply)(qs_precond *self, void *out, const void *in);
    void (*destroy)(qs_precond *self);
    int64_t turns; /* applications so far in the solve in hand; the owner counts them */
};

/* One that fails may still leave a preconditioner, for the caller to destroy. Collective. */
typedef qs_status qs_precond_creator(qs_precond_host *host, qs_precond **made, qs_error *error);

#endif

/* sGMRES and srGMRES for (A + s_l) x_l = b_l over an abstract space; docs/method.md has the
 * outline. With `project` off they are GMRES and GCRO-DR, shift by shift.
 *
 * Vectors are seen only through the two block operations of space.h, and are made when a step first
 * needs them. A vector is a batch of columns, each with its own coefficients, recycle space and
 * status. The clients are lattice fields, the coarse lattice, CSR matrices and a user's callbacks.
 * Small dense problems go to LAPACK through dense.c. */
#ifndef QS_KRYLOV_KRYLOV_H
#define QS_KRYLOV_KRYLOV_H

#include "lattice/core/timers.h"
#include "quarkshift.h"
#include "src/krylov/space.h"

typedef struct qs_krylov qs_krylov;

typedef struct qs_krylov_settings {
    int restart;       /* m: new directions in a cycle */
    int recycle;       /* k: recycled directions beside them */
    bool project;      /* after each cycle the waiting shifts minimise over its search space */
    qs_timers *timers; /* may be NULL */
} qs_krylov_settings;

typedef struct qs_krylov_problem {
    void *context;
    /* out = (A + shifts[shift]) in */
    qs_status (*apply)(void *context, int shift, qs_vector *out, const qs_vector *in);
    /* out ~ (A + shifts[shift])^-1 in, where each column of `in` has norm 1 or 0. May be NULL. */
    qs_status (*precondition)(void *context, int shift, qs_vector *out, const qs_vector *in);
    /* It is one linear map for all steps and shifts, and then takes input of any norm. */
    bool fixed_preconditioner;
    /* After each step: the leader, its steps so far and its largest relative residual. Nonzero
     * stops the solve. May be NULL. */
    int (*monitor)(void *context, int shift, int64_t steps, double residual);

    int shift_count;
    const double complex *shifts; /* leaders are taken in this order */
    qs_vector *const *b;          /* [shift]; entries may be the same vector; left unchanged */
    qs_vector *const *x;          /* [shift] */
    bool guess;                   /* x holds initial guesses; else it is overwritten */
    const double *tolerances;     /* [shift][column]: stop at |r| <= tolerance |b| */
    int64_t max_iterations;       /* for each shift and column */
    bool verify;                  /* end only on a recomputed residual; else trust the recurrence */
} qs_krylov_problem;

typedef struct qs_krylov_result {
    qs_status status;
    double residual;    /* |r| / |b|, or 0 where b = 0 */
    int64_t iterations; /* steps that this shift led while this column was unconverged */
} qs_krylov_result;

/* Vectors are made when first needed and kept, so a solver pays only for the steps it takes. */
qs_status qs_krylov_create(const qs_space *space, const qs_krylov_settings *settings,
                           qs_krylov **krylov, qs_error *error);
void qs_krylov_destroy(qs_krylov *krylov);

/* The most vectors that a solver with these settings makes. */
int64_t qs_krylov_vector_count(const qs_krylov_settings *settings, int shift_count,
                               bool preconditioned);

/* Fills results[shift * width + column]. A shift that fails does so alone, in its result; the
 * return value reports what ends the whole solve: no memory, a failed callback, the monitor. */
qs_status qs_krylov_solve(qs_krylov *krylov, const qs_krylov_problem *problem,
                          qs_krylov_result *results, qs_error *error);

/* The recycle space passes from solve to solve. Say when A has changed: the next solve applies
 * the new operator to the space. With `related` (another mass of one field) it then keeps it;
 * otherwise it tests the space, and drops it where it does not help. */
void qs_krylov_operator_changed(qs_krylov *krylov, bool related);
void qs_krylov_forget(qs_krylov *krylov);
/* The most recycled vectors that a column now holds. */
int qs_krylov_recycled(const qs_krylov *krylov);

#endif

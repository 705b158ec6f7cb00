/* What both ways of solving share: a batch of source columns on its way from the caller's stream,
 * through the masses, and back. */
#ifndef QS_SOLVER_BATCH_H
#define QS_SOLVER_BATCH_H

#include "lattice/dirac/algebra.h"
#include "lattice/dirac/operator.h"
#include "src/krylov/krylov.h"
#include "src/solver/slices.h"
#include "src/solver/solver.h"

typedef struct qs_mass_report {
    qs_status status;
    double residual, seconds;
    int64_t iterations;
    int columns; /* delivered so far */
    int unresolved_from;
} qs_mass_report;

typedef struct qs_batch {
    qs_comm *comm; /* its own, as the workspace outlives the operator */
    /* For the solver's life on one lattice and width. Fields are double, on both parities. */
    qs_layout layout;
    qs_operator op;
    qs_algebra algebra;
    double *b, *x;
    bool *b_used; /* [site] */
    qs_slices slices;

    /* For one solve. */
    const qs_options *options;
    const qs_dirac *dirac;
    qs_job job;
    const int *order; /* the masses' indices, heaviest first */
    const qs_column_stream *stream;
    qs_mass_report *reports;
    double *slice_residuals; /* [mass][slice]: the largest over the columns so far */
    qs_timers *timers;
    double hops;

    /* For one batch. Each column of b is the caller's times a power of two. */
    int first_column, columns;
    double scales[QS_MAX_COLUMNS], b_norms[QS_MAX_COLUMNS];
    int source_times[QS_MAX_COLUMNS]; /* the slice on which each column of b is largest */
} qs_batch;

/* A request for D^-1 r, with r the batch's residual. Arrays are by column, and residuals are
 * relative to the batch's b. */
typedef struct qs_correction {
    int mass;
    const double *residuals;
    const double *targets; /* 0 leaves the column alone */
    int64_t steps_so_far, max_steps;
} qs_correction;

/* Collective. The batch must stay where it is, and after a failure it must still be freed. */
qs_status qs_batch_init(qs_batch *batch, const qs_dirac *dirac, int width, qs_site_term term,
                        qs_error *error);
void qs_batch_free(qs_batch *batch);

/* Once the job is set. Collective. */
qs_status qs_batch_begin(qs_batch *batch, qs_error *error);

/* Fills b with the columns from `first_column` on. */
qs_status qs_batch_fetch(qs_batch *batch, int first_column, qs_error *error);

static inline qs_source_field qs_batch_source(const qs_batch *batch) {
    return (qs_source_field){batch->b, batch->b_used};
}

double qs_largest_residual(const qs_batch *batch, const qs_correction *correction);

/* Tells the caller's monitor, if there is one, and returns whether to stop. */
int qs_batch_monitor(const qs_batch *batch, int mass, int64_t iterations, double residual);

/* Hands x over. The results' residuals must be true ones: they alone decide on success. The slices
 * must have x and its residual. */
qs_status qs_batch_deliver(qs_batch *batch, int mass, const qs_krylov_result *results,
                           double seconds, qs_error *error);

#endif

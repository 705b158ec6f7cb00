/* What the steps of the solver share.
 *
 * One shift at a time leads: the cycles run on its system, while the others wait.
 * A cycle on the leader s builds the search space S = [Z_U, Z] and an orthonormal basis W = [C, V]
 * of its image, with
 *
 *     (A + s) S = W G,    G = | 1  B |
 *                             | 0  H |.
 *
 * Each column of the batch has its own number of recycled vectors and of steps, and its own small
 * matrices without gaps. The vectors are shared, and qs_slot maps the one numbering to the other.
 */
#ifndef QS_KRYLOV_STATE_H
#define QS_KRYLOV_STATE_H

#include "lattice/core/complex.h"
#include "lattice/core/status.h"
#include "src/krylov/krylov.h"
#include "src/krylov/least_squares.h"

typedef struct qs_column {
    int rank;     /* recycled vectors; this column of the others is not read */
    int steps;    /* of this cycle */
    bool working; /* it takes part in this cycle */
    bool running; /* it takes the next step */
    qs_least_squares small;
    double first_residual; /* of this cycle */
    double direction_norm; /* |z| of a recent step: the unit in which Z_U is weighed */
    double operator_norm;  /* the largest |(A + s) z| under this leader */

    /* The vector being orthogonalised is W coefficients + length * (its remainder). */
    double complex *coefficients, *correction;
    double original_norm, length, scale;
    double complex *overlaps; /* upper triangle of W^+ W as far as it was measured */

    double complex *work; /* QS_WORK_MATRICES matrices of `stride` squared numbers */
} qs_column;

enum { QS_WORK_MATRICES = 5 };

/* One column of one shift. */
typedef struct qs_progress {
    double b_norm, r_norm;
    double goal;    /* where the recurrence stops */
    double checked; /* the last recomputed norm that missed the tolerance */
    int idle_cycles;
} qs_progress;

typedef struct qs_system {
    qs_vector *r;       /* b itself until the first update */
    qs_vector *storage; /* of r; kept from solve to solve */
    bool x_set;         /* x holds the iterate; otherwise the iterate is zero */
    bool exact;         /* r is b - (A + s) x, and not from the recurrence */
    qs_progress columns[QS_MAX_WIDTH];
} qs_system;

typedef enum qs_change { QS_UNCHANGED, QS_RELATED, QS_UNRELATED } qs_change;

typedef struct qs_recycle_space {
    qs_vector **c, **z; /* (A + shift) Z_U = C and C^+ C = 1 */
    qs_vector **u;      /* Z_U = M^-1 U, kept for a fixed preconditioner only */
    bool has_u;
    int count; /* the largest rank of a column */
    int age;   /* updates since the operator last made C */
    double complex shift;
    qs_change change;
} qs_recycle_space;

/* Where the inner products of a cycle lie in `products`; see gram.c. */
typedef struct qs_gram {
    int rows, first_u, first_residual;
} qs_gram;

struct qs_krylov {
    qs_space space;
    qs_krylov_settings settings;
    int stride; /* k + m + 1: the most vectors in W */
    qs_column columns[QS_MAX_WIDTH];
    qs_vector **v, **z;
    qs_recycle_space recycled;
    int steps;        /* of this cycle: the most of any column */
    int watched_from; /* the first step whose overlaps are measured */
    qs_gram gram;

    int capacity; /* shifts that the arrays below have room for */
    qs_system *systems;
    int *waiting, waiting_count; /* the shifts that this cycle projects */
    qs_vector **inputs, **outputs;
    double complex *products, *factors, *updates;
    double *norms2;

    /* During a solve. */
    const qs_krylov_problem *problem;
    qs_krylov_result *results;
    qs_error *error;
    int leader;
    int64_t leader_steps;
    bool interrupted;
};

/* The place in W or S of a column's i-th vector. */
static inline int qs_slot(const qs_krylov *krylov, int column, int i) {
    const int rank = krylov->columns[column].rank;
    return i < rank ? i : i - rank + krylov->recycled.count;
}

/* The place of (output or right vector, input or left vector, column) in a table of the space. */
static inline int64_t qs_entry(const qs_krylov *krylov, int inputs, int j, int i, int column) {
    return ((int64_t)j * inputs + i) * krylov->space.width + column;
}

static inline qs_krylov_result *qs_result(const qs_krylov *krylov, int shift, int column) {
    return &krylov->results[shift * krylov->space.width + column];
}

/* Has this column of this shift neither failed nor reached its goal or its limit? */
static inline bool qs_unfinished(const qs_krylov *krylov, int shift, int column) {
    const qs_progress *progress = &krylov->systems[shift].columns[column];
    const qs_krylov_result *result = qs_result(krylov, shift, column);
    return result->status == QS_OK && progress->r_norm > progress->goal &&
           result->iterations < krylov->problem->max_iterations;
}

static inline bool qs_any_unfinished(const qs_krylov *krylov, int shift) {
    for (int c = 0; c < krylov->space.width; c++)
        if (qs_unfinished(krylov, shift, c))
            return true;
    return false;
}

static inline bool qs_renews(const qs_krylov *krylov) {
    return krylov->settings.recycle > 0;
}

/* An operator that shrinks a vector by more than this is singular to working precision. */
static inline double qs_condition_limit(const qs_krylov *krylov) {
    return 1e5 + 1e-3 / krylov->space.epsilon;
}

/* krylov.c */
qs_status qs_krylov_reserve(qs_krylov *krylov, int shift_count);

/* vectors.c */
qs_status qs_need_vectors(qs_krylov *krylov, qs_vector **vectors, int count);
/* Lists `recycled` and then `count` of `fresh`, and returns how many that is. */
int qs_list_vectors(const qs_krylov *krylov, qs_vector **list, qs_vector *const *recycled,
                    qs_vector *const *fresh, int count);
/* Z, which is V when there is no preconditioner. */
qs_vector **qs_directions(const qs_krylov *krylov);
qs_status qs_apply_shifted(qs_krylov *krylov, int shift, qs_vector *out, qs_vector *in);
qs_status qs_precondition_leader(qs_krylov *krylov, qs_vector *out, qs_vector *in);
void qs_clear_factors(qs_krylov *krylov, int inputs, int outputs);
/* Enters a column's coefficients, in its own numbering, as the factors of one output. */
void qs_set_factors(qs_krylov *krylov, int inputs, int output, int column, int count,
                    const double complex *coefficients);
/* out = alpha a + beta b in all columns. A zero factor reads nothing. */
void qs_add_vectors(qs_krylov *krylov, qs_vector *out, double complex alpha, qs_vector *a,
                    double complex beta, qs_vector *b, double *norms2);

/* residual.c */
qs_status qs_own_residual(qs_krylov *krylov, int shift);
void qs_set_iterate(qs_krylov *krylov, int shift);
qs_status qs_recompute_residual(qs_krylov *krylov, int shift);

/* orthogonalise.c: v[step] comes from `source` in two halves, as the last one is often not needed.
 * The first gives each running column its coefficients and length, and returns the vector that
 * the second must read. */
qs_vector *qs_orthogonalise_begin(qs_krylov *krylov, int step, qs_vector *source);
void qs_orthogonalise_end(qs_krylov *krylov, int step, qs_vector *source);

/* arnoldi.c */
qs_status qs_arnoldi_cycle(qs_krylov *krylov);
qs_status qs_update_leader(qs_krylov *krylov);

/* gram.c */
void qs_gram_measure(qs_krylov *krylov);
/* Lists W, then what of S is not in W, and returns how many that is. */
int qs_list_cycle(const qs_krylov *krylov, qs_vector **list);
/* The place in that list of a column's i-th vector of S. */
int qs_search_row(const qs_krylov *krylov, int column, int i);
/* The product of the vector at `row` of that list with the column's j-th vector of S, or of the
 * space whose harmonic Ritz vectors are recycled, or with a waiting shift's residual. */
double complex qs_gram_search(const qs_krylov *krylov, int column, int row, int j);
double complex qs_gram_ritz(const qs_krylov *krylov, int column, int row, int j);
double complex qs_gram_residual(const qs_krylov *krylov, int column, int row, int waiting);

/* project.c */
qs_status qs_project_waiting(qs_krylov *krylov);

/* recycle.c */
qs_status qs_renew_recycled(qs_krylov *krylov);
/* Restores C^+ C = 1, dropping dependent vectors and those with |c|^2 <= floor. */
void qs_orthonormalise_recycled(qs_krylov *krylov, double floor);

/* handover.c */
qs_status qs_hand_over_recycled(qs_krylov *krylov);

#endif

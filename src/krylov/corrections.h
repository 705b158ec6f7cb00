/* The search space that all shifts of one right-hand side b share under a strong preconditioner:
 * each earlier leader's correction z_j, with w_j = (A + s_j) z_j. For any shift s,
 * (A + s) z_j = w_j + (s - s_j) z_j, so its least residual over the space needs no operator. */
#ifndef QS_KRYLOV_CORRECTIONS_H
#define QS_KRYLOV_CORRECTIONS_H

#include "quarkshift.h"
#include "src/krylov/space.h"

#define QS_MAX_CORRECTIONS 16

typedef struct qs_corrections {
    qs_space space;
    int count;
    qs_vector
        *vectors[2 * QS_MAX_CORRECTIONS]; /* z_0, w_0, z_1, w_1, ...; made when first needed */
    double complex shifts[QS_MAX_CORRECTIONS];
    double complex gram[2 * QS_MAX_CORRECTIONS][2 * QS_MAX_CORRECTIONS]
                       [QS_MAX_WIDTH];                             /* vectors_i^+ vectors_j */
    double complex overlaps[2 * QS_MAX_CORRECTIONS][QS_MAX_WIDTH]; /* vectors_i^+ b */
} qs_corrections;

void qs_kept_free(qs_corrections *corrections);

/* The next pair z, w for the caller to fill, or NULL if memory or the bound has run out. */
qs_vector *const *qs_kept_next(qs_corrections *corrections);
/* Adds that pair to the space. A column that should add nothing must be zero in both. */
void qs_kept_add(qs_corrections *corrections, double complex shift, qs_vector *b);

/* x = the vector of the space with the least |b - (A + shift) x|. */
void qs_kept_minimise(qs_corrections *corrections, double complex shift, qs_vector *x);

#endif

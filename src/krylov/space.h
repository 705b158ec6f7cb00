/* The vector space as the Krylov code sees it. A vector is a batch of `width` independent columns
 * that advance in step, so every scalar is an array with the column running fastest. */
#ifndef QS_KRYLOV_SPACE_H
#define QS_KRYLOV_SPACE_H

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

#define QS_MAX_WIDTH 12

typedef void qs_vector;

typedef struct qs_space {
    void *context;
    int width;
    double epsilon; /* rounding of a stored number */

    /* A zero vector, or NULL (on all ranks alike) when memory runs out. */
    qs_vector *(*create)(void *context);
    void (*destroy)(void *context, qs_vector *vector);

    /* products[(j * a_count + i) * width + column] = a_i^+ b_j: one pass, one global sum. */
    void (*dots)(void *context, int a_count, qs_vector *const *a, int b_count, qs_vector *const *b,
                 double complex *products);

    /* out_j = (accumulate ? out_j : 0) + sum_i factors[(j * in_count + i) * width + column] in_i,
     * in one pass. An output may be among the inputs, which are all read first. A column whose
     * factor is exactly zero takes nothing from that input, not even a NaN. Unless it is NULL,
     * norms2[j * width + column] = |out_j|^2, at the price of one global sum. */
    void (*combine)(void *context, int in_count, qs_vector *const *in, int out_count,
                    qs_vector *const *out, const double complex *factors, bool accumulate,
                    double *norms2);

    /* All ranks take the values of one of them. NULL where there is only one.
     *
     * Ranks must combine their parts of a vector with the same factors. Global sums and our own
     * arithmetic on them give the same bits everywhere. LAPACK does not, and may return quite
     * another basis of the same subspace, so all that comes from it goes through here. */
    void (*agree)(void *context, double complex *values, int64_t count);
} qs_space;

static inline void qs_space_agree(const qs_space *space, double complex *values, int64_t count) {
    if (space->agree && count > 0)
        space->agree(space->context, values, count);
}

#endif

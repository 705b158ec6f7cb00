/* Krylov-Schur: Arnoldi steps, restarted from the Schur vectors of the rightmost Ritz values. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "src/krylov/arrays.h"
#include "src/krylov/dense.h"
#include "src/sparse/wilson.h"

enum { SIZE = 30, KEPT = 10, MOST_RESTARTS = 500 };

/* Of the Ritz pair, relative to the value: the experiments stay 1e-3 away from it. */
static const double TOLERANCE = 1e-6;

/* A V[0 .. SIZE) = V[0 .. SIZE] H */
typedef struct arnoldi {
    const qs_csr *matrix;
    qs_arrays arrays;
    qs_space space;
    qs_vector *v[SIZE + 1];
    double complex h[SIZE][SIZE + 1]; /* [column][row] */
    double complex square[SIZE][SIZE], schur[SIZE][SIZE];
} arnoldi;

/* Gram-Schmidt twice on v[j]; `h` takes its coefficients and its length. */
static void orthonormalise(arnoldi *a, int j, double complex *h) {
    double complex factors[SIZE + 1];
    double norm2 = 0;
    memset(h, 0, sizeof a->h[0]);
    for (int pass = 0; pass < 2; pass++) {
        a->space.dots(&a->arrays, j, a->v, 1, &a->v[j], factors);
        for (int i = 0; i < j; i++) {
            h[i] += factors[i];
            factors[i] = -factors[i];
        }
        a->space.combine(&a->arrays, j, a->v, 1, &a->v[j], factors, true, &norm2);
    }
    h[j] = sqrt(norm2);
    factors[0] = norm2 > 0 ? 1 / h[j] : 0;
    a->space.combine(&a->arrays, 1, &a->v[j], 1, &a->v[j], factors, false, NULL);
}

/* Far enough to the right, the largest eigenvalues are the rightmost. */
static qs_status find_schur_vectors(arnoldi *a) {
    double largest = 0;
    for (int j = 0; j < SIZE; j++)
        for (int i = 0; i < SIZE; i++) {
            a->square[j][i] = a->h[j][i];
            largest = fmax(largest, cabs(a->h[j][i]));
        }
    for (int j = 0; j < SIZE; j++)
        a->square[j][j] += 1e5 * largest;
    return qs_dense_dominant_subspace(SIZE, &a->square[0][0], KEPT, &a->schur[0][0]);
}

/* V = [V Q, v[SIZE]] and H = [Q^+ H Q; h^T Q], with h the last row. */
static void restart(arnoldi *a) {
    double complex image[KEPT][SIZE + 1] = {0};
    for (int j = 0; j < KEPT; j++)
        for (int l = 0; l < SIZE; l++)
            for (int i = 0; i <= SIZE; i++)
                image[j][i] += a->h[l][i] * a->schur[j][l];
    memset(a->h, 0, sizeof a->h);
    for (int j = 0; j < KEPT; j++) {
        for (int i = 0; i < KEPT; i++)
            for (int l = 0; l < SIZE; l++)
                a->h[j][i] += conj(a->schur[i][l]) * image[j][l];
        a->h[j][KEPT] = image[j][SIZE];
    }
    a->space.combine(&a->arrays, SIZE, a->v, KEPT, a->v, &a->schur[0][0], false, NULL);
    qs_vector *last = a->v[SIZE];
    a->v[SIZE] = a->v[KEPT];
    a->v[KEPT] = last;
}

static qs_status iterate(arnoldi *a, double *real_part, qs_error *error) {
    qs_random random = qs_random_stream(1, 0, 0);
    for (int64_t i = 0; i < 2 * a->matrix->order; i++)
        ((double *)a->v[0])[i] = qs_random_uniform(&random) - 0.5;
    orthonormalise(a, 0, a->h[0]);
    for (int cycle = 0; cycle < MOST_RESTARTS; cycle++) {
        for (int j = cycle ? KEPT : 0; j < SIZE; j++) {
            qs_csr_apply(a->matrix, a->v[j], a->v[j + 1]);
            orthonormalise(a, j + 1, a->h[j]);
        }
        const qs_status status = find_schur_vectors(a);
        if (status != QS_OK)
            return QS_FAIL(error, status, "the search for the rightmost eigenvalue failed");
        restart(a);
        *real_part = creal(a->h[0][0]);
        if (cabs(a->h[0][KEPT]) <= TOLERANCE * cabs(a->h[0][0]))
            return QS_OK;
    }
    return QS_FAIL(error, QS_ITERATION_LIMIT, "the rightmost eigenvalue did not converge");
}

qs_status qs_rightmost_eigenvalue(const qs_csr *matrix, double *real_part, qs_error *error) {
    arnoldi *a = calloc(1, sizeof *a);
    bool whole = a && qs_arrays_open(&a->arrays, matrix->order, (qs_processes){0}, &a->space);
    for (int i = 0; i <= SIZE && whole; i++) {
        a->v[i] = a->space.create(&a->arrays);
        whole = a->v[i] != NULL;
    }
    qs_status status;
    if (whole) {
        a->matrix = matrix;
        status = iterate(a, real_part, error);
    } else {
        status = QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for an eigenvalue");
    }
    for (int i = 0; a && i <= SIZE && a->v[i]; i++)
        a->space.destroy(&a->arrays, a->v[i]);
    if (a)
        qs_arrays_close(&a->arrays);
    free(a);
    return status;
}

#include "src/krylov/dense.h"

#include <lapacke.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "lattice/core/complex.h"
#include "lattice/core/status.h"
#include "src/krylov/blas.h"

static bool is_finite(int rows, int columns, const double complex *a) {
    for (int64_t i = 0; i < (int64_t)rows * columns; i++)
        if (!isfinite(creal(a[i])) || !isfinite(cimag(a[i])))
            return false;
    return true;
}

static qs_status status_of(lapack_int info) {
    if (info == LAPACK_WORK_MEMORY_ERROR)
        return QS_OUT_OF_MEMORY;
    return info == 0 ? QS_OK : QS_LAPACK_FAILURE;
}

static qs_status solve(int n, double complex *a, int count, double complex *b) {
    if (!is_finite(n, n, a) || !is_finite(n, count, b))
        return QS_NOT_FINITE;
    lapack_int *pivots = malloc((size_t)n * sizeof *pivots);
    if (!pivots)
        return QS_OUT_OF_MEMORY;
    const lapack_int info = LAPACKE_zgesv_work(LAPACK_COL_MAJOR, n, count, a, n, pivots, b, n);
    free(pivots);
    return status_of(info);
}

static qs_status invert(int n, double complex *a) {
    if (!is_finite(n, n, a))
        return QS_NOT_FINITE;
    lapack_int *pivots = malloc((size_t)n * sizeof *pivots);
    if (!pivots)
        return QS_OUT_OF_MEMORY;
    lapack_int info = LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, a, n, pivots);
    if (info == 0)
        info = LAPACKE_zgetri(LAPACK_COL_MAJOR, n, a, n, pivots);
    free(pivots);
    return status_of(info);
}

/* Scales the upper triangle to a unit diagonal. An empty row gets the scale 0. */
static bool equilibrate(int n, double complex *a, double *scales) {
    for (int j = 0; j < n; j++) {
        double complex *column = a + (int64_t)j * n;
        if (!is_finite(j + 1, 1, column))
            return false;
        scales[j] = creal(column[j]) > 0 ? 1 / sqrt(creal(column[j])) : 0;
        for (int i = 0; i <= j; i++)
            column[i] = column[i] * scales[i] * scales[j];
    }
    return true;
}

/* `work` holds 3 n numbers: the scales, then LAPACK's workspace, reused for one solution. */
static qs_status solve_pivoted(int n, double complex *a, int count, double complex *b,
                               double cutoff, lapack_int *pivots, double *work) {
    const double *scales = work;
    if (!equilibrate(n, a, work) || !is_finite(n, count, b))
        return QS_NOT_FINITE;
    lapack_int rank = 0;
    if (LAPACKE_zpstrf_work(LAPACK_COL_MAJOR, 'U', n, a, n, pivots, &rank, cutoff, work + n) < 0)
        return QS_LAPACK_FAILURE;
    double complex *y = (double complex *)(work + n);
    for (int j = 0; j < count; j++, b += n) {
        for (int i = 0; i < rank; i++)
            y[i] = b[pivots[i] - 1] * scales[pivots[i] - 1];
        if (LAPACKE_zpotrs_work(LAPACK_COL_MAJOR, 'U', rank, 1, a, n, y, n) != 0)
            return QS_LAPACK_FAILURE;
        for (int i = 0; i < n; i++)
            b[i] = 0;
        for (int i = 0; i < rank; i++)
            b[pivots[i] - 1] = y[i] * scales[pivots[i] - 1];
    }
    return QS_OK;
}

static qs_status solve_semidefinite(int n, double complex *a, int count, double complex *b,
                                    double cutoff) {
    lapack_int *pivots = malloc((size_t)n * sizeof *pivots);
    double *work = malloc(3 * (size_t)n * sizeof *work);
    const qs_status status =
        pivots && work ? solve_pivoted(n, a, count, b, cutoff, pivots, work) : QS_OUT_OF_MEMORY;
    free(pivots);
    free(work);
    return status;
}

static qs_status eigen(int n, double complex *a, double complex *b, double complex *values,
                       double complex *vectors) {
    if (!is_finite(n, n, a) || (b && !is_finite(n, n, b)))
        return QS_NOT_FINITE;
    const char job = vectors ? 'V' : 'N';
    if (!b)
        return status_of(
            LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', job, n, a, n, values, NULL, 1, vectors, n));
    double complex *denominators = malloc((size_t)n * sizeof *denominators);
    if (!denominators)
        return QS_OUT_OF_MEMORY;
    const lapack_int info = LAPACKE_zggev(LAPACK_COL_MAJOR, 'N', job, n, a, n, b, n, values,
                                          denominators, NULL, 1, vectors, n);
    for (int i = 0; i < n && info == 0; i++)
        values[i] = denominators[i] == 0 ? INFINITY : values[i] / denominators[i];
    free(denominators);
    return status_of(info);
}

static qs_status dominant_subspace(int n, double complex *a, int count, double complex *basis) {
    if (!is_finite(n, n, a))
        return QS_NOT_FINITE;
    double complex *values = malloc((size_t)n * sizeof *values);
    if (!values)
        return QS_OUT_OF_MEMORY;
    lapack_int sorted;
    lapack_int info =
        LAPACKE_zgees(LAPACK_COL_MAJOR, 'V', 'N', NULL, n, a, n, &sorted, values, basis, n);
    free(values);
    const int64_t diagonal = (int64_t)n + 1;
    for (int j = 0; j < count && info == 0; j++) {
        int largest = j;
        for (int i = j + 1; i < n; i++)
            if (qs_abs2(a[i * diagonal]) > qs_abs2(a[largest * diagonal]))
                largest = i;
        info = LAPACKE_ztrexc_work(LAPACK_COL_MAJOR, 'V', n, a, n, basis, n, largest + 1, j + 1);
    }
    return status_of(info);
}

/* The body of each public function. */
#define RETURN_IN_TURN(n, call)                                                                    \
    do {                                                                                           \
        if ((n) == 0)                                                                              \
            return QS_OK;                                                                          \
        QS_TRY(qs_blas_prepare(NULL));                                                             \
        const bool entered = qs_blas_enter();                                                      \
        const qs_status status = (call);                                                           \
        qs_blas_leave(entered);                                                                    \
        return status;                                                                             \
    } while (0)

qs_status qs_dense_solve(int n, double complex *a, int count, double complex *b) {
    RETURN_IN_TURN(n, solve(n, a, count, b));
}

qs_status qs_dense_invert(int n, double complex *a) {
    RETURN_IN_TURN(n, invert(n, a));
}

qs_status qs_dense_solve_semidefinite(int n, double complex *a, int count, double complex *b,
                                      double cutoff) {
    RETURN_IN_TURN(n, solve_semidefinite(n, a, count, b, cutoff));
}

qs_status qs_dense_eigen(int n, double complex *a, double complex *b, double complex *values,
                         double complex *vectors) {
    RETURN_IN_TURN(n, eigen(n, a, b, values, vectors));
}

qs_status qs_dense_dominant_subspace(int n, double complex *a, int count, double complex *basis) {
    RETURN_IN_TURN(n, dominant_subspace(n, a, count, basis));
}

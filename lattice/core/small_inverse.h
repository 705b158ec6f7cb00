/* The inverse of a small matrix inside a threaded loop, where LAPACK has no place: its overhead
 * would be most of the cost, and some of its builds are not thread safe. */
#ifndef QS_CORE_SMALL_INVERSE_H
#define QS_CORE_SMALL_INVERSE_H

#include "lattice/core/complex.h"

static inline void qs_swap_entries(double complex *a, double complex *b, int count, int stride) {
    for (int i = 0; a != b && i < count * stride; i += stride) {
        const double complex held = a[i];
        a[i] = b[i];
        b[i] = held;
    }
}

/* Gauss-Jordan in place, with row pivoting; `pivots` is room for n. A singular matrix gives numbers
 * that are not finite. */
static inline void qs_invert_small(int n, double complex *m, int *pivots) {
    for (int k = 0; k < n; k++) {
        double complex *row = m + k * n;
        pivots[k] = k;
        for (int i = k + 1; i < n; i++)
            if (qs_abs2(m[i * n + k]) > qs_abs2(m[pivots[k] * n + k]))
                pivots[k] = i;
        qs_swap_entries(m + k * n, m + pivots[k] * n, n, 1);
        const double complex reciprocal = conj(row[k]) * (1 / qs_abs2(row[k]));
        row[k] = 1;
        for (int j = 0; j < n; j++)
            row[j] *= reciprocal;
        for (int i = 0; i < n; i++) {
            if (i == k)
                continue;
            const double complex factor = m[i * n + k];
            m[i * n + k] = 0;
            for (int j = 0; j < n; j++)
                m[i * n + j] -= factor * row[j];
        }
    }
    for (int k = n - 1; k >= 0; k--)
        qs_swap_entries(m + k, m + pivots[k], n, n);
}

#endif

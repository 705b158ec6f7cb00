/* What to solve: (offset + scale A + shift) x = b for each matrix file and each shift. */
#ifndef QS_SPARSE_REQUEST_H
#define QS_SPARSE_REQUEST_H

#include <complex.h>
#include <stdbool.h>

#include "src/krylov/options.h"

typedef struct qs_numbers {
    int count;
    double complex values[QS_MAX_SHIFTS];
} qs_numbers;

typedef struct qs_sparse_request {
    int matrix_count;
    char **matrices;
    qs_numbers shifts, offsets; /* one offset for each matrix, or one for all */
    double scale;
    const char *rhs, *out; /* may be NULL */
    bool ilu;
    qs_options options;
} qs_sparse_request;

#endif

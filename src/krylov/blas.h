/* What it takes to call any BLAS or LAPACK safely. Some are not thread-safe, and OpenBLAS tries for
 * ever to map the buffer that each concurrent call needs. */
#ifndef QS_KRYLOV_BLAS_H
#define QS_KRYLOV_BLAS_H

#include <stdbool.h>

#include "quarkshift.h"

enum { QS_OPENBLAS_BUFFER_BYTES = 129 << 20 };

typedef enum qs_blas_kind {
    QS_BLAS_OTHER = -1,
    QS_OPENBLAS_SERIAL = 0,
    QS_OPENBLAS_PTHREADS = 1,
    QS_OPENBLAS_OPENMP = 2
} qs_blas_kind;
qs_blas_kind qs_blas_loaded(void);

/* Has OpenBLAS take its buffer now, or fails with QS_OUT_OF_MEMORY. It must succeed before any
 * call of the BLAS, and should come before memory is budgeted. */
qs_status qs_blas_prepare(qs_error *error);

/* Put these around calls, with no callback or message between them. Threads then take turns, unless
 * the BLAS is known to be thread-safe and has room for more buffers. */
bool qs_blas_enter(void);
void qs_blas_leave(bool entered);

#endif

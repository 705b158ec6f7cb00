#include "src/krylov/blas.h"

#include <lapacke.h>
#include <pthread.h>
#include <stdatomic.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

int openblas_get_parallel(void) __attribute__((weak));

/* The BLAS belongs to the whole process, and so must these. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static enum { UNPREPARED, IN_TURN, AT_ONCE } _Atomic calls;

qs_blas_kind qs_blas_loaded(void) {
    return openblas_get_parallel ? (qs_blas_kind)openblas_get_parallel() : QS_BLAS_OTHER;
}

/* OpenBLAS keeps the buffer of a factorisation for all later calls. */
static void take_buffer(void) {
    const qs_blas_kind kind = qs_blas_loaded();
    if (kind != QS_BLAS_OTHER && !qs_memory_can_map(QS_OPENBLAS_BUFFER_BYTES))
        return;
    lapack_complex_double one = 1;
    lapack_int pivot;
    LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, 1, 1, &one, 1, &pivot);
    calls = kind > QS_OPENBLAS_SERIAL && !qs_memory_is_limited() ? AT_ONCE : IN_TURN;
}

qs_status qs_blas_prepare(qs_error *error) {
    if (calls != UNPREPARED)
        return QS_OK;
    pthread_mutex_lock(&turn);
    if (calls == UNPREPARED)
        take_buffer();
    pthread_mutex_unlock(&turn);
    if (calls != UNPREPARED)
        return QS_OK;
    return QS_FAIL(error, QS_OUT_OF_MEMORY,
                   "out of memory for OpenBLAS's buffer of 128 MiB; see ulimit -v and -d");
}

bool qs_blas_enter(void) {
    return calls != AT_ONCE && pthread_mutex_lock(&turn) == 0;
}

void qs_blas_leave(bool entered) {
    if (entered)
        pthread_mutex_unlock(&turn);
}

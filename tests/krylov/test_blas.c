/* Threads take turns in a BLAS that is not known to be thread-safe. */
#include <lapacke.h>
#include <sched.h>
#include <stdatomic.h>

#include "src/krylov/blas.h"
#include "src/krylov/dense.h"
#include "tests/support/harness.h"

static atomic_int inside, meetings;

/* These two replace the library's own. */
int openblas_get_parallel(void);
int openblas_get_parallel(void) {
    return QS_OPENBLAS_SERIAL;
}

lapack_int LAPACKE_zgetri(int layout, lapack_int n, lapack_complex_double *a, lapack_int lda,
                          const lapack_int *pivots) {
    meetings += inside++ > 0;
    sched_yield();
    lapack_complex_double work[2];
    const lapack_int info = LAPACKE_zgetri_work(layout, n, a, lda, pivots, work, 2);
    inside--;
    return info;
}

START_TEST(serial_blas_serves_one_thread_at_a_time) {
    int wrong = 0;
#pragma omp parallel for num_threads(4) reduction(+ : wrong)
    for (int i = 1; i <= 200; i++) {
        double complex a[] = {1, 0, i, 1};
        wrong += qs_dense_invert(2, a) != QS_OK || a[2] != -i;
    }
    ck_assert_int_eq(wrong, 0);
    ck_assert_int_eq(meetings, 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, serial_blas_serves_one_thread_at_a_time);
}

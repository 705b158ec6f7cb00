/* Vectors are taken in blocks of rows that stay in the cache. With many vectors on both sides, a
 * block is copied into a panel for a matrix product; with few, that copy would not pay. */
#include "src/krylov/arrays.h"

#include <cblas.h>
#include <float.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "src/krylov/blas.h"

enum { PANEL = 1 << 15, MOST_ROWS = 1024, FEW = 2 };

static const double complex ONE = 1, ZERO = 0;

static qs_vector *create(void *context) {
    const qs_arrays *arrays = context;
    qs_vector *vector = qs_allocate(arrays->length, sizeof(double complex));
    if (qs_processes_all(&arrays->processes, vector != NULL))
        return vector;
    qs_release(vector);
    return NULL;
}

static void destroy(void *context, qs_vector *vector) {
    (void)context;
    qs_release(vector);
}

static double complex *rows_of(qs_vector *vector, int64_t start) {
    return (double complex *)vector + start;
}

static int block_rows(const qs_arrays *arrays, int64_t start, int panel_columns) {
    const int rows = PANEL / panel_columns < MOST_ROWS ? PANEL / panel_columns : MOST_ROWS;
    return arrays->length - start < rows ? (int)(arrays->length - start) : rows;
}

static void gather(double complex *panel, int64_t start, int rows, int count,
                   qs_vector *const *vectors) {
    for (int i = 0; i < count; i++)
        memcpy(panel + i * rows, rows_of(vectors[i], start), (size_t)rows * sizeof *panel);
}

static double complex dot(int rows, const double complex *a, const double complex *b) {
    double complex product;
    cblas_zdotc_sub(rows, a, 1, b, 1, &product);
    return product;
}

static void dots(void *context, int a_count, qs_vector *const *a, int b_count, qs_vector *const *b,
                 double complex *products) {
    const qs_arrays *arrays = context;
    memset(products, 0, (size_t)a_count * (size_t)b_count * sizeof *products);
    const bool entered = qs_blas_enter();
    for (int64_t start = 0, next; start < arrays->length; start = next) {
        const int rows = block_rows(arrays, start, b_count > FEW ? a_count + b_count : 1);
        next = start + rows;
        if (b_count > FEW) {
            double complex *left = arrays->panel, *right = left + a_count * rows;
            gather(left, start, rows, a_count, a);
            gather(right, start, rows, b_count, b);
            cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, a_count, b_count, rows, &ONE,
                        left, rows, right, rows, &ONE, products, a_count);
            continue;
        }
        for (int i = 0; i < a_count; i++)
            for (int j = 0; j < b_count; j++)
                products[j * a_count + i] += dot(rows, rows_of(a[i], start), rows_of(b[j], start));
    }
    qs_blas_leave(entered);
    qs_processes_sum(&arrays->processes, (double *)products, 2 * a_count * b_count);
}

typedef struct combination {
    int in_count, out_count;
    qs_vector *const *in;
    const double complex *factors;
} combination;

static void combine_few(const combination *job, int64_t start, int rows, double complex *sums) {
    memset(sums, 0, (size_t)(job->out_count * rows) * sizeof *sums);
    for (int i = 0; i < job->in_count; i++)
        for (int j = 0; j < job->out_count; j++) {
            const double complex *factor = &job->factors[j * job->in_count + i];
            if (*factor != 0)
                cblas_zaxpy(rows, factor, rows_of(job->in[i], start), 1, sums + j * rows, 1);
        }
}

/* An input that no output takes enters as zero, since it may hold a NaN. */
static void combine_many(const combination *job, int64_t start, int rows, double complex *sums) {
    double complex *inputs = sums + job->out_count * rows;
    for (int i = 0; i < job->in_count; i++) {
        bool taken = false;
        for (int j = 0; j < job->out_count && !taken; j++)
            taken = job->factors[j * job->in_count + i] != 0;
        if (taken)
            gather(inputs + i * rows, start, rows, 1, &job->in[i]);
        else
            memset(inputs + i * rows, 0, (size_t)rows * sizeof *inputs);
    }
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, job->out_count, job->in_count,
                &ONE, inputs, rows, job->factors, job->in_count, &ZERO, sums, rows);
}

static void combine(void *context, int in_count, qs_vector *const *in, int out_count,
                    qs_vector *const *out, const double complex *factors, bool accumulate,
                    double *norms2) {
    const qs_arrays *arrays = context;
    const combination job = {in_count, out_count, in, factors};
    const bool many = out_count > FEW;
    for (int j = 0; norms2 && j < out_count; j++)
        norms2[j] = 0;
    const bool entered = qs_blas_enter();
    for (int64_t start = 0, next; start < arrays->length; start = next) {
        const int rows = block_rows(arrays, start, out_count + (many ? in_count : 0));
        next = start + rows;
        (many ? combine_many : combine_few)(&job, start, rows, arrays->panel);
        for (int j = 0; j < out_count; j++) {
            double complex *result = rows_of(out[j], start);
            if (accumulate)
                cblas_zaxpy(rows, &ONE, arrays->panel + j * rows, 1, result, 1);
            else
                memcpy(result, arrays->panel + j * rows, (size_t)rows * sizeof *result);
            if (norms2)
                norms2[j] += creal(dot(rows, result, result));
        }
    }
    qs_blas_leave(entered);
    if (norms2)
        qs_processes_sum(&arrays->processes, norms2, out_count);
}

static void agree(void *context, double complex *values, int64_t count) {
    const qs_arrays *arrays = context;
    qs_processes_broadcast(&arrays->processes, (double *)values, 2 * count);
}

bool qs_arrays_open(qs_arrays *arrays, int64_t length, qs_processes processes, qs_space *space) {
    *arrays = (qs_arrays){length, processes, qs_allocate(PANEL, sizeof *arrays->panel)};
    *space = (qs_space){arrays, 1, DBL_EPSILON, create, destroy, dots, combine, agree};
    return arrays->panel && qs_blas_prepare(NULL) == QS_OK;
}

void qs_arrays_close(qs_arrays *arrays) {
    qs_release(arrays->panel);
    arrays->panel = NULL;
}

#include "lattice/dirac/algebra.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "lattice/core/memory.h"

enum { LINE = 64, DOT_RANGE_BYTES = 192 << 10, FEWEST_SITES = 8, MOST_SITES = 64 };

void qs_algebra_free(qs_algebra *algebra) {
    qs_release(algebra->workspace);
    algebra->workspace = NULL;
    algebra->workspace_bytes = 0;
}

void *qs_algebra_field(const qs_algebra *algebra) {
    void *field = qs_allocate(qs_site_count(algebra->sites), qs_site_bytes(algebra->format));
    if (!qs_comm_any(algebra->comm, !field))
        return field;
    qs_release(field);
    return NULL;
}

static size_t whole_lines(size_t bytes) {
    return (bytes + LINE - 1) / LINE * LINE;
}

static char *workspace(qs_algebra *algebra, size_t bytes) {
    if (bytes > algebra->workspace_bytes) {
        qs_algebra_free(algebra);
        algebra->workspace = qs_allocate(2, bytes);
        algebra->workspace_bytes = algebra->workspace ? 2 * bytes : 0;
    }
    return algebra->workspace;
}

/* Threads are added in order, so that a result repeats exactly. NULL partial sums give NaN. */
static void total(const qs_algebra *algebra, const char *partial, size_t stride, int threads,
                  double *sums, size_t count) {
    for (size_t i = 0; i < count; i++) {
        sums[i] = partial ? 0 : NAN;
        for (int thread = 0; partial && thread < threads; thread++)
            sums[i] += ((const double *)(partial + (size_t)thread * stride))[i];
    }
    qs_comm_sum(algebra->comm, sums, (int64_t)count);
}

void qs_algebra_dots(qs_algebra *algebra, int a_count, void *const *a, int b_count, void *const *b,
                     double complex *products) {
    const qs_format format = algebra->format;
    const size_t count = (size_t)a_count * (size_t)b_count * (size_t)format.width;
    if (count == 0)
        return;
    const int threads = omp_get_max_threads();
    const size_t stride = whole_lines(count * sizeof *products);
    char *partial = workspace(algebra, stride * (size_t)threads);
    /* A range of all the vectors stays in L2 while every pair is multiplied. */
    int64_t range = DOT_RANGE_BYTES / ((int64_t)qs_site_bytes(format) * (a_count + b_count));
    range = range < FEWEST_SITES ? FEWEST_SITES : range > MOST_SITES ? MOST_SITES : range;
    if (partial) {
        memset(partial, 0, stride * (size_t)threads);
#pragma omp parallel
        for (int stretch = 0; stretch < algebra->sites.stretches; stretch++) {
            const qs_range own = qs_thread_stretch(algebra->sites, stretch);
            void *sums = partial + (size_t)omp_get_thread_num() * stride;
            for (int64_t done = 0; done < own.count; done += range)
                qs_format_kernels(format)->dots(
                    a_count, a, b_count, b, qs_groups(format), own.first + done,
                    own.count - done < range ? own.count - done : range, sums);
        }
    }
    total(algebra, partial, stride, threads, (double *)products, 2 * count);
}

/* Writes a qs_term's quads, and returns how many columns have a factor other than zero. */
static int write_factors(qs_format format, const double complex *factors, char *quads) {
    const size_t real = qs_real_bytes(format.precision);
    int nonzero = 0;
    for (int c = 0; c < format.width; c++, quads += 4 * real) {
        const float complex single = (float complex)factors[c];
        memcpy(quads, format.precision == QS_DOUBLE ? (const void *)&factors[c] : &single,
               2 * real);
        memset(quads + 2 * real, factors[c] != 0 ? 0xff : 0, 2 * real);
        nonzero += factors[c] != 0;
    }
    return nonzero;
}

/* Inputs that no column needs are left out, and so are never read. */
static void list_terms(qs_format format, int in_count, void *const *in, int out_count,
                       const double complex *factors, int *first_term, qs_term *terms,
                       char *quads) {
    int count = 0;
    for (int j = 0; j < out_count; j++) {
        first_term[j] = count;
        for (int i = 0; i < in_count; i++, factors += format.width) {
            const int nonzero = write_factors(format, factors, quads);
            if (nonzero == 0)
                continue;
            terms[count++] = (qs_term){in[i], quads, nonzero < format.width};
            quads += qs_site_bytes(format) / QS_ROWS;
        }
    }
    first_term[out_count] = count;
}

static void combine(qs_algebra *algebra, bool narrow_inputs, int in_count, void *const *in,
                    int out_count, void *const *out, const double complex *factors, bool accumulate,
                    double *norms2) {
    if (out_count == 0)
        return;
    const qs_format format = algebra->format;
    const int threads = omp_get_max_threads();
    const size_t outs = (size_t)out_count, pairs = (size_t)in_count * outs;
    const size_t norm_count = outs * (size_t)format.width;
    const size_t norm_bytes = whole_lines(norm_count * sizeof(double));
    const size_t stride = norm_bytes + whole_lines(outs * qs_site_bytes(format));
    const size_t quads_at = stride * (size_t)threads;
    const size_t terms_at = quads_at + pairs * qs_site_bytes(format) / QS_ROWS;
    const size_t firsts_at = terms_at + pairs * sizeof(qs_term);
    char *memory = workspace(algebra, firsts_at + (outs + 1) * sizeof(int));
    if (memory) {
        int *first_term = (int *)(memory + firsts_at);
        qs_term *terms = (qs_term *)(memory + terms_at);
        list_terms(format, in_count, in, out_count, factors, first_term, terms, memory + quads_at);
        const qs_combine_task task = {out_count, qs_groups(format), out,          first_term,
                                      terms,     accumulate,        narrow_inputs};
        memset(memory, 0, quads_at);
#pragma omp parallel
        for (int stretch = 0; stretch < algebra->sites.stretches; stretch++) {
            const qs_range own = qs_thread_stretch(algebra->sites, stretch);
            char *mine = memory + (size_t)omp_get_thread_num() * stride;
            qs_format_kernels(format)->combine(&task, own.first, own.count, mine + norm_bytes,
                                               norms2 ? (double *)mine : NULL);
        }
    }
    if (norms2)
        total(algebra, memory, stride, threads, norms2, norm_count);
}

void qs_algebra_combine(qs_algebra *algebra, int in_count, void *const *in, int out_count,
                        void *const *out, const double complex *factors, bool accumulate,
                        double *norms2) {
    combine(algebra, false, in_count, in, out_count, out, factors, accumulate, norms2);
}

void qs_algebra_combine_narrow(qs_algebra *algebra, int in_count, void *const *in, int out_count,
                               void *const *out, const double complex *factors) {
    combine(algebra, true, in_count, in, out_count, out, factors, false, NULL);
}

void qs_algebra_norms(qs_algebra *algebra, const void *field, double *norms) {
    double complex products[QS_MAX_COLUMNS] = {0};
    void *vector = (void *)field;
    qs_algebra_dots(algebra, 1, &vector, 1, &vector, products);
    for (int c = 0; c < algebra->format.width; c++)
        norms[c] = sqrt(creal(products[c]));
}

void qs_algebra_normalise(qs_algebra *algebra, void *field) {
    double norms[QS_MAX_COLUMNS];
    double complex factors[QS_MAX_COLUMNS] = {0};
    qs_algebra_norms(algebra, field, norms);
    for (int c = 0; c < algebra->format.width; c++)
        factors[c] = norms[c] > 0 && isfinite(norms[c]) ? 1 / norms[c] : 0;
    qs_algebra_combine(algebra, 1, &field, 1, &field, factors, false, NULL);
}

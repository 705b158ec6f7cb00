#include "src/precond/field_space.h"

#include <float.h>

#include "lattice/core/memory.h"

_Static_assert(QS_MAX_WIDTH >= QS_MAX_COLUMNS, "the Krylov code must take the widest batch");

static qs_vector *create(void *algebra) {
    return qs_algebra_field(algebra);
}

static void destroy(void *algebra, qs_vector *vector) {
    (void)algebra;
    qs_release(vector);
}

static void dots(void *algebra, int a_count, qs_vector *const *a, int b_count, qs_vector *const *b,
                 double complex *products) {
    qs_algebra_dots(algebra, a_count, a, b_count, b, products);
}

static void combine(void *algebra, int in_count, qs_vector *const *in, int out_count,
                    qs_vector *const *out, const double complex *factors, bool accumulate,
                    double *norms2) {
    qs_algebra_combine(algebra, in_count, in, out_count, out, factors, accumulate, norms2);
}

static void agree(void *context, double complex *values, int64_t count) {
    const qs_algebra *algebra = context;
    qs_comm_broadcast(algebra->comm, values, (size_t)count * sizeof *values, 0);
}

qs_space qs_field_space(qs_algebra *algebra) {
    return (qs_space){.context = algebra,
                      .width = algebra->format.width,
                      .epsilon = algebra->format.precision == QS_DOUBLE ? DBL_EPSILON : FLT_EPSILON,
                      .create = create,
                      .destroy = destroy,
                      .dots = dots,
                      .combine = combine,
                      .agree = agree};
}

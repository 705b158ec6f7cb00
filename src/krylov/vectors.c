/* Calls into the space and the problem. */
#include <string.h>

#include "src/krylov/state.h"

qs_status qs_need_vectors(qs_krylov *krylov, qs_vector **vectors, int count) {
    for (int i = 0; i < count; i++) {
        if (!vectors[i])
            vectors[i] = krylov->space.create(krylov->space.context);
        if (!vectors[i])
            return QS_FAIL(krylov->error, QS_OUT_OF_MEMORY,
                           "out of memory for the Krylov vectors of restart %d and recycle %d",
                           krylov->settings.restart, krylov->settings.recycle);
    }
    return QS_OK;
}

int qs_list_vectors(const qs_krylov *krylov, qs_vector **list, qs_vector *const *recycled,
                    qs_vector *const *fresh, int count) {
    const int k = krylov->recycled.count;
    for (int i = 0; i < k + count; i++)
        list[i] = i < k ? recycled[i] : fresh[i - k];
    return k + count;
}

qs_vector **qs_directions(const qs_krylov *krylov) {
    return krylov->problem->precondition ? krylov->z : krylov->v;
}

qs_status qs_apply_shifted(qs_krylov *krylov, int shift, qs_vector *out, qs_vector *in) {
    const qs_status status = krylov->problem->apply(krylov->problem->context, shift, out, in);
    return status == QS_OK ? QS_OK : QS_FAIL(krylov->error, status, "the operator failed");
}

qs_status qs_precondition_leader(qs_krylov *krylov, qs_vector *out, qs_vector *in) {
    const qs_krylov_problem *problem = krylov->problem;
    const qs_status status = problem->precondition(problem->context, krylov->leader, out, in);
    return status == QS_OK ? QS_OK : QS_FAIL(krylov->error, status, "the preconditioner failed");
}

void qs_clear_factors(qs_krylov *krylov, int inputs, int outputs) {
    memset(krylov->factors, 0,
           (size_t)qs_entry(krylov, inputs, outputs, 0, 0) * sizeof *krylov->factors);
}

void qs_set_factors(qs_krylov *krylov, int inputs, int output, int column, int count,
                    const double complex *coefficients) {
    for (int i = 0; i < count; i++)
        krylov->factors[qs_entry(krylov, inputs, output, qs_slot(krylov, column, i), column)] =
            coefficients[i];
}

void qs_add_vectors(qs_krylov *krylov, qs_vector *out, double complex alpha, qs_vector *a,
                    double complex beta, qs_vector *b, double *norms2) {
    const qs_space *space = &krylov->space;
    double complex factors[2 * QS_MAX_WIDTH];
    for (int c = 0; c < space->width; c++) {
        factors[c] = alpha;
        factors[space->width + c] = beta;
    }
    space->combine(space->context, beta == 0 ? 1 : 2, (qs_vector *[]){a, b}, 1, &out, factors,
                   false, norms2);
}

/* Classical Gram-Schmidt in two passes over the basis: one for p = W^+ w and |w|^2, and one that
 * subtracts W h and normalises, with the length from Pythagoras.
 *
 * With h = p, each vector would inherit and amplify the errors of those before it. Instead
 * h = (W^+ W)^-1 p to first order. The diagonal of W^+ W is always measured. Once it drifts, the
 * first pass also measures W^+ v for the newest v, which costs flops but reads nothing more. Both
 * passes are repeated only where cancellation leaves too few digits of the length. */
#include <math.h>

#include "src/krylov/state.h"

/* The least |remainder|^2 / |w|^2 that one pass may leave. It keeps three digits of the length in
 * single precision, and in double precision beside overlaps that are not yet measured. */
static const double CANCELLATION_LIMIT = 1e-4;

static int list_basis(qs_krylov *krylov, int step, qs_vector *source) {
    const int count = qs_list_vectors(krylov, krylov->inputs, krylov->recycled.c, krylov->v, step);
    krylov->inputs[count] = source;
    return count + 1;
}

/* Sets the correction h, and returns |W h|^2. */
static double solve_overlaps(qs_krylov *krylov, int c, int step) {
    qs_column *column = &krylov->columns[c];
    const int count = column->rank + step;
    const int64_t stride = krylov->stride;
    double complex *h = column->correction, *p = column->work, *excess = p + stride;
    for (int i = 0; i < count; i++) {
        p[i] = krylov->products[qs_entry(krylov, 0, 0, qs_slot(krylov, c, i), c)];
        h[i] = i < column->rank ? p[i] : p[i] / creal(column->overlaps[i * stride + i]);
        excess[i] = 0;
    }
    for (int j = column->rank + krylov->watched_from; j < count; j++)
        for (int i = 0; i < j; i++) {
            excess[i] += column->overlaps[j * stride + i] * h[j];
            excess[j] += conj(column->overlaps[j * stride + i]) * h[i];
        }
    double removed = 0;
    for (int i = 0; i < count; i++) {
        h[i] -= excess[i];
        removed += creal(conj(p[i]) * h[i]);
    }
    return removed;
}

/* Returns whether the column needs another pass. */
static bool split_column(qs_krylov *krylov, int c, int step, double norm2, bool first) {
    qs_column *column = &krylov->columns[c];
    const double epsilon = krylov->space.epsilon, left = norm2 - solve_overlaps(krylov, c, step);
    if (first) {
        column->original_norm = sqrt(norm2);
        column->length = 1;
    }
    for (int i = 0; i < column->rank + step; i++)
        column->coefficients[i] =
            (first ? 0 : column->coefficients[i]) + column->length * column->correction[i];
    const bool cancelled = left < CANCELLATION_LIMIT * norm2;
    const double norm = sqrt(fmax(left, epsilon * norm2));
    column->length *= norm;
    /* What is left of a vector inside the span is rounding noise: a happy breakdown. */
    if (!first && (cancelled || column->length <= epsilon * column->original_norm))
        column->length = 0;
    if (!isfinite(left))
        column->length = NAN;
    column->scale = column->length > 0 ? 1 / norm : 0;
    return cancelled && column->length > 0;
}

static bool measure(qs_krylov *krylov, int step, qs_vector *source, bool first) {
    const qs_space *space = &krylov->space;
    const int count = list_basis(krylov, step, source);
    const bool watch = first && step > krylov->watched_from;
    qs_vector *const right[] = {source, watch ? krylov->v[step - 1] : NULL};
    space->dots(space->context, count, krylov->inputs, watch ? 2 : 1, right, krylov->products);
    bool again = false;
    for (int c = 0; c < space->width; c++) {
        qs_column *column = &krylov->columns[c];
        if (!column->running || (!first && column->scale == 0))
            continue;
        const int64_t newest = column->rank + step - 1;
        for (int i = 0; watch && i <= newest; i++)
            column->overlaps[newest * krylov->stride + i] =
                krylov->products[qs_entry(krylov, count, 1, qs_slot(krylov, c, i), c)];
        const double norm2 = creal(krylov->products[qs_entry(krylov, count, 0, count - 1, c)]);
        again |= split_column(krylov, c, step, norm2, first);
    }
    return again;
}

/* v[step] = scale (source - W correction); columns that have stopped become zero. */
static void subtract(qs_krylov *krylov, int step, qs_vector *source, double *norms2) {
    const qs_space *space = &krylov->space;
    const int count = list_basis(krylov, step, source);
    qs_clear_factors(krylov, count, 1);
    for (int c = 0; c < space->width; c++) {
        qs_column *column = &krylov->columns[c];
        if (column->scale == 0)
            continue;
        for (int i = 0; i < column->rank + step; i++)
            column->work[i] = -column->scale * column->correction[i];
        column->work[column->rank + step] = column->scale;
        qs_set_factors(krylov, count, 0, c, column->rank + step + 1, column->work);
    }
    space->combine(space->context, count, krylov->inputs, 1, &krylov->v[step], krylov->factors,
                   false, norms2);
}

/* With no basis yet, the residual's norm is all there is to know. */
static void take_known_norm(qs_krylov *krylov) {
    for (int c = 0; c < krylov->space.width; c++) {
        qs_column *column = &krylov->columns[c];
        column->length = krylov->systems[krylov->leader].columns[c].r_norm;
        column->scale = column->running ? 1 / column->length : 0;
    }
}

qs_vector *qs_orthogonalise_begin(qs_krylov *krylov, int step, qs_vector *source) {
    for (int c = 0; c < krylov->space.width; c++)
        krylov->columns[c].scale = 0;
    if (step == 0)
        krylov->watched_from = qs_renews(krylov) ? 0 : krylov->stride;
    if (step == 0 && krylov->recycled.count == 0) {
        take_known_norm(krylov);
    } else if (measure(krylov, step, source, true)) {
        subtract(krylov, step, source, NULL);
        source = krylov->v[step];
        measure(krylov, step, source, false);
    }
    return source;
}

void qs_orthogonalise_end(qs_krylov *krylov, int step, qs_vector *source) {
    const bool watched = step >= krylov->watched_from;
    subtract(krylov, step, source, watched ? NULL : krylov->norms2);
    /* Orthogonality is lost in step with the norm: act while half of the digits are left. */
    const double drift = 0.1 * sqrt(krylov->space.epsilon);
    for (int c = 0; c < krylov->space.width && !watched; c++) {
        qs_column *column = &krylov->columns[c];
        if (column->scale == 0)
            continue;
        column->overlaps[(int64_t)(column->rank + step) * (krylov->stride + 1)] = krylov->norms2[c];
        if (fabs(krylov->norms2[c] - 1) > drift)
            krylov->watched_from = step;
    }
}

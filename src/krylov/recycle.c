/* Renews the recycle space with harmonic Ritz vectors, as GCRO-DR does.
 *
 * Let T be [U, V] under a fixed preconditioner, which gives those of (A + s) M^-1, and otherwise
 * S, which gives those of A + s. They solve G^+ G p = theta G^+ W^+ T p. With G = Q R and q = R p
 * this is the ordinary eigenproblem
 *
 *     (Q^+ W^+ T R^-1) q = q / theta.
 *
 * For orthonormal q that span the smallest theta, C = W Q q is orthonormal and Z_U = S R^-1 q.
 * The q are Schur vectors, which are orthonormal for a degenerate spectrum too, where eigenvectors
 * need not be independent. */
#include <math.h>
#include <string.h>

#include "src/krylov/dense.h"
#include "src/krylov/state.h"

/* A column's new vectors, as combinations of W and of S. Both have the solver's stride. */
typedef struct selection {
    int count;
    int image_rows, search_rows;
    double complex *image, *search;
} selection;

static void form_ritz_matrix(const qs_krylov *krylov, int c, double complex *matrix) {
    const qs_least_squares *small = &krylov->columns[c].small;
    const int n = small->size;
    for (int j = 0; j < n; j++) {
        double complex *x = matrix + j * n; /* its last entry spills into the next column */
        const double complex *r = small->r + j * small->stride;
        for (int i = 0; i <= n; i++)
            x[i] = qs_gram_ritz(krylov, c, qs_slot(krylov, c, i), j);
        qs_least_squares_rotate(small, x);
        for (int l = 0; l < j; l++)
            for (int i = 0; i < n; i++)
                x[i] -= matrix[l * n + i] * r[l];
        for (int i = 0; i < n; i++)
            x[i] /= creal(r[j]);
    }
}

static selection keep_all(const qs_krylov *krylov, int c) {
    const qs_column *column = &krylov->columns[c];
    const int rank = column->rank;
    for (int j = 0; j < rank; j++)
        for (int i = 0; i < rank; i++)
            column->work[j * krylov->stride + i] = i == j;
    return (selection){rank, rank, rank, column->work, column->work};
}

/* A column's status and Schur vectors travel between the ranks as one record of numbers. */
static int schur_count(const qs_krylov *krylov, int c) {
    const qs_column *column = &krylov->columns[c];
    const int n = column->steps > 0 ? column->small.size : 0;
    return krylov->settings.recycle < n ? krylov->settings.recycle : n;
}

static double complex *schur_record(const qs_krylov *krylov, int c) {
    double complex *record = krylov->factors;
    for (int before = 0; before < c; before++)
        record += 1 + schur_count(krylov, before) * krylov->columns[before].small.size;
    return record;
}

static void find_schur_vectors(const qs_krylov *krylov, int c) {
    const qs_column *column = &krylov->columns[c];
    if (column->steps == 0)
        return;
    const int n = column->small.size, count = schur_count(krylov, c);
    double complex *matrix = column->work, *record = schur_record(krylov, c);
    double complex *schur = matrix + (int64_t)krylov->stride * krylov->stride;
    form_ritz_matrix(krylov, c, matrix);
    record[0] = qs_dense_dominant_subspace(n, matrix, count, schur);
    memcpy(record + 1, schur, (size_t)count * (size_t)n * sizeof *record);
}

static selection select_ritz_vectors(const qs_krylov *krylov, int c) {
    const qs_column *column = &krylov->columns[c];
    if (column->steps == 0)
        return keep_all(krylov, c);
    const int n = column->small.size;
    const int64_t stride = krylov->stride;
    const double complex *record = schur_record(krylov, c), *schur = record + 1;
    const qs_status status = (qs_status)creal(record[0]);
    if (status != QS_OK) {
        if (qs_unfinished(krylov, krylov->leader, c))
            qs_result(krylov, krylov->leader, c)->status = status;
        return keep_all(krylov, c);
    }
    const selection chosen = {schur_count(krylov, c), n + 1, n, column->work,
                              column->work + stride * stride};
    for (int j = 0; j < chosen.count; j++) {
        double complex *image = chosen.image + j * stride, *search = chosen.search + j * stride;
        memcpy(image, schur + j * n, (size_t)n * sizeof *image);
        memcpy(search, image, (size_t)n * sizeof *search);
        image[n] = 0;
        qs_least_squares_unrotate(&column->small, image);
        qs_least_squares_divide(&column->small, search);
    }
    return chosen;
}

static void recombine(qs_krylov *krylov, const selection *chosen, int count, qs_vector **recycled,
                      qs_vector **fresh, int fresh_count) {
    const qs_space *space = &krylov->space;
    const bool images = recycled == krylov->recycled.c;
    const int inputs = qs_list_vectors(krylov, krylov->inputs, recycled, fresh, fresh_count);
    qs_clear_factors(krylov, inputs, count);
    for (int c = 0; c < space->width; c++)
        for (int j = 0; j < chosen[c].count; j++)
            qs_set_factors(krylov, inputs, j, c,
                           images ? chosen[c].image_rows : chosen[c].search_rows,
                           (images ? chosen[c].image : chosen[c].search) + j * krylov->stride);
    space->combine(space->context, inputs, krylov->inputs, count, recycled, krylov->factors, false,
                   recycled == krylov->recycled.z ? krylov->norms2 : NULL);
}

static int largest_count(const qs_krylov *krylov, const selection *chosen) {
    int count = 0;
    for (int c = 0; c < krylov->space.width; c++)
        if (chosen[c].count > count)
            count = chosen[c].count;
    return count;
}

/* Replaces C, Z_U and U in place by combinations of themselves and of `steps` steps. */
static void replace_space(qs_krylov *krylov, const selection *chosen, int steps) {
    qs_recycle_space *recycled = &krylov->recycled;
    const int count = largest_count(krylov, chosen);
    if (count > 0) {
        recombine(krylov, chosen, count, recycled->c, krylov->v, steps > 0 ? steps + 1 : 0);
        recombine(krylov, chosen, count, recycled->z, qs_directions(krylov), steps);
        if (recycled->has_u)
            recombine(krylov, chosen, count, recycled->u, krylov->v, steps);
    }
    for (int c = 0; c < krylov->space.width; c++) {
        qs_column *column = &krylov->columns[c];
        column->rank = chosen[c].count;
        for (int j = 0; j < column->rank; j++)
            column->small.weights[j] =
                sqrt(krylov->norms2[j * krylov->space.width + c]) / column->direction_norm;
    }
    recycled->count = count;
    recycled->age++;
}

static double complex overlap(const qs_krylov *krylov, int c, int i, int j) {
    return krylov->products[qs_entry(krylov, krylov->recycled.count, j, i, c)];
}

static bool is_orthonormal(const qs_krylov *krylov) {
    /* Looser would let the next cycle's basis inherit the error; tighter is a wasted pass. */
    const double allowed = fmin(1e4 * krylov->space.epsilon, 1e-4);
    for (int c = 0; c < krylov->space.width; c++)
        for (int j = 0; j < krylov->columns[c].rank; j++)
            for (int i = 0; i <= j; i++)
                if (!(qs_abs2(overlap(krylov, c, i, j) - (i == j)) <= allowed * allowed))
                    return false;
    return true;
}

/* Cholesky QR, written as Gram-Schmidt on coefficients. It keeps the order, so the lowest mode
 * stays first, and skips a vector whose new part would amplify the error of (A + s) Z_U = C. */
static selection select_independent(const qs_krylov *krylov, int c, double floor) {
    const qs_column *column = &krylov->columns[c];
    const int rank = column->rank;
    selection chosen = {0, rank, rank, column->work, column->work};
    for (int j = 0; j < rank; j++) {
        double complex *t = chosen.image + chosen.count * krylov->stride;
        const double norm2 = creal(overlap(krylov, c, j, j));
        double left = norm2;
        for (int i = 0; i < rank; i++)
            t[i] = i == j;
        for (const double complex *q = chosen.image; q < t; q += krylov->stride) {
            double complex product = 0;
            for (int i = 0; i < j; i++)
                product += q[i] == 0 ? 0 : conj(q[i]) * overlap(krylov, c, i, j);
            for (int i = 0; i < j; i++)
                t[i] -= product * q[i];
            left -= qs_abs2(product);
        }
        if (!(left > sqrt(krylov->space.epsilon) * norm2 && left > floor))
            continue;
        for (int i = 0; i <= j; i++)
            t[i] /= sqrt(left);
        chosen.count++;
    }
    return chosen;
}

void qs_orthonormalise_recycled(qs_krylov *krylov, double floor) {
    const qs_space *space = &krylov->space;
    const qs_recycle_space *recycled = &krylov->recycled;
    for (int pass = 0; pass < 2 && recycled->count > 0; pass++) {
        space->dots(space->context, recycled->count, recycled->c, recycled->count, recycled->c,
                    krylov->products);
        if (is_orthonormal(krylov))
            return;
        selection chosen[QS_MAX_WIDTH] = {0};
        for (int c = 0; c < space->width; c++)
            chosen[c] = select_independent(krylov, c, pass == 0 ? floor : 0);
        replace_space(krylov, chosen, 0);
    }
}

/* Z_U grows like 1 / theta, and the error of (A + s) Z_U = C with it. A column that has found a
 * null vector gives up its space well before that error could pass for progress. */
static void drop_null_vectors(qs_krylov *krylov) {
    const double limit = pow(krylov->space.epsilon, -0.7);
    for (int c = 0; c < krylov->space.width; c++) {
        qs_column *column = &krylov->columns[c];
        for (int j = 0; j < column->rank; j++)
            if (!(column->small.weights[j] * column->operator_norm <= limit))
                column->rank = 0;
    }
}

static void measure_direction(qs_krylov *krylov) {
    const qs_space *space = &krylov->space;
    const bool preconditioned = krylov->problem->precondition;
    if (preconditioned)
        space->dots(space->context, 1, krylov->z, 1, krylov->z, krylov->products);
    for (int c = 0; c < space->width; c++)
        if (krylov->columns[c].steps > 0)
            krylov->columns[c].direction_norm =
                preconditioned ? sqrt(creal(krylov->products[c])) : 1;
}

qs_status qs_renew_recycled(qs_krylov *krylov) {
    qs_recycle_space *recycled = &krylov->recycled;
    const int width = krylov->space.width;
    selection chosen[QS_MAX_WIDTH] = {0};
    const qs_phase outer = qs_timers_switch(krylov->settings.timers, QS_PHASE_DENSE_ALGEBRA);
#pragma omp parallel for schedule(dynamic) if (width > 1)
    for (int c = 0; c < width; c++)
        find_schur_vectors(krylov, c);
    qs_space_agree(&krylov->space, krylov->factors, schur_record(krylov, width) - krylov->factors);
#pragma omp parallel for schedule(dynamic) if (width > 1)
    for (int c = 0; c < width; c++)
        chosen[c] = select_ritz_vectors(krylov, c);
    qs_timers_switch(krylov->settings.timers, outer);

    const int count = largest_count(krylov, chosen);
    QS_TRY(qs_need_vectors(krylov, recycled->c, count));
    QS_TRY(qs_need_vectors(krylov, recycled->z, count));
    QS_TRY(qs_need_vectors(krylov, recycled->u, recycled->has_u ? count : 0));
    measure_direction(krylov);
    replace_space(krylov, chosen, krylov->steps);
    drop_null_vectors(krylov);
    qs_orthonormalise_recycled(krylov, 0);
    return QS_OK;
}

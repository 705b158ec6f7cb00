/* Every waiting shift minimises its residual over the leader's search space. With d its distance
 * from the leader, (A + s + d) S = W G + d S, so
 *
 *     (G^+ G + d G^+ W^+ S + conj(d) S^+ W G + |d|^2 S^+ S) y = G^+ W^+ r + conj(d) S^+ r,
 *     x += S y,    r -= W G y + d S y.
 *
 * The three Gram matrices serve all shifts, and one pass updates all residuals. Normal equations
 * square the condition number, so they are solved by pivoted Cholesky, which leaves out dependent
 * directions. An update that raises a residual is undone. */
#include <math.h>
#include <string.h>

#include "src/krylov/dense.h"
#include "src/krylov/state.h"

typedef struct gram_matrices {
    double complex *images, *mixed, *searches; /* G^+ G, G^+ W^+ S and S^+ S */
    double complex *normal, *vector;           /* workspace */
} gram_matrices;

static double complex *update_of(const qs_krylov *krylov, int waiting, int c) {
    return krylov->updates + ((int64_t)waiting * krylov->space.width + c) * krylov->stride;
}

static double complex distance(const qs_krylov *krylov, int waiting) {
    const double complex *shifts = krylov->problem->shifts;
    return shifts[krylov->waiting[waiting]] - shifts[krylov->leader];
}

/* The first `count` entries of G^+ x. */
static void multiply_adjoint(const qs_least_squares *small, int count, const double complex *x,
                             double complex *out) {
    for (int j = 0; j < count; j++) {
        double complex sum = 0;
        for (int i = 0; i <= j + 1; i++)
            sum += conj(small->g[j * small->stride + i]) * x[i];
        out[j] = sum;
    }
}

static gram_matrices form_gram_matrices(const qs_krylov *krylov, int c) {
    const qs_least_squares *small = &krylov->columns[c].small;
    const int n = small->size;
    const int64_t square = small->stride * small->stride;
    double complex *work = krylov->columns[c].work;
    const gram_matrices gram = {work, work + square, work + 2 * square, work + 3 * square,
                                work + 4 * square};
    for (int j = 0; j < n; j++) {
        multiply_adjoint(small, j + 1, small->g + j * small->stride, gram.images + j * n);
        for (int i = 0; i <= n; i++)
            gram.vector[i] = qs_gram_search(krylov, c, qs_slot(krylov, c, i), j);
        multiply_adjoint(small, n, gram.vector, gram.mixed + j * n);
        for (int i = 0; i <= j; i++)
            gram.searches[j * n + i] = qs_gram_search(krylov, c, qs_search_row(krylov, c, i), j);
    }
    return gram;
}

static qs_status minimise(const qs_krylov *krylov, int waiting, int c, const gram_matrices *gram) {
    const qs_least_squares *small = &krylov->columns[c].small;
    const int n = small->size;
    const double complex d = distance(krylov, waiting);
    double complex *y = update_of(krylov, waiting, c);
    for (int i = 0; i <= n; i++)
        gram->vector[i] = qs_gram_residual(krylov, c, qs_slot(krylov, c, i), waiting);
    multiply_adjoint(small, n, gram->vector, y);
    for (int j = 0; j < n; j++) {
        y[j] += conj(d) * qs_gram_residual(krylov, c, qs_search_row(krylov, c, j), waiting);
        for (int i = 0; i <= j; i++)
            gram->normal[j * n + i] = gram->images[j * n + i] + d * gram->mixed[j * n + i] +
                                      conj(d * gram->mixed[i * n + j]) +
                                      qs_abs2(d) * gram->searches[j * n + i];
    }
    return qs_dense_solve_semidefinite(n, gram->normal, 1, y, 100 * krylov->space.epsilon);
}

static void drop_update(const qs_krylov *krylov, int waiting, int c) {
    memset(update_of(krylov, waiting, c), 0, (size_t)krylov->stride * sizeof *krylov->updates);
}

/* A shift whose small system cannot be solved loses only this cycle's help. */
static void minimise_column(const qs_krylov *krylov, int c) {
    if (!krylov->columns[c].working)
        return;
    const gram_matrices gram = form_gram_matrices(krylov, c);
    for (int w = 0; w < krylov->waiting_count; w++)
        if (!qs_unfinished(krylov, krylov->waiting[w], c) || minimise(krylov, w, c, &gram) != QS_OK)
            drop_update(krylov, w, c);
}

static void set_residual_factors(qs_krylov *krylov, int inputs, int waiting, int c) {
    const qs_least_squares *small = &krylov->columns[c].small;
    const double complex *y = update_of(krylov, waiting, c), d = distance(krylov, waiting);
    double complex *factors = krylov->factors + qs_entry(krylov, inputs, waiting, 0, c);
    const int width = krylov->space.width;
    for (int j = 0; j < small->size; j++) {
        for (int i = 0; i <= j + 1; i++)
            factors[qs_slot(krylov, c, i) * width] -= small->g[j * small->stride + i] * y[j];
        factors[qs_search_row(krylov, c, j) * width] -= d * y[j];
    }
}

/* Keeps the new norm, or else turns the factors into those that undo the update. */
static bool accept_update(qs_krylov *krylov, int inputs, int waiting, int c) {
    const int shift = krylov->waiting[waiting];
    qs_progress *progress = &krylov->systems[shift].columns[c];
    const double norm = sqrt(krylov->norms2[waiting * krylov->space.width + c]);
    const bool updated = krylov->columns[c].working && qs_unfinished(krylov, shift, c);
    const bool raised = updated && !(norm <= progress->r_norm);
    for (int i = 0; i < inputs; i++)
        krylov->factors[qs_entry(krylov, inputs, waiting, i, c)] *= raised ? -1 : 0;
    if (raised)
        drop_update(krylov, waiting, c);
    else if (updated)
        progress->r_norm = norm;
    return !raised;
}

static void update_residuals(qs_krylov *krylov) {
    const qs_space *space = &krylov->space;
    const int inputs = qs_list_cycle(krylov, krylov->inputs), count = krylov->waiting_count;
    qs_clear_factors(krylov, inputs, count);
    for (int w = 0; w < count; w++) {
        krylov->outputs[w] = krylov->systems[krylov->waiting[w]].r;
        for (int c = 0; c < space->width; c++)
            if (krylov->columns[c].working)
                set_residual_factors(krylov, inputs, w, c);
    }
    space->combine(space->context, inputs, krylov->inputs, count, krylov->outputs, krylov->factors,
                   true, krylov->norms2);
    bool accepted = true;
    for (int w = 0; w < count; w++)
        for (int c = 0; c < space->width; c++)
            accepted &= accept_update(krylov, inputs, w, c);
    if (!accepted)
        space->combine(space->context, inputs, krylov->inputs, count, krylov->outputs,
                       krylov->factors, true, NULL);
}

static void update_iterates(qs_krylov *krylov) {
    const qs_space *space = &krylov->space;
    const int inputs = qs_list_vectors(krylov, krylov->inputs, krylov->recycled.z,
                                       qs_directions(krylov), krylov->steps);
    bool accumulate = false;
    for (int w = 0; w < krylov->waiting_count; w++)
        accumulate |= krylov->systems[krylov->waiting[w]].x_set;
    qs_clear_factors(krylov, inputs, krylov->waiting_count);
    for (int w = 0; w < krylov->waiting_count; w++) {
        const int shift = krylov->waiting[w];
        if (accumulate)
            qs_set_iterate(krylov, shift);
        krylov->systems[shift].x_set = true;
        krylov->systems[shift].exact = false;
        krylov->outputs[w] = krylov->problem->x[shift];
        for (int c = 0; c < space->width; c++)
            if (krylov->columns[c].working)
                qs_set_factors(krylov, inputs, w, c, krylov->columns[c].small.size,
                               update_of(krylov, w, c));
    }
    space->combine(space->context, inputs, krylov->inputs, krylov->waiting_count, krylov->outputs,
                   krylov->factors, accumulate, NULL);
}

qs_status qs_project_waiting(qs_krylov *krylov) {
    for (int w = 0; w < krylov->waiting_count; w++) {
        const int shift = krylov->waiting[w];
        qs_vector *b = krylov->problem->b[shift];
        if (krylov->systems[shift].r != b)
            continue;
        QS_TRY(qs_own_residual(krylov, shift));
        qs_add_vectors(krylov, krylov->systems[shift].r, 1, b, 0, NULL, NULL);
    }
    const int width = krylov->space.width;
    const qs_phase outer = qs_timers_switch(krylov->settings.timers, QS_PHASE_DENSE_ALGEBRA);
#pragma omp parallel for schedule(dynamic) if (width > 1)
    for (int c = 0; c < width; c++)
        minimise_column(krylov, c);
    qs_space_agree(&krylov->space, krylov->updates,
                   (int64_t)krylov->waiting_count * width * krylov->stride);
    qs_timers_switch(krylov->settings.timers, outer);
    update_residuals(krylov);
    update_iterates(krylov);
    return QS_OK;
}

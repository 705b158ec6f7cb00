/* Hands the recycle space to a new leader. Under the same operator that takes no product,
 * (A + s') Z_U = C + (s' - s) Z_U; under another, C is made anew if the space is worth it.
 *
 * It is, if the lowest vector's image is at most twice as long as under the old operator, and the
 * new operator stretches that vector at most half as much as it stretches the residual. */
#include <math.h>

#include "src/krylov/state.h"

static void shift_images(qs_krylov *krylov, double complex d) {
    const qs_recycle_space *recycled = &krylov->recycled;
    const qs_phase outer = qs_timers_switch(krylov->settings.timers, QS_PHASE_PROJECTION);
    for (int i = 0; i < recycled->count; i++)
        qs_add_vectors(krylov, recycled->c[i], 1, recycled->c[i], d, recycled->z[i], NULL);
    /* An image that cancels belongs to an eigenvalue at the new shift, and is noise. */
    qs_orthonormalise_recycled(krylov, sqrt(krylov->space.epsilon));
    qs_timers_switch(krylov->settings.timers, outer);
}

/* A carried space costs k products, and repays them only if it holds low modes of the new operator.
 * Its lowest vector speaks for it. The image of that vector may be this many times longer than
 * under the old operator, */
static const double GROWTH_ALLOWED = 2;
/* and the operator must stretch it this much less than it stretches the residual. */
static const double STRETCH_ALLOWED = 0.5;

/* before = |source|^2 and after = |(A + s) direction|^2, by column. */
static qs_status stretch(qs_krylov *krylov, qs_vector *source, qs_vector *direction, double *before,
                         double *after) {
    const qs_space *space = &krylov->space;
    qs_vector *const pair[] = {source, krylov->v[0]};
    QS_TRY(qs_apply_shifted(krylov, krylov->leader, pair[1], direction));
    space->dots(space->context, 2, pair, 2, pair, krylov->products);
    for (int c = 0; c < space->width; c++) {
        before[c] = creal(krylov->products[qs_entry(krylov, 2, 0, 0, c)]);
        after[c] = creal(krylov->products[qs_entry(krylov, 2, 1, 1, c)]);
    }
    return QS_OK;
}

/* Is a <= factor^2 b in most columns? They share each product, so they decide together. */
static bool mostly_within(const qs_krylov *krylov, const double *a, double factor,
                          const double *b) {
    int votes = 0;
    for (int c = 0; c < krylov->space.width; c++)
        if (krylov->columns[c].rank > 0 && qs_unfinished(krylov, krylov->leader, c))
            votes += a[c] <= factor * factor * b[c] ? 1 : -1;
    return votes > 0;
}

static qs_status test_space(qs_krylov *krylov, double complex d, bool *helps) {
    const qs_recycle_space *recycled = &krylov->recycled;
    double old_image[QS_MAX_WIDTH] = {0}, mode[QS_MAX_WIDTH] = {0}, image[QS_MAX_WIDTH] = {0};
    QS_TRY(qs_need_vectors(krylov, krylov->v, 1));
    qs_add_vectors(krylov, krylov->v[0], 1, recycled->c[0], d, recycled->z[0], old_image);
    QS_TRY(stretch(krylov, (recycled->has_u ? recycled->u : recycled->z)[0], recycled->z[0], mode,
                   image));
    *helps = mostly_within(krylov, image, GROWTH_ALLOWED, old_image);
    if (!*helps)
        return QS_OK;

    qs_vector *r = krylov->systems[krylov->leader].r, *direction = r;
    if (recycled->has_u) {
        QS_TRY(qs_need_vectors(krylov, krylov->z, 1));
        direction = krylov->z[0];
        QS_TRY(qs_precondition_leader(krylov, direction, r));
    }
    double residual[QS_MAX_WIDTH] = {0}, typical[QS_MAX_WIDTH] = {0};
    QS_TRY(stretch(krylov, r, direction, residual, typical));
    for (int c = 0; c < krylov->space.width; c++)
        typical[c] *= mode[c] / residual[c];
    *helps = mostly_within(krylov, image, STRETCH_ALLOWED, typical);
    return QS_OK;
}

static qs_status remake_images(qs_krylov *krylov) {
    qs_recycle_space *recycled = &krylov->recycled;
    for (int i = 0; i < recycled->count; i++) {
        if (recycled->has_u)
            QS_TRY(qs_precondition_leader(krylov, recycled->z[i], recycled->u[i]));
        QS_TRY(qs_apply_shifted(krylov, krylov->leader, recycled->c[i], recycled->z[i]));
    }
    const qs_phase outer = qs_timers_switch(krylov->settings.timers, QS_PHASE_PROJECTION);
    qs_orthonormalise_recycled(krylov, 0);
    qs_timers_switch(krylov->settings.timers, outer);
    recycled->age = 0;
    return QS_OK;
}

static qs_status carry_space(qs_krylov *krylov, double complex d) {
    const qs_recycle_space *recycled = &krylov->recycled;
    if (recycled->change == QS_UNRELATED) {
        bool helps = false;
        QS_TRY(test_space(krylov, d, &helps));
        if (!helps)
            qs_krylov_forget(krylov);
    }
    /* Rounding gathers in (A + s) Z_U = C; in single precision it shows after some 100 updates. */
    if (recycled->change != QS_UNCHANGED || recycled->age * krylov->space.epsilon > 1e-5)
        return remake_images(krylov);
    if (d != 0)
        shift_images(krylov, d);
    return QS_OK;
}

qs_status qs_hand_over_recycled(qs_krylov *krylov) {
    qs_recycle_space *recycled = &krylov->recycled;
    const qs_krylov_problem *problem = krylov->problem;
    const double complex shift = problem->shifts[krylov->leader];
    const bool has_u = problem->precondition && problem->fixed_preconditioner;
    if (has_u && !recycled->has_u)
        qs_krylov_forget(krylov);
    recycled->has_u = has_u;
    qs_status status = QS_OK;
    if (recycled->count > 0)
        status = carry_space(krylov, shift - recycled->shift);
    else
        recycled->age = 0;
    if (status != QS_OK)
        qs_krylov_forget(krylov);
    recycled->shift = shift;
    recycled->change = QS_UNCHANGED;
    return status;
}

/* One cycle of flexible GCRO on the leader: z = M^-1 v, and (A + s) z is orthogonalised against
 * [C, V]. With no recycled vectors it is flexible GMRES.
 *
 * A step is refused if it needs |A| |y| above 4.5e12 |r| (1e5 |r| in single precision), because
 * rounding would then pass for progress. */
#include <math.h>

#include "src/krylov/state.h"

static void fail_column(qs_krylov *krylov, int c) {
    qs_result(krylov, krylov->leader, c)->status = QS_NOT_FINITE;
    krylov->columns[c].running = false;
}

static void record_residual(qs_krylov *krylov, int c) {
    qs_column *column = &krylov->columns[c];
    krylov->systems[krylov->leader].columns[c].r_norm = qs_least_squares_residual(&column->small);
    column->running = qs_unfinished(krylov, krylov->leader, c);
}

/* r = C coefficients + length v[0]. */
static void take_residual(qs_krylov *krylov, int c) {
    qs_column *column = &krylov->columns[c];
    if (!isfinite(column->length)) {
        fail_column(krylov, c);
        column->working = false;
        return;
    }
    column->first_residual = krylov->systems[krylov->leader].columns[c].r_norm;
    qs_least_squares_start(&column->small, column->rank, column->coefficients, column->length);
    record_residual(krylov, c);
}

static void take_step(qs_krylov *krylov, int c) {
    qs_column *column = &krylov->columns[c];
    qs_result(krylov, krylov->leader, c)->iterations++;
    if (!isfinite(column->length)) {
        fail_column(krylov, c);
        return;
    }
    /* In a singular system y grows without bound, until rounding passes for progress. */
    column->operator_norm = fmax(column->operator_norm, column->original_norm);
    const double longest =
        qs_condition_limit(krylov) * column->first_residual / column->operator_norm;
    column->running =
        qs_least_squares_append(&column->small, column->coefficients, column->length, longest);
    if (column->running) {
        column->steps++;
        record_residual(krylov, c);
    }
}

/* Makes v[step] from `source`, unless the solve ends here with no use for it. */
static void extend_basis(qs_krylov *krylov, int step, qs_vector *source) {
    const qs_phase outer = qs_timers_switch(krylov->settings.timers, QS_PHASE_ORTHOGONALISATION);
    source = qs_orthogonalise_begin(krylov, step, source);
    for (int c = 0; c < krylov->space.width; c++)
        if (krylov->columns[c].running)
            (step == 0 ? take_residual : take_step)(krylov, c);
    if (krylov->waiting_count > 0 || qs_renews(krylov) || qs_any_unfinished(krylov, krylov->leader))
        qs_orthogonalise_end(krylov, step, source);
    qs_timers_switch(krylov->settings.timers, outer);
}

static void report(qs_krylov *krylov) {
    const qs_krylov_problem *problem = krylov->problem;
    if (!problem->monitor)
        return;
    double largest = 0;
    for (int c = 0; c < krylov->space.width; c++) {
        const qs_progress *progress = &krylov->systems[krylov->leader].columns[c];
        if (progress->b_norm > 0)
            largest = fmax(largest, progress->r_norm / progress->b_norm);
    }
    krylov->interrupted =
        problem->monitor(problem->context, krylov->leader, krylov->leader_steps, largest) != 0;
}

static qs_status step_once(qs_krylov *krylov) {
    const int j = krylov->steps;
    qs_vector **directions = qs_directions(krylov);
    QS_TRY(qs_need_vectors(krylov, &krylov->v[j + 1], 1));
    QS_TRY(qs_need_vectors(krylov, &directions[j], 1));
    if (krylov->problem->precondition)
        QS_TRY(qs_precondition_leader(krylov, directions[j], krylov->v[j]));
    QS_TRY(qs_apply_shifted(krylov, krylov->leader, krylov->v[j + 1], directions[j]));
    extend_basis(krylov, j + 1, krylov->v[j + 1]);
    krylov->steps++;
    krylov->leader_steps++;
    report(krylov);
    return QS_OK;
}

static bool any_running(const qs_krylov *krylov) {
    for (int c = 0; c < krylov->space.width; c++)
        if (krylov->columns[c].running)
            return true;
    return false;
}

qs_status qs_arnoldi_cycle(qs_krylov *krylov) {
    QS_TRY(qs_need_vectors(krylov, krylov->v, 1));
    krylov->steps = 0;
    for (int c = 0; c < krylov->space.width; c++) {
        qs_column *column = &krylov->columns[c];
        column->steps = 0;
        column->working = column->running = qs_unfinished(krylov, krylov->leader, c);
    }
    extend_basis(krylov, 0, krylov->systems[krylov->leader].r);
    while (krylov->steps < krylov->settings.restart && any_running(krylov) && !krylov->interrupted)
        QS_TRY(step_once(krylov));
    return QS_OK;
}

/* x += S y. */
static void update_iterate(qs_krylov *krylov) {
    const qs_space *space = &krylov->space;
    qs_system *system = &krylov->systems[krylov->leader];
    const int count = qs_list_vectors(krylov, krylov->inputs, krylov->recycled.z,
                                      qs_directions(krylov), krylov->steps);
    if (count == 0)
        return;
    qs_clear_factors(krylov, count, 1);
    for (int c = 0; c < space->width; c++) {
        const qs_column *column = &krylov->columns[c];
        if (column->working)
            qs_set_factors(krylov, count, 0, c, column->small.size, column->small.y);
    }
    space->combine(space->context, count, krylov->inputs, 1, &krylov->problem->x[krylov->leader],
                   krylov->factors, system->x_set, NULL);
    system->x_set = true;
    system->exact = false;
}

/* r = W (g - G y), in the columns that go on. */
static qs_status update_residual(qs_krylov *krylov) {
    const qs_space *space = &krylov->space;
    qs_system *system = &krylov->systems[krylov->leader];
    QS_TRY(qs_own_residual(krylov, krylov->leader));
    const int count =
        qs_list_vectors(krylov, krylov->inputs, krylov->recycled.c, krylov->v, krylov->steps + 1);
    qs_clear_factors(krylov, count, 1);
    for (int c = 0; c < space->width; c++) {
        qs_column *column = &krylov->columns[c];
        if (!qs_unfinished(krylov, krylov->leader, c))
            continue;
        const int n = column->small.size;
        for (int i = 0; i <= n; i++)
            column->work[i] = i == n ? column->small.rhs[n] : 0;
        qs_least_squares_unrotate(&column->small, column->work);
        qs_set_factors(krylov, count, 0, c, n + 1, column->work);
    }
    space->combine(space->context, count, krylov->inputs, 1, &system->r, krylov->factors, false,
                   krylov->norms2);
    for (int c = 0; c < space->width; c++)
        if (qs_unfinished(krylov, krylov->leader, c))
            system->columns[c].r_norm = sqrt(krylov->norms2[c]);
    return QS_OK;
}

qs_status qs_update_leader(qs_krylov *krylov) {
    const qs_phase outer = qs_timers_switch(krylov->settings.timers, QS_PHASE_ORTHOGONALISATION);
    update_iterate(krylov);
    const bool goes_on = !krylov->interrupted && qs_any_unfinished(krylov, krylov->leader);
    const qs_status status = goes_on ? update_residual(krylov) : QS_OK;
    qs_timers_switch(krylov->settings.timers, outer);
    return status;
}

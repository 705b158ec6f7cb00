/* Takes each shift in turn as the leader, and decides when it has converged or failed. If the true
 * residual misses the tolerance where the recurrence had met it, the solve goes on from the true
 * one. A zero right-hand side gives zero at once. */
#include <math.h>

#include "src/krylov/state.h"

/* A cycle is idle if at its rate a digit would take over 200 000 steps. Recycling can end a
 * plateau, so a column stagnates only after several in a row. */
static const double IDLE_RATE = 1e-5;
enum { IDLE_CYCLES = 5 };

static double target(const qs_krylov *krylov, int shift, int c) {
    return krylov->problem->tolerances[shift * krylov->space.width + c] *
           krylov->systems[shift].columns[c].b_norm;
}

/* A guess must not spoil the answer zero. */
static void clear_zero_columns(qs_krylov *krylov, int shift) {
    const qs_space *space = &krylov->space;
    bool any = false;
    for (int c = 0; c < space->width; c++) {
        krylov->factors[c] = krylov->systems[shift].columns[c].b_norm != 0;
        any |= krylov->factors[c] == 0;
    }
    qs_vector *const *x = &krylov->problem->x[shift];
    if (any)
        space->combine(space->context, 1, x, 1, x, krylov->factors, false, NULL);
}

static void start_systems(qs_krylov *krylov) {
    const qs_krylov_problem *problem = krylov->problem;
    const qs_space *space = &krylov->space;
    for (int l = 0; l < problem->shift_count; l++) {
        qs_system *system = &krylov->systems[l];
        system->r = problem->b[l];
        system->x_set = problem->guess;
        system->exact = true;
        if (l == 0 || problem->b[l] != problem->b[l - 1])
            space->dots(space->context, 1, &system->r, 1, &system->r, krylov->products);
        for (int c = 0; c < space->width; c++) {
            const double norm = sqrt(creal(krylov->products[c]));
            qs_progress *progress = &system->columns[c];
            *progress = (qs_progress){.b_norm = norm, .r_norm = norm, .checked = INFINITY};
            /* Below the rounding of b the recurrence falls on, but means nothing. */
            progress->goal = fmax(target(krylov, l, c), space->epsilon * norm);
            *qs_result(krylov, l, c) =
                (qs_krylov_result){.status = isfinite(norm) ? QS_OK : QS_NOT_FINITE};
        }
        if (problem->guess)
            clear_zero_columns(krylov, l);
    }
}

static qs_status take_guess(qs_krylov *krylov, int shift) {
    const bool pending = krylov->problem->guess &&
                         krylov->systems[shift].r == krylov->problem->b[shift] &&
                         qs_any_unfinished(krylov, shift);
    return pending ? qs_recompute_residual(krylov, shift) : QS_OK;
}

static qs_status list_waiting(qs_krylov *krylov) {
    krylov->waiting_count = 0;
    if (!krylov->settings.project)
        return QS_OK;
    for (int l = krylov->leader + 1; l < krylov->problem->shift_count; l++) {
        QS_TRY(take_guess(krylov, l));
        if (qs_any_unfinished(krylov, l))
            krylov->waiting[krylov->waiting_count++] = l;
    }
    return QS_OK;
}

static void watch_stagnation(qs_krylov *krylov, const qs_system *before) {
    for (int c = 0; c < krylov->space.width; c++) {
        qs_progress *progress = &krylov->systems[krylov->leader].columns[c];
        if (!qs_unfinished(krylov, krylov->leader, c))
            continue;
        const double needed = 1 - IDLE_RATE * (krylov->columns[c].steps + 1);
        const bool idle = !(progress->r_norm < needed * before->columns[c].r_norm);
        progress->idle_cycles = idle ? progress->idle_cycles + 1 : 0;
        if (progress->idle_cycles == IDLE_CYCLES)
            qs_result(krylov, krylov->leader, c)->status = QS_STAGNATED;
    }
}

/* What the waiting shifts and the recycle space gain from a cycle. */
static qs_status share_cycle(qs_krylov *krylov) {
    const bool projects = krylov->waiting_count > 0 && krylov->recycled.count + krylov->steps > 0;
    const bool renews = qs_renews(krylov) && krylov->steps > 0;
    if (!projects && !renews)
        return QS_OK;
    const qs_phase outer = qs_timers_switch(krylov->settings.timers, QS_PHASE_PROJECTION);
    qs_gram_measure(krylov);
    qs_status status = projects ? qs_project_waiting(krylov) : QS_OK;
    if (status == QS_OK && renews)
        status = qs_renew_recycled(krylov);
    qs_timers_switch(krylov->settings.timers, outer);
    return status;
}

static qs_status run_cycle(qs_krylov *krylov) {
    qs_system *system = &krylov->systems[krylov->leader];
    const qs_system before = *system;
    QS_TRY(list_waiting(krylov));
    const qs_status status = qs_arnoldi_cycle(krylov);
    if (status != QS_OK) {
        *system = before; /* x has not moved */
        return status;
    }
    QS_TRY(qs_update_leader(krylov));
    if (krylov->interrupted)
        return QS_FAIL(krylov->error, QS_INTERRUPTED, "the monitor stopped the solve");
    watch_stagnation(krylov, &before);
    return share_cycle(krylov);
}

/* A column whose true residual misses the tolerance goes on from it, as long as that pays. */
static qs_status verify(qs_krylov *krylov) {
    qs_system *system = &krylov->systems[krylov->leader];
    if (!system->exact)
        QS_TRY(qs_recompute_residual(krylov, krylov->leader));
    for (int c = 0; c < krylov->space.width; c++) {
        qs_progress *progress = &system->columns[c];
        qs_krylov_result *result = qs_result(krylov, krylov->leader, c);
        if (result->status != QS_OK || progress->r_norm <= target(krylov, krylov->leader, c) ||
            result->iterations >= krylov->problem->max_iterations)
            continue;
        if (progress->r_norm > 0.8 * progress->checked)
            result->status = QS_STAGNATED;
        /* A wide gap may come from (A + s) Z_U = C, so have that made anew. */
        if (progress->r_norm > 2 * progress->goal)
            qs_krylov_operator_changed(krylov, true);
        progress->checked = progress->r_norm;
        progress->goal = fmin(progress->goal, 0.5 * progress->r_norm);
    }
    return QS_OK;
}

static qs_status lead(qs_krylov *krylov) {
    krylov->leader_steps = 0;
    for (int c = 0; c < krylov->space.width; c++)
        krylov->columns[c].operator_norm = 0;
    QS_TRY(take_guess(krylov, krylov->leader));
    do {
        if (qs_any_unfinished(krylov, krylov->leader))
            QS_TRY(qs_hand_over_recycled(krylov));
        while (qs_any_unfinished(krylov, krylov->leader))
            QS_TRY(run_cycle(krylov));
        if (krylov->problem->verify)
            QS_TRY(verify(krylov));
    } while (qs_any_unfinished(krylov, krylov->leader));
    return QS_OK;
}

/* `abandoned` is why the shift was not led to its end, or QS_OK. */
static void conclude(qs_krylov *krylov, int shift, qs_status abandoned) {
    const qs_system *system = &krylov->systems[shift];
    qs_set_iterate(krylov, shift);
    for (int c = 0; c < krylov->space.width; c++) {
        const qs_progress *progress = &system->columns[c];
        qs_krylov_result *result = qs_result(krylov, shift, c);
        const double rounding = system->exact ? 0 : krylov->space.epsilon * progress->b_norm;
        const double norm = progress->r_norm < rounding ? rounding : progress->r_norm;
        result->residual = progress->b_norm == 0 ? 0 : norm / progress->b_norm;
        if (abandoned != QS_OK)
            result->status = abandoned;
        else if (!isfinite(result->residual))
            result->status = QS_NOT_FINITE;
        else if (norm <= target(krylov, shift, c))
            result->status = QS_OK;
        else if (result->status == QS_OK)
            result->status = result->iterations >= krylov->problem->max_iterations
                                 ? QS_ITERATION_LIMIT
                                 : QS_STAGNATED;
        /* What a singular or broken system has recycled would harm the next. */
        if (result->status == QS_STAGNATED || result->status == QS_NOT_FINITE)
            qs_krylov_operator_changed(krylov, true);
    }
}

qs_status qs_krylov_solve(qs_krylov *krylov, const qs_krylov_problem *problem,
                          qs_krylov_result *results, qs_error *error) {
    krylov->problem = problem;
    krylov->results = results;
    krylov->error = error;
    krylov->interrupted = false;
    qs_status status = qs_krylov_reserve(krylov, problem->shift_count);
    if (status != QS_OK) {
        for (int i = 0; i < problem->shift_count * krylov->space.width; i++)
            results[i] = (qs_krylov_result){.status = status, .residual = NAN};
        return status;
    }
    start_systems(krylov);
    for (krylov->leader = 0; krylov->leader < problem->shift_count; krylov->leader++) {
        if (status == QS_OK)
            status = lead(krylov);
        conclude(krylov, krylov->leader, status);
    }
    return status;
}

#include "src/solver/mixed_precision.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/solver/far_slices.h"
#include "src/solver/forecast.h"
#include "src/solver/inner_solver.h"
#include "src/solver/refinement.h"
#include "src/solver/shared_space.h"

/* Up to this many masses, each needs a solve of its own. */
enum { FEW_MASSES = 10 };
/* Steps end at this part of the tolerance. A mass that lies between solved ones inherits a multiple
 * of their residuals, so among many masses they go further. */
static const double AIM = 0.9, AIM_AMONG_MANY = 0.3;

struct qs_mixed_solver {
    qs_batch *batch;
    qs_plan *plan;
    qs_inner_solver *inner;
    qs_shared_space space;
    qs_residual_copy r; /* an inner solve's right-hand side, and then its result */
    /* By index of the mass: the residual that the space would leave it, or -1 once it is done. */
    double forecasts[QS_MAX_SHIFTS];
    int waiting;
};

/* The quark in hand. */
typedef struct attempt {
    int mass;
    bool x_is_zero; /* and the batch's x is not set */
    bool copied;    /* the solver's r is the present residual */
    qs_refinement state;
} attempt;

qs_status qs_mixed_solver_create(qs_batch *batch, qs_mixed_solver **made, qs_error *error) {
    qs_mixed_solver *self = *made = calloc(1, sizeof *self);
    QS_TRY(qs_comm_allocated(batch->comm, self, "the solver", error));
    self->batch = batch;
    self->r.field = qs_allocate(batch->layout.geometry.volume, qs_site_bytes(batch->op.format) / 2);
    QS_TRY(qs_comm_allocated(batch->comm, self->r.field, "the solver", error));
    return qs_inner_solver_create(batch, &self->inner, error);
}

void qs_mixed_solver_destroy(qs_mixed_solver *self) {
    if (!self)
        return;
    qs_inner_solver_destroy(self->inner);
    qs_shared_space_free(&self->space);
    qs_release(self->r.field);
    free(self);
}

qs_status qs_mixed_solver_begin(qs_mixed_solver *self, qs_plan *plan, int solves, qs_error *error) {
    const qs_batch *batch = self->batch;
    self->plan = plan;
    if (plan->preconditioner == QS_PRECONDITIONER_MULTIGRID) {
        qs_rates rates;
        QS_TRY(qs_inner_solver_rates(self->inner, &rates, error));
        double saving =
            qs_forecast_saving(plan, &batch->job, rates, batch->options->tolerance, solves);
        qs_comm_broadcast(batch->comm, &saving, sizeof saving, 0);
        qs_plan_choose_set_up(batch->options, &batch->job, saving, plan);
    }
    QS_TRY(qs_inner_solver_adopt(self->inner, plan, error));
    qs_inner_solver_forget(self->inner);
    return QS_OK;
}

static qs_quark quark_of(const qs_mixed_solver *self, int mass) {
    return self->batch->job.quarks[mass];
}

static bool keeps(const qs_mixed_solver *self) {
    return self->waiting > 1 && self->space.count < self->space.capacity;
}

/* Residuals of about this size, down to 1e-15 of it, then have squares that single precision holds.
 */
static void scale_copy(qs_mixed_solver *self, const double *residuals) {
    for (int c = 0; c < self->batch->op.format.width; c++) {
        const double size = residuals[c] * self->batch->b_norms[c];
        self->r.scales[c] = isnormal(size) ? 1e6 / size : 0;
    }
}

static void list_residuals(const attempt *now, double *residuals) {
    for (int c = 0; c < QS_MAX_COLUMNS; c++)
        residuals[c] = now->state.results[c].residual;
}

/* Gives the true residuals. With `copies`, it also makes the right-hand side of another step. */
static void verify(qs_mixed_solver *self, attempt *now, bool copies, qs_residual_extras extras,
                   double *residuals) {
    list_residuals(now, residuals);
    scale_copy(self, residuals);
    extras.copy = copies ? &self->r : NULL;
    qs_true_residual(self->batch, now->mass, extras, residuals);
    now->copied = copies;
}

static void copy_residual(qs_mixed_solver *self, attempt *now) {
    const qs_batch *batch = self->batch;
    double residuals[QS_MAX_COLUMNS];
    if (!now->x_is_zero) {
        verify(self, now, true, (qs_residual_extras){0}, residuals);
        return;
    }
    list_residuals(now, residuals);
    scale_copy(self, residuals);
    qs_field_narrow(batch->op.format, batch->algebra.sites, self->r.field, batch->b,
                    self->r.scales);
}

/* The batch's x = base + the correction, which is left in r, to be multiplied by `scales`. */
static qs_status add_correction(qs_mixed_solver *self, const qs_correction *correction,
                                const double *base, double *scales, qs_krylov_result *inner,
                                qs_error *error) {
    qs_batch *batch = self->batch;
    QS_TRY(qs_inner_solve(self->inner, correction, &self->r, scales, inner, error));
    qs_field_widen(batch->op.format, batch->algebra.sites, batch->x, base, self->r.field, scales);
    return QS_OK;
}

/* Such a direction is too small to serve another quark, and is not kept. */
static qs_status correct_far_slices(void *solver, const qs_correction *correction,
                                    qs_krylov_result *inner, qs_error *error) {
    qs_mixed_solver *self = solver;
    double scales[QS_MAX_COLUMNS];
    scale_copy(self, correction->residuals);
    qs_copy_open_residual(self->batch, correction->mass, &self->r);
    return add_correction(self, correction, self->batch->x, scales, inner, error);
}

/* After a step, whose direction goes to the shared space if that has room. */
static qs_status verify_step(qs_mixed_solver *self, attempt *now, const double *targets,
                             const double *scales, double *residuals, qs_error *error) {
    bool goes_on = false;
    for (int c = 0; c < now->state.width; c++)
        goes_on |= targets[c] > now->state.tolerance;
    if (!keeps(self)) {
        verify(self, now, goes_on, (qs_residual_extras){0}, residuals);
        return QS_OK;
    }
    const qs_phase phase = qs_timers_switch(self->batch->timers, QS_PHASE_PROJECTION);
    const qs_status status = qs_shared_space_store(&self->space, self->r.field, scales, error);
    if (status == QS_OK) {
        verify(self, now, goes_on, qs_shared_space_extras(&self->space), residuals);
        qs_shared_space_keep(&self->space);
    }
    qs_timers_switch(self->batch->timers, phase);
    return status;
}

static qs_status take_step(qs_mixed_solver *self, attempt *now, const double *targets,
                           qs_error *error) {
    qs_batch *batch = self->batch;
    qs_plan fallback = *self->plan;
    const bool has_fallback = qs_plan_fall_back(batch->options, &batch->job, &fallback);
    double residuals[QS_MAX_COLUMNS], scales[QS_MAX_COLUMNS];
    list_residuals(now, residuals);
    qs_correction step = {.mass = now->mass,
                          .residuals = residuals,
                          .targets = targets,
                          .steps_so_far = now->state.steps,
                          .max_steps = now->state.max_steps - now->state.steps};
    if (has_fallback && step.max_steps > self->plan->patience)
        step.max_steps = self->plan->patience;
    if (!now->copied)
        copy_residual(self, now);
    qs_krylov_result inner[QS_MAX_COLUMNS];
    QS_TRY(add_correction(self, &step, now->x_is_zero ? NULL : batch->x, scales, inner, error));
    now->x_is_zero = false;
    QS_TRY(verify_step(self, now, targets, scales, residuals, error));
    const double fair_gain = qs_plan_is_patient(self->plan) ? 0.01 : 0;
    if (!qs_refinement_book(&now->state, targets, inner, residuals, fair_gain) || !has_fallback)
        return QS_OK;
    qs_refinement_reopen(&now->state);
    *self->plan = fallback;
    return qs_inner_solver_adopt(self->inner, self->plan, error);
}

static void start_from_zero(qs_mixed_solver *self, attempt *now) {
    const double *b_norms = self->batch->b_norms;
    now->x_is_zero = true;
    now->copied = false;
    for (int c = 0; c < now->state.width; c++) /* 1, or 0 or NaN like the source */
        now->state.results[c].residual = isnormal(b_norms[c]) ? 1 : b_norms[c];
}

static bool is_served(const qs_mixed_solver *self, int mass) {
    return self->forecasts[mass] >= 0 && self->forecasts[mass] <= self->batch->options->tolerance &&
           qs_masses_are_shifts(self->batch->job.action);
}

/* One pass over the directions forms the solutions of several masses that need no further step. */
static qs_status form_solutions(qs_mixed_solver *self, int mass, qs_error *error) {
    const qs_batch *batch = self->batch;
    int masses[QS_MOST_FORMED] = {mass}, count = 1;
    const int most = is_served(self, mass) ? qs_formed_at_once(self->space.capacity) : 1;
    for (int other = 0; other < batch->job.mass_count && count < most; other++)
        if (other != mass && is_served(self, other))
            masses[count++] = other;
    return qs_shared_space_form(&self->space, count, masses, error);
}

static qs_status start_from_space(qs_mixed_solver *self, attempt *now, qs_error *error) {
    if (qs_shared_space_next_formed(&self->space) != now->mass)
        QS_TRY(form_solutions(self, now->mass, error));
    qs_shared_space_take(&self->space);
    now->x_is_zero = false;
    double residuals[QS_MAX_COLUMNS], largest = 0;
    verify(self, now, !is_served(self, now->mass), (qs_residual_extras){0}, residuals);
    for (int c = 0; c < now->state.width; c++) {
        now->state.results[c].residual = residuals[c];
        largest = fmax(largest, residuals[c]);
    }
    if (largest > 2) /* a sketch may err, though not by much */
        start_from_zero(self, now);
    return QS_OK;
}

static qs_status solve_mass(qs_mixed_solver *self, int mass, qs_error *error) {
    qs_batch *batch = self->batch;
    const double start = qs_seconds(), tolerance = batch->options->tolerance;
    const bool among_many = keeps(self) && batch->job.mass_count > FEW_MASSES;
    attempt now = {.mass = mass,
                   .state = {.width = batch->op.format.width,
                             .tolerance = tolerance,
                             .aim = tolerance * (among_many ? AIM_AMONG_MANY : AIM),
                             .max_steps = batch->options->max_iterations}};
    const int first_direction = self->space.count;
    const qs_phase phase = qs_timers_switch(batch->timers, QS_PHASE_PROJECTION);
    start_from_zero(self, &now);
    if (first_direction > 0)
        QS_TRY(start_from_space(self, &now, error));
    double targets[QS_MAX_COLUMNS];
    if (keeps(self) && qs_refinement_targets(&now.state, targets))
        qs_shared_space_note_start(&self->space, now.x_is_zero);
    qs_timers_switch(batch->timers, phase);
    while (qs_refinement_targets(&now.state, targets))
        QS_TRY(take_step(self, &now, targets, error));
    if (now.x_is_zero) { /* the slices still need their norms */
        qs_algebra_combine(&batch->algebra, 0, NULL, 1, &(void *){batch->x}, NULL, false, NULL);
        qs_true_residual(batch, mass, (qs_residual_extras){0}, (double[QS_MAX_COLUMNS]){0});
    }
    for (int c = 0; c < now.state.width; c++)
        if (!qs_refinement_reached(&now.state, c))
            qs_shared_space_disown(&self->space, first_direction, c);
    QS_TRY(qs_resolve_far_slices(batch, mass, now.state.results, correct_far_slices, self,
                                 QS_DEEPEST_STEP, error));
    self->forecasts[mass] = -1;
    self->waiting--;
    return qs_batch_deliver(batch, mass, now.state.results, qs_seconds() - start, error);
}

/* Forecasts only fall, so one that is well within the tolerance needs no renewal. Where masses are
 * no shifts, the product of the distances from the solved ones stands in, as in interpolation. */
static void renew_forecasts(qs_mixed_solver *self, qs_quark solved) {
    const qs_batch *batch = self->batch;
    const qs_phase phase = qs_timers_switch(batch->timers, QS_PHASE_PROJECTION);
    for (int mass = 0; mass < batch->job.mass_count; mass++) {
        const qs_quark quark = quark_of(self, mass);
        double *forecast = &self->forecasts[mass];
        if (*forecast > 0 && !qs_masses_are_shifts(batch->job.action))
            *forecast *= fmin(
                hypot(quark.mass - solved.mass, quark.twisted_mass - solved.twisted_mass), 1e6);
        else if (*forecast > AIM_AMONG_MANY * batch->options->tolerance)
            *forecast = qs_shared_space_forecast(&self->space, quark);
    }
    qs_comm_broadcast(batch->comm, self->forecasts, (size_t)batch->job.mass_count * sizeof(double),
                      0);
    qs_timers_switch(batch->timers, phase);
}

/* One whose solution is formed; else the worst forecast, and of equal ones the heaviest mass. */
static int next_mass(const qs_mixed_solver *self) {
    if (qs_shared_space_next_formed(&self->space) >= 0)
        return qs_shared_space_next_formed(&self->space);
    const int *order = self->batch->order;
    int worst = order[0];
    for (int i = 1; i < self->batch->job.mass_count; i++)
        if (self->forecasts[order[i]] > self->forecasts[worst])
            worst = order[i];
    return worst;
}

/* A few masses go from heavy to light, so that the dearest start nearest to their solutions. Of
 * many, the one that the space serves worst goes next, until it serves them all. */
qs_status qs_mixed_solver_solve(qs_mixed_solver *self, qs_error *error) {
    const int count = self->waiting = self->batch->job.mass_count;
    QS_TRY(qs_shared_space_start(&self->space, self->batch, self->plan->keep, error));
    for (int mass = 0; mass < count; mass++)
        self->forecasts[mass] = 1;
    while (self->waiting > 0) {
        const int directions = self->space.count, mass = next_mass(self);
        QS_TRY(solve_mass(self, mass, error));
        if (count > FEW_MASSES && self->space.count > directions)
            renew_forecasts(self, quark_of(self, mass));
    }
    return QS_OK;
}

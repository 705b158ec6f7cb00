#include "src/solver/double_precision.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/dirac/schur.h"
#include "src/precond/field_space.h"
#include "src/solver/far_slices.h"
#include "src/solver/true_residual.h"

/* Leaves room for the rounding by which the full residual differs from the even-odd one. */
static const double SAFETY = 0.95;

/* What one solve is trusted to reduce a residual by. */
static const double DEEPEST_STEP = 1e-10;

/* Arrays follow the masses' turns to lead. Heaviest first takes a sixth fewer products than
 * lightest first. */
struct qs_double_solver {
    qs_batch *batch;
    bool even_odd;
    qs_algebra algebra;
    qs_krylov *krylov;
    double complex shifts[QS_MAX_SHIFTS];
    qs_vector *b[QS_MAX_SHIFTS], *x[QS_MAX_SHIFTS];
    double tolerances[QS_MAX_SHIFTS * QS_MAX_COLUMNS];
    qs_krylov_result results[QS_MAX_SHIFTS * QS_MAX_COLUMNS];
    double *r;                       /* for far slices */
    int first_turn;                  /* of the Krylov solve in hand */
    const qs_correction *correction; /* while far slices are corrected; else NULL */
};

qs_status qs_double_solver_create(qs_batch *batch, const qs_plan *plan, qs_double_solver **made,
                                  qs_error *error) {
    const qs_comm *comm = batch->algebra.comm;
    qs_double_solver *self = *made = calloc(1, sizeof *self);
    QS_TRY(qs_comm_allocated(comm, self, "the solver", error));
    self->batch = batch;
    self->r = qs_algebra_field(&batch->algebra);
    QS_TRY(qs_comm_allocated(comm, self->r, "the solver", error));
    self->even_odd = plan->preconditioner == QS_PRECONDITIONER_EVEN_ODD;
    self->algebra = qs_algebra_for(comm, batch->op.format,
                                   qs_layout_sites(&batch->layout, self->even_odd ? 1 : 2));
    const qs_space space = qs_field_space(&self->algebra);
    const qs_krylov_settings settings = {.restart = plan->restart,
                                         .recycle = plan->recycle,
                                         .project = qs_method_shares_space(plan->method),
                                         .timers = batch->timers};
    return qs_comm_agree(comm, qs_krylov_create(&space, &settings, &self->krylov, error), error);
}

void qs_double_solver_destroy(qs_double_solver *self) {
    if (!self)
        return;
    qs_krylov_destroy(self->krylov);
    for (int turn = 0; turn < QS_MAX_SHIFTS; turn++) {
        qs_release(self->x[turn]);
        if (self->even_odd)
            qs_release(self->b[turn]);
    }
    qs_release(self->r);
    qs_algebra_free(&self->algebra);
    free(self);
}

void qs_double_solver_new_operator(qs_double_solver *self) {
    qs_krylov_operator_changed(self->krylov, false);
}

static const qs_operator *operator_at(qs_double_solver *self, int turn) {
    qs_batch *batch = self->batch;
    qs_operator_set_quark(&batch->op, batch->dirac, batch->job.quarks[batch->order[turn]]);
    return &batch->op;
}

static qs_status apply(void *context, int turn, qs_vector *out, const qs_vector *in) {
    qs_double_solver *self = context;
    const qs_operator *op = operator_at(self, self->first_turn + turn);
    const qs_phase phase = qs_timers_switch(self->batch->timers, QS_PHASE_OPERATOR);
    if (self->even_odd)
        qs_schur_apply(op, op->diagonal * op->diagonal, out, in);
    else
        qs_operator_apply(op, 1, out, in);
    qs_timers_switch(self->batch->timers, phase);
    return QS_OK;
}

static int monitor(void *context, int turn, int64_t steps, double residual) {
    const qs_double_solver *self = context;
    const qs_correction *correction = self->correction;
    if (correction)
        return qs_batch_monitor(self->batch, correction->mass, correction->steps_so_far + steps,
                                residual * qs_largest_residual(self->batch, correction));
    return qs_batch_monitor(self->batch, self->batch->order[turn], steps, residual);
}

/* Poses D x = rhs, whose residual is to fall by `gains` from `sizes`. */
static void pose(qs_double_solver *self, int turn, double *rhs, const double *sizes,
                 const double *gains) {
    const int width = self->algebra.format.width;
    const qs_operator *op = operator_at(self, turn);
    const double a = op->diagonal;
    self->shifts[turn] = self->even_odd ? a * a : a;
    double norms[QS_MAX_COLUMNS] = {0};
    if (self->even_odd) {
        qs_schur_reduce(op, a, self->b[turn], rhs);
        qs_algebra_norms(&self->algebra, self->b[turn], norms);
    } else {
        self->b[turn] = rhs;
    }
    for (int c = 0; c < width; c++) /* the even-odd residual is a times the full one */
        self->tolerances[turn * width + c] =
            gains[c] * (norms[c] > 0 && gains[c] < 1 ? SAFETY * fabs(a) * sizes[c] / norms[c] : 1);
}

/* The turns from first_turn on. */
static qs_status solve(qs_double_solver *self, int count, int64_t max_iterations,
                       qs_krylov_result *results, qs_error *error) {
    const int first = self->first_turn;
    const qs_krylov_problem problem = {.context = self,
                                       .apply = apply,
                                       .monitor = monitor,
                                       .shift_count = count,
                                       .shifts = self->shifts + first,
                                       .b = self->b + first,
                                       .x = self->x + first,
                                       .tolerances =
                                           self->tolerances + first * self->algebra.format.width,
                                       .max_iterations = max_iterations,
                                       .verify = true};
    return qs_krylov_solve(self->krylov, &problem, results, error);
}

/* Puts or adds the turn's solution, times `factors`, into the batch's x. */
static void take_solution(qs_double_solver *self, int turn, const double complex *factors,
                          bool add) {
    qs_batch *batch = self->batch;
    const qs_operator *op = operator_at(self, turn);
    qs_algebra_combine(&self->algebra, 1, &self->x[turn], 1, &(void *){batch->x}, factors, add,
                       NULL);
    if (self->even_odd)
        qs_operator_solve_odd(op, batch->dirac, batch->x, qs_batch_source(batch), NULL);
}

/* The residual is scaled to norm 1, as its squares may be near the end of the range. */
static qs_status correct_far_slices(void *solver, const qs_correction *correction,
                                    qs_krylov_result *steps, qs_error *error) {
    qs_double_solver *self = solver;
    qs_batch *batch = self->batch;
    double ones[QS_MAX_COLUMNS] = {0}, gains[QS_MAX_COLUMNS] = {0};
    double complex sizes[QS_MAX_COLUMNS];
    for (int c = 0; c < batch->op.format.width; c++) {
        const bool active = correction->targets[c] > 0;
        ones[c] = 1;
        gains[c] = active ? correction->targets[c] / correction->residuals[c] : 1;
        sizes[c] = active ? correction->residuals[c] * batch->b_norms[c] : 0;
    }
    qs_operator_residual(operator_at(self, self->first_turn), self->r, batch->b, batch->x);
    qs_slices_mask(&batch->slices, (qs_range){0, batch->layout.geometry.volume}, self->r);
    qs_algebra_normalise(&batch->algebra, self->r);
    pose(self, self->first_turn, self->r, ones, gains);
    self->correction = correction;
    const qs_status status = solve(self, 1, correction->max_steps, steps, error);
    self->correction = NULL;
    if (status == QS_OK)
        take_solution(self, self->first_turn, sizes, true);
    return status;
}

static qs_status finish(qs_double_solver *self, int turn, double seconds, qs_error *error) {
    qs_batch *batch = self->batch;
    const int width = batch->op.format.width, mass = batch->order[turn];
    const double start = qs_seconds();
    double complex ones[QS_MAX_COLUMNS];
    for (int c = 0; c < width; c++)
        ones[c] = 1;
    take_solution(self, turn, ones, false);
    double residuals[QS_MAX_COLUMNS];
    qs_true_residual(batch, mass, (qs_residual_extras){0}, residuals);
    qs_krylov_result *results = self->results + turn * width;
    for (int c = 0; c < width; c++)
        results[c].residual = residuals[c];
    self->first_turn = turn;
    QS_TRY(
        qs_resolve_far_slices(batch, mass, results, correct_far_slices, self, DEEPEST_STEP, error));
    return qs_batch_deliver(batch, mass, results, seconds + qs_seconds() - start, error);
}

static qs_status make_room(qs_double_solver *self, int turn, qs_error *error) {
    if (!self->x[turn])
        self->x[turn] = qs_algebra_field(&self->algebra);
    if (self->even_odd && !self->b[turn])
        self->b[turn] = qs_algebra_field(&self->algebra);
    if (!self->x[turn] || (self->even_odd && !self->b[turn]))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the solutions");
    return QS_OK;
}

static double steps_led(const qs_double_solver *self, int turn) {
    const int width = self->algebra.format.width;
    double steps = 1;
    for (int c = 0; c < width; c++)
        steps += (double)self->results[turn * width + c].iterations;
    return steps;
}

qs_status qs_double_solver_solve(qs_double_solver *self, qs_error *error) {
    qs_batch *batch = self->batch;
    const int count = batch->job.mass_count;
    const double start = qs_seconds();
    double gains[QS_MAX_COLUMNS];
    for (int c = 0; c < QS_MAX_COLUMNS; c++)
        gains[c] = batch->options->tolerance;
    for (int turn = 0; turn < count; turn++) {
        QS_TRY(make_room(self, turn, error));
        pose(self, turn, batch->b, batch->b_norms, gains);
    }
    self->first_turn = 0;
    QS_TRY(solve(self, count, batch->options->max_iterations, self->results, error));
    /* The masses share the time by the steps that each led. */
    const double seconds = qs_seconds() - start;
    double steps = 0;
    for (int turn = 0; turn < count; turn++)
        steps += steps_led(self, turn);
    for (int turn = 0; turn < count; turn++)
        QS_TRY(finish(self, turn, seconds * steps_led(self, turn) / steps, error));
    return QS_OK;
}

#include "src/solver/double_precision.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/dirac/schur.h"
#include "src/precond/field_space.h"

/* Leaves room for the rounding by which the full residual differs from the even-odd one. */
static const double SAFETY = 0.95;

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
};

qs_status qs_double_solver_create(qs_batch *batch, const qs_plan *plan, qs_double_solver **made,
                                  qs_error *error) {
    const qs_comm *comm = batch->algebra.comm;
    qs_double_solver *self = *made = calloc(1, sizeof *self);
    QS_TRY(qs_comm_allocated(comm, self, "the solver", error));
    self->batch = batch;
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
    const qs_operator *op = operator_at(self, turn);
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
    return qs_batch_monitor(self->batch, self->batch->order[turn], steps, residual);
}

static qs_status pose(qs_double_solver *self, int turn, qs_error *error) {
    qs_batch *batch = self->batch;
    const int width = batch->op.format.width;
    const qs_operator *op = operator_at(self, turn);
    const double a = op->diagonal;
    self->shifts[turn] = self->even_odd ? a * a : a;
    if (!self->x[turn])
        self->x[turn] = qs_algebra_field(&self->algebra);
    if (!self->b[turn])
        self->b[turn] = self->even_odd ? qs_algebra_field(&self->algebra) : batch->b;
    if (!self->x[turn] || !self->b[turn])
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the solutions");
    double norms[QS_MAX_COLUMNS] = {0};
    if (self->even_odd) {
        qs_schur_reduce(op, a, self->b[turn], batch->b);
        qs_algebra_norms(&self->algebra, self->b[turn], norms);
    }
    for (int c = 0; c < width; c++) /* the even-odd residual is a times the full one */
        self->tolerances[turn * width + c] =
            batch->options->tolerance *
            (norms[c] > 0 ? SAFETY * fabs(a) * batch->b_norms[c] / norms[c] : 1);
    return QS_OK;
}

static qs_status finish(qs_double_solver *self, int turn, double seconds, qs_error *error) {
    qs_batch *batch = self->batch;
    const qs_operator *op = operator_at(self, turn);
    const int width = op->format.width;
    double complex ones[QS_MAX_COLUMNS];
    for (int c = 0; c < width; c++)
        ones[c] = 1;
    qs_algebra_combine(&self->algebra, 1, &self->x[turn], 1, &(void *){batch->x}, ones, false,
                       NULL);
    if (self->even_odd)
        qs_schur_complete(op, qs_operator_part(op, batch->x, QS_ODD), batch->x, 1 / op->diagonal,
                          qs_operator_part(op, batch->b, QS_ODD));
    double residuals[QS_MAX_COLUMNS];
    qs_batch_true_residual(batch, batch->order[turn], batch->r, batch->x, residuals);
    qs_krylov_result *results = self->results + turn * width;
    for (int c = 0; c < width; c++)
        results[c].residual = residuals[c];
    return qs_batch_deliver(batch, batch->order[turn], results, seconds, error);
}

static double steps_led(const qs_double_solver *self, int turn) {
    const int width = self->algebra.format.width;
    double steps = 1;
    for (int c = 0; c < width; c++)
        steps += (double)self->results[turn * width + c].iterations;
    return steps;
}

qs_status qs_double_solver_solve(qs_double_solver *self, qs_error *error) {
    const int count = self->batch->job.mass_count;
    const double start = qs_seconds();
    for (int turn = 0; turn < count; turn++)
        QS_TRY(pose(self, turn, error));
    const qs_krylov_problem problem = {.context = self,
                                       .apply = apply,
                                       .monitor = monitor,
                                       .shift_count = count,
                                       .shifts = self->shifts,
                                       .b = self->b,
                                       .x = self->x,
                                       .tolerances = self->tolerances,
                                       .max_iterations = self->batch->options->max_iterations,
                                       .verify = true};
    QS_TRY(qs_krylov_solve(self->krylov, &problem, self->results, error));
    /* The masses share the time by the steps that each led. */
    const double seconds = qs_seconds() - start;
    double steps = 0;
    for (int turn = 0; turn < count; turn++)
        steps += steps_led(self, turn);
    for (int turn = 0; turn < count; turn++)
        QS_TRY(finish(self, turn, seconds * steps_led(self, turn) / steps, error));
    return QS_OK;
}

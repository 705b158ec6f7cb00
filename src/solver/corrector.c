#include "src/solver/corrector.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/krylov/bicgstab.h"
#include "src/precond/field_space.h"
#include "src/precond/multigrid.h"
#include "src/precond/polynomial.h"
#include "src/precond/sap.h"

enum { BICGSTAB_VECTORS = 8, PLAIN_BICGSTAB_VECTORS = 5 };

struct qs_corrector {
    qs_batch *batch;
    bool even_odd; /* off only for BiCGStab without a preconditioner */
    qs_precond_host host;
    qs_precond *precond;
    qs_algebra algebra;
    qs_krylov *krylov; /* or NULL for BiCGStab */
    qs_vector *bicgstab[BICGSTAB_VECTORS];
    float *b, *z; /* on both parities */

    uint64_t fingerprint; /* the operator and the mass that the set-up was made for */
    qs_quark setup_quark, quark;
    qs_status setup_status, mass_status; /* numerical failures, which fail masses but not the run */

    const qs_correction *correction;
    double residual_scale;
};

static bool uses_half(const qs_corrector *self) {
    return self->host.half.layout != NULL;
}

static qs_status create_preconditioner(qs_corrector *self, const qs_plan *plan, qs_error *error) {
    qs_batch *batch = self->batch;
    if (plan->preconditioner == QS_PRECONDITIONER_SAP)
        return qs_sap_create(&self->host, &self->precond, error);
    if (plan->degree == 0)
        return QS_OK;
    qs_format half = self->host.single.format;
    half.precision = QS_HALF;
    QS_TRY(qs_operator_init(&self->host.half, &batch->layout, half, batch->op.term, &batch->hops,
                            error));
    if (plan->preconditioner == QS_PRECONDITIONER_MULTIGRID)
        return qs_multigrid_create(&self->host, plan->degree, &self->precond, error);
    return qs_polynomial_create(&self->host, plan->degree, &self->precond, error);
}

static qs_status create_bicgstab(qs_corrector *self, qs_error *error) {
    for (int i = 0; i < (self->precond ? BICGSTAB_VECTORS : PLAIN_BICGSTAB_VECTORS); i++)
        if (!(self->bicgstab[i] = qs_algebra_field(&self->algebra)))
            return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for BiCGStab's vectors");
    const qs_operator *op = &self->host.single;
    for (int p = 0; p < (self->even_odd ? 1 : 2); p++)
        qs_field_noise(op->layout, p, op->format.width, qs_operator_part(op, self->bicgstab[0], p),
                       0);
    return QS_OK;
}

qs_status qs_corrector_create(qs_batch *batch, const qs_plan *plan, qs_corrector **made,
                              qs_error *error) {
    const qs_comm *comm = batch->algebra.comm;
    const qs_format single = {batch->op.format.isa, QS_SINGLE, batch->op.format.width};
    const int64_t volume = batch->layout.geometry.volume;
    const bool even_odd = plan->preconditioner != QS_PRECONDITIONER_NONE;
    qs_corrector *self = *made = calloc(1, sizeof *self);
    if (self)
        *self = (qs_corrector){
            .batch = batch,
            .even_odd = even_odd,
            .host = {.dirac = batch->dirac, .spectrum = batch->spectrum, .timers = batch->timers},
            .algebra =
                qs_algebra_for(comm, single, qs_layout_sites(&batch->layout, even_odd ? 1 : 2)),
            .b = qs_allocate(volume, qs_site_bytes(single)),
            .z = qs_allocate(volume, qs_site_bytes(single)),
            .setup_quark = {NAN, 0}};
    QS_TRY(qs_comm_allocated(comm, self && self->b && self->z, "the solver", error));
    QS_TRY(qs_operator_init(&self->host.single, &batch->layout, single, batch->op.term,
                            &batch->hops, error));
    QS_TRY(create_preconditioner(self, plan, error));
    if (plan->method == QS_METHOD_BICGSTAB)
        return create_bicgstab(self, error);
    const qs_space space = qs_field_space(&self->algebra);
    const qs_krylov_settings settings = {
        .restart = plan->restart, .recycle = plan->recycle, .timers = batch->timers};
    return qs_comm_agree(comm, qs_krylov_create(&space, &settings, &self->krylov, error), error);
}

void qs_corrector_destroy(qs_corrector *self) {
    if (!self)
        return;
    qs_krylov_destroy(self->krylov);
    for (int i = 0; i < BICGSTAB_VECTORS; i++)
        qs_release(self->bicgstab[i]);
    if (self->precond)
        self->precond->destroy(self->precond);
    qs_operator_free(&self->host.single);
    qs_operator_free(&self->host.half);
    qs_algebra_free(&self->algebra);
    qs_release(self->b);
    qs_release(self->z);
    free(self);
}

void qs_corrector_forget(qs_corrector *self) {
    if (self->precond && self->precond->forget)
        self->precond->forget(self->precond);
}

static void set_operator_quark(qs_corrector *self, qs_quark quark) {
    qs_operator_set_quark(&self->host.single, uses_half(self) ? &self->host.half : NULL,
                          self->batch->dirac, quark);
}

static qs_status set_up(qs_corrector *self, qs_quark lightest, qs_error *error) {
    const qs_dirac *dirac = self->batch->dirac;
    qs_operator_load(&self->host.single, dirac);
    if (uses_half(self))
        qs_operator_load(&self->host.half, dirac);
    if (self->krylov)
        qs_krylov_operator_changed(self->krylov, dirac->fingerprint == self->fingerprint);
    self->fingerprint = dirac->fingerprint;
    self->setup_quark = self->quark = (qs_quark){NAN, 0};
    self->setup_status = QS_OK;
    if (self->precond && self->precond->set_up) {
        set_operator_quark(self, lightest);
        self->setup_status = self->precond->set_up(self->precond, error);
    }
    if (self->setup_status == QS_OUT_OF_MEMORY)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the preconditioner's set-up");
    self->setup_quark = lightest;
    return QS_OK;
}

static qs_status prepare(qs_corrector *self, qs_quark quark, qs_error *error) {
    const qs_batch *batch = self->batch;
    self->host.dirac = batch->dirac;
    const qs_quark lightest = batch->job.quarks[batch->order[batch->job.mass_count - 1]];
    const bool same_field = batch->dirac->fingerprint == self->fingerprint;
    if (!same_field || !qs_same_quark(lightest, self->setup_quark))
        QS_TRY(set_up(self, lightest, error));
    if (qs_same_quark(quark, self->quark))
        return QS_OK;
    if (self->krylov && !isnan(self->quark.mass))
        qs_krylov_operator_changed(self->krylov, true);
    self->quark = quark;
    set_operator_quark(self, quark);
    self->mass_status = self->setup_status;
    if (self->mass_status == QS_OK && self->precond && self->precond->follow_mass)
        self->mass_status = self->precond->follow_mass(self->precond);
    return QS_OK;
}

static qs_status apply(void *context, int shift, qs_vector *out, const qs_vector *in) {
    (void)shift;
    const qs_corrector *self = context;
    const qs_operator *op = &self->host.single;
    const qs_phase phase = qs_timers_switch(self->host.timers, QS_PHASE_OPERATOR);
    if (self->even_odd)
        qs_schur_apply(op, 1, out, in);
    else
        qs_operator_apply(op, 1 / op->diagonal, out, in);
    qs_timers_switch(self->host.timers, phase);
    return QS_OK;
}

static qs_status precondition(void *context, int shift, qs_vector *out, const qs_vector *in) {
    (void)shift;
    const qs_corrector *self = context;
    const qs_phase phase = qs_timers_switch(self->host.timers, QS_PHASE_PRECONDITIONER);
    const qs_status status = self->precond->apply(self->precond, out, in);
    qs_timers_switch(self->host.timers, phase);
    return status;
}

static int monitor(void *context, int shift, int64_t steps, double residual) {
    (void)shift;
    const qs_corrector *self = context;
    return qs_batch_monitor(self->batch, self->correction->mass,
                            self->correction->steps_so_far + steps,
                            residual * self->residual_scale);
}

/* Solves for z from b, whose columns stand for residuals of norm 1. */
static qs_status solve(qs_corrector *self, qs_krylov_result *results, qs_error *error) {
    const qs_correction *job = self->correction;
    const qs_operator *op = &self->host.single;
    double norms[QS_MAX_COLUMNS], tolerances[QS_MAX_COLUMNS];
    if (self->even_odd)
        qs_schur_reduce(op, 1, self->b, self->b);
    qs_algebra_norms(&self->algebra, self->b, norms);
    self->residual_scale = 0;
    for (int c = 0; c < op->format.width; c++) {
        const double start = norms[c] * job->residuals[c];
        const bool active = job->targets[c] > 0 && start > 0;
        tolerances[c] = active ? job->targets[c] / start : 1;
        self->residual_scale = fmax(self->residual_scale, active ? start : 0);
    }
    const qs_krylov_problem problem = {.context = self,
                                       .apply = apply,
                                       .precondition = self->precond ? precondition : NULL,
                                       .monitor = monitor,
                                       .shift_count = 1,
                                       .shifts = &(double complex){0},
                                       .b = &(qs_vector *){self->b},
                                       .x = &(qs_vector *){self->z},
                                       .tolerances = tolerances,
                                       .max_iterations = job->max_steps};
    if (self->krylov) {
        QS_TRY(qs_krylov_solve(self->krylov, &problem, results, error));
    } else {
        const qs_space space = qs_field_space(&self->algebra);
        qs_vector *const *v = self->bicgstab;
        const qs_bicgstab_vectors vectors = {v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]};
        const qs_status status = qs_bicgstab_solve(&space, &vectors, &problem, results);
        if (status != QS_OK)
            return QS_FAIL(error, status, "BiCGStab was stopped: %s", qs_status_name(status));
    }
    if (self->even_odd)
        qs_schur_complete(op, qs_operator_part(op, self->z, QS_ODD), self->z, 1,
                          qs_operator_part(op, self->b, QS_ODD));
    return QS_OK;
}

qs_status qs_correct(qs_corrector *self, const qs_correction *correction, qs_krylov_result *results,
                     qs_error *error) {
    const qs_batch *batch = self->batch;
    const qs_format format = batch->op.format;
    const qs_phase phase = qs_timers_switch(batch->timers, QS_PHASE_SETUP);
    const qs_status status = prepare(self, batch->job.quarks[correction->mass], error);
    qs_timers_switch(batch->timers, phase);
    QS_TRY(status);
    double down[QS_MAX_COLUMNS], up[QS_MAX_COLUMNS];
    for (int c = 0; c < format.width; c++) {
        down[c] =
            correction->targets[c] > 0 ? 1 / (correction->residuals[c] * batch->b_norms[c]) : 0;
        results[c] = (qs_krylov_result){.status = self->mass_status};
    }
    self->correction = correction;
    if (self->mass_status == QS_OK) {
        qs_field_narrow(format, batch->algebra.sites, self->b, correction->r, down);
        QS_TRY(solve(self, results, error));
    }
    for (int c = 0; c < format.width; c++) {
        const bool usable = results[c].status == QS_OK || results[c].status == QS_STAGNATED ||
                            results[c].status == QS_ITERATION_LIMIT;
        up[c] = usable && down[c] > 0 ? 1 / (down[c] * self->host.single.diagonal) : 0;
    }
    qs_field_widen(format, batch->algebra.sites, correction->x, correction->base, self->z, up);
    return QS_OK;
}

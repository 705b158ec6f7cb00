#include "src/solver/inner_solver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/krylov/bicgstab.h"
#include "src/precond/field_space.h"
#include "src/precond/table.h"

enum { BICGSTAB_VECTORS = 8, PLAIN_BICGSTAB_VECTORS = 5 };

/* An operator and its quark. A mass of NaN equals nothing. */
typedef struct subject {
    uint64_t fingerprint;
    qs_quark quark;
} subject;

static const subject NO_SUBJECT = {0, {NAN, 0}};

/* What follows the plan. */
typedef struct method {
    qs_plan plan;
    qs_precond *precond;
    qs_algebra algebra;
    qs_krylov *krylov; /* or NULL for BiCGStab */
    qs_vector *bicgstab[BICGSTAB_VECTORS];
    subject set_up_for, solved;     /* last */
    bool tuned;                     /* the operator and the preconditioner are still at `solved` */
    qs_status setup_status, status; /* numerical failures, which fail masses but not the run */
} method;

struct qs_inner_solver {
    qs_batch *batch;
    qs_precond_host host;
    subject loaded;
    method method;
    float *b; /* on the even sites, or on all where the plan is not even-odd */

    subject rated[2]; /* the lightest and the heaviest quark */
    double rates[2];

    const qs_correction *correction;
    double residual_scale;
};

static bool same_subject(subject a, subject b) {
    return a.fingerprint == b.fingerprint && qs_same_quark(a.quark, b.quark);
}

/* D(-mu) = g5 D(mu)^+ g5, and a set-up keeps chirality, so it serves both signs. */
static bool same_set_up(subject a, subject b) {
    a.quark.twisted_mass = fabs(a.quark.twisted_mass);
    b.quark.twisted_mass = fabs(b.quark.twisted_mass);
    return same_subject(a, b);
}

static subject subject_of(const qs_inner_solver *self, int mass) {
    return (subject){self->batch->dirac->fingerprint, self->batch->job.quarks[mass]};
}

static int lightest_mass(const qs_batch *batch) {
    return batch->order[batch->job.mass_count - 1];
}

static bool is_even_odd(const qs_inner_solver *self) {
    return self->method.plan.preconditioner != QS_PRECONDITIONER_NONE;
}

static bool has_smoother(const qs_inner_solver *self) {
    return self->host.smoother.room != NULL;
}

static bool interrupted(void *owner) {
    const qs_inner_solver *self = owner;
    const qs_correction *waiting = self->correction;
    return qs_batch_monitor(self->batch, waiting->mass, waiting->steps_so_far,
                            qs_largest_residual(self->batch, waiting));
}

qs_status qs_inner_solver_create(qs_batch *batch, qs_inner_solver **made, qs_error *error) {
    const qs_format single = {batch->op.format.isa, QS_SINGLE, batch->op.format.width};
    qs_inner_solver *self = *made = calloc(1, sizeof *self);
    if (self)
        *self = (qs_inner_solver){
            .batch = batch,
            .host = {.timers = batch->timers, .interrupted = interrupted, .owner = self},
            .loaded = NO_SUBJECT,
            .rated = {NO_SUBJECT, NO_SUBJECT},
            .b = qs_allocate(batch->layout.geometry.volume, qs_site_bytes(single))};
    QS_TRY(qs_comm_allocated(batch->comm, self && self->b, "the solver", error));
    return qs_operator_init(&self->host.single, &batch->layout, single, batch->op.term,
                            &batch->hops, error);
}

static void free_method(method *m) {
    qs_krylov_destroy(m->krylov);
    for (int i = 0; i < BICGSTAB_VECTORS; i++)
        qs_release(m->bicgstab[i]);
    if (m->precond)
        m->precond->destroy(m->precond);
    qs_algebra_free(&m->algebra);
    *m = (method){.set_up_for = NO_SUBJECT, .solved = NO_SUBJECT};
}

void qs_inner_solver_destroy(qs_inner_solver *self) {
    if (!self)
        return;
    free_method(&self->method);
    qs_smoother_free(&self->host.smoother);
    qs_operator_free(&self->host.single);
    qs_release(self->b);
    free(self);
}

static qs_status need_smoother(qs_inner_solver *self, qs_error *error) {
    if (has_smoother(self))
        return QS_OK;
    self->loaded = NO_SUBJECT;
    return qs_smoother_init(&self->host.smoother, &self->host.single, error);
}

static void load(qs_inner_solver *self, subject wanted) {
    qs_precond_host *host = &self->host;
    if (same_subject(wanted, self->loaded))
        return;
    if (wanted.fingerprint != self->loaded.fingerprint || isnan(self->loaded.quark.mass)) {
        qs_operator_load(&host->single, self->batch->dirac);
        if (has_smoother(self))
            qs_smoother_follow_links(&host->smoother);
    }
    qs_operator_set_quark(&host->single, self->batch->dirac, wanted.quark);
    if (has_smoother(self))
        qs_ssor_follow_quark(&host->smoother.ssor);
    self->loaded = wanted;
    self->method.tuned = false;
}

/* The lightest goes last, as multigrid's set-up would want it next. */
qs_status qs_inner_solver_rates(qs_inner_solver *self, qs_rates *rates, qs_error *error) {
    const subject wanted[2] = {subject_of(self, lightest_mass(self->batch)),
                               subject_of(self, self->batch->order[0])};
    self->host.dirac = self->batch->dirac;
    QS_TRY(need_smoother(self, error));
    const qs_phase phase = qs_timers_switch(self->host.timers, QS_PHASE_SETUP);
    for (int i = 1; i >= 0; i--) {
        if (same_set_up(wanted[i], self->rated[i]))
            continue;
        load(self, wanted[i]);
        self->method.tuned = false;
        const bool tuned = qs_precond_tune(&self->host) == QS_OK;
        self->rates[i] = tuned ? self->host.smoother.tuning.rate : INFINITY;
        self->rated[i] = wanted[i];
    }
    qs_timers_switch(self->host.timers, phase);
    *rates = (qs_rates){self->rates[0], self->rates[1]};
    return QS_OK;
}

static qs_status create_bicgstab(qs_inner_solver *self, qs_error *error) {
    method *m = &self->method;
    for (int i = 0; i < (m->precond ? BICGSTAB_VECTORS : PLAIN_BICGSTAB_VECTORS); i++)
        if (!(m->bicgstab[i] = qs_algebra_field(&m->algebra)))
            return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for BiCGStab's vectors");
    const qs_operator *op = &self->host.single;
    for (int p = 0; p < (is_even_odd(self) ? 1 : 2); p++)
        qs_field_noise(op->layout, p, op->format.width, qs_operator_part(op, m->bicgstab[0], p), 0);
    return QS_OK;
}

qs_status qs_inner_solver_adopt(qs_inner_solver *self, const qs_plan *plan, qs_error *error) {
    const qs_batch *batch = self->batch;
    method *m = &self->method;
    self->host.dirac = batch->dirac;
    if (qs_plan_same_solver(plan, &m->plan))
        return QS_OK;
    free_method(m);
    m->plan = *plan;
    self->host.test_vectors = plan->test_vectors;
    self->host.thorough = plan->thorough;
    m->algebra = qs_algebra_for(batch->comm, self->host.single.format,
                                qs_layout_sites(&batch->layout, is_even_odd(self) ? 1 : 2));
    qs_precond_creator *create = qs_precond_kind_of(plan->preconditioner)->create;
    if (create) {
        QS_TRY(need_smoother(self, error));
        QS_TRY(create(&self->host, &m->precond, error));
    } else {
        qs_smoother_free(&self->host.smoother);
    }
    if (plan->method == QS_METHOD_BICGSTAB)
        return create_bicgstab(self, error);
    const qs_space space = qs_field_space(&m->algebra);
    const qs_krylov_settings settings = {
        .restart = plan->restart, .recycle = plan->recycle, .timers = batch->timers};
    return qs_comm_agree(batch->comm, qs_krylov_create(&space, &settings, &m->krylov, error),
                         error);
}

void qs_inner_solver_forget(qs_inner_solver *self) {
    method *m = &self->method;
    m->tuned = false;
    if (m->precond && m->precond->forget)
        m->precond->forget(m->precond);
}

static qs_status set_up(qs_inner_solver *self, subject lightest, qs_error *error) {
    method *m = &self->method;
    m->set_up_for = NO_SUBJECT;
    m->tuned = false;
    m->setup_status = QS_OK;
    if (m->precond && m->precond->set_up) {
        load(self, lightest);
        m->setup_status = m->precond->set_up(m->precond, error);
    }
    if (m->setup_status == QS_OUT_OF_MEMORY)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the preconditioner's set-up");
    if (m->setup_status == QS_INTERRUPTED)
        return QS_FAIL(error, QS_INTERRUPTED, "the monitor stopped the preconditioner's set-up");
    m->set_up_for = lightest;
    return QS_OK;
}

static qs_status prepare(qs_inner_solver *self, int mass, qs_error *error) {
    method *m = &self->method;
    const subject lightest = subject_of(self, lightest_mass(self->batch));
    const subject wanted = subject_of(self, mass);
    if (!same_set_up(lightest, m->set_up_for))
        QS_TRY(set_up(self, lightest, error));
    if (m->tuned && same_subject(wanted, m->solved))
        return QS_OK;
    if (m->krylov && !same_subject(wanted, m->solved))
        qs_krylov_operator_changed(m->krylov, wanted.fingerprint == m->solved.fingerprint);
    load(self, wanted);
    m->solved = wanted;
    m->tuned = true;
    m->status = m->setup_status;
    if (m->status == QS_OK && m->precond)
        m->status = m->precond->follow_quark(m->precond);
    return QS_OK;
}

static qs_status apply(void *context, int shift, qs_vector *out, const qs_vector *in) {
    (void)shift;
    const qs_inner_solver *self = context;
    const qs_operator *op = &self->host.single;
    const qs_phase phase = qs_timers_switch(self->host.timers, QS_PHASE_OPERATOR);
    if (is_even_odd(self))
        qs_schur_apply(op, 1, out, in);
    else
        qs_operator_apply(op, 1 / op->diagonal, out, in);
    qs_timers_switch(self->host.timers, phase);
    return QS_OK;
}

static qs_status precondition(void *context, int shift, qs_vector *out, const qs_vector *in) {
    (void)shift;
    const qs_inner_solver *self = context;
    const qs_phase phase = qs_timers_switch(self->host.timers, QS_PHASE_PRECONDITIONER);
    const qs_status status = self->method.precond->apply(self->method.precond, out, in);
    self->method.precond->turns++;
    qs_timers_switch(self->host.timers, phase);
    return status;
}

static int monitor(void *context, int shift, int64_t steps, double residual) {
    (void)shift;
    const qs_inner_solver *self = context;
    return qs_batch_monitor(self->batch, self->correction->mass,
                            self->correction->steps_so_far + steps,
                            residual * self->residual_scale);
}

static qs_status solve(qs_inner_solver *self, const qs_residual_copy *r, qs_krylov_result *results,
                       qs_error *error) {
    const qs_correction *job = self->correction;
    const qs_operator *op = &self->host.single;
    double norms[QS_MAX_COLUMNS], tolerances[QS_MAX_COLUMNS];
    float *z = r->field;
    if (is_even_odd(self))
        qs_schur_reduce(op, 1, self->b, z);
    else
        memcpy(self->b, z, (size_t)op->layout->geometry.volume * qs_site_bytes(op->format));
    qs_algebra_norms(&self->method.algebra, self->b, norms);
    self->residual_scale = 0;
    for (int c = 0; c < op->format.width; c++) {
        const double start = norms[c] / (r->scales[c] * self->batch->b_norms[c]);
        const bool active = job->targets[c] > 0 && start > 0;
        tolerances[c] = active ? job->targets[c] / start : 1;
        self->residual_scale = fmax(self->residual_scale, active ? start : 0);
    }
    const qs_krylov_problem problem = {.context = self,
                                       .apply = apply,
                                       .precondition = self->method.precond ? precondition : NULL,
                                       .monitor = monitor,
                                       .shift_count = 1,
                                       .shifts = &(double complex){0},
                                       .b = &(qs_vector *){self->b},
                                       .x = &(qs_vector *){z},
                                       .tolerances = tolerances,
                                       .max_iterations = job->max_steps};
    if (self->method.krylov) {
        QS_TRY(qs_krylov_solve(self->method.krylov, &problem, results, error));
    } else {
        const qs_space space = qs_field_space(&self->method.algebra);
        qs_vector *const *v = self->method.bicgstab;
        const qs_bicgstab_vectors vectors = {v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]};
        const qs_status status = qs_bicgstab_solve(&space, &vectors, &problem, results);
        if (status != QS_OK)
            return QS_FAIL(error, status, "BiCGStab was stopped: %s", qs_status_name(status));
    }
    if (is_even_odd(self))
        qs_schur_complete(op, qs_operator_part(op, z, QS_ODD), z, 1,
                          qs_operator_part(op, z, QS_ODD));
    return QS_OK;
}

qs_status qs_inner_solve(qs_inner_solver *self, const qs_correction *correction,
                         const qs_residual_copy *r, double *scales, qs_krylov_result *results,
                         qs_error *error) {
    const qs_batch *batch = self->batch;
    const qs_format format = batch->op.format;
    self->correction = correction;
    const qs_phase phase = qs_timers_switch(batch->timers, QS_PHASE_SETUP);
    const qs_status status = prepare(self, correction->mass, error);
    qs_timers_switch(batch->timers, phase);
    QS_TRY(status);
    for (int c = 0; c < format.width; c++)
        results[c] = (qs_krylov_result){.status = self->method.status};
    if (self->method.precond)
        self->method.precond->turns = 0;
    if (self->method.status == QS_OK)
        QS_TRY(solve(self, r, results, error));
    for (int c = 0; c < format.width; c++) {
        const bool usable = results[c].status == QS_OK || results[c].status == QS_STAGNATED ||
                            results[c].status == QS_ITERATION_LIMIT;
        scales[c] = usable && correction->targets[c] > 0
                        ? 1 / (r->scales[c] * self->host.single.diagonal)
                        : 0;
    }
    return QS_OK;
}

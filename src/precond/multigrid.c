#include "src/precond/multigrid.h"

#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/precond/coarse_solver.h"
#include "src/precond/polynomial.h"

/* The test vectors start as noise, are damped by the smoother, then refined by the cycle itself. */
enum { DAMPING_ROUNDS = 3, REFINING_ROUNDS = 2 };

typedef struct multigrid {
    qs_precond base;
    const qs_precond_host *host;
    qs_precond *smoother;
    qs_prolongator prolongator;
    qs_coarse_solver coarse;
    qs_algebra algebra;
    float *residual;
} multigrid;

static qs_status apply(qs_precond *base, void *out, const void *in) {
    multigrid *self = (multigrid *)base;
    qs_timers *timers = self->host->timers;
    qs_restrict(&self->prolongator, QS_EVEN, self->coarse.b, in);
    const bool setting_up = timers && timers->current == QS_PHASE_SETUP;
    const qs_phase phase =
        qs_timers_switch(timers, setting_up ? QS_PHASE_SETUP : QS_PHASE_COARSE_SOLVE);
    const qs_status status = qs_coarse_solve(&self->coarse);
    qs_timers_switch(timers, phase);
    QS_TRY(status);
    qs_prolong(&self->prolongator, QS_EVEN, out, self->coarse.x);
    /* The correction is large and its residual small: too fine a difference for half precision. */
    qs_schur_residual(&self->host->single, self->residual, in, out);
    qs_polynomial_add(self->smoother, out, out, self->residual);
    return QS_OK;
}

static qs_status follow_mass(qs_precond *base) {
    multigrid *self = (multigrid *)base;
    QS_TRY(self->smoother->follow_mass(self->smoother));
    return qs_coarse_solver_set_quark(&self->coarse, self->host->single.diagonal,
                                      self->host->single.quark.twisted_mass);
}

static void forget(qs_precond *base) {
    qs_coarse_solver_forget(&((multigrid *)base)->coarse);
}

/* A low mode of D has the odd part k N H x_e. */
static qs_status coarsen(multigrid *self, float *(*tests)[2], int batches, qs_error *error) {
    const qs_operator *op = &self->host->single;
    for (int i = 0; i < batches; i++)
        qs_schur_complete(op, tests[i][QS_ODD], tests[i][QS_EVEN], 0, NULL);
    QS_TRY(qs_prolongator_build(&self->prolongator, tests, error));
    forget(&self->base);
    return qs_coarse_build(&self->coarse.op, op, (float *[]){self->residual, op->odd}, error);
}

/* One step of inverse iteration. Each batch's odd field is free, and takes the result. */
static qs_status refine(multigrid *self, float *(*tests)[2], int batches) {
    QS_TRY(follow_mass(&self->base));
    for (int i = 0; i < batches; i++) {
        float *refined = tests[i][QS_ODD];
        QS_TRY(apply(&self->base, refined, tests[i][QS_EVEN]));
        qs_algebra_normalise(&self->algebra, refined);
        tests[i][QS_ODD] = tests[i][QS_EVEN];
        tests[i][QS_EVEN] = refined;
    }
    return QS_OK;
}

static qs_status adapt(multigrid *self, float *(*tests)[2], int batches, qs_error *error) {
    const qs_operator *op = &self->host->single;
    QS_TRY(self->smoother->follow_mass(self->smoother));
    for (int i = 0; i < batches; i++) {
        qs_field_noise(op->layout, QS_EVEN, op->format.width, tests[i][QS_EVEN],
                       i * op->format.width);
        qs_clear_open_ends(self->host->dirac, op->format, 1, tests[i][QS_EVEN]);
        qs_algebra_normalise(&self->algebra, tests[i][QS_EVEN]);
        for (int round = 0; round < DAMPING_ROUNDS; round++) {
            qs_polynomial_damp(self->smoother, tests[i][QS_EVEN]);
            qs_algebra_normalise(&self->algebra, tests[i][QS_EVEN]);
        }
    }
    for (int round = 0; round < REFINING_ROUNDS; round++) {
        QS_TRY(coarsen(self, tests, batches, error));
        QS_TRY(refine(self, tests, batches));
    }
    return coarsen(self, tests, batches, error);
}

static qs_status set_up(qs_precond *base, qs_error *error) {
    multigrid *self = (multigrid *)base;
    const int width = self->algebra.format.width;
    const int batches = (self->prolongator.vectors + width - 1) / width;
    float *tests[QS_MAX_TEST_VECTORS][2] = {{NULL}};
    bool allocated = true;
    for (int i = 0; i < 2 * batches && allocated; i++)
        allocated = (tests[i / 2][i % 2] = qs_algebra_field(&self->algebra)) != NULL;
    const qs_status status = allocated ? adapt(self, tests, batches, error) : QS_OUT_OF_MEMORY;
    for (int i = 0; i < 2 * batches; i++)
        qs_release(tests[i / 2][i % 2]);
    return status;
}

static void destroy(qs_precond *base) {
    multigrid *self = (multigrid *)base;
    if (self->smoother)
        self->smoother->destroy(self->smoother);
    qs_coarse_solver_free(&self->coarse);
    qs_prolongator_free(&self->prolongator);
    qs_algebra_free(&self->algebra);
    qs_release(self->residual);
    free(self);
}

qs_status qs_multigrid_create(const qs_precond_host *host, int smoothing_steps, qs_precond **made,
                              qs_error *error) {
    const qs_layout *layout = host->single.layout;
    const qs_comm *comm = layout->geometry.comm;
    const qs_format format = host->single.format;
    multigrid *self = calloc(1, sizeof *self);
    if (self)
        *self = (multigrid){.base = {set_up, follow_mass, forget, apply, destroy},
                            .host = host,
                            .algebra = qs_algebra_for(comm, format, qs_layout_sites(layout, 1)),
                            .residual = qs_allocate(layout->sites[QS_EVEN], qs_site_bytes(format))};
    *made = (qs_precond *)self;
    QS_TRY(qs_comm_allocated(comm, self && self->residual, "multigrid", error));
    QS_TRY(qs_polynomial_create(host, smoothing_steps, &self->smoother, error));
    QS_TRY(qs_prolongator_init(&self->prolongator, layout, &host->dirac->action, format, error));
    return qs_coarse_solver_init(&self->coarse, &self->prolongator, error);
}

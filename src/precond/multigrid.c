#include "src/precond/multigrid.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/precond/coarse_solver.h"

/* The test vectors start as noise, are damped by the smoother, then refined by the cycle itself. */
enum { DAMPING_ROUNDS = 2 };
/* If the coarse lattice needs more sets of low modes than this, one refinement leaves too many of
 * them inexact, and a second repays its cost. A thorough set-up takes it anyway. */
enum { SETS_FOR_ONE_REFINEMENT = 6 };
/* A coarse solve that takes fewer steps needs no more low modes. */
enum { SHORT_SOLVE = 14, THOROUGHLY_SHORT_SOLVE = 9 };
/* The most steps of a coarse solve. The first refinement needs no low modes, and so stops early. */
enum { MOST_STEPS = 200, STEPS_WITHOUT_MODES = 16, STEPS_WITH_SOME_MODES = 32 };

typedef struct multigrid {
    qs_precond base;
    qs_precond_host *host;
    qs_prolongator prolongator;
    qs_coarse_solver coarse;
    qs_algebra algebra;
    float *residual;
    qs_quark light; /* one that needs the coarse correction, as all lighter ones then do */
    bool lone;      /* this quark gets the smoother alone */
} multigrid;

static qs_status cycle(multigrid *self, void *out, const void *in, int most_steps) {
    qs_timers *timers = self->host->timers;
    qs_restrict(&self->prolongator, QS_EVEN, self->coarse.b, in);
    const bool setting_up = timers && timers->current == QS_PHASE_SETUP;
    const qs_phase phase =
        qs_timers_switch(timers, setting_up ? QS_PHASE_SETUP : QS_PHASE_COARSE_SOLVE);
    const qs_status status = qs_coarse_solve(&self->coarse, most_steps);
    qs_timers_switch(timers, phase);
    QS_TRY(status);
    qs_prolong(&self->prolongator, QS_EVEN, out, self->coarse.x);
    /* The correction is large and its residual small: too fine a difference for half precision. */
    qs_schur_residual(&self->host->single, self->residual, in, out);
    qs_smoother_add(&self->host->smoother, out, out, self->residual);
    return QS_OK;
}

static qs_status set_coarse_quark(multigrid *self) {
    const qs_operator *op = &self->host->single;
    return qs_coarse_solver_set_quark(&self->coarse, op->diagonal, op->quark.twisted_mass);
}

static qs_status take_up_coarse(multigrid *self) {
    self->lone = false;
    return set_coarse_quark(self);
}

/* Measured on Wilson and clover quarks at beta 6.0. */
double qs_multigrid_saving(double rate) {
    const double outer_overhead = 1.3, with_coarse = 4;
    return outer_overhead / rate - with_coarse;
}

static qs_status follow_quark(qs_precond *base) {
    multigrid *self = (multigrid *)base;
    const qs_quark quark = self->host->single.quark;
    QS_TRY(qs_precond_tune(self->host));
    if (quark.mass <= self->light.mass &&
        fabs(quark.twisted_mass) <= fabs(self->light.twisted_mass))
        return take_up_coarse(self);
    self->lone = true;
    const bool pays = qs_multigrid_saving(self->host->smoother.tuning.rate) > 0;
    if (!qs_comm_any(self->algebra.comm, pays))
        return QS_OK;
    self->light = quark;
    return take_up_coarse(self);
}

/* The rate may miss a lone low mode, so the smoother gets only so many turns to prove it. */
static qs_status apply(qs_precond *base, void *out, const void *in) {
    enum { LONE_TURNS = 9 };
    multigrid *self = (multigrid *)base;
    if (!self->lone)
        return cycle(self, out, in, MOST_STEPS);
    qs_smoother_add(&self->host->smoother, out, NULL, in);
    return base->turns == LONE_TURNS ? take_up_coarse(self) : QS_OK;
}

static void forget(qs_precond *base) {
    multigrid *self = (multigrid *)base;
    self->light.mass = NAN;
}

static qs_status heed_caller(const multigrid *self) {
    return self->host->interrupted(self->host->owner) ? QS_INTERRUPTED : QS_OK;
}

/* A low mode of D has the odd part k N H x_e. */
static qs_status coarsen(multigrid *self, float *(*tests)[2], int batches, qs_error *error) {
    const qs_operator *op = &self->host->single;
    for (int i = 0; i < batches; i++)
        qs_schur_complete(op, tests[i][QS_ODD], tests[i][QS_EVEN], 0, NULL);
    QS_TRY(heed_caller(self));
    QS_TRY(qs_prolongator_build(&self->prolongator, tests, error));
    forget(&self->base);
    self->coarse.modes.sets = 0;
    QS_TRY(qs_coarse_build(&self->coarse.op, op, (float *[]){self->residual, op->odd}, error));
    return set_coarse_quark(self);
}

/* One step of inverse iteration. Each batch's odd field is free, and takes the result. */
static qs_status refine(multigrid *self, float *(*tests)[2], int batches, int most_steps) {
    for (int i = 0; i < batches; i++) {
        float *refined = tests[i][QS_ODD];
        QS_TRY(heed_caller(self));
        QS_TRY(cycle(self, refined, tests[i][QS_EVEN], most_steps));
        qs_algebra_normalise(&self->algebra, refined);
        tests[i][QS_ODD] = tests[i][QS_EVEN];
        tests[i][QS_EVEN] = refined;
    }
    return QS_OK;
}

static qs_status damp_noise(multigrid *self, float *field, int first_stream) {
    const qs_operator *op = &self->host->single;
    qs_field_noise(op->layout, QS_EVEN, op->format.width, field, first_stream);
    qs_clear_open_ends(self->host->dirac, op->format, 1, field);
    qs_algebra_normalise(&self->algebra, field);
    for (int round = 0; round < DAMPING_ROUNDS; round++) {
        QS_TRY(heed_caller(self));
        qs_schur_residual(op, self->residual, NULL, field);
        qs_smoother_add(&self->host->smoother, field, field, self->residual);
        qs_algebra_normalise(&self->algebra, field);
    }
    return QS_OK;
}

/* Adds low modes, up to `most_sets`. `enough` is set if fewer make the solves short, or if the
 * coarse lattice has room for no more. */
static qs_status find_modes(multigrid *self, int most_sets, int short_solve, bool *enough) {
    const qs_low_modes *modes = &self->coarse.modes;
    *enough = false;
    while (!*enough && modes->sets < most_sets && modes->sets < modes->most_sets) {
        QS_TRY(heed_caller(self));
        QS_TRY(qs_coarse_solver_add_modes(&self->coarse, short_solve, enough));
    }
    *enough |= modes->sets == modes->most_sets && modes->sets < most_sets;
    return QS_OK;
}

static qs_status adapt(multigrid *self, float *(*tests)[2], int batches, qs_error *error) {
    QS_TRY(qs_precond_tune(self->host));
    for (int i = 0; i < batches; i++)
        QS_TRY(damp_noise(self, tests[i][QS_EVEN], i * self->algebra.format.width));
    QS_TRY(coarsen(self, tests, batches, error));
    QS_TRY(refine(self, tests, batches, STEPS_WITHOUT_MODES));
    QS_TRY(coarsen(self, tests, batches, error));
    bool enough;
    QS_TRY(find_modes(self, SETS_FOR_ONE_REFINEMENT, SHORT_SOLVE, &enough));
    if (enough && !self->host->thorough)
        return QS_OK;
    QS_TRY(refine(self, tests, batches, STEPS_WITH_SOME_MODES));
    QS_TRY(coarsen(self, tests, batches, error));
    return find_modes(self, QS_MOST_MODE_SETS,
                      self->host->thorough ? THOROUGHLY_SHORT_SOLVE : SHORT_SOLVE, &enough);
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
    qs_coarse_solver_free(&self->coarse);
    qs_prolongator_free(&self->prolongator);
    qs_algebra_free(&self->algebra);
    qs_release(self->residual);
    free(self);
}

qs_status qs_multigrid_create(qs_precond_host *host, qs_precond **made, qs_error *error) {
    const qs_layout *layout = host->single.layout;
    const qs_comm *comm = layout->geometry.comm;
    const qs_format format = host->single.format;
    multigrid *self = calloc(1, sizeof *self);
    if (self)
        *self = (multigrid){.base = {set_up, follow_quark, forget, apply, .destroy = destroy},
                            .host = host,
                            .algebra = qs_algebra_for(comm, format, qs_layout_sites(layout, 1)),
                            .residual = qs_allocate(layout->sites[QS_EVEN], qs_site_bytes(format))};
    *made = (qs_precond *)self;
    QS_TRY(qs_comm_allocated(comm, self && self->residual, "multigrid", error));
    QS_TRY(qs_prolongator_init(&self->prolongator, layout, &host->dirac->action, host->test_vectors,
                               format, error));
    return qs_coarse_solver_init(&self->coarse, &self->prolongator, error);
}

double qs_multigrid_site_bytes(const qs_geometry *geometry, const qs_action *action, int width) {
    int extents[4];
    qs_blocks_choose(geometry, action, extents);
    const int vectors = qs_test_vector_count(extents, QS_MAX_TEST_VECTORS);
    const qs_krylov_settings settings = {.restart = QS_COARSE_RESTART};
    const qs_geometry coarse = qs_blocks_geometry(geometry, extents);
    const double coarse_fields = 3 + (double)qs_krylov_vector_count(&settings, 1, false) / 2;
    const double block = 2 * (QS_DIRECTIONS + 2) * (double)qs_coarse_matrix_reals(vectors) +
                         coarse_fields * 16 * vectors * width +
                         (double)qs_low_modes_bytes(&coarse, vectors) / (double)coarse.volume;
    const double prolongator = 2.0 * QS_SPINOR_REALS * vectors, tests = 2 * prolongator;
    const double residual = 2.0 * QS_SPINOR_REALS * width;
    return residual + prolongator + tests + block / (double)qs_box_volume(extents);
}

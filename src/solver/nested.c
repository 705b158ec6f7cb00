#include "src/solver/nested.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/krylov/corrections.h"
#include "src/precond/field_space.h"
#include "src/solver/corrector.h"

/* The most that one single-precision solve is trusted to reduce a residual by. */
static const double DEEPEST_STEP = 3e-6;
/* Aim a little below the tolerance, and always for a clear gain, lest a step just miss. */
static const double SAFETY = 0.9, SHALLOWEST_STEP = 0.4;
/* A step that leaves more than this has not worked; two in a row end the column. */
static const double SLOW_STEP = 0.7;
/* Below this, rounding rather than the method is what holds a residual up. */
static const double ROUNDING_FLOOR = 1e-13;

struct qs_nested {
    qs_batch *batch;
    qs_plan *plan, built_for;
    qs_corrector *corrector;
    qs_corrections kept;
};

/* One mass on its way to the tolerance. x is NULL while it is zero. */
typedef struct seed {
    int mass;
    const double *x, *r;
    double residuals[QS_MAX_COLUMNS];
    qs_krylov_result results[QS_MAX_COLUMNS];
    int slow_steps[QS_MAX_COLUMNS];
    int64_t steps;
} seed;

qs_status qs_nested_create(qs_batch *batch, qs_nested **made, qs_error *error) {
    qs_nested *self = *made = calloc(1, sizeof *self);
    QS_TRY(qs_comm_allocated(batch->algebra.comm, self, "the solver", error));
    self->batch = batch;
    self->kept.space = qs_field_space(&batch->algebra);
    return QS_OK;
}

void qs_nested_destroy(qs_nested *self) {
    if (!self)
        return;
    qs_corrector_destroy(self->corrector);
    qs_kept_free(&self->kept);
    free(self);
}

static qs_status follow_plan(qs_nested *self, qs_error *error) {
    if (self->corrector && qs_plan_same_solver(self->plan, &self->built_for))
        return QS_OK;
    qs_corrector_destroy(self->corrector);
    self->built_for = *self->plan;
    return qs_corrector_create(self->batch, self->plan, &self->corrector, error);
}

qs_status qs_nested_begin(qs_nested *self, qs_plan *plan, qs_error *error) {
    self->plan = plan;
    QS_TRY(follow_plan(self, error));
    qs_corrector_forget(self->corrector);
    return QS_OK;
}

static bool is_open(const qs_batch *batch, const seed *s, int c) {
    return s->results[c].status == QS_OK && s->residuals[c] > batch->options->tolerance &&
           isfinite(s->residuals[c]);
}

/* Splits what is left into the fewest equal steps. Returns false if no column is open. */
static bool choose_targets(const qs_batch *batch, const seed *s, double *targets) {
    bool any = false;
    for (int c = 0; c < batch->op.format.width; c++) {
        targets[c] = 0;
        if (!is_open(batch, s, c))
            continue;
        const double left =
            fmin(SAFETY * batch->options->tolerance / s->residuals[c], SHALLOWEST_STEP);
        targets[c] = s->residuals[c] * pow(left, 1 / ceil(log(left) / log(DEEPEST_STEP)));
        any = true;
    }
    return any;
}

/* Books a step's results, and returns whether the method, and not rounding, held a column up. */
static bool review(const qs_batch *batch, seed *s, const qs_correction *step,
                   const qs_krylov_result *inner) {
    bool stalled = false;
    for (int c = 0; c < batch->op.format.width; c++) {
        if (step->targets[c] == 0)
            continue;
        qs_krylov_result *result = &s->results[c];
        result->iterations += inner[c].iterations;
        s->steps = result->iterations > s->steps ? result->iterations : s->steps;
        const bool slow = !(s->residuals[c] < SLOW_STEP * step->residuals[c]);
        s->slow_steps[c] = slow ? s->slow_steps[c] + 1 : 0;
        if (inner[c].status == QS_NOT_FINITE || inner[c].status == QS_LAPACK_FAILURE)
            result->status = inner[c].status;
        else if (s->slow_steps[c] == 2)
            result->status = QS_STAGNATED;
        stalled |= (slow || inner[c].status != QS_OK) &&
                   s->residuals[c] > fmax(batch->options->tolerance, ROUNDING_FLOOR);
    }
    return stalled;
}

static qs_status take_step(qs_nested *self, seed *s, const double *targets, qs_error *error) {
    qs_batch *batch = self->batch;
    const int width = batch->op.format.width;
    qs_plan fallback = *self->plan;
    const bool has_fallback = qs_plan_fall_back(batch->options, &batch->job, &fallback);
    double before[QS_MAX_COLUMNS];
    for (int c = 0; c < width; c++)
        before[c] = s->residuals[c];
    qs_correction step = {.mass = s->mass,
                          .r = s->r,
                          .residuals = before,
                          .targets = targets,
                          .steps_so_far = s->steps,
                          .max_steps = batch->options->max_iterations - s->steps,
                          .base = s->x,
                          .x = batch->x};
    if (has_fallback && step.max_steps > self->plan->patience)
        step.max_steps = self->plan->patience;
    qs_krylov_result inner[QS_MAX_COLUMNS];
    QS_TRY(qs_correct(self->corrector, &step, inner, error));
    s->x = batch->x;
    s->r = batch->r;
    qs_batch_true_residual(batch, s->mass, batch->r, batch->x, s->residuals);
    const bool stalled = review(batch, s, &step, inner);
    const bool out_of_steps = s->steps >= batch->options->max_iterations;
    if (out_of_steps) {
        for (int c = 0; c < width; c++)
            if (is_open(batch, s, c))
                s->results[c].status = QS_ITERATION_LIMIT;
    } else if (stalled && has_fallback) {
        for (int c = 0; c < width; c++) {
            s->results[c].status = QS_OK;
            s->slow_steps[c] = 0;
        }
        *self->plan = fallback;
        return follow_plan(self, error);
    }
    return QS_OK;
}

/* The pair holds the seed's first x and r, unless those were 0 and b. It becomes the correction
 * z = x - first x and w = D z = first r - r. Columns that did not converge add nothing. */
static void keep_correction(qs_nested *self, const seed *s, qs_vector *const *pair) {
    enum { X, FIRST_X, R, FIRST_R, INPUTS };
    qs_batch *batch = self->batch;
    const int width = batch->op.format.width;
    const bool projected = self->kept.count > 0;
    double complex factors[2 * INPUTS * QS_MAX_COLUMNS] = {0};
    for (int c = 0; c < width; c++) {
        const double taken = s->residuals[c] <= fmax(batch->options->tolerance, ROUNDING_FLOOR);
        double complex *z = factors + c, *w = z + INPUTS * width;
        z[X * width] = w[FIRST_R * width] = taken;
        z[FIRST_X * width] = projected ? -taken : 0;
        w[R * width] = -taken;
    }
    void *const inputs[INPUTS] = {batch->x, pair[0], batch->r, projected ? pair[1] : batch->b};
    qs_algebra_combine(&batch->algebra, INPUTS, inputs, 2, pair, factors, false, NULL);
    qs_kept_add(&self->kept, batch->job.quarks[s->mass].mass, batch->b);
}

static void start_seed(qs_nested *self, seed *s, double *x, double *r) {
    qs_batch *batch = self->batch;
    if (self->kept.count == 0) {
        s->r = batch->b;
        for (int c = 0; c < batch->op.format.width; c++) /* 1, or 0 or NaN like the source */
            s->residuals[c] = isnormal(batch->b_norms[c]) ? 1 : batch->b_norms[c];
        return;
    }
    const qs_phase phase = qs_timers_switch(batch->timers, QS_PHASE_PROJECTION);
    qs_kept_minimise(&self->kept, batch->job.quarks[s->mass].mass, x);
    qs_timers_switch(batch->timers, phase);
    qs_batch_true_residual(batch, s->mass, r, x, s->residuals);
    s->x = x;
    s->r = r;
}

static qs_status solve_mass(qs_nested *self, int mass, bool keep, qs_error *error) {
    qs_batch *batch = self->batch;
    const int width = batch->op.format.width;
    const double start = qs_seconds();
    qs_vector *const *pair = keep ? qs_kept_next(&self->kept) : NULL;
    seed s = {.mass = mass};
    start_seed(self, &s, pair ? pair[0] : batch->x, pair ? pair[1] : batch->r);
    double targets[QS_MAX_COLUMNS];
    while (choose_targets(batch, &s, targets))
        QS_TRY(take_step(self, &s, targets, error));
    if (s.x != batch->x) { /* no step was needed */
        double complex ones[QS_MAX_COLUMNS];
        for (int c = 0; c < width; c++)
            ones[c] = 1;
        qs_algebra_combine(&batch->algebra, s.x != NULL, &(void *){(void *)s.x}, 1,
                           &(void *){batch->x}, ones, false, NULL);
    } else if (pair) {
        const qs_phase phase = qs_timers_switch(batch->timers, QS_PHASE_PROJECTION);
        keep_correction(self, &s, pair);
        qs_timers_switch(batch->timers, phase);
    }
    for (int c = 0; c < width; c++)
        s.results[c].residual = s.residuals[c];
    return qs_batch_deliver(batch, mass, s.results, qs_seconds() - start, error);
}

/* Seeds go from heavy to light, so that the dearest masses start nearest to their solutions. With
 * more masses than can be kept, evenly spread ones go first, and the rest lie between them. */
qs_status qs_nested_solve(qs_nested *self, qs_error *error) {
    const qs_batch *batch = self->batch;
    const int count = batch->job.mass_count, keep = self->plan->keep;
    bool done[QS_MAX_SHIFTS] = {false};
    self->kept.count = 0;
    for (int k = 0; k < keep; k++) {
        const int rank = keep == count - 1 || keep == 1 ? k : k * (count - 1) / (keep - 1);
        done[rank] = true;
        QS_TRY(solve_mass(self, batch->order[rank], true, error));
    }
    for (int rank = 0; rank < count; rank++)
        if (!done[rank])
            QS_TRY(solve_mass(self, batch->order[rank], false, error));
    return QS_OK;
}

#include "src/solver/far_slices.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/solver/true_residual.h"

/* Always aim for a clear gain, lest a step just miss. */
static const double SHALLOWEST_STEP = 0.3;
/* A column gives up after so many steps that did not halve its least residual. */
enum { MOST_IDLE_STEPS = 3 };

typedef struct frontier {
    double residuals[QS_MAX_COLUMNS], targets[QS_MAX_COLUMNS]; /* on the open slices, over |b| */
    double least[QS_MAX_COLUMNS];
    int idle_steps[QS_MAX_COLUMNS];
} frontier;

/* Returns whether any column is to take a step. */
static bool aim(qs_batch *batch, const qs_krylov_result *results, double deepest, frontier *now) {
    const qs_slice_goal goal = {qs_slice_tolerance(batch->options),
                                fabs(batch->op.diagonal) + fabs(batch->op.quark.twisted_mass) + 4,
                                cabs(batch->job.action->boundary[3])};
    bool any = false;
    for (int c = 0; c < batch->op.format.width; c++) {
        const qs_slice_step step = qs_slices_open(&batch->slices, c, goal);
        const double residual = now->residuals[c] = step.norm / batch->b_norms[c];
        const bool gained = now->least[c] == 0 || residual < now->least[c] / 2;
        now->least[c] = gained ? residual : now->least[c];
        now->idle_steps[c] = gained ? 0 : now->idle_steps[c] + 1;
        const bool goes_on = step.norm > 0 && now->idle_steps[c] < MOST_IDLE_STEPS &&
                             results[c].residual <= batch->options->tolerance;
        now->targets[c] =
            goes_on ? residual * fmin(fmax(step.target / step.norm, deepest), SHALLOWEST_STEP) : 0;
        any |= goes_on;
    }
    return any;
}

static int64_t most_iterations(const qs_batch *batch, const qs_krylov_result *results) {
    int64_t most = 0;
    for (int c = 0; c < batch->op.format.width; c++)
        most = results[c].iterations > most ? results[c].iterations : most;
    return most;
}

qs_status qs_resolve_far_slices(qs_batch *batch, int mass, qs_krylov_result *results,
                                qs_corrector *correct, void *solver, double deepest,
                                qs_error *error) {
    frontier now = {0};
    for (;;) {
        const int64_t so_far = most_iterations(batch, results);
        const int64_t left = batch->options->max_iterations - so_far;
        if (qs_slice_tolerance(batch->options) >= 1 || left <= 0 ||
            !aim(batch, results, deepest, &now))
            return QS_OK;
        const qs_correction correction = {mass, now.residuals, now.targets, so_far, left};
        qs_krylov_result steps[QS_MAX_COLUMNS];
        QS_TRY(correct(solver, &correction, steps, error));
        double residuals[QS_MAX_COLUMNS];
        qs_true_residual(batch, mass, (qs_residual_extras){0}, residuals);
        for (int c = 0; c < batch->op.format.width; c++) {
            results[c].residual = residuals[c];
            results[c].iterations += now.targets[c] > 0 ? steps[c].iterations : 0;
        }
    }
}

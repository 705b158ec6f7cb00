#include "src/solver/refinement.h"

#include <math.h>

/* Always aim for a clear gain, lest a step just miss. */
static const double SHALLOWEST_STEP = 0.4;
/* A step that leaves more than this has not worked; two in a row end the column. */
static const double SLOW_STEP = 0.7;
/* Below this, rounding rather than the method is what holds a residual up. */
static const double ROUNDING_FLOOR = 1e-13;

static bool is_open(const qs_refinement *state, int c) {
    const qs_krylov_result *result = &state->results[c];
    return result->status == QS_OK && result->residual > state->tolerance &&
           isfinite(result->residual);
}

bool qs_refinement_reached(const qs_refinement *state, int column) {
    return state->results[column].residual <= fmax(state->tolerance, ROUNDING_FLOOR);
}

/* A batch takes as long as its slowest column, so all split what is left into the same number of
 * equal steps. */
bool qs_refinement_targets(const qs_refinement *state, double *targets) {
    double left[QS_MAX_WIDTH], steps = 0;
    for (int c = 0; c < state->width; c++) {
        left[c] =
            is_open(state, c) ? fmin(state->aim / state->results[c].residual, SHALLOWEST_STEP) : 1;
        steps = fmax(steps, ceil(log(left[c]) / log(QS_DEEPEST_STEP)));
    }
    for (int c = 0; c < state->width; c++)
        targets[c] = left[c] < 1 ? state->results[c].residual *
                                       fmin(pow(left[c], 1 / steps), SHALLOWEST_STEP)
                                 : 0;
    return steps > 0;
}

bool qs_refinement_book(qs_refinement *state, const double *targets, const qs_krylov_result *inner,
                        const double *residuals, double fair_gain) {
    bool stalled = false;
    for (int c = 0; c < state->width; c++) {
        qs_krylov_result *result = &state->results[c];
        const bool slow = !(residuals[c] < SLOW_STEP * result->residual);
        const bool fair = inner[c].status == QS_OK || residuals[c] < fair_gain * result->residual;
        result->residual = residuals[c];
        if (targets[c] == 0)
            continue;
        result->iterations += inner[c].iterations;
        state->steps = result->iterations > state->steps ? result->iterations : state->steps;
        state->slow_steps[c] = slow ? state->slow_steps[c] + 1 : 0;
        if (inner[c].status == QS_NOT_FINITE || inner[c].status == QS_LAPACK_FAILURE)
            result->status = inner[c].status;
        else if (state->slow_steps[c] == 2)
            result->status = QS_STAGNATED;
        stalled |= (slow || !fair) && residuals[c] > fmax(state->tolerance, ROUNDING_FLOOR);
    }
    if (state->steps < state->max_steps)
        return stalled;
    for (int c = 0; c < state->width; c++)
        if (is_open(state, c))
            state->results[c].status = QS_ITERATION_LIMIT;
    return false;
}

void qs_refinement_reopen(qs_refinement *state) {
    for (int c = 0; c < state->width; c++) {
        state->results[c].status = QS_OK;
        state->slow_steps[c] = 0;
    }
}

#include "src/statistics/excited.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/statistics/decay.h"
#include "src/statistics/goodness.h"

/* In units of the spatial spacing. A state under the least gap passes for part of the ground state.
 */
static const double least_gap = 0.1, greatest_gap = 3;
/* An amplitude of fewer errors is taken for noise. */
static const double least_significance = 2;
/* Below this p, a higher state is taken to be present still. */
static const double least_p = 0.05;

static double least_gap_of(const qs_excited *state) {
    return least_gap / fmax(state->anisotropy, 1);
}

double qs_excited_size(const qs_excited *state, int t) {
    if (!state->period)
        return exp(-state->gap * (t - state->origin)) / -expm1(-state->gap);
    return qs_decay_at(state->mass + state->gap, t, state->origin, state->period).value /
           qs_decay_at(state->mass, t, state->origin, state->period).value;
}

double qs_excited_shape(const qs_excited *state, int t) {
    if (!state->period)
        return exp(-state->gap * (state->rising ? state->origin - t : t - state->origin));
    return (qs_excited_size(state, t) - qs_excited_size(state, t + 1)) *
           qs_effective_mass_response(state->mass, t, state->period);
}

/* Sets the gap and the best amplitude for it, and returns chi^2. */
static double try_gap(qs_linear_fit *fit, qs_window range, double gap, qs_excited *state) {
    state->gap = gap;
    state->origin = state->rising ? range.last : range.first;
    qs_linear_fit_begin(fit, range);
    qs_linear_fit_add_constant(fit);
    for (int t = range.first; t <= range.last; t++)
        fit->derivative[t] = qs_excited_shape(state, t);
    qs_linear_fit_add(fit);
    state->amplitude = qs_linear_fit_solve(fit, fit->data->values);
    return qs_linear_fit_chi2(fit);
}

/* A scan in ln(gap), then finer ones about the best point. */
void qs_excited_fit(qs_linear_fit *fit, qs_window range, qs_excited *state) {
    enum { STEPS = 8, SCANS = 4 };
    double low = least_gap_of(state), high = greatest_gap, best = low, least = INFINITY;
    for (int scan = 0; scan < SCANS; scan++) {
        const double step = pow(high / low, 1.0 / STEPS);
        for (int i = 0; i <= STEPS; i++) {
            const double chi2 = try_gap(fit, range, low * pow(step, i), state);
            best = chi2 < least ? state->gap : best;
            least = fmin(chi2, least);
        }
        low = fmax(best / step, least_gap_of(state));
        high = fmin(best * step, greatest_gap);
    }
    try_gap(fit, range, best, state);
}

static void add_gap_as_parameter(qs_linear_fit *fit, const qs_excited *state) {
    const double step = 1e-5;
    qs_excited wider = *state;
    wider.gap += step;
    for (int t = fit->window.first; t <= fit->window.last; t++)
        fit->derivative[t] =
            state->amplitude * (qs_excited_shape(&wider, t) - qs_excited_shape(state, t)) / step;
    qs_linear_fit_add(fit);
}

qs_status qs_excited_find(qs_linear_fit *fit, qs_window range, qs_excited *state, qs_error *error) {
    state->amplitude = 0;
    for (; qs_window_length(range) >= 3;
         range.first += !state->rising, range.last -= state->rising) {
        qs_excited trial = *state;
        qs_excited_fit(fit, range, &trial);
        if (!(fabs(trial.amplitude) > least_significance * qs_linear_fit_spread(fit).error))
            break;
        add_gap_as_parameter(fit, &trial);
        const double gap_error = qs_linear_fit_spread(fit).error;
        qs_goodness goodness;
        QS_TRY(qs_goodness_of(fit, &goodness, error));
        const double cautious = trial.gap * exp(-fmin(gap_error / trial.gap, 1));
        try_gap(fit, range, fmax(cautious, least_gap_of(state)), state);
        if (!(goodness.p < least_p))
            break;
    }
    return QS_OK;
}

#include "src/statistics/plateau.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/statistics/decay.h"
#include "src/statistics/excited.h"

/* A point with a larger relative error is noise. */
static const double noise_limit = 0.25;
/* An effective mass with a smaller error shows rounding alone: the configurations are copies. */
static const double least_error = 1e-8;
/* The excited state may move a mass by this part of its error; a chosen window aims lower. */
static const double allowed_bias = 0.5, wanted_bias = 0.1;
/* A later start may move it by so many errors of the difference, or by the allowed bias. */
static const double allowed_drift = 2.5;
/* Without errors, the effective mass and the excited state keep within this part of the mass. */
static const double exact_tolerance = 1e-3;

typedef struct fitter {
    const qs_series *data;
    const qs_plateau_task *task;
    int period;
    int span; /* an effective value at t comes from the slices t to t + span */
    bool has_errors;
    qs_window signal; /* the usable slices that are resolved and stand out from the noise */
    qs_series effective;
    qs_excited excited;
    qs_linear_fit fit, later_fit, excited_fit;
} fitter;

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static int larger(int a, int b) {
    return a > b ? a : b;
}

/* ---- What all windows share ---- */

static void find_effective_value(fitter *f, int t) {
    const double *y = f->data->values;
    double *fluctuation = qs_series_fluctuation(&f->effective, t);
    if (!f->span) {
        f->effective.values[t] = y[t];
        qs_series_propagate(f->data, t, 1, fluctuation);
        return;
    }
    const double mass = f->effective.values[t] = qs_effective_mass(y, t, f->period);
    const double response = qs_effective_mass_response(mass, t, f->period);
    qs_series_propagate(f->data, t, response / y[t], fluctuation);
    qs_series_propagate(f->data, t + 1, -response / y[t + 1], fluctuation);
}

static void find_effective_values(fitter *f, qs_plateau *plateau) {
    int compared = 0;
    for (int t = 0; t < plateau->length; t++) {
        find_effective_value(f, t);
        plateau->effective[t] = qs_series_estimate(&f->effective, t);
        /* Late slices of copies differ by the solver's error. */
        if (!isnan(plateau->effective[t].value) && compared++ < 3)
            f->has_errors = f->has_errors || plateau->effective[t].error > least_error;
    }
    qs_series_weigh(&f->effective, false);
    for (int t = 0; !f->has_errors && t < plateau->length; t++)
        plateau->effective[t].error = NAN;
}

/* Whether the correlator still falls at t, and it or its decay is well measured. */
static bool has_signal(const fitter *f, const qs_plateau *plateau, int t) {
    const double *y = f->data->values;
    if (!f->span)
        return isfinite(y[t]);
    const qs_estimate fall = plateau->effective[t - 1];
    return y[t] / y[t - 1] > 0 &&
           (f->data->sigma[t] < noise_limit * fabs(y[t]) || fall.error < noise_limit * fall.value);
}

static void find_signal(fitter *f, const qs_plateau *plateau) {
    const int limit = smaller(f->task->usable.last, f->task->unresolved_from - 1);
    f->signal = (qs_window){f->task->usable.first, f->task->usable.first};
    while (f->signal.last < limit && has_signal(f, plateau, f->signal.last + 1))
        f->signal.last++;
}

/* The effective values that the slices give, up to the first that is missing. */
static qs_window effective_range(const fitter *f, qs_window slices) {
    qs_window range = {slices.first, slices.first - 1};
    const int last = smaller(slices.last - f->span, f->effective.length - 1);
    while (range.last < last && !isnan(f->effective.values[range.last + 1]))
        range.last++;
    return range;
}

static qs_status find_excited_state(fitter *f, qs_error *error) {
    qs_window range = effective_range(f, f->signal);
    /* A correlator may rise before it falls. */
    while (qs_window_length(range) < 3 && range.first < f->signal.last)
        range = effective_range(f, (qs_window){range.first + 1, f->signal.last});
    f->excited = (qs_excited){.amplitude = NAN, .gap = 1, .period = f->period, .mass = 1};
    if (!f->has_errors || qs_window_length(range) < 3)
        return QS_OK;
    f->excited.mass = f->effective.values[(range.first + range.last) / 2];
    return qs_excited_find(&f->excited_fit, range, &f->excited, error);
}

/* ---- One window ---- */

/* Returns the mass, or NaN, and leaves `fit` linearised about it. */
static double fit_mass(const fitter *f, qs_linear_fit *fit, qs_window window) {
    const double *y = f->data->values;
    qs_linear_fit_begin(fit, window);
    if (!f->span) {
        qs_linear_fit_add_constant(fit);
        return qs_linear_fit_solve(fit, y);
    }
    const double mass = qs_decay_mass(y, f->data->sigma, window, f->period);
    for (int t = window.first; t <= window.last; t++)
        fit->derivative[t] = y[window.first] * qs_decay_at(mass, t, window.first, f->period).value;
    qs_linear_fit_add(fit);
    const double amplitude = y[window.first] * qs_linear_fit_solve(fit, y);
    for (int t = window.first; t <= window.last; t++)
        fit->derivative[t] = amplitude * qs_decay_at(mass, t, window.first, f->period).slope;
    qs_linear_fit_add(fit);
    return mass;
}

/* What the state does to the mass in f->fit, to first order. */
static double shift_by(const fitter *f, const qs_excited *state, double mass) {
    double shift = 0, logarithm = 0;
    for (int t = f->fit.window.last - f->span; t >= f->fit.window.first; t--) {
        const double excess = state->amplitude * qs_excited_shape(state, t);
        if (f->span)
            logarithm += excess / qs_effective_mass_response(mass, t, f->period);
        shift += f->fit.gradient[t] * (f->span ? logarithm * f->data->values[t] : excess);
    }
    return shift;
}

/* Whether the mass stays when the first third of the window goes, and all later signal comes in.
 * The noise that both fits share cancels in their difference. */
static bool is_steady(fitter *f, qs_estimate mass) {
    const qs_window window = f->fit.window;
    const qs_window later = {window.first + qs_window_length(window) / 3,
                             larger(window.last, f->signal.last)};
    const double drift = fit_mass(f, &f->later_fit, later) - mass.value;
    qs_linear_fit_spread(&f->later_fit);
    for (int row = 0; row < f->data->chain->rows; row++)
        f->later_fit.fluctuation[row] -= f->fit.fluctuation[row];
    const double error = qs_series_spread(f->data, f->later_fit.fluctuation).error;
    return fabs(drift) <= fmax(allowed_drift * error, allowed_bias * mass.error);
}

static qs_verdict test_noisy_window(fitter *f, qs_plateau *plateau) {
    const qs_finding *mass = &plateau->mass;
    plateau->excited = shift_by(f, &f->excited, mass->estimate.value);
    if (fabs(plateau->excited) > allowed_bias * mass->estimate.error)
        return QS_VERDICT_NO_PLATEAU;
    if (qs_window_length(plateau->window) < 3)
        return QS_VERDICT_UNTESTED;
    if (!is_steady(f, mass->estimate))
        return QS_VERDICT_NO_PLATEAU;
    return isnan(plateau->excited) ? QS_VERDICT_UNTESTED : QS_VERDICT_OK;
}

static qs_verdict test_exact_window(fitter *f, qs_plateau *plateau) {
    const double mass = plateau->mass.estimate.value, tolerance = exact_tolerance * fabs(mass);
    const qs_window range = {plateau->window.first, plateau->window.last - f->span};
    for (int t = range.first; t <= range.last; t++)
        if (!(fabs(f->effective.values[t] - mass) <= tolerance))
            return QS_VERDICT_NO_PLATEAU;
    if (qs_window_length(range) < 3)
        return QS_VERDICT_UNTESTED;
    qs_excited state = {.period = f->period, .mass = mass};
    qs_excited_fit(&f->excited_fit, range, &state);
    plateau->excited = shift_by(f, &state, mass);
    return fabs(plateau->excited) <= tolerance ? QS_VERDICT_OK : QS_VERDICT_NO_PLATEAU;
}

/* The mass and the tests for excited states, which are cheap. */
static void fit_window(fitter *f, qs_window window, qs_plateau *plateau) {
    qs_finding *mass = &plateau->mass;
    *mass = qs_finding_none();
    plateau->window = window;
    plateau->excited = NAN;
    const double value = fit_mass(f, &f->fit, window);
    const qs_spread spread = qs_linear_fit_spread(&f->fit);
    mass->verdict = QS_VERDICT_FIT_FAILED;
    if (!isfinite(value) || !has_signal(f, plateau, window.first + f->span) ||
        (f->has_errors && !(spread.error < (f->span ? value / 2 : HUGE_VAL))))
        return;
    mass->estimate = (qs_estimate){value, f->has_errors ? spread.error : (double)NAN};
    if (f->has_errors)
        mass->tau = spread.tau;
    mass->verdict = f->has_errors ? test_noisy_window(f, plateau) : test_exact_window(f, plateau);
}

/* The chi^2 test of the window that was fitted last. */
static qs_status test_goodness(fitter *f, qs_finding *mass, qs_error *error) {
    if (!f->has_errors || mass->verdict == QS_VERDICT_FIT_FAILED)
        return QS_OK;
    QS_TRY(qs_goodness_of(&f->fit, &mass->goodness, error));
    if (qs_window_length(f->fit.window) >= 3)
        mass->verdict = qs_verdict_worse(mass->verdict, qs_verdict_of_goodness(mass->goodness));
    return QS_OK;
}

/* ---- The choice ---- */

/* The longest window that passes with room to spare; else, and without errors, the last that
 * passes; else the last that gives a number. All end where the signal does. The first half of the
 * signal is never taken: a state too faint to find would do the most harm there. */
static qs_status choose_window(fitter *f, qs_plateau *plateau, qs_window *chosen, qs_error *error) {
    const int last = f->signal.last, latest = larger(last - 2, f->signal.first);
    const int earliest = larger(f->task->earliest, f->signal.first + (last - f->signal.first) / 2);
    bool passed = false;
    *chosen = (qs_window){latest, last};
    for (int first = smaller(earliest, latest); first <= latest; first++) {
        fit_window(f, (qs_window){first, last}, plateau);
        if (plateau->mass.verdict == QS_VERDICT_OK)
            QS_TRY(test_goodness(f, &plateau->mass, error));
        const bool passes = plateau->mass.verdict == QS_VERDICT_OK;
        if (passes || (!passed && plateau->mass.verdict != QS_VERDICT_FIT_FAILED))
            *chosen = plateau->window;
        passed = passed || passes;
        if (passes && fabs(plateau->excited) <= wanted_bias * plateau->mass.estimate.error)
            break;
    }
    return QS_OK;
}

static qs_status settle(fitter *f, qs_window window, qs_plateau *plateau, qs_error *error) {
    qs_finding *mass = &plateau->mass;
    fit_window(f, window, plateau);
    QS_TRY(test_goodness(f, mass, error));
    if (mass->verdict == QS_VERDICT_FIT_FAILED)
        return QS_OK;
    const qs_window related = {smaller(window.first, f->signal.first),
                               larger(window.last, f->signal.last)};
    if (f->has_errors)
        mass->verdict = qs_verdict_worse(
            mass->verdict,
            qs_verdict_of_chain(&f->effective, effective_range(f, related), mass->tau));
    if (window.last >= f->task->unresolved_from)
        mass->verdict = QS_VERDICT_UNRESOLVED;
    const size_t bytes = (size_t)f->data->chain->rows * sizeof(double);
    if (!(plateau->fluctuation = malloc(bytes)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a fit");
    memcpy(plateau->fluctuation, f->fit.fluctuation, bytes);
    return QS_OK;
}

static qs_status analyse(fitter *f, qs_plateau *plateau, qs_error *error) {
    const qs_series *data = f->data;
    QS_TRY(
        qs_series_init(&f->effective, data->chain, plateau->length, data->configurations, error));
    QS_TRY(qs_linear_fit_init(&f->fit, data, 2, error));
    QS_TRY(qs_linear_fit_init(&f->later_fit, data, 2, error));
    QS_TRY(qs_linear_fit_init(&f->excited_fit, &f->effective, 3, error));
    find_effective_values(f, plateau);
    find_signal(f, plateau);
    QS_TRY(find_excited_state(f, error));
    qs_window window = f->task->window;
    if (!window.last && qs_window_length(f->signal) < 2) {
        plateau->mass.verdict = QS_VERDICT_NO_SIGNAL;
        return QS_OK;
    }
    if (!window.last)
        QS_TRY(choose_window(f, plateau, &window, error));
    return settle(f, window, plateau, error);
}

qs_status qs_plateau_fit(qs_plateau *plateau, const qs_series *data, const qs_plateau_task *task,
                         qs_error *error) {
    fitter f = {.data = data,
                .task = task,
                .period = task->shape == QS_SHAPE_COSH ? data->length : 0,
                .span = task->shape != QS_SHAPE_CONSTANT};
    *plateau = (qs_plateau){.mass = qs_finding_none(), .excited = NAN};
    if (!data->configurations)
        return QS_OK;
    if (!(plateau->effective = calloc((size_t)data->length, sizeof(qs_estimate))))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a fit");
    plateau->length = task->reach + 1 - f.span;
    plateau->resolved = task->unresolved_from - f.span;
    const qs_status status = analyse(&f, plateau, error);
    plateau->mass.configurations = data->configurations;
    qs_linear_fit_free(&f.fit);
    qs_linear_fit_free(&f.later_fit);
    qs_linear_fit_free(&f.excited_fit);
    qs_series_free(&f.effective);
    return status;
}

void qs_plateau_free(qs_plateau *plateau) {
    free(plateau->effective);
    free(plateau->fluctuation);
    *plateau = (qs_plateau){0};
}

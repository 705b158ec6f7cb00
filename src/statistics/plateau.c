#include "src/statistics/plateau.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/statistics/decay.h"
#include "src/statistics/excited.h"
#include "src/statistics/tail.h"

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
    qs_series evenly_weighted; /* the data of a constant, with a sigma of its own */
    const qs_plateau_task *task;
    int period;
    int span; /* an effective value at t comes from the slices t to t + span */
    bool has_errors;
    qs_window signal; /* the usable slices that are resolved and stand out from the noise */
    qs_series effective;
    qs_excited excited, wall; /* the states that the source and the wall make */
    qs_linear_fit fit, later_fit, excited_fit;
} fitter;

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static int larger(int a, int b) {
    return a > b ? a : b;
}

bool qs_bias_is_allowed(double shift, qs_estimate estimate) {
    return fabs(shift) <= (isnan(estimate.error) ? exact_tolerance * fabs(estimate.value)
                                                 : allowed_bias * estimate.error);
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

/* The part of the signal that is nearer to the source than to a wall. */
static qs_window source_side(const fitter *f) {
    const int middle = f->task->wall ? f->task->reach / 2 + 1 : f->signal.last;
    return (qs_window){f->signal.first, smaller(f->signal.last, middle)};
}

/* Without errors, a fit within the window would miss the two states where their slopes cancel.
 * So each is fitted to the middle of its own side. */
static void fit_exact_state(fitter *f, qs_window range, qs_excited *state) {
    const int cut = smaller(qs_window_length(range) / 4, (qs_window_length(range) - 3) / 2);
    qs_excited_fit(&f->excited_fit, (qs_window){range.first + cut, range.last - cut}, state);
}

static qs_status find_state(fitter *f, qs_window slices, qs_excited *state, qs_error *error) {
    qs_window range = effective_range(f, slices);
    /* A correlator may rise before it falls. */
    while (qs_window_length(range) < 3 && range.first < slices.last)
        range = effective_range(f, (qs_window){range.first + 1, slices.last});
    if (qs_window_length(range) < 3)
        return QS_OK;
    state->mass = f->effective.values[(range.first + range.last) / 2];
    if (f->has_errors)
        return qs_excited_find(&f->excited_fit, range, state, error);
    if (f->task->wall)
        fit_exact_state(f, range, state);
    return QS_OK;
}

static qs_status find_excited_states(fitter *f, qs_error *error) {
    f->excited = f->wall = (qs_excited){.amplitude = NAN,
                                        .gap = 1,
                                        .period = f->period,
                                        .mass = 1,
                                        .anisotropy = f->task->anisotropy};
    f->wall.rising = true;
    f->wall.origin = f->task->reach;
    f->wall.amplitude = 0; /* if the signal ends half way to it */
    QS_TRY(find_state(f, source_side(f), &f->excited, error));
    const qs_window far_side = {larger(f->task->reach / 2, f->signal.first), f->signal.last};
    return f->task->wall ? find_state(f, far_side, &f->wall, error) : QS_OK;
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

/* Both states' shifts. They are not trusted to cancel. */
static double whole_shift(const fitter *f, double mass) {
    const double shift = fabs(shift_by(f, &f->excited, mass));
    return f->task->wall ? shift + fabs(shift_by(f, &f->wall, mass)) : shift;
}

/* The noise that both fits share cancels in their difference. */
static bool stays_in(fitter *f, qs_window other, qs_estimate mass) {
    const double drift = fit_mass(f, &f->later_fit, other) - mass.value;
    qs_linear_fit_spread(&f->later_fit);
    for (int row = 0; row < f->data->chain->rows; row++)
        f->later_fit.fluctuation[row] -= f->fit.fluctuation[row];
    const double error = qs_series_spread(f->data, f->later_fit.fluctuation).error;
    return fabs(drift) <= fmax(allowed_drift * error, allowed_bias * mass.error);
}

/* Whether the mass stays when the first third of the window goes, and all later signal on the
 * source's side comes in; and, before a wall, when the last third goes. */
static bool is_steady(fitter *f, qs_estimate mass) {
    const qs_window window = f->fit.window;
    const int third = qs_window_length(window) / 3;
    const qs_window later = {window.first + third, larger(window.last, source_side(f).last)};
    return stays_in(f, later, mass) &&
           (!f->task->wall || stays_in(f, (qs_window){window.first, window.last - third}, mass));
}

static qs_verdict test_noisy_window(fitter *f, qs_plateau *plateau) {
    const qs_finding *mass = &plateau->mass;
    plateau->excited = whole_shift(f, mass->estimate.value);
    if (fabs(plateau->excited) > allowed_bias * mass->estimate.error)
        return QS_VERDICT_NO_PLATEAU;
    if (qs_window_length(plateau->window) < 3)
        return QS_VERDICT_UNTESTED;
    if (!is_steady(f, mass->estimate))
        return QS_VERDICT_NO_PLATEAU;
    return isnan(plateau->excited) ? QS_VERDICT_UNTESTED : QS_VERDICT_OK;
}

static qs_verdict test_exact_window(fitter *f, qs_plateau *plateau) {
    const double mass = plateau->mass.estimate.value;
    const double tolerance = exact_tolerance * fmax(fabs(mass), f->task->scale);
    const qs_window range = {plateau->window.first, plateau->window.last - f->span};
    for (int t = range.first; t <= range.last; t++)
        if (!(fabs(f->effective.values[t] - mass) <= tolerance))
            return QS_VERDICT_NO_PLATEAU;
    if (qs_window_length(range) < 3)
        return QS_VERDICT_UNTESTED;
    if (!f->task->wall) {
        f->excited.mass = mass;
        qs_excited_fit(&f->excited_fit, range, &f->excited);
    }
    plateau->excited = whole_shift(f, mass);
    if (isnan(plateau->excited) && f->task->wall)
        return QS_VERDICT_UNTESTED;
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

/* Whether the window that was fitted last should lose its end rather than its start: the side
 * that moves the mass more or, if neither does, the one nearer to its cause. */
static bool wall_is_worse(const fitter *f, const qs_plateau *plateau) {
    if (!f->task->wall)
        return false;
    const qs_estimate mass = plateau->mass.estimate;
    const double source = fabs(shift_by(f, &f->excited, mass.value));
    const double wall = fabs(shift_by(f, &f->wall, mass.value));
    if (source + wall > (f->has_errors ? wanted_bias * mass.error : 0))
        return wall > source;
    return f->task->reach - plateau->window.last < plateau->window.first;
}

/* The first half of the source's side is never taken, nor the last quarter before a wall: a state
 * too faint to find would do the most harm there. */
static qs_window widest_window(const fitter *f) {
    const qs_plateau_task *task = f->task;
    const int first = f->signal.first;
    int last = f->signal.last;
    if (task->wall)
        last = smaller(last, task->reach - larger(task->reach / 4, 1));
    if (task->latest)
        last = smaller(last, task->latest);
    const int earliest = larger(task->earliest, first + (source_side(f).last - first) / 2);
    return (qs_window){smaller(earliest, larger(last - 2, first)), last};
}

/* The longest window that passes with room to spare; else, and without errors, the last that
 * passes; else the last that gives a number. Without a wall, all end where the signal does. */
static qs_status choose_window(fitter *f, qs_plateau *plateau, qs_window *chosen, qs_error *error) {
    qs_window window = widest_window(f);
    bool passed = false;
    *chosen = (qs_window){larger(window.last - 2, window.first), window.last};
    while (qs_window_length(window) >= 3) {
        fit_window(f, window, plateau);
        if (plateau->mass.verdict == QS_VERDICT_OK)
            QS_TRY(test_goodness(f, &plateau->mass, error));
        const bool passes = plateau->mass.verdict == QS_VERDICT_OK;
        if (passes || (!passed && plateau->mass.verdict != QS_VERDICT_FIT_FAILED))
            *chosen = plateau->window;
        passed = passed || passes;
        if (passes && fabs(plateau->excited) <= wanted_bias * plateau->mass.estimate.error)
            break;
        if (wall_is_worse(f, plateau))
            window.last--;
        else
            window.first++;
    }
    return QS_OK;
}

/* The same fit with its parameters in the other order, so that ln A is the one measured. */
static qs_status find_amplitude(fitter *f, qs_plateau *plateau, qs_error *error) {
    const qs_window window = plateau->window;
    const double mass = plateau->mass.estimate.value, *y = f->data->values;
    qs_linear_fit *fit = &f->later_fit;
    qs_linear_fit_begin(fit, window);
    for (int t = window.first; t <= window.last; t++) {
        const qs_decay_point point = qs_decay_at(mass, t, window.first, f->period);
        fit->derivative[t] = y[window.first] * (point.slope - window.first * point.value);
    }
    qs_linear_fit_add(fit);
    for (int t = window.first; t <= window.last; t++)
        fit->derivative[t] = y[window.first] * qs_decay_at(mass, t, window.first, f->period).value;
    qs_linear_fit_add(fit);
    const double factor = qs_linear_fit_solve(fit, y);
    qs_amplitude *amplitude = &plateau->amplitude;
    amplitude->logarithm = log(factor * y[window.first]) + mass * window.first;
    for (int t = window.first; t <= window.last; t++) {
        fit->gradient[t] /= factor;
        amplitude->excited +=
            fit->gradient[t] * y[t] * f->excited.amplitude * qs_excited_size(&f->excited, t);
    }
    qs_linear_fit_spread(fit);
    return qs_linear_fit_keep_fluctuation(fit, &amplitude->fluctuation, error);
}

/* Whether the signal ends because the solver's tolerance does, before noise or the lattice end it.
 */
static bool is_cut_short(const fitter *f) {
    const qs_plateau_task *task = f->task;
    const int wanted = smaller(larger(task->usable.last, task->usable.first + 2), task->reach);
    return task->unresolved_from <= smaller(f->signal.last + 1, wanted);
}

/* A chosen window that fails its tests for want of later slices is the tolerance's fault. */
static qs_verdict blame_tolerance(qs_verdict verdict) {
    if (verdict == QS_VERDICT_NO_SIGNAL || verdict == QS_VERDICT_FIT_FAILED)
        return QS_VERDICT_NOTHING_RESOLVED;
    return verdict <= QS_VERDICT_UNTESTED ? QS_VERDICT_UNRESOLVED : verdict;
}

/* A ratio's noisy slices are those where a rare large configuration came in. Weights from the
 * errors would favour the slices that missed it, which biases a constant and shrinks its error. So
 * all slices get one sigma: the root mean square of those in the window. */
static qs_status weigh_evenly(fitter *f, qs_window window, qs_error *error) {
    const qs_series *data = f->data;
    double squares = 0;
    int slices = 0;
    for (int t = window.first; t <= window.last; t++)
        if (isfinite(data->values[t])) {
            squares += data->sigma[t] * data->sigma[t];
            slices++;
        }
    f->evenly_weighted = *data;
    if (!(f->evenly_weighted.sigma = calloc((size_t)data->length, sizeof(double))))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a fit");
    for (int t = 0; t < data->length; t++)
        f->evenly_weighted.sigma[t] = slices ? sqrt(squares / slices) : 1;
    f->fit.data = f->later_fit.data = &f->evenly_weighted;
    return QS_OK;
}

/* The fluctuations grow too, so that all that derives from the fit has the wider error. */
static void allow_for_tail(const fitter *f, qs_plateau *plateau) {
    const qs_tail tail = qs_tail_of(f->task->pion, plateau->window);
    plateau->widening = tail.widening;
    plateau->mass.verdict = qs_verdict_worse(plateau->mass.verdict, tail.verdict);
    plateau->mass.estimate.error *= tail.widening;
    for (int row = 0; row < f->data->chain->rows; row++) {
        plateau->fluctuation[row] *= tail.widening;
        if (plateau->amplitude.fluctuation)
            plateau->amplitude.fluctuation[row] *= tail.widening;
    }
}

static qs_status settle(fitter *f, qs_window window, qs_plateau *plateau, qs_error *error) {
    qs_finding *mass = &plateau->mass;
    fit_window(f, window, plateau);
    QS_TRY(test_goodness(f, mass, error));
    if (mass->verdict == QS_VERDICT_FIT_FAILED) {
        if (window.last >= f->task->unresolved_from)
            mass->verdict = QS_VERDICT_NOTHING_RESOLVED;
        return QS_OK;
    }
    const qs_window related = {smaller(window.first, f->signal.first),
                               larger(window.last, f->signal.last)};
    if (f->has_errors)
        mass->verdict = qs_verdict_worse(
            mass->verdict,
            qs_verdict_of_chain(&f->effective, effective_range(f, related), mass->tau));
    if (window.last >= f->task->unresolved_from)
        mass->verdict = QS_VERDICT_UNRESOLVED;
    QS_TRY(qs_linear_fit_keep_fluctuation(&f->fit, &plateau->fluctuation, error));
    if (f->span)
        QS_TRY(find_amplitude(f, plateau, error));
    if (f->has_errors && f->task->pion)
        allow_for_tail(f, plateau);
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
    QS_TRY(find_excited_states(f, error));
    qs_window window = f->task->window;
    if (f->task->wall && window.last >= f->task->reach + !f->span && window.last) {
        plateau->mass.verdict = QS_VERDICT_AT_WALL;
        return QS_OK;
    }
    if (!f->span)
        QS_TRY(weigh_evenly(f, window.last ? window : widest_window(f), error));
    if (window.last)
        return settle(f, window, plateau, error);
    plateau->mass.verdict = QS_VERDICT_NO_SIGNAL;
    if (qs_window_length(widest_window(f)) >= 2) {
        QS_TRY(choose_window(f, plateau, &window, error));
        QS_TRY(settle(f, window, plateau, error));
    }
    if (is_cut_short(f))
        plateau->mass.verdict = blame_tolerance(plateau->mass.verdict);
    return QS_OK;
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
    free(f.evenly_weighted.sigma);
    return status;
}

void qs_plateau_free(qs_plateau *plateau) {
    free(plateau->effective);
    free(plateau->fluctuation);
    free(plateau->amplitude.fluctuation);
    *plateau = (qs_plateau){0};
}

#include "src/statistics/plateau.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

/* A point with a larger relative error is noise. */
static const double noise_limit = 0.25;
/* A smaller relative error is rounding: the configurations are copies, or there is only one. */
static const double least_error = 1e-11;

typedef struct fitter {
    const qs_jackknife *correlator;
    qs_shape shape;
    int period;
    bool has_errors;
    double *sigma;             /* [t] */
    double *values, *compared; /* [sample] */
} fitter;

const char *qs_verdict_name(qs_verdict verdict) {
    static const char *const names[] = {"no_data", "no_signal", "fit_failed", "no_plateau", "ok"};
    return names[verdict];
}

static qs_estimate estimate_of(const fitter *f, const double *values) {
    return qs_jackknife_estimate(values, f->correlator->samples, 1);
}

static void find_weights(fitter *f) {
    const qs_jackknife *c = f->correlator;
    for (int t = 0; t < c->width; t++) {
        const double size = f->shape == QS_SHAPE_CONSTANT ? 1 : fabs(c->means[t]);
        const double error = qs_jackknife_estimate(c->means + t, c->samples, c->width).error;
        f->has_errors = f->has_errors || (t <= 2 && error > least_error * size);
        f->sigma[t] = fmax(error, least_error * size);
    }
}

static void find_effective_masses(const fitter *f, qs_plateau *plateau) {
    for (int t = 0; t < plateau->length; t++) {
        for (int s = 0; s < f->correlator->samples; s++) {
            const double *y = qs_jackknife_sample(f->correlator, s);
            f->values[s] =
                f->shape == QS_SHAPE_CONSTANT ? y[t] : qs_effective_mass(y, t, f->period);
        }
        plateau->effective[t] = estimate_of(f, f->values);
    }
}

static qs_fit fit_sample(const fitter *f, int sample, qs_window window) {
    const double *y = qs_jackknife_sample(f->correlator, sample);
    return f->shape == QS_SHAPE_CONSTANT ? qs_fit_constant(y, f->sigma, window)
                                         : qs_fit_decay(y, f->sigma, window, f->period);
}

static qs_estimate fit_samples(const fitter *f, qs_window window, double *values) {
    for (int s = 0; s < f->correlator->samples; s++)
        values[s] = fit_sample(f, s, window).value;
    return estimate_of(f, values);
}

/* The last t up to which the correlator keeps its sign, and it or its decay is well measured. */
static int end_of_signal(const fitter *f, const qs_plateau *plateau, int limit) {
    const double *y = f->correlator->means;
    int t = 2;
    for (; t <= limit && y[t] / y[1] > 0; t++) {
        const qs_estimate fall = plateau->effective[t - 1];
        if (!(f->sigma[t] < noise_limit * fabs(y[t]) || fall.error < noise_limit * fall.value))
            break;
    }
    return t - 1;
}

/* Whether the next three starts give the same mass: within 2.5 errors of the difference, in which
 * the shared noise cancels, or within a fifth of the mass's own error. Without errors, 0.2%. */
static bool is_steady(const fitter *f, qs_window window) {
    const qs_estimate mass = fit_samples(f, window, f->values);
    int agreed = 0;
    for (qs_window later = {window.first + 1, window.last};
         later.first < window.last && later.first <= window.first + 3; later.first++) {
        if (isnan(fit_samples(f, later, f->compared).value))
            continue;
        for (int s = 0; s < f->correlator->samples; s++)
            f->compared[s] -= f->values[s];
        const qs_estimate shift = estimate_of(f, f->compared);
        const double allowed = f->has_errors ? fmax(2.5 * shift.error, 0.2 * mass.error) : 0;
        if (!(fabs(shift.value) <= fmax(allowed, (f->has_errors ? 1e-7 : 2e-3) * mass.value)))
            return false;
        agreed++;
    }
    return agreed > 0;
}

/* Starts three slices after the first steady start, where a drift hides just under the noise. */
static qs_verdict choose_window(const fitter *f, qs_plateau *plateau, int horizon) {
    /* The nucleon's parity partner comes back from the other end. */
    const int margin = f->period ? 0 : 1 + f->correlator->width / 32;
    const int limit = plateau->length - margin < horizon ? plateau->length - margin : horizon - 1;
    const int last = end_of_signal(f, plateau, limit);
    if (last < 2)
        return QS_VERDICT_NO_SIGNAL;
    for (int first = last < 8 ? 1 : last / 4; first + 2 <= last; first++)
        if (is_steady(f, (qs_window){first, last})) {
            plateau->window = (qs_window){first + 3 < last - 2 ? first + 3 : last - 2, last};
            return QS_VERDICT_OK;
        }
    plateau->window = (qs_window){last < 4 ? last - 1 : last - 2, last};
    return QS_VERDICT_NO_PLATEAU;
}

static qs_status fit_window(const fitter *f, qs_plateau *plateau, qs_error *error) {
    const qs_window window = plateau->window;
    const bool constant = f->shape == QS_SHAPE_CONSTANT;
    const qs_estimate mass = fit_samples(f, window, f->values);
    if (isnan(mass.value) || (!constant && mass.error > mass.value / 2)) {
        plateau->verdict = QS_VERDICT_FIT_FAILED;
        return QS_OK;
    }
    plateau->mass = mass;
    const int spare_points = window.last - window.first - !constant;
    if (f->has_errors && spare_points > 0)
        plateau->chi2_per_dof = fit_sample(f, 0, window).chi2 / spare_points;
    plateau->by_bin = malloc(((size_t)plateau->bins + 1) * sizeof(double));
    if (!plateau->by_bin)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a fit");
    plateau->by_bin[0] = mass.value;
    for (int bin = 0; bin < plateau->bins; bin++)
        plateau->by_bin[bin + 1] = f->values[f->correlator->sample_of[bin]];
    return QS_OK;
}

static qs_status analyse(fitter *f, qs_plateau *plateau, qs_window window, int horizon,
                         qs_error *error) {
    find_effective_masses(f, plateau);
    if (!f->correlator->rows)
        return QS_OK;
    find_weights(f);
    plateau->window = window;
    if (window.last > 0)
        plateau->verdict = QS_VERDICT_OK;
    else if (f->shape == QS_SHAPE_CONSTANT)
        plateau->verdict = QS_VERDICT_NO_SIGNAL;
    else
        plateau->verdict = choose_window(f, plateau, horizon);
    return plateau->verdict == QS_VERDICT_NO_SIGNAL ? QS_OK : fit_window(f, plateau, error);
}

qs_status qs_plateau_fit(qs_plateau *plateau, const qs_jackknife *correlator, qs_shape shape,
                         qs_window window, int horizon, qs_error *error) {
    const size_t extent = (size_t)correlator->width, samples = (size_t)correlator->samples;
    *plateau = (qs_plateau){.configurations = correlator->rows,
                            .mass = {NAN, NAN},
                            .chi2_per_dof = NAN,
                            .length = correlator->width / 2 + (shape == QS_SHAPE_CONSTANT),
                            .effective = calloc(extent, sizeof(qs_estimate)),
                            .bins = correlator->bins};
    double *work = calloc(extent + 2 * samples, sizeof *work);
    if (!work || !plateau->effective) {
        free(work);
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a fit");
    }
    fitter f = {.correlator = correlator,
                .shape = shape,
                .period = shape == QS_SHAPE_COSH ? correlator->width : 0,
                .sigma = work,
                .values = work + extent,
                .compared = work + extent + samples};
    const qs_status status = analyse(&f, plateau, window, horizon, error);
    free(work);
    return status;
}

void qs_plateau_free(qs_plateau *plateau) {
    free(plateau->effective);
    free(plateau->by_bin);
    *plateau = (qs_plateau){0};
}

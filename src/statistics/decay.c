#include "src/statistics/decay.h"

#include <math.h>
#include <stddef.h>

typedef struct decay {
    const double *y, *sigma; /* sigma NULL: errors in proportion to y */
    qs_window window;
    int period;
} decay;

typedef struct trial {
    double amplitude, chi2, step;
} trial;

qs_decay_point qs_decay_at(double mass, int t, int origin, int period) {
    const int forward = t - origin, backward = period - t - origin;
    const double e1 = exp(-mass * forward), e2 = period ? exp(-mass * backward) : 0;
    return (qs_decay_point){e1 + e2, -(forward * e1 + backward * e2)};
}

/* The model f with A = y(first), its derivative g in m, and the datum, each over sigma. */
static void point_at(const decay *d, double m, int t, double *f, double *g, double *y) {
    const double sigma = d->sigma ? d->sigma[t] : fabs(d->y[t]);
    const double scale = d->y[d->window.first] / sigma;
    const qs_decay_point point = qs_decay_at(m, t, d->window.first, d->period);
    *f = scale * point.value;
    *g = scale * point.slope;
    *y = d->y[t] / sigma;
}

/* The best amplitude at this m, and the Gauss-Newton step in m with the amplitude eliminated. */
static trial try_mass(const decay *d, double m) {
    double ff = 0, fg = 0, fy = 0, f, g, y;
    for (int t = d->window.first; t <= d->window.last; t++) {
        point_at(d, m, t, &f, &g, &y);
        ff += f * f;
        fg += f * g;
        fy += f * y;
    }
    trial result = {.amplitude = fy / ff};
    double slope = 0, curvature = 0;
    for (int t = d->window.first; t <= d->window.last; t++) {
        point_at(d, m, t, &f, &g, &y);
        const double residual = y - result.amplitude * f;
        const double direction = result.amplitude * (g - fg / ff * f);
        result.chi2 += residual * residual;
        slope += direction * residual;
        curvature += direction * direction;
    }
    result.step = slope / curvature;
    return result;
}

/* From the first point and the last that lies between it and zero. For a cosh, its exponential
 * and its parabolic limit each give a lower bound. */
static double first_guess(const decay *d) {
    const int first = d->window.first;
    for (int t = d->window.last; t > first; t--) {
        const double fall = log(d->y[first] / d->y[t]);
        if (!(fall > 0 && isfinite(fall)))
            continue;
        const double parabolic =
            d->period ? sqrt(2 * fall / (t - first) / (d->period - t - first)) : 0;
        return fmax(fall / (t - first), parabolic);
    }
    return NAN;
}

static double fit_decay(const decay *d) {
    enum { MAX_TRIALS = 300 };
    double m = first_guess(d);
    trial best = try_mass(d, m);
    for (int i = 0; i < MAX_TRIALS && isfinite(best.step) && best.amplitude > 0; i++) {
        if (fabs(best.step) < 1e-8 * m) /* chi2 cannot judge a smaller step */
            return m + best.step;
        const double next_m = fmin(fmax(m + best.step, m / 2), 2 * m);
        const trial next = try_mass(d, next_m);
        if (next_m < 1e-6)
            break;
        if (next.chi2 <= best.chi2) {
            m = next_m;
            best = next;
        } else
            best.step = (next_m - m) / 2;
    }
    return NAN;
}

double qs_decay_mass(const double *y, const double *sigma, qs_window window, int period) {
    return fit_decay(&(decay){y, sigma, window, period});
}

double qs_effective_mass(const double *y, int t, int period) {
    return fit_decay(&(decay){y, NULL, {t, t + 1}, period});
}

double qs_effective_mass_response(double mass, int t, int period) {
    const qs_decay_point here = qs_decay_at(mass, t, t, period);
    const qs_decay_point next = qs_decay_at(mass, t + 1, t, period);
    return 1 / (here.slope / here.value - next.slope / next.value);
}

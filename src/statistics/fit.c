#include "src/statistics/fit.h"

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

/* The model f with A = y(first), its derivative g in m, and the datum, each over sigma. */
static void point_at(const decay *d, double m, int t, double *f, double *g, double *y) {
    const double sigma = d->sigma ? d->sigma[t] : fabs(d->y[t]);
    const double scale = d->y[d->window.first] / sigma;
    const int forward = t - d->window.first, backward = d->period - t - d->window.first;
    const double e1 = exp(-m * forward), e2 = d->period ? exp(-m * backward) : 0;
    *f = scale * (e1 + e2);
    *g = -scale * (forward * e1 + backward * e2);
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

static qs_fit fit_decay(const decay *d) {
    enum { MAX_TRIALS = 300 };
    double m = first_guess(d);
    trial best = try_mass(d, m);
    for (int i = 0; i < MAX_TRIALS && isfinite(best.step) && best.amplitude > 0; i++) {
        if (fabs(best.step) < 1e-8 * m) /* chi2 cannot judge a smaller step */
            return (qs_fit){m + best.step, best.chi2};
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
    return (qs_fit){NAN, NAN};
}

qs_fit qs_fit_decay(const double *y, const double *sigma, qs_window window, int period) {
    return fit_decay(&(decay){y, sigma, window, period});
}

double qs_effective_mass(const double *y, int t, int period) {
    return fit_decay(&(decay){y, NULL, {t, t + 1}, period}).value;
}

static double weighted_mean(int count, const double *y, const double *sigma) {
    double sum = 0, weights = 0;
    for (int i = 0; i < count; i++) {
        sum += y[i] / (sigma[i] * sigma[i]);
        weights += 1 / (sigma[i] * sigma[i]);
    }
    return sum / weights;
}

qs_fit qs_fit_constant(const double *y, const double *sigma, qs_window window) {
    qs_fit fit = {
        weighted_mean(window.last - window.first + 1, y + window.first, sigma + window.first), 0};
    for (int t = window.first; t <= window.last; t++)
        fit.chi2 += pow((y[t] - fit.value) / sigma[t], 2);
    return fit;
}

qs_line qs_fit_line(int count, const double *x, const double *y, const double *sigma) {
    const double mean_x = weighted_mean(count, x, sigma), mean_y = weighted_mean(count, y, sigma);
    double xx = 0, xy = 0, span = 0;
    for (int i = 0; i < count; i++) {
        const double weighted = (x[i] - mean_x) / (sigma[i] * sigma[i]);
        xx += weighted * (x[i] - mean_x);
        xy += weighted * (y[i] - mean_y);
        span = fmax(span, fabs(x[i] - x[0]));
    }
    if (span == 0)
        return (qs_line){NAN, NAN};
    return (qs_line){xy / xx, mean_x - mean_y * xx / xy};
}

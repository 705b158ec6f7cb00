/* One state: y(t) = A (exp(-m t) + exp(-m (period - t))), or A exp(-m t) if `period` is 0. */
#ifndef QS_STATISTICS_DECAY_H
#define QS_STATISTICS_DECAY_H

#include "src/statistics/estimate.h"

typedef struct qs_decay_point {
    double value, slope; /* the slope is the derivative in m */
} qs_decay_point;

/* With A = exp(m origin), which keeps it near 1 there. */
qs_decay_point qs_decay_at(double mass, int t, int origin, int period);

/* The m > 0 of least squares, or NaN. `y` and `sigma` are indexed by t. The window ends at or
 * before period / 2. */
double qs_decay_mass(const double *y, const double *sigma, qs_window window, int period);

/* The m for which the form passes through y(t) and y(t + 1), or NaN. */
double qs_effective_mass(const double *y, int t, int period);
/* That mass's derivative in ln(y(t) / y(t + 1)). */
double qs_effective_mass_response(double mass, int t, int period);

#endif

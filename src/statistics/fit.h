/* Weighted least squares, without correlations between the points. A failed fit gives NaN. */
#ifndef QS_STATISTICS_FIT_H
#define QS_STATISTICS_FIT_H

/* Time slices, both ends included. */
typedef struct qs_window {
    int first, last;
} qs_window;

typedef struct qs_fit {
    double value, chi2;
} qs_fit;

/* The m > 0 of y(t) = A (exp(-m t) + exp(-m (period - t))), or of A exp(-m t) if `period` is 0.
 * `y` and `sigma` are indexed by t. The window ends at or before period / 2. */
qs_fit qs_fit_decay(const double *y, const double *sigma, qs_window window, int period);

/* The m for which that form passes through y(t) and y(t + 1). */
double qs_effective_mass(const double *y, int t, int period);

qs_fit qs_fit_constant(const double *y, const double *sigma, qs_window window);

/* y = slope (x - root) */
typedef struct qs_line {
    double slope, root;
} qs_line;

qs_line qs_fit_line(int count, const double *x, const double *y, const double *sigma);

#endif

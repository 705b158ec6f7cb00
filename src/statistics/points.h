/* Fitted masses as the data of a further fit, and polynomials through them. */
#ifndef QS_STATISTICS_POINTS_H
#define QS_STATISTICS_POINTS_H

#include "src/statistics/plateau.h"

typedef struct qs_points {
    qs_series series;
    qs_linear_fit fit;  /* on the series, with room for a cubic */
    bool has_errors;    /* all have; if not, they weigh the same */
    qs_verdict verdict; /* the worst of theirs */
} qs_points;

/* The masses, or their squares, of fits that have a number. It may not move. Call qs_points_free
 * even if this fails. */
qs_status qs_points_init(qs_points *points, const qs_chain *chain, int count,
                         const qs_plateau *const *fits, bool squared, qs_error *error);
void qs_points_free(qs_points *points);

/* Fits a polynomial in x - origin to the first `count` points, and returns its coefficient of this
 * power, which is the last parameter of points->fit. */
double qs_points_coefficient(qs_points *points, int count, const double *x, double origin,
                             int degree, int power);

/* A function of that coefficient, given its value and derivative there. The verdict is that of the
 * points and the chain; test 1 is left to the caller. */
qs_finding qs_points_finding(qs_points *points, double value, double derivative);

#endif

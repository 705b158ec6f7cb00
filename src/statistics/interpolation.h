/* Where a mass that rises with x reaches a target. */
#ifndef QS_STATISTICS_INTERPOLATION_H
#define QS_STATISTICS_INTERPOLATION_H

#include "src/statistics/plateau.h"

typedef struct qs_scan {
    const qs_chain *chain;
    int count;
    const double *x;               /* rising */
    const qs_plateau *const *fits; /* each has a number */
    bool squared;                  /* the mass's square is the smoother function */
} qs_scan;

typedef struct qs_interpolation {
    qs_finding x;
    int count;    /* of the points that it rests on */
    double shift; /* of x, with one point and one power fewer; NaN if there is no such test */
} qs_interpolation;

/* Between two points, a polynomial up to a cubic through the nearest; else a straight line. */
qs_status qs_interpolate(qs_interpolation *result, const qs_scan *scan, double target,
                         qs_error *error);

#endif

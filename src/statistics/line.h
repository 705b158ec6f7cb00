/* Where a straight line through correlated points meets zero. */
#ifndef QS_STATISTICS_LINE_H
#define QS_STATISTICS_LINE_H

#include "src/statistics/verdict.h"

/* y = slope (x - root) */
typedef struct qs_line {
    double slope;
    qs_finding root;
} qs_line;

/* The points are weighed, and the last is the farthest from the root. The line passes if its chi^2
 * does, or if the root hardly moves without that point. */
qs_status qs_line_fit(qs_line *line, const qs_series *points, const double *x, bool has_errors,
                      qs_error *error);

#endif

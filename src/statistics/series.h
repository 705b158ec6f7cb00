/* Quantities of one ensemble, such as a correlator's time slices, with their fluctuations. */
#ifndef QS_STATISTICS_SERIES_H
#define QS_STATISTICS_SERIES_H

#include <stdbool.h>

#include "src/statistics/chain.h"

/* A row for each configuration. A row that starts with NaN is missing. */
typedef struct qs_rows {
    const double *data;
    int count, width;
    int64_t stride;
} qs_rows;

typedef struct qs_series {
    const qs_chain *chain;
    int length;
    int configurations;   /* the rows that are not missing */
    double *values;       /* [t]; NaN where there is none */
    double *sigma;        /* [t]: a fit divides each point by this */
    double *fluctuations; /* [t][row] */
} qs_series;

/* These two need qs_series_free even if they fail. The first gives no values and no fluctuations;
 * the second the means of as many rows as the chain has, weighed. */
qs_status qs_series_init(qs_series *series, const qs_chain *chain, int length, int configurations,
                         qs_error *error);
qs_status qs_series_average(qs_series *series, const qs_chain *chain, const qs_rows *rows,
                            qs_error *error);
void qs_series_free(qs_series *series);

static inline double *qs_series_fluctuation(const qs_series *series, int t) {
    return series->fluctuations + (int64_t)t * series->chain->rows;
}

/* The chain rule: adds `derivative` times the fluctuation at t to `sum`, which has a chain's rows.
 */
void qs_series_propagate(const qs_series *series, int t, double derivative, double *sum);

/* Sets sigma to the naive errors, but no less than rounding: 1e-9, of each value if `relative`. */
void qs_series_weigh(qs_series *series, bool relative);

/* Of a fluctuation that derives from the series; all NaN if that has one configuration. */
qs_spread qs_series_spread(const qs_series *series, const double *fluctuation);
qs_estimate qs_series_estimate(const qs_series *series, int t);

#endif

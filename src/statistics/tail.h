/* What the long tail of a correlator does to the errors of a short chain.
 *
 * Correlators are close to log-normal. A short chain usually misses the rare large values; then its
 * mean and its error are both too small, and its own skewness does not show it. The variance v of
 * ln C is still well measured, and gives the skewness of a mean of N values:
 * g = (e^v + 2) sqrt((e^v - 1) / N). A skewed mean is off by about g errors more, so the error
 * grows by sqrt(1 + g^2). */
#ifndef QS_STATISTICS_TAIL_H
#define QS_STATISTICS_TAIL_H

#include "src/statistics/verdict.h"

typedef struct qs_tail {
    double widening;    /* the factor for an error */
    qs_verdict verdict; /* QS_VERDICT_SHORT_CHAIN if no factor can be trusted, else QS_VERDICT_OK */
} qs_tail;

/* From those slices of the window where the correlator has one sign on all configurations. */
qs_tail qs_tail_of(const qs_series *correlator, qs_window window);

#endif

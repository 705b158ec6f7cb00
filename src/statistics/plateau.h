/* A mass from an ensemble's correlators: effective masses, the fit window and the fit. */
#ifndef QS_STATISTICS_PLATEAU_H
#define QS_STATISTICS_PLATEAU_H

#include <stdbool.h>

#include "src/statistics/fit.h"
#include "src/statistics/jackknife.h"

typedef enum qs_shape { QS_SHAPE_COSH, QS_SHAPE_EXPONENTIAL, QS_SHAPE_CONSTANT } qs_shape;

typedef enum qs_verdict {
    QS_VERDICT_NO_DATA,
    QS_VERDICT_NO_SIGNAL, /* fewer than two time slices stand out from the noise */
    QS_VERDICT_FIT_FAILED,
    /* These have a mass. */
    QS_VERDICT_NO_PLATEAU, /* it still drifts in the last window there is */
    QS_VERDICT_OK
} qs_verdict;

/* One word, such as "no_signal". */
const char *qs_verdict_name(qs_verdict verdict);

typedef struct qs_plateau {
    qs_verdict verdict;
    int configurations;
    qs_estimate mass;
    qs_window window;    /* all zero if there was none to try */
    double chi2_per_dof; /* NaN without errors or without a spare point */
    int length;
    qs_estimate *effective; /* [t < length]: as far as the middle of the time extent */
    int bins;
    double *by_bin; /* the mass from all bins, then without each; NULL if there is none */
} qs_plateau;

/* The samples span the time extent, and those of a cosh are symmetric. An empty `window` of a cosh
 * or an exponential is chosen, and ends before `horizon`. Call qs_plateau_free even on failure. */
qs_status qs_plateau_fit(qs_plateau *plateau, const qs_jackknife *correlator, qs_shape shape,
                         qs_window window, int horizon, qs_error *error);
void qs_plateau_free(qs_plateau *plateau);

#endif

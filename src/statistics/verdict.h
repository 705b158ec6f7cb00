/* What may be said of a fitted number; docs/report.md defines each word. */
#ifndef QS_STATISTICS_VERDICT_H
#define QS_STATISTICS_VERDICT_H

#include <stdbool.h>

#include "src/statistics/goodness.h"

/* From the worst to the best. */
typedef enum qs_verdict {
    QS_VERDICT_NO_DATA,
    QS_VERDICT_AT_WALL,
    QS_VERDICT_NOTHING_RESOLVED,
    QS_VERDICT_NO_SIGNAL,
    QS_VERDICT_FIT_FAILED,
    /* These have a number. */
    QS_VERDICT_EXTRAPOLATED,
    QS_VERDICT_BIASED_SOURCE,
    QS_VERDICT_UNRESOLVED,
    QS_VERDICT_HEAVY_PIONS,
    QS_VERDICT_PARTIAL_TWIST,
    QS_VERDICT_INCONSISTENT,
    QS_VERDICT_NO_PLATEAU,
    QS_VERDICT_POOR_FIT,
    QS_VERDICT_COARSE_SCAN,
    QS_VERDICT_UNTESTED,
    QS_VERDICT_SHORT_CHAIN,
    QS_VERDICT_UNKNOWN_ORDER,
    QS_VERDICT_OK
} qs_verdict;

/* One word, such as "no_signal", and a clause that explains it. */
const char *qs_verdict_name(qs_verdict verdict);
const char *qs_verdict_meaning(qs_verdict verdict);

static inline qs_verdict qs_verdict_worse(qs_verdict a, qs_verdict b) {
    return a < b ? a : b;
}

/* What a fit's verdict means for a number that rests on it. A poor fit would be read as its own. */
static inline qs_verdict qs_verdict_inherited(qs_verdict verdict) {
    return verdict == QS_VERDICT_POOR_FIT ? QS_VERDICT_NO_PLATEAU : verdict;
}

/* A number from an ensemble, with all that tells how far to trust it. */
typedef struct qs_finding {
    qs_verdict verdict;
    int configurations;
    qs_estimate estimate, tau;
    qs_goodness goodness;
} qs_finding;

qs_finding qs_finding_none(void);
/* Takes its number away. The verdict is then QS_VERDICT_FIT_FAILED at best. */
void qs_finding_fail(qs_finding *finding);
/* Sets the error and tau_int of a derived number, and tests the chain's length against that. */
void qs_finding_set_spread(qs_finding *finding, const qs_chain *chain, qs_spread spread);

/* QS_VERDICT_OK or else QS_VERDICT_POOR_FIT. */
qs_verdict qs_verdict_of_goodness(qs_goodness goodness);
/* QS_VERDICT_OK, QS_VERDICT_SHORT_CHAIN or QS_VERDICT_UNKNOWN_ORDER, for a number with this
 * tau_int. `related` are points of the series that share its autocorrelation. */
qs_verdict qs_verdict_of_chain(const qs_series *series, qs_window related, qs_estimate tau);

#endif

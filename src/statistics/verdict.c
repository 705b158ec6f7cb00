#include "src/statistics/verdict.h"

#include <math.h>

static const double least_p = 0.01;
/* With fewer, two errors cover well under 95%, and no test has much power. */
enum { FEWEST_BINS = 8 };
/* A chain that is shorter in units of tau_int shows too little of its autocorrelation. */
static const double least_length = 12;
/* Further bins, for each unit by which tau_int exceeds 1/2. */
static const double bins_to_measure_tau = 40;

static const struct {
    const char *name, *meaning;
} verdicts[] = {
    [QS_VERDICT_NO_DATA] = {"no_data", "there is nothing to fit"},
    [QS_VERDICT_AT_WALL] =
        {"at_wall",
         "the given window reaches a wall in time, or the sink of a three-point function"},
    [QS_VERDICT_NOTHING_RESOLVED] =
        {"unresolved", "the solver's tolerance resolves too few time slices to fit; "
                       "run again with a smaller solver.tolerance or slice_tolerance"},
    [QS_VERDICT_NO_SIGNAL] = {"no_signal", "fewer than two time slices stand out from the noise"},
    [QS_VERDICT_FIT_FAILED] = {"fit_failed", "the model has no fit, or noise drowns it"},
    [QS_VERDICT_EXTRAPOLATED] = {"extrapolated",
                                 "the target lies outside the measured masses, and the error does "
                                 "not cover the bending of the straight line that leads there"},
    [QS_VERDICT_BIASED_SOURCE] = {"biased_source",
                                  "the source's noise does not average out over the ensemble"},
    [QS_VERDICT_UNRESOLVED] = {"unresolved", "it needs time slices that the solver's tolerance "
                                             "does not resolve, and may be the solver's error"},
    [QS_VERDICT_HEAVY_PIONS] =
        {"heavy_pions", "the line to the critical kappa rests on pions "
                        "above 0.6 in spatial lattice units, where it need not be straight"},
    [QS_VERDICT_PARTIAL_TWIST] = {"partial_twist",
                                  "the PCAC mass does not show the twist to be maximal, so the "
                                  "decay constant may be too small"},
    [QS_VERDICT_INCONSISTENT] = {"inconsistent", "the sources or sinks disagree on the mass"},
    [QS_VERDICT_NO_PLATEAU] = {"no_plateau", "excited states may remain in the window"},
    [QS_VERDICT_POOR_FIT] = {"poor_fit", "the model does not describe the data (p is under 0.01)"},
    [QS_VERDICT_COARSE_SCAN] =
        {"coarse_scan", "the quark masses lie too far apart to interpolate within the error"},
    [QS_VERDICT_UNTESTED] = {"untested", "there are too few points to test the fit"},
    [QS_VERDICT_SHORT_CHAIN] = {"short_chain",
                                "too few independent configurations to trust the error"},
    [QS_VERDICT_UNKNOWN_ORDER] = {"unknown_order",
                                  "the order of the configurations is not known, so the error may "
                                  "lack their autocorrelation"},
    [QS_VERDICT_OK] = {"ok", "it passed every test"}};

const char *qs_verdict_name(qs_verdict verdict) {
    return verdicts[verdict].name;
}

const char *qs_verdict_meaning(qs_verdict verdict) {
    return verdicts[verdict].meaning;
}

qs_finding qs_finding_none(void) {
    return (qs_finding){QS_VERDICT_NO_DATA, 0, {NAN, NAN}, {NAN, NAN}, qs_goodness_none()};
}

void qs_finding_fail(qs_finding *finding) {
    const qs_finding old = *finding;
    *finding = qs_finding_none();
    finding->configurations = old.configurations;
    finding->verdict = qs_verdict_worse(old.verdict, QS_VERDICT_FIT_FAILED);
}

void qs_finding_set_spread(qs_finding *finding, const qs_chain *chain, qs_spread spread) {
    const qs_series unrelated = {.chain = chain, .configurations = finding->configurations};
    finding->estimate.error = spread.error;
    finding->tau = spread.tau;
    finding->verdict = qs_verdict_worse(
        finding->verdict, qs_verdict_of_chain(&unrelated, (qs_window){0, -1}, spread.tau));
}

qs_verdict qs_verdict_of_goodness(qs_goodness goodness) {
    return goodness.p >= least_p ? QS_VERDICT_OK : QS_VERDICT_POOR_FIT;
}

/* On a short chain one quantity's tau_int comes out too small, often 1/2. The correlation of
 * neighbours, averaged over many quantities, still shows. */
static double pooled_tau(const qs_series *series, qs_window related) {
    double rho = 0;
    for (int t = related.first; t <= related.last; t++)
        rho += qs_chain_neighbour_correlation(series->chain, qs_series_fluctuation(series, t)) /
               qs_window_length(related);
    return rho < 1 ? (1 + fmax(rho, 0)) / (1 - fmax(rho, 0)) / 2 : HUGE_VAL;
}

qs_verdict qs_verdict_of_chain(const qs_series *series, qs_window related, qs_estimate tau) {
    const double bins = fmin(series->configurations, series->chain->bins);
    const double needed = FEWEST_BINS + bins_to_measure_tau * (pooled_tau(series, related) - 0.5);
    if (bins < needed || series->configurations < least_length * tau.value)
        return QS_VERDICT_SHORT_CHAIN;
    return series->chain->order_unknown ? QS_VERDICT_UNKNOWN_ORDER : QS_VERDICT_OK;
}

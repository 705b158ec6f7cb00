/* Whether a fit describes its data, allowing for correlations between points and along the chain.
 *
 * With r the weighted residuals and K their covariance, the correlated chi^2 is r K^-1 r. Where the
 * configurations are too few to invert K, the plain r.r is compared with its expectation, tr K
 * (M. Bruno and R. Sommer, arXiv:2209.14188). */
#ifndef QS_STATISTICS_GOODNESS_H
#define QS_STATISTICS_GOODNESS_H

#include "src/statistics/linear_fit.h"

/* The numbers are NaN without errors or without a spare point. */
typedef struct qs_goodness {
    bool correlated;
    double chi2, expected;
    double p;             /* the chance of a larger chi^2 if the model is right */
    double plain_per_dof; /* r.r over the spare points, which ignores all correlations */
} qs_goodness;

qs_goodness qs_goodness_none(void);
qs_status qs_goodness_of(qs_linear_fit *fit, qs_goodness *goodness, qs_error *error);

/* The chance that Fisher's F, with these degrees of freedom above and below, exceeds x. */
double qs_fisher_tail(double x, double above, double below);

#endif

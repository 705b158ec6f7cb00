/* Least squares with the weights 1 / sigma^2, for a model that is linear in its parameters or has
 * been linearised at its minimum. The parameter that was added last is the one that is measured. */
#ifndef QS_STATISTICS_LINEAR_FIT_H
#define QS_STATISTICS_LINEAR_FIT_H

#include "src/statistics/series.h"

typedef struct qs_linear_fit {
    const qs_series *data;
    qs_window window;
    int parameters;
    double *directions;  /* [parameter][t]: the derivatives over sigma, made orthonormal */
    double *gradient;    /* [t]: of the last parameter in the data */
    double *derivative;  /* [t]: the caller's, for qs_linear_fit_add */
    double *residuals;   /* [t]: see qs_linear_fit_chi2 */
    double *fluctuation; /* [row]: see qs_linear_fit_spread */
} qs_linear_fit;

/* Call qs_linear_fit_free even if this fails. */
qs_status qs_linear_fit_init(qs_linear_fit *fit, const qs_series *data, int most_parameters,
                             qs_error *error);
void qs_linear_fit_free(qs_linear_fit *fit);

/* Starts a model without parameters. */
void qs_linear_fit_begin(qs_linear_fit *fit, qs_window window);
/* Adds a parameter; the model's derivative in it is in fit->derivative. */
void qs_linear_fit_add(qs_linear_fit *fit);
void qs_linear_fit_add_constant(qs_linear_fit *fit);

/* The last parameter, had the data been y[t]. */
double qs_linear_fit_solve(const qs_linear_fit *fit, const double *y);
/* The last parameter's error. Its fluctuation stays in fit->fluctuation. */
qs_spread qs_linear_fit_spread(qs_linear_fit *fit);
/* A copy of that fluctuation, for the caller to free. */
qs_status qs_linear_fit_keep_fluctuation(const qs_linear_fit *fit, double **kept, qs_error *error);
/* The data's chi^2. (data - model) / sigma stays in fit->residuals. */
double qs_linear_fit_chi2(qs_linear_fit *fit);
/* Removes from weighted[t] the part that the model can describe. */
void qs_linear_fit_project(const qs_linear_fit *fit, double *weighted);

#endif

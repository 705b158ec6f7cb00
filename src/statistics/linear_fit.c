#include "src/statistics/linear_fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"

qs_status qs_linear_fit_init(qs_linear_fit *fit, const qs_series *data, int most_parameters,
                             qs_error *error) {
    const size_t length = (size_t)data->length, arrays = (size_t)most_parameters + 3;
    *fit = (qs_linear_fit){.data = data};
    fit->gradient = calloc(arrays * length + (size_t)data->chain->rows, sizeof(double));
    if (!fit->gradient)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a fit");
    fit->derivative = fit->gradient + length;
    fit->residuals = fit->derivative + length;
    fit->directions = fit->residuals + length;
    fit->fluctuation = fit->gradient + arrays * length;
    return QS_OK;
}

void qs_linear_fit_free(qs_linear_fit *fit) {
    free(fit->gradient);
    *fit = (qs_linear_fit){0};
}

void qs_linear_fit_begin(qs_linear_fit *fit, qs_window window) {
    fit->window = window;
    fit->parameters = 0;
}

static double dot(qs_window window, const double *a, const double *b) {
    double sum = 0;
    for (int t = window.first; t <= window.last; t++)
        sum += a[t] * b[t];
    return sum;
}

void qs_linear_fit_project(const qs_linear_fit *fit, double *weighted) {
    for (int64_t k = 0; k < fit->parameters; k++) {
        const double *direction = fit->directions + k * fit->data->length;
        const double part = dot(fit->window, direction, weighted);
        for (int t = fit->window.first; t <= fit->window.last; t++)
            weighted[t] -= part * direction[t];
    }
}

void qs_linear_fit_add(qs_linear_fit *fit) {
    const double *sigma = fit->data->sigma;
    double *direction = fit->directions + (int64_t)fit->parameters * fit->data->length;
    for (int t = fit->window.first; t <= fit->window.last; t++)
        direction[t] = fit->derivative[t] / sigma[t];
    qs_linear_fit_project(fit, direction);
    qs_linear_fit_project(fit, direction); /* again, for the rounding of the first time */
    const double norm = sqrt(dot(fit->window, direction, direction));
    for (int t = fit->window.first; t <= fit->window.last; t++) {
        direction[t] /= norm;
        fit->gradient[t] = direction[t] / norm / sigma[t];
    }
    fit->parameters++;
}

void qs_linear_fit_add_constant(qs_linear_fit *fit) {
    for (int t = fit->window.first; t <= fit->window.last; t++)
        fit->derivative[t] = 1;
    qs_linear_fit_add(fit);
}

double qs_linear_fit_solve(const qs_linear_fit *fit, const double *y) {
    return dot(fit->window, fit->gradient, y);
}

qs_spread qs_linear_fit_spread(qs_linear_fit *fit) {
    memset(fit->fluctuation, 0, (size_t)fit->data->chain->rows * sizeof(double));
    for (int t = fit->window.first; t <= fit->window.last; t++)
        qs_series_propagate(fit->data, t, fit->gradient[t], fit->fluctuation);
    return qs_series_spread(fit->data, fit->fluctuation);
}

qs_status qs_linear_fit_keep_fluctuation(const qs_linear_fit *fit, double **kept, qs_error *error) {
    const size_t bytes = (size_t)fit->data->chain->rows * sizeof(double);
    if (!(*kept = malloc(bytes)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a fit");
    memcpy(*kept, fit->fluctuation, bytes);
    return QS_OK;
}

double qs_linear_fit_chi2(qs_linear_fit *fit) {
    for (int t = fit->window.first; t <= fit->window.last; t++)
        fit->residuals[t] = fit->data->values[t] / fit->data->sigma[t];
    qs_linear_fit_project(fit, fit->residuals);
    return dot(fit->window, fit->residuals, fit->residuals);
}

#include "src/statistics/line.h"

#include <math.h>

#include "lattice/core/status.h"

/* How far the root may move: in errors or, without any, as a part of itself. */
static const double allowed_shift = 0.5, exact_tolerance = 1e-4;

static void add_line(qs_linear_fit *fit, const double *x, double root) {
    for (int i = fit->window.first; i <= fit->window.last; i++)
        fit->derivative[i] = x[i] - root;
    qs_linear_fit_add(fit);
}

/* Returns the root, and leaves `fit` linearised in it. */
static double fit_root(qs_linear_fit *fit, int count, const double *x, double *slope) {
    const qs_window all = {0, count - 1};
    qs_linear_fit_begin(fit, all);
    qs_linear_fit_add_constant(fit);
    add_line(fit, x, x[0]);
    *slope = qs_linear_fit_solve(fit, fit->data->values);
    qs_linear_fit_begin(fit, all);
    add_line(fit, x, x[0]);
    qs_linear_fit_add_constant(fit);
    const double root = x[0] - qs_linear_fit_solve(fit, fit->data->values) / *slope;
    qs_linear_fit_begin(fit, all);
    add_line(fit, x, root);
    for (int i = 0; i < count; i++)
        fit->derivative[i] = -*slope;
    qs_linear_fit_add(fit);
    return root;
}

static qs_status fit_and_test(qs_line *line, qs_linear_fit *fit, const double *x, bool has_errors,
                              qs_error *error) {
    const int count = fit->data->length;
    qs_finding *root = &line->root;
    root->estimate.value = fit_root(fit, count, x, &line->slope);
    root->verdict = QS_VERDICT_FIT_FAILED;
    if (!isfinite(root->estimate.value))
        return QS_OK;
    if (has_errors) {
        const qs_spread spread = qs_linear_fit_spread(fit);
        root->estimate.error = spread.error;
        root->tau = spread.tau;
        QS_TRY(qs_goodness_of(fit, &root->goodness, error));
    }
    root->verdict = QS_VERDICT_UNTESTED;
    if (count < 3)
        return QS_OK;
    double slope;
    const double shift = fabs(fit_root(fit, count - 1, x, &slope) - root->estimate.value);
    const double allowed = has_errors ? allowed_shift * root->estimate.error
                                      : exact_tolerance * fabs(root->estimate.value);
    root->verdict = shift <= allowed ? QS_VERDICT_OK : qs_verdict_of_goodness(root->goodness);
    return QS_OK;
}

qs_status qs_line_fit(qs_line *line, const qs_series *points, const double *x, bool has_errors,
                      qs_error *error) {
    *line = (qs_line){NAN, qs_finding_none()};
    line->root.configurations = points->configurations;
    qs_linear_fit fit;
    qs_status status = qs_linear_fit_init(&fit, points, 2, error);
    if (status == QS_OK)
        status = fit_and_test(line, &fit, x, has_errors, error);
    qs_linear_fit_free(&fit);
    return status;
}

#include "src/statistics/points.h"

#include <math.h>

#include "lattice/core/status.h"

qs_status qs_points_init(qs_points *points, const qs_chain *chain, int count,
                         const qs_plateau *const *fits, bool squared, qs_error *error) {
    *points = (qs_points){.has_errors = true, .verdict = QS_VERDICT_OK};
    qs_series *series = &points->series;
    QS_TRY(qs_series_init(series, chain, count, chain->rows, error));
    for (int i = 0; i < count; i++) {
        const qs_finding *mass = &fits[i]->mass;
        const double m = mass->estimate.value;
        series->values[i] = squared ? m * m : m;
        for (int row = 0; row < chain->rows; row++)
            qs_series_fluctuation(series, i)[row] =
                (squared ? 2 * m : 1) * fits[i]->fluctuation[row];
        if (mass->configurations < series->configurations)
            series->configurations = mass->configurations;
        points->has_errors = points->has_errors && !isnan(mass->estimate.error);
        points->verdict = qs_verdict_worse(points->verdict, qs_verdict_inherited(mass->verdict));
    }
    qs_series_weigh(series, false);
    for (int i = 0; !points->has_errors && i < count; i++)
        series->sigma[i] = 1;
    return qs_linear_fit_init(&points->fit, series, 4, error);
}

void qs_points_free(qs_points *points) {
    qs_linear_fit_free(&points->fit);
    qs_series_free(&points->series);
}

double qs_points_coefficient(qs_points *points, int count, const double *x, double origin,
                             int degree, int power) {
    qs_linear_fit *fit = &points->fit;
    qs_linear_fit_begin(fit, (qs_window){0, count - 1});
    for (int k = 1; k <= degree + 1; k++) {
        for (int i = 0; i < count; i++)
            fit->derivative[i] = pow(x[i] - origin, (power + k) % (degree + 1));
        qs_linear_fit_add(fit);
    }
    return qs_linear_fit_solve(fit, points->series.values);
}

qs_finding qs_points_finding(qs_points *points, double value, double derivative) {
    qs_finding finding = qs_finding_none();
    const qs_spread spread = qs_linear_fit_spread(&points->fit);
    finding.configurations = points->series.configurations;
    finding.verdict = QS_VERDICT_FIT_FAILED;
    if (!isfinite(value) || !isfinite(derivative))
        return finding;
    finding.estimate.value = value;
    finding.verdict = points->verdict;
    if (points->has_errors)
        qs_finding_set_spread(&finding, points->series.chain,
                              (qs_spread){fabs(derivative) * spread.error, spread.tau});
    return finding;
}

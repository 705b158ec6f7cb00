#include "src/statistics/goodness.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

/* K is inverted if there are so many independent configurations for each degree of freedom. */
static const double samples_to_invert = 5;
/* Added to K's diagonal: a misfit of a twentieth of a point's error is no reason to fail. */
static const double least_variance = 0.05 * 0.05;

qs_goodness qs_goodness_none(void) {
    return (qs_goodness){false, NAN, NAN, NAN, NAN};
}

/* I_x(a, b) = x^a (1 - x)^b / (a B(a, b)) 2F1(a + b, 1; a + 1; x). The terms fall from the start
 * on this side of the mean. */
static double incomplete_beta_below_mean(double x, double a, double b) {
    double term = 1, sum = 1;
    for (int n = 0; term > 1e-16 * sum; n++) {
        term *= (a + b + n) / (a + 1 + n) * x;
        sum += term;
    }
    return sum / a * exp(a * log(x) + b * log1p(-x) + lgamma(a + b) - lgamma(a) - lgamma(b));
}

double qs_fisher_tail(double x, double above, double below) {
    const double a = below / 2, b = above / 2, z = below / (below + above * x);
    return z < (a + 1) / (a + b + 2) ? incomplete_beta_below_mean(z, a, b)
                                     : 1 - incomplete_beta_below_mean(1 - z, b, a);
}

typedef struct covariance {
    int size;
    double *matrix; /* [size][size], the lower triangle */
    double samples; /* independent ones that it rests on */
} covariance;

/* fluctuations[point][row], of the weighted residuals. `work` spans the series. */
static void find_fluctuations(const qs_linear_fit *fit, double *work, double *fluctuations) {
    const qs_series *data = fit->data;
    const int64_t rows = data->chain->rows;
    for (int row = 0; row < rows; row++) {
        for (int t = fit->window.first; t <= fit->window.last; t++)
            work[t] = qs_series_fluctuation(data, t)[row] / data->sigma[t];
        qs_linear_fit_project(fit, work);
        for (int t = fit->window.first; t <= fit->window.last; t++)
            fluctuations[(t - fit->window.first) * rows + row] = work[t];
    }
}

/* The covariance at equal Monte Carlo times, scaled to the trace that the Gamma method gives.
 * Summing each entry over lags would leave it noisy and indefinite. */
static void find_covariance(const qs_series *data, const double *fluctuations, covariance *k) {
    const int64_t rows = data->chain->rows, n = k->size;
    double trace = 0, naive_trace = 0;
    for (int64_t i = 0; i < n; i++) {
        for (int64_t j = 0; j <= i; j++) {
            double sum = 0;
            for (int64_t row = 0; row < rows; row++)
                sum += fluctuations[i * rows + row] * fluctuations[j * rows + row];
            k->matrix[i * n + j] = sum;
        }
        naive_trace += k->matrix[i * n + i];
        trace += pow(qs_series_spread(data, fluctuations + i * rows).error, 2);
    }
    const double growth = trace > 0 ? trace / naive_trace : 1;
    for (int64_t i = 0; i < n * n; i++)
        k->matrix[i] *= growth;
    k->samples = fmax(fmin(data->configurations / growth, data->chain->bins), 2);
}

/* r K^-1 r = |L^-1 r|^2, by Cholesky's K = L L^T in place. Destroys r. */
static double correlated_chi2(covariance *k, double *r) {
    const int64_t n = k->size;
    double *l = k->matrix, chi2 = 0;
    for (int64_t i = 0; i < n; i++) {
        l[i * n + i] += least_variance;
        for (int64_t j = 0; j <= i; j++) {
            for (int64_t m = 0; m < j; m++)
                l[i * n + j] -= l[i * n + m] * l[j * n + m];
            l[i * n + j] = j < i ? l[i * n + j] / l[j * n + j] : sqrt(l[i * n + i]);
            r[i] = j < i ? r[i] - l[i * n + j] * r[j] : r[i] / l[i * n + i];
        }
        chi2 += r[i] * r[i];
    }
    return chi2;
}

/* With an estimated K, chi^2 follows Hotelling's T^2. */
static void test_correlated(covariance *k, double *r, int dof, qs_goodness *goodness) {
    const double spare = k->samples - dof;
    goodness->correlated = true;
    goodness->chi2 = correlated_chi2(k, r);
    goodness->expected = dof;
    goodness->p = qs_fisher_tail(goodness->chi2 / dof * spare / (k->samples - 1), dof, spare);
}

/* r.r is taken for a scaled chi^2 of the same mean and variance: (tr K)^2 / tr K^2 modes. */
static void test_uncorrelated(const covariance *k, int dof, qs_goodness *goodness) {
    double trace = 0, squares = 0;
    for (int64_t i = 0; i < k->size; i++) {
        trace += k->matrix[i * k->size + i];
        for (int64_t j = 0; j <= i; j++)
            squares += (j < i ? 2 : 1) * pow(k->matrix[i * k->size + j], 2);
    }
    goodness->expected = trace + dof * least_variance;
    squares += least_variance * (trace + goodness->expected);
    const double modes = goodness->expected * goodness->expected / squares;
    goodness->p =
        qs_fisher_tail(goodness->chi2 / goodness->expected, modes, modes * (k->samples - 1));
}

qs_status qs_goodness_of(qs_linear_fit *fit, qs_goodness *goodness, qs_error *error) {
    const qs_series *data = fit->data;
    covariance k = {.size = qs_window_length(fit->window)};
    const int dof = k.size - fit->parameters;
    *goodness = qs_goodness_none();
    if (dof < 1 || data->configurations < 2 || data->chain->bins < 2)
        return QS_OK;
    const size_t n = (size_t)k.size, rows = (size_t)data->chain->rows;
    double *work = calloc(n * (n + rows), sizeof *work);
    if (!work)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a covariance");
    k.matrix = work + n * rows;
    find_fluctuations(fit, fit->residuals, work);
    find_covariance(data, work, &k);
    goodness->chi2 = qs_linear_fit_chi2(fit);
    goodness->plain_per_dof = goodness->chi2 / dof;
    if (k.samples >= samples_to_invert * (dof + 1))
        test_correlated(&k, fit->residuals + fit->window.first, dof, goodness);
    else
        test_uncorrelated(&k, dof, goodness);
    free(work);
    return QS_OK;
}

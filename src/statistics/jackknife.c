#include "src/statistics/jackknife.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

/* Leaves the sum of all rows in sample 0 and each bin's sum in its sample; likewise `counts`. */
static void sum_bins(qs_jackknife *jackknife, const qs_rows *rows, int bin_size, int *counts) {
    for (int row = 0; row < rows->count; row++) {
        const double *values = rows->data + row * rows->stride;
        if (isnan(values[0]))
            continue;
        const int bin = row / bin_size < jackknife->bins ? row / bin_size : jackknife->bins - 1;
        if (!jackknife->sample_of[bin])
            jackknife->sample_of[bin] = jackknife->samples++;
        const int64_t sample = jackknife->sample_of[bin];
        counts[0]++;
        counts[sample]++;
        for (int i = 0; i < rows->width; i++) {
            jackknife->means[i] += values[i];
            jackknife->means[sample * rows->width + i] += values[i];
        }
    }
}

qs_status qs_jackknife_init(qs_jackknife *jackknife, const qs_rows *rows, int bin_size,
                            qs_error *error) {
    const int bins = rows->count > bin_size ? rows->count / bin_size : 1, width = rows->width;
    *jackknife = (qs_jackknife){.width = width, .samples = 1, .bins = bins};
    double *means = jackknife->means = calloc(((size_t)bins + 1) * (size_t)width, sizeof *means);
    jackknife->sample_of = calloc((size_t)bins, sizeof(int));
    int *counts = calloc((size_t)bins + 1, sizeof *counts);
    if (!means || !jackknife->sample_of || !counts) {
        free(counts);
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the jackknife");
    }
    sum_bins(jackknife, rows, bin_size, counts);
    if (jackknife->samples == 2) {
        jackknife->samples = 1;
        for (int bin = 0; bin < bins; bin++)
            jackknife->sample_of[bin] = 0;
    }
    for (int64_t sample = 1; sample < jackknife->samples; sample++)
        for (int i = 0; i < width; i++)
            means[sample * width + i] =
                (means[i] - means[sample * width + i]) / (counts[0] - counts[sample]);
    for (int i = 0; i < width; i++)
        means[i] = counts[0] ? means[i] / counts[0] : (double)NAN;
    jackknife->rows = counts[0];
    free(counts);
    return QS_OK;
}

void qs_jackknife_free(qs_jackknife *jackknife) {
    free(jackknife->means);
    free(jackknife->sample_of);
    *jackknife = (qs_jackknife){0};
}

/* error^2 = (n - 1) / n sum_j (x_j - mean x)^2. hypot, because correlators reach 1e-200. */
qs_estimate qs_jackknife_estimate(const double *values, int samples, int stride) {
    const int n = samples - 1;
    double mean = 0, spread = 0;
    for (int64_t j = 1; j <= n; j++)
        mean += (values[j * stride] - values[0]) / n;
    for (int64_t j = 1; j <= n; j++)
        spread = hypot(spread, values[j * stride] - values[0] - mean);
    if (!isfinite(values[0]) || !isfinite(spread))
        return (qs_estimate){NAN, NAN};
    return (qs_estimate){values[0], n > 1 ? spread * sqrt((n - 1.0) / n) : (double)NAN};
}

#include "src/statistics/series.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

qs_status qs_series_init(qs_series *series, const qs_chain *chain, int length, int configurations,
                         qs_error *error) {
    *series = (qs_series){.chain = chain, .length = length, .configurations = configurations};
    series->values = calloc((size_t)length * ((size_t)chain->rows + 2), sizeof(double));
    if (!series->values)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the error analysis");
    series->sigma = series->values + length;
    series->fluctuations = series->sigma + length;
    for (int t = 0; t < length; t++)
        series->values[t] = NAN;
    return QS_OK;
}

static void average_slice(qs_series *series, const qs_rows *rows, int t) {
    double mean = 0, *fluctuation = qs_series_fluctuation(series, t);
    for (int row = 0; row < rows->count; row++)
        if (!isnan(rows->data[row * rows->stride]))
            mean += rows->data[row * rows->stride + t];
    series->values[t] = mean /= series->configurations;
    for (int row = 0; row < rows->count; row++)
        if (!isnan(rows->data[row * rows->stride]))
            fluctuation[row] = (rows->data[row * rows->stride + t] - mean) / series->configurations;
}

qs_status qs_series_average(qs_series *series, const qs_chain *chain, const qs_rows *rows,
                            qs_error *error) {
    int present = 0;
    for (int row = 0; row < rows->count; row++)
        present += !isnan(rows->data[row * rows->stride]);
    QS_TRY(qs_series_init(series, chain, rows->width, present, error));
    for (int t = 0; present && t < rows->width; t++)
        average_slice(series, rows, t);
    qs_series_weigh(series, true);
    return QS_OK;
}

void qs_series_free(qs_series *series) {
    free(series->values);
    *series = (qs_series){0};
}

void qs_series_propagate(const qs_series *series, int t, double derivative, double *sum) {
    const double *fluctuation = qs_series_fluctuation(series, t);
    for (int row = 0; row < series->chain->rows; row++)
        sum[row] += derivative * fluctuation[row];
}

void qs_series_weigh(qs_series *series, bool relative) {
    for (int t = 0; t < series->length; t++)
        series->sigma[t] =
            fmax(qs_chain_naive_error(series->chain, qs_series_fluctuation(series, t)),
                 1e-9 * (relative ? fabs(series->values[t]) : 1));
}

qs_spread qs_series_spread(const qs_series *series, const double *fluctuation) {
    return series->configurations < 2 ? (qs_spread){NAN, {NAN, NAN}}
                                      : qs_chain_spread(series->chain, fluctuation);
}

qs_estimate qs_series_estimate(const qs_series *series, int t) {
    if (!isfinite(series->values[t]))
        return (qs_estimate){NAN, NAN};
    return (qs_estimate){series->values[t],
                         qs_series_spread(series, qs_series_fluctuation(series, t)).error};
}

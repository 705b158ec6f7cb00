#include "src/statistics/chain.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"

/* Wolff's S: the slowest mode is taken to be this much slower than tau_int suggests. */
static const double slow_mode_factor = 2;

static void add_stream(qs_chain *chain, int start, int rows, int bin_size) {
    const int bins = rows > bin_size ? rows / bin_size : 1;
    for (int i = 0; i < rows; i++)
        chain->bin_of[start + i] = chain->bins + (i / bin_size < bins ? i / bin_size : bins - 1);
    for (int bin = 0; bin < bins; bin++)
        chain->stream_of[chain->bins++] = start;
}

qs_status qs_chain_init(qs_chain *chain, int rows, const int *streams, int bin_size,
                        qs_error *error) {
    const size_t room = (size_t)rows + 1;
    *chain = (qs_chain){.rows = rows,
                        .bin_of = calloc(room, sizeof(int)),
                        .stream_of = calloc(room, sizeof(int)),
                        .binned = calloc(room, sizeof(double))};
    if (!chain->bin_of || !chain->stream_of || !chain->binned)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the error analysis");
    for (int start = 0, end = 1; end <= rows; end++)
        if (end == rows || (streams && streams[end] != streams[start])) {
            add_stream(chain, start, end - start, bin_size);
            start = end;
        }
    return QS_OK;
}

void qs_chain_free(qs_chain *chain) {
    free(chain->bin_of);
    free(chain->stream_of);
    free(chain->binned);
    *chain = (qs_chain){0};
}

/* Scaled first, because correlators reach 1e-200. */
double qs_chain_naive_error(const qs_chain *chain, const double *fluctuation) {
    double scale = 1e-300, sum = 0;
    for (int row = 0; row < chain->rows; row++)
        scale = fabs(fluctuation[row]) > scale ? fabs(fluctuation[row]) : scale;
    for (int row = 0; row < chain->rows; row++)
        sum += (fluctuation[row] / scale) * (fluctuation[row] / scale);
    return scale * sqrt(sum);
}

static void fill_bins(const qs_chain *chain, const double *fluctuation, double scale) {
    memset(chain->binned, 0, (size_t)chain->bins * sizeof(double));
    for (int row = 0; row < chain->rows; row++)
        chain->binned[chain->bin_of[row]] += fluctuation[row] / scale;
}

/* Gamma(lag): the mean product of bins so far apart in one stream. */
static double autocovariance(const qs_chain *chain, int lag) {
    double sum = 0;
    int pairs = 0;
    for (int bin = 0; bin + lag < chain->bins; bin++)
        if (chain->stream_of[bin] == chain->stream_of[bin + lag]) {
            sum += chain->binned[bin] * chain->binned[bin + lag];
            pairs++;
        }
    return pairs ? sum / pairs : 0;
}

/* The subtraction of the sample's own mean lowers it by 1 / bins. */
double qs_chain_neighbour_correlation(const qs_chain *chain, const double *fluctuation) {
    fill_bins(chain, fluctuation, qs_chain_naive_error(chain, fluctuation));
    const double variance = autocovariance(chain, 0);
    return variance > 0 ? autocovariance(chain, 1) / variance + 1.0 / chain->bins : 0;
}

/* Whether the tail beyond the window, exp(-W / tau), falls more slowly than the noise grows. */
static int is_wide_enough(int window, double tau_int, int bins) {
    if (tau_int <= 0.5)
        return 1;
    const double tau = slow_mode_factor / log((2 * tau_int + 1) / (2 * tau_int - 1));
    return exp(-window / tau) < tau / sqrt((double)window * bins);
}

qs_spread qs_chain_spread(const qs_chain *chain, const double *fluctuation) {
    const double naive = qs_chain_naive_error(chain, fluctuation), n = chain->bins;
    if (chain->bins < 2 || !(naive > 0))
        return (qs_spread){chain->bins < 2 ? (double)NAN : naive, {NAN, NAN}};
    fill_bins(chain, fluctuation, naive);
    const double variance = autocovariance(chain, 0);
    double tau = 0.5;
    int window = 1;
    for (; variance > 0 && window < chain->bins / 2; window++) {
        tau += autocovariance(chain, window) / variance;
        if (is_wide_enough(window, tau, chain->bins) || window + 1 == chain->bins / 2)
            break;
    }
    /* A negative sum is noise, and never shrinks the error. The last factor makes up for the
     * subtraction of the sample's own mean. */
    tau = fmax(tau, 0.5);
    const double growth = 2 * tau * n * variance * (1 + (2 * window + 1) / n);
    const double in_rows = growth / 2 / (1 + 1.0 / chain->rows);
    const double uncertainty = 2 * sqrt(fmax(window + 0.5 - tau, 0.5) / n);
    return (qs_spread){naive * sqrt(growth), {in_rows, in_rows * uncertainty}};
}

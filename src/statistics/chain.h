/* Errors along a Markov chain: the Gamma method (U. Wolff, hep-lat/0306017).
 *
 * A quantity's fluctuation d[row] is what that configuration adds to it, to first order: for a
 * mean, (x[row] - mean) / N. A function's fluctuation follows by the chain rule, and its squared
 * error is the sum of d[i] d[j] over the pairs within a window that the data choose. */
#ifndef QS_STATISTICS_CHAIN_H
#define QS_STATISTICS_CHAIN_H

#include <stdbool.h>

#include "quarkshift.h"
#include "src/statistics/estimate.h"

/* One thread at a time may use a chain. */
typedef struct qs_chain {
    int rows, bins;
    int *bin_of;        /* [row] */
    int *stream_of;     /* [bin] */
    double *binned;     /* [bin]: work space */
    bool order_unknown; /* the rows' order is a guess; the caller may set it */
} qs_chain;

/* The rows are in Monte Carlo order, stream after stream. `streams` labels each row, or is NULL for
 * one stream. Neither bins nor autocorrelations run across streams, and a stream's last bin takes
 * its remainder. Call qs_chain_free even if this fails. */
qs_status qs_chain_init(qs_chain *chain, int rows, const int *streams, int bin_size,
                        qs_error *error);
void qs_chain_free(qs_chain *chain);

typedef struct qs_spread {
    double error;
    qs_estimate tau; /* tau_int in rows; 1/2 without autocorrelation */
} qs_spread;

/* All NaN with fewer than two bins; tau is NaN if nothing fluctuates. */
qs_spread qs_chain_spread(const qs_chain *chain, const double *fluctuation);

/* The correlation of neighbouring bins; 0 if nothing fluctuates. */
double qs_chain_neighbour_correlation(const qs_chain *chain, const double *fluctuation);

/* sqrt(sum d^2): the error if the rows were many and independent. */
double qs_chain_naive_error(const qs_chain *chain, const double *fluctuation);

#endif

/* The nucleon's share of qs_contract_hadrons. Its density is one channel among `channels`. */
#ifndef QS_MEASURE_NUCLEON_H
#define QS_MEASURE_NUCLEON_H

#include "lattice/core/geometry.h"
#include "src/measure/propagator_batch.h"

/* On the batch's sites. */
void qs_nucleon_density(const qs_propagator_batch *quark, int channels, double complex *density);

/* On all sites: takes out the boundary phases. */
void qs_nucleon_undo_boundary(const qs_geometry *g, const int source[4],
                              const double complex boundary[4], int channels,
                              double complex *density);

#endif

/* Reading one configuration's correlators at zero momentum from its HDF5 file. */
#ifndef QS_RESULTS_CORRELATORS_H
#define QS_RESULTS_CORRELATORS_H

#include "src/results/catalogue.h"

/* The correlator of QS_PCAC is the axial-pseudoscalar one. */
typedef enum qs_channel { QS_PION, QS_RHO, QS_NUCLEON, QS_PCAC, QS_CHANNEL_COUNT } qs_channel;

typedef struct qs_correlators {
    int lattice[4]; /* x, y and z are 0 if the file does not say */
    int source_count, mass_count;
    bool listed_times; /* the sources lie on the time slices that the summary gives */
    double *values;    /* [source][mass][channel][t]: real parts; NaN where a dataset is absent */
} qs_correlators;

/* The HDF5 library can crash or loop on a damaged file, so a child process does the reading.
 * A message starts with the file's name. A failure leaves nothing to free. */
qs_status qs_correlators_read(const qs_catalogue *catalogue, int configuration,
                              qs_correlators *correlators, qs_error *error);
void qs_correlators_free(qs_correlators *correlators);

/* lattice[3] numbers; t counts from the source. */
static inline double *qs_correlator(const qs_correlators *all, int source, int mass,
                                    qs_channel channel) {
    const int64_t line = ((int64_t)source * all->mass_count + mass) * QS_CHANNEL_COUNT + channel;
    return all->values + line * all->lattice[3];
}

#endif

/* The numbers of a result file that a report needs, as the file has them. */
#ifndef QS_RESULTS_CORRELATOR_FILE_H
#define QS_RESULTS_CORRELATOR_FILE_H

#include "src/runfile/settings.h"

/* The correlator of QS_PCAC is the axial-pseudoscalar one. */
typedef enum qs_channel { QS_PION, QS_RHO, QS_NUCLEON, QS_PCAC, QS_CHANNEL_COUNT } qs_channel;

/* Three-point functions follow the channels: the vector current's time component. */
enum { QS_LOCAL_CURRENT = QS_CHANNEL_COUNT, QS_CONSERVED_CURRENT };

/* Only the momenta up to this n.n are read, of which there are at most so many. */
enum { QS_READ_MOMENTUM_SQUARED = 9, QS_READ_MOMENTA = 123 };

/* The real parts of one dataset. */
typedef struct qs_correlator_block {
    int source;
    int group;    /* of a channel, the sink or QS_MAIN_SINK; of a current, its three-point entry */
    int channel;  /* a qs_channel, or a current */
    bool unequal; /* its lines are the pairs, else the masses */
    int lines, momenta;
    double *values; /* [line][momentum][t]; t counts from the source */
} qs_correlator_block;

typedef struct qs_correlator_file {
    int lattice[4]; /* x, y and z are 0 if the file does not say */
    int mass_count, pair_count, source_count, momentum_count, block_count;
    double masses[QS_MAX_SHIFTS], twisted_masses[QS_MAX_SHIFTS];
    bool has_positions; /* release 0.1.0 stored none */
    int positions[QS_MAX_SOURCES][4];
    int momenta[QS_READ_MOMENTA][3];
    int (*pairs)[2];
    qs_correlator_block *blocks;
    char *settings, *record; /* JSON, or "" */
} qs_correlator_file;

/* The HDF5 library can crash or loop on a damaged file, so a child process does the reading.
 * Call qs_correlator_file_free even if this fails. */
qs_status qs_correlator_file_read(const char *path, qs_correlator_file *file, qs_error *error);
void qs_correlator_file_free(qs_correlator_file *file);

#endif

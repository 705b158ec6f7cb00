/* One configuration's result, written as the masses come. The first rank of the geometry holds
 * the HDF5 file, and every call is collective. */
#ifndef QS_RESULTS_WRITER_H
#define QS_RESULTS_WRITER_H

#include "src/measure/momenta.h"
#include "src/results/propagator_dataset.h"
#include "src/results/record.h"

/* All zero is closed. */
typedef struct qs_writer {
    const qs_output *output;
    qs_record *record;
    const qs_geometry *geometry;
    const qs_momenta *momenta;
    qs_atomic_file file;
    hid_t id, correlator_type; /* positive while open */
    qs_propagator_dataset propagators;
} qs_writer;

/* Reserves the whole file, so a disk that is too small shows before the solve. Whether or not it
 * succeeds, end with qs_writer_close. */
qs_status qs_writer_open(qs_writer *writer, const qs_output *output, qs_record *record,
                         const qs_geometry *geometry, const qs_momenta *momenta, qs_error *error);
/* Discards the file unless it was committed. */
void qs_writer_close(qs_writer *writer);

/* `correlators` is [channel][momentum][t], and the nucleon follows the mesons of equal masses. */
qs_status qs_writer_put_hadrons(qs_writer *writer, int source, int sink, int mass,
                                const double complex *correlators, qs_error *error);
qs_status qs_writer_put_pair(qs_writer *writer, int source, int sink, int first, int second,
                             const double complex *correlators, qs_error *error);

typedef struct qs_three_point_row {
    const double complex *currents; /* [local, then conserved][momentum][t] */
    double complex two_point;
    double residual;
} qs_three_point_row;

qs_status qs_writer_put_three_point(qs_writer *writer, int source, int three_point, int mass,
                                    const qs_three_point_row *row, qs_error *error);

/* In the format that the settings ask for, if any. `columns` is NULL if the mass failed. */
qs_status qs_writer_put_propagator(qs_writer *writer, int source, int mass,
                                   const qs_spinor *columns, double residual, qs_error *error);

/* Adds the record and gives the file its name. */
qs_status qs_writer_commit(qs_writer *writer, qs_error *error);

#endif

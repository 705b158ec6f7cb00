/* The SciDAC propagators beside a configuration's HDF5 file: one for each source and mass. */
#ifndef QS_RESULTS_SCIDAC_FILES_H
#define QS_RESULTS_SCIDAC_FILES_H

#include "src/results/record.h"

/* `columns` is NULL for a mass that failed, which gets no file. Adds the file's size to the
 * record. Collective. */
qs_status qs_scidac_files_put(const qs_output *output, qs_record *record,
                              const qs_geometry *geometry, int source, int mass,
                              const qs_spinor *columns, double residual, qs_error *error);

/* Of those that the folder holds, for a result of so many sources and masses. */
int64_t qs_scidac_files_bytes(const qs_output *output, int configuration, int sources, int masses);

/* Of any number of sources and masses. */
void qs_scidac_files_remove(const qs_output *output, int configuration);

#endif

/* The SciDAC propagators beside a configuration's HDF5 file: one for each source and mass. */
#ifndef QS_RESULTS_SCIDAC_FILES_H
#define QS_RESULTS_SCIDAC_FILES_H

#include "src/results/record.h"

/* `columns` is NULL for a mass that failed, which gets no file. Adds the file's size to the
 * record. Collective. */
qs_status qs_scidac_files_put(const qs_output *output, qs_record *record,
                              const qs_geometry *geometry, int source, int mass,
                              const qs_spinor *columns, double residual, qs_error *error);

/* All that `folder` has of that stem, whatever their indices. With `new_folder` NULL, they are
 * removed. */
qs_status qs_scidac_files_move(const char *folder, const char *stem, const char *new_folder,
                               const char *new_stem, qs_error *error);

#endif

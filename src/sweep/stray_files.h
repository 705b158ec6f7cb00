/* SciDAC propagators that belong to no result. They are written before the result's HDF5 file, so a
 * killed run leaves some, and nothing then says what they were solved for. */
#ifndef QS_SWEEP_STRAY_FILES_H
#define QS_SWEEP_STRAY_FILES_H

#include "src/results/inventory.h"
#include "src/sweep/observer.h"

/* Gives one warning for all of them, and removes none. */
void qs_warn_of_stray_files(const qs_inventory *inventory, const qs_observer *observer);

#endif

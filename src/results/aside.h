/* Moving a result, with its SciDAC files, into a folder within the results folder and back again.
 * For the rank that holds the result's name. The HDF5 file moves last, so that the next job
 * finishes what a kill cuts short. */
#ifndef QS_RESULTS_ASIDE_H
#define QS_RESULTS_ASIDE_H

#include "src/results/inventory.h"
#include "src/results/names.h"

/* `target` names the inner folder, such as "damaged". If that has a result of this stem already, it
 * becomes "damaged.2", and so on: nothing is overwritten. */
qs_status qs_aside_put(const char *folder, const char *stem, char target[QS_NAME_BYTES],
                       qs_error *error);

/* The inner folder for the result of a field whose gauge file now holds other data. */
void qs_aside_target(const char *fingerprint, char target[QS_NAME_BYTES]);

/* Adds to `aside` the undamaged results in that field's inner folder, or with NULL in those of all
 * fields. An item's result is its path within the results folder, and its place is its origin. */
qs_status qs_aside_read(qs_inventory *aside, const char *fingerprint, qs_error *error);

/* Moves such an item back, under a stem that no file has. Its record then gives that `origin`. */
qs_status qs_aside_bring_back(const qs_inventory *aside, const qs_item *item, const char *stem,
                              const char *origin, qs_error *error);

#endif

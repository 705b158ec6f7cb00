/* A dataset of propagators. HDF5 only sets its room aside, in one piece; the ranks then write
 * their sites there themselves, so the serial library suffices. */
#ifndef QS_RESULTS_PROPAGATOR_DATASET_H
#define QS_RESULTS_PROPAGATOR_DATASET_H

#include "lattice/core/geometry.h"
#include "lattice/core/su3.h"
#include "src/results/h5.h"

typedef struct qs_propagator_dataset {
    const qs_geometry *geometry;
    int precision;              /* 32 or 64 */
    const qs_atomic_file *file; /* whose temporary is the first rank's HDF5 file */
} qs_propagator_dataset;

/* Of one mass in the file. */
int64_t qs_propagator_dataset_bytes(const qs_propagator_dataset *set);

/* On the first rank. */
bool qs_propagator_dataset_create(const qs_propagator_dataset *set, hid_t file, const char *name,
                                  int masses);
/* NULL `columns` are written as NaN. Collective; only the first rank's `file` is used. */
qs_status qs_propagator_dataset_put(const qs_propagator_dataset *set, hid_t file, const char *name,
                                    int mass, const qs_spinor *columns, qs_error *error);

#endif

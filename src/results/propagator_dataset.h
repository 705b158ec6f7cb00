/* A dataset of propagators. Every rank sends its part to the first, one (t, z) plane at a time. */
#ifndef QS_RESULTS_PROPAGATOR_DATASET_H
#define QS_RESULTS_PROPAGATOR_DATASET_H

#include "lattice/core/geometry.h"
#include "lattice/core/su3.h"
#include "src/results/h5.h"

/* What writing takes. All zero is empty. */
typedef struct qs_propagator_dataset {
    const qs_geometry *geometry;
    int precision; /* 32 or 64 */
    hid_t type;
    void *plane;
} qs_propagator_dataset;

/* False if memory is short. Call qs_propagator_dataset_free either way. */
bool qs_propagator_dataset_init(qs_propagator_dataset *set, const qs_geometry *geometry,
                                int precision);
void qs_propagator_dataset_free(qs_propagator_dataset *set);

/* Of one mass in the file. */
int64_t qs_propagator_dataset_bytes(const qs_propagator_dataset *set);

/* On the first rank. */
bool qs_propagator_dataset_create(const qs_propagator_dataset *set, hid_t file, const char *name,
                                  int masses);
/* NULL `columns` are written as NaN. Collective, but only the first rank has the file and learns of
 * a failure. */
bool qs_propagator_dataset_put(const qs_propagator_dataset *set, hid_t file, const char *name,
                               int mass, const qs_spinor *columns);

#endif

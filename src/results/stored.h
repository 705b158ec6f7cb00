/* The propagators of a result that grows, read back in the place of a solve. */
#ifndef QS_RESULTS_STORED_H
#define QS_RESULTS_STORED_H

#include "lattice/core/geometry.h"
#include "lattice/core/su3.h"
#include "src/results/growth.h"
#include "src/runfile/settings.h"

typedef struct qs_stored {
    const qs_growth *plan; /* its `stored` marks the masses */
    qs_propagator_format format;
    const char *folder, *stem; /* of the earlier result */
} qs_stored;

/* The indices are the union's. QS_BAD_INPUT means that the copy is damaged; any other failure says
 * nothing about it. Collective. */
qs_status qs_stored_read(const qs_stored *stored, const qs_geometry *geometry, int source, int mass,
                         qs_spinor *columns, qs_error *error);

/* For a copy that is known to be wrong. A SciDAC file moves to `replaced` at once, so that a new
 * one takes its name; one within the HDF5 file is left to qs_carry_rows. Collective. */
qs_status qs_stored_set_aside(const qs_stored *stored, const qs_comm *comm, int source, int mass,
                              qs_error *error);

#endif

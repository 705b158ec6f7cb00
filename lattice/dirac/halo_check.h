/* The residual that decides on success comes from the same kernels and halos as the solution, and
 * would share their faults. So each operator is tried once across its rank boundaries. */
#ifndef QS_DIRAC_HALO_CHECK_H
#define QS_DIRAC_HALO_CHECK_H

#include "lattice/dirac/dirac.h"

/* Compares the hopping term on some sites of every face with plain sums. Collective. */
qs_status qs_check_halos(const qs_dirac *dirac, qs_error *error);

#endif

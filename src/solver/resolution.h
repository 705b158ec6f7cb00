/* How far from its source a solution can be trusted. */
#ifndef QS_SOLVER_RESOLUTION_H
#define QS_SOLVER_RESOLUTION_H

#include "lattice/dirac/dirac.h"
#include "src/krylov/options.h"

/* The first time t > 0, counted from the source, whose |r_t| / |x_t| is too large, or 0 if there is
 * none. Where quarks cannot go round the lattice, t is the distance on either side. `so_far` is the
 * same for other columns or sources, and the earlier of the two is returned. */
int qs_unresolved_from(int so_far, const qs_options *options, const qs_dirac *dirac,
                       int source_time, const double *slice_residuals);

#endif

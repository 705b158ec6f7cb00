/* Two ways from a general colour matrix back to the group. */
#ifndef QS_GAUGE_SU3_MAPS_H
#define QS_GAUGE_SU3_MAPS_H

#include <stdbool.h>

#include "lattice/gauge/su3_lanes.h"

/* u <- exp(weight Z) u, where Z is the traceless antihermitian part of c u^+, c is a sum of `terms`
 * unitary matrices, and weight * terms is at most about 6. */
void qs_lanes_exponentiate(qs_su3_lanes *u, const qs_su3_lanes *c, double weight, int terms);

/* Each replaces a matrix M whose norm is about 1 at most. They give false if a lane's M is singular
 * or not finite, or has no single nearest point. */

/* M (M^+ M)^(-1/2), in U(3) */
bool qs_lanes_project_unitary(qs_su3_lanes *m);
/* The same, divided by the cube root of its determinant that is nearest to 1 */
bool qs_lanes_project_polar(qs_su3_lanes *m);
/* The V in SU(3) with the largest Re tr V^+ M */
bool qs_lanes_project_max_trace(qs_su3_lanes *m);

#endif

/* One three-point function from one source, before and after its solve. All is collective. */
#ifndef QS_SWEEP_SEQUENTIAL_H
#define QS_SWEEP_SEQUENTIAL_H

#include "src/sweep/measurement.h"

/* Whether the spectator and the forward mass were solved. */
bool qs_sequential_is_possible(const qs_measurement *measurement, int three_point);

/* Makes the workspace's sequential source, takes up the forward propagator, and drops all that no
 * later three-point function needs. */
qs_status qs_sequential_prepare(const qs_measurement *measurement, int three_point,
                                const int source_position[4], qs_error *error);

/* Writes one mass's row, which is NaN unless the solution has converged and all of it is finite. */
qs_status qs_sequential_measure(const qs_measurement *measurement, const qs_dirac *dirac,
                                int three_point, const qs_solution *quark, qs_error *error);

#endif

/* One source: feeds its columns to the solver and follows the solutions as they come. */
#ifndef QS_SWEEP_SOLVE_H
#define QS_SWEEP_SOLVE_H

#include "src/sweep/measurement.h"
#include "src/sweep/tracker.h"

/* Solves for all masses, from the source and then from each sequential source, and measures and
 * writes each as it comes. `index` is the source's place in the settings. Collective. */
qs_status qs_solve_source(const qs_measurement *measurement, const qs_dirac *dirac,
                          const qs_source *source, int index, qs_tracker *tracker, qs_error *error);

#endif

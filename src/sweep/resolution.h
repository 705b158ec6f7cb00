/* How far from the source a mass's pion can be trusted. */
#ifndef QS_SWEEP_RESOLUTION_H
#define QS_SWEEP_RESOLUTION_H

#include "src/sweep/measurement.h"

/* Notes in the record what the solver found on each slice of a solved mass. */
void qs_check_resolution(const qs_measurement *measurement, int source_time, int mass,
                         const double *slice_residuals);

#endif

/* How far from the source a mass's pion can be trusted. */
#ifndef QS_SWEEP_RESOLUTION_H
#define QS_SWEEP_RESOLUTION_H

#include "src/sweep/measurement.h"

/* For a solved mass whose mesons the workspace holds. Notes the outcome in the record. */
void qs_check_resolution(const qs_measurement *measurement, int source_time, int mass,
                         double residual);

#endif

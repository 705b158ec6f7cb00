#include "src/sweep/resolution.h"

#include <math.h>
#include <stdlib.h>

/* Beyond this a slice is in doubt, whatever the tolerance. */
static const double LARGEST_SLICE_RESIDUAL = 1e-3;

void qs_check_resolution(const qs_measurement *measurement, int source_time, int mass,
                         const double *slice_residuals) {
    const double limit =
        fmin(qs_slice_tolerance(&measurement->settings->solver), LARGEST_SLICE_RESIDUAL);
    const int slices = measurement->workspace->geometry.global[3];
    const bool wraps = qs_time_phase(measurement) != 0;
    qs_mass_record *record = &measurement->record->masses[mass];
    for (int slice = 0; slice < slices; slice++) {
        const int t = wraps ? (slice - source_time + slices) % slices : abs(slice - source_time);
        record->slice_residual = fmax(record->slice_residual, slice_residuals[slice]);
        if (t > 0 && slice_residuals[slice] > limit &&
            (record->unresolved_from == 0 || t < record->unresolved_from))
            record->unresolved_from = t;
    }
}

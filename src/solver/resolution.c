#include "src/solver/resolution.h"

#include <math.h>
#include <stdlib.h>

/* Beyond this a slice is in doubt, whatever the tolerance. */
static const double LARGEST_SLICE_RESIDUAL = 1e-3;

int qs_unresolved_from(int so_far, const qs_options *options, const qs_dirac *dirac,
                       int source_time, const double *slice_residuals) {
    const double limit = fmin(qs_slice_tolerance(options), LARGEST_SLICE_RESIDUAL);
    const int slices = dirac->layout.geometry.global[3];
    const bool wraps = !dirac->open_time && dirac->action.boundary[3] != 0;
    int first = so_far;
    for (int slice = 0; slice < slices; slice++) {
        const int t = wraps ? (slice - source_time + slices) % slices : abs(slice - source_time);
        if (t > 0 && slice_residuals[slice] > limit && (first == 0 || t < first))
            first = t;
    }
    return first;
}

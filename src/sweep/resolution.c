#include "src/sweep/resolution.h"

#include <stdlib.h>

/* The pion at t is the squared norm of the solution on that slice. The solution's error is about
 * the residual times its whole norm, and nothing keeps it away from the slices where the solution
 * is small. A slice counts as resolved while it stands a thousand times above that. */
void qs_check_resolution(const qs_measurement *measurement, int source_time, int mass,
                         double residual) {
    const qs_workspace *workspace = measurement->workspace;
    const double complex *pion =
        workspace->correlators + QS_MESON_PION * qs_correlator_length(workspace);
    const int slices = workspace->geometry.global[3];
    double whole = 0;
    for (int t = 0; t < slices; t++)
        whole += creal(pion[t]);
    const double margin = 1e3 * residual;
    const bool wraps = qs_time_phase(measurement) != 0, open = measurement->sink_links->open_time;
    int *from = &measurement->record->masses[mass].unresolved_from;
    for (int t = 1; t < slices; t++) {
        const int slice = (source_time + t) % slices;
        const bool empty = open && (slice == 0 || slice == slices - 1);
        const int distance = wraps ? t : abs(slice - source_time);
        if (!empty && !(creal(pion[t]) >= margin * margin * whole) &&
            (*from == 0 || distance < *from))
            *from = distance;
    }
}

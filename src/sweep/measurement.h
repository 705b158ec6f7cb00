/* One mass from one source: its propagator and its two-point functions go to the result. */
#ifndef QS_SWEEP_MEASUREMENT_H
#define QS_SWEEP_MEASUREMENT_H

#include "src/results/stored.h"
#include "src/results/writer.h"
#include "src/sweep/smeared_links.h"
#include "src/sweep/workspace.h"

/* What all masses from one source share. */
typedef struct qs_measurement {
    const qs_settings *settings;
    qs_workspace *workspace;
    qs_record *record;
    qs_writer *writer;
    const qs_smeared_links *links;
    /* What is to be solved and written, or NULL for all. A marked three-point function needs its
     * spectator and its forward mass marked in the first. */
    const bool *forward;     /* [mass] */
    const bool *sequential;  /* [three-point function][mass] */
    const qs_stored *stored; /* further forward propagators, which are read; or NULL */
} qs_measurement;

/* A propagator whose last column has come to the workspace's store. */
typedef struct qs_solution {
    int source, mass;
    const int *position; /* of the source */
    bool converged;
    double residual;
    bool stored; /* the result has it already */
} qs_solution;

/* What a quark picks up round the time direction; 0 if it cannot go round. */
static inline double complex qs_time_phase(const qs_measurement *measurement) {
    return measurement->links->plain->open_time ? 0 : measurement->settings->action.boundary[3];
}

/* Whether so many channels of the workspace's correlators are finite. Collective. */
bool qs_correlators_are_finite(const qs_workspace *workspace, int channels);
/* For correlators that are not: they all become NaN, and the mass fails. */
void qs_fail_overflowed_mass(const qs_measurement *measurement, int mass);

/* At every sink, alone and paired with the masses before it. Collective. */
qs_status qs_measure_mass(const qs_measurement *measurement, const qs_solution *quark,
                          qs_error *error);

#endif

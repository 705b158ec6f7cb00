/* One mass from one source: its propagator and its correlators go to the result. */
#ifndef QS_SWEEP_MEASUREMENT_H
#define QS_SWEEP_MEASUREMENT_H

#include "src/results/writer.h"
#include "src/sweep/workspace.h"

/* What all masses from one source share. */
typedef struct qs_measurement {
    const qs_settings *settings;
    qs_workspace *workspace;
    qs_record *record;
    qs_writer *writer;
    const qs_gauge *source_links, *sink_links;
} qs_measurement;

/* What a quark picks up round the time direction; 0 if it cannot go round. */
static inline double complex qs_time_phase(const qs_measurement *measurement) {
    return measurement->sink_links->open_time ? 0 : measurement->settings->action.boundary[3];
}

/* For a mass whose last column has come. Collective. */
qs_status qs_measure_mass(const qs_measurement *measurement, int source, int mass, qs_error *error);

#endif

#include "src/sweep/measurement.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/sweep/slots.h"

bool qs_correlators_are_finite(const qs_workspace *workspace, int channels) {
    const double *parts = (const double *)workspace->correlators;
    bool finite = true;
    for (int64_t i = 0; i < 2 * channels * qs_correlator_length(workspace); i++)
        finite = finite && isfinite(parts[i]);
    return !qs_comm_any(workspace->geometry.comm, !finite);
}

void qs_fail_overflowed_mass(const qs_measurement *measurement, int mass) {
    qs_mass_record *record = &measurement->record->masses[mass];
    qs_workspace_spoil(measurement->workspace, 0);
    if (record->status != QS_OK)
        return;
    record->status = QS_NOT_FINITE;
    record->overflowed = true;
}

static void contract(const qs_measurement *measurement, const qs_solution *quark,
                     const qs_spinor *columns) {
    const qs_workspace *workspace = measurement->workspace;
    const bool has_nucleon = qs_has_nucleon(measurement->settings->quarks[quark->mass]);
    const double complex *phases = measurement->settings->action.boundary;
    const double complex boundary[4] = {phases[0], phases[1], phases[2],
                                        qs_time_phase(measurement)};
    if (has_nucleon) {
        qs_contract_hadrons(workspace->contractor, quark->position, boundary, columns,
                            workspace->correlators);
    } else {
        qs_contract_mesons(workspace->contractor, quark->position, columns, columns,
                           workspace->correlators);
        qs_workspace_spoil(workspace, QS_MESON_COUNT);
    }
    if (!qs_correlators_are_finite(workspace, QS_MESON_COUNT + has_nucleon))
        qs_fail_overflowed_mass(measurement, quark->mass);
}

/* The mass that comes first in the run file is the quark, whichever was solved first. */
static qs_status measure_pair(const qs_measurement *measurement, const qs_solution *quark, int sink,
                              const qs_spinor *columns, int other, qs_error *error) {
    qs_workspace *workspace = measurement->workspace;
    const bool leads = quark->mass < other;
    if (quark->converged && workspace->stages[other] == QS_MASS_MEASURED) {
        const qs_spinor *partner =
            qs_columns_peek(&workspace->columns, qs_sink_slot(measurement->settings, sink, other));
        QS_TRY(qs_workspace_check_scratch(workspace, error));
        qs_timers_switch(&measurement->record->timers, QS_PHASE_CONTRACTIONS);
        qs_contract_mesons(workspace->contractor, quark->position, leads ? columns : partner,
                           leads ? partner : columns, workspace->correlators);
        if (!qs_correlators_are_finite(workspace, QS_MESON_COUNT)) {
            qs_fail_overflowed_mass(measurement, quark->mass);
            qs_fail_overflowed_mass(measurement, other);
        }
        qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    } else {
        qs_workspace_spoil(workspace, 0);
    }
    return qs_writer_put_pair(measurement->writer, quark->source, sink, leads ? quark->mass : other,
                              leads ? other : quark->mass, workspace->correlators, error);
}

/* The sink's slot holds the forward propagator, which is smeared there. */
static qs_status measure_sink(const qs_measurement *measurement, const qs_solution *quark, int sink,
                              qs_error *error) {
    const qs_settings *settings = measurement->settings;
    qs_workspace *workspace = measurement->workspace;
    qs_spinor *columns = NULL;
    if (quark->converged) {
        const qs_smearing *smearing = qs_sink_at(settings, sink);
        columns = qs_columns_gather(&workspace->columns, qs_sink_slot(settings, sink, quark->mass));
        QS_TRY(qs_workspace_check_scratch(workspace, error));
        qs_timers_switch(&measurement->record->timers, QS_PHASE_CONTRACTIONS);
        QS_TRY(qs_smear(smearing, qs_smeared_links_of(measurement->links, smearing),
                        settings->action.boundary, QS_COLUMNS, columns, error));
        contract(measurement, quark, columns);
        qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    } else {
        qs_workspace_spoil(workspace, 0);
    }
    QS_TRY(qs_writer_put_hadrons(measurement->writer, quark->source, sink, quark->mass,
                                 workspace->correlators, error));
    for (int other = 0; qs_pair_count(settings) > 0 && other < settings->quark_count; other++)
        if (workspace->stages[other] >= QS_MASS_MEASURED)
            QS_TRY(measure_pair(measurement, quark, sink, columns, other, error));
    return QS_OK;
}

/* Each gets a copy, but the last may use up the propagator itself. */
static qs_status measure_smeared_sinks(const qs_measurement *measurement, const qs_solution *quark,
                                       bool stays, qs_error *error) {
    const qs_settings *settings = measurement->settings;
    qs_columns *store = &measurement->workspace->columns;
    for (int sink = QS_MAIN_SINK, left = qs_smeared_sink_count(settings); left > 0; sink++) {
        if (qs_sink_at(settings, sink)->steps == 0)
            continue;
        const int slot = qs_sink_slot(settings, sink, quark->mass);
        if (--left == 0 && !stays)
            qs_columns_move(store, qs_forward_slot(quark->mass), slot);
        else if (quark->converged)
            qs_columns_copy(store, qs_forward_slot(quark->mass), slot);
        QS_TRY(measure_sink(measurement, quark, sink, error));
        if (qs_pair_count(settings) == 0 || !quark->converged)
            qs_columns_drop(store, slot);
    }
    return QS_OK;
}

qs_status qs_measure_mass(const qs_measurement *measurement, const qs_solution *quark,
                          qs_error *error) {
    const qs_settings *settings = measurement->settings;
    qs_workspace *workspace = measurement->workspace;
    const int slot = qs_forward_slot(quark->mass);
    const qs_spinor *columns = qs_columns_gather(&workspace->columns, slot);
    QS_TRY(qs_workspace_check_scratch(workspace, error));
    if (!quark->stored)
        QS_TRY(qs_writer_put_propagator(measurement->writer, quark->source, quark->mass,
                                        quark->converged ? columns : NULL, quark->residual, error));
    for (int sink = QS_MAIN_SINK; sink < settings->measure.sink_count; sink++)
        if (qs_sink_at(settings, sink)->steps == 0)
            QS_TRY(measure_sink(measurement, quark, sink, error));
    const bool stays = quark->converged && qs_forward_slot_stays(settings, quark->mass);
    QS_TRY(measure_smeared_sinks(measurement, quark, stays, error));
    if (!stays)
        qs_columns_drop(&workspace->columns, slot);
    workspace->stages[quark->mass] = quark->converged ? QS_MASS_MEASURED : QS_MASS_FAILED;
    return QS_OK;
}

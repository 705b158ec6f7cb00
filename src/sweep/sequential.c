#include "src/sweep/sequential.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/sweep/slots.h"

bool qs_sequential_is_possible(const qs_measurement *measurement, int three_point) {
    const qs_three_point *wanted = &measurement->settings->measure.three_points[three_point];
    const qs_mass_stage *stages = measurement->workspace->stages;
    return stages[wanted->spectator] == QS_MASS_MEASURED &&
           stages[wanted->forward] == QS_MASS_MEASURED;
}

/* The forward slots come first. */
static void keep_for(const qs_measurement *measurement, int first_three_point) {
    const qs_settings *settings = measurement->settings;
    for (int slot = 0; slot < qs_slot_count(settings); slot++)
        if (!qs_three_points_need(settings, first_three_point, slot))
            qs_columns_drop(&measurement->workspace->columns, slot);
}

/* Leaves the timers at the contractions. */
static qs_status gather(const qs_measurement *measurement, int slot, const qs_spinor **columns,
                        qs_error *error) {
    qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    *columns = qs_columns_gather(&measurement->workspace->columns, slot);
    qs_timers_switch(&measurement->record->timers, QS_PHASE_CONTRACTIONS);
    return qs_workspace_check_scratch(measurement->workspace, error);
}

qs_status qs_sequential_prepare(const qs_measurement *measurement, int three_point,
                                const int source_position[4], qs_error *error) {
    const qs_settings *settings = measurement->settings;
    const qs_three_point *wanted = &settings->measure.three_points[three_point];
    qs_workspace *workspace = measurement->workspace;
    const qs_spinor *columns;
    keep_for(measurement, three_point);
    QS_TRY(gather(measurement, qs_forward_slot(wanted->spectator), &columns, error));
    QS_TRY(qs_sequential_source(
        wanted, source_position, qs_smeared_links_of(measurement->links, &wanted->sink),
        settings->action.boundary, columns, &workspace->sequential_source, error));
    QS_TRY(gather(measurement, qs_forward_slot(wanted->forward), &columns, error));
    qs_currents_set_forward(workspace->currents, columns);
    keep_for(measurement, three_point + 1);
    qs_timers_switch(&measurement->record->timers, QS_PHASE_OTHER);
    return QS_OK;
}

qs_status qs_sequential_measure(const qs_measurement *measurement, const qs_dirac *dirac,
                                int three_point, const qs_solution *quark, qs_error *error) {
    qs_workspace *workspace = measurement->workspace;
    const int slot = qs_sequential_slot(measurement->settings, quark->mass);
    qs_three_point_row row = {workspace->correlators, CMPLX(NAN, NAN), quark->residual};
    if (quark->converged) {
        const qs_spinor *columns;
        QS_TRY(gather(measurement, slot, &columns, error));
        qs_contract_currents(workspace->currents, dirac, quark->position, columns,
                             workspace->correlators);
        row.two_point = qs_two_point_at_sink(columns, &workspace->forward_source);
        if (!qs_correlators_are_finite(workspace, QS_LOCAL_CURRENTS + QS_CONSERVED_CURRENTS) ||
            !isfinite(cabs(row.two_point))) {
            qs_fail_overflowed_mass(measurement, quark->mass);
            row.two_point = CMPLX(NAN, NAN);
        }
        qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    } else {
        qs_workspace_spoil(workspace, 0);
    }
    qs_columns_drop(&workspace->columns, slot);
    return qs_writer_put_three_point(measurement->writer, quark->source, three_point, quark->mass,
                                     &row, error);
}

#include "src/sweep/measurement.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/results/used_sources.h"
#include "src/solver/solver.h"
#include "src/sweep/resolution.h"

typedef struct propagator {
    int source, mass;
    const int *position;
    qs_spinor *columns;
    bool converged;
    double residual;
} propagator;

/* From that channel on. */
static void spoil_correlators(const qs_workspace *workspace, int channel) {
    const int64_t length = qs_correlator_length(workspace);
    for (int64_t i = channel * length; i < (QS_MESON_COUNT + 1) * length; i++)
        workspace->correlators[i] = CMPLX(NAN, NAN);
}

static qs_status check_scratch(const qs_workspace *workspace, qs_error *error) {
    *error = workspace->columns.failure;
    return qs_comm_agree(workspace->geometry.comm, error->status, error);
}

static void contract_nucleon(const qs_measurement *measurement, const propagator *quark) {
    const qs_workspace *workspace = measurement->workspace;
    const double complex *phases = measurement->settings->action.boundary;
    const double complex boundary[4] = {phases[0], phases[1], phases[2],
                                        qs_time_phase(measurement)};
    qs_contract_nucleon(workspace->contractor, quark->position, boundary, quark->columns,
                        workspace->correlators + QS_MESON_COUNT * qs_correlator_length(workspace));
}

static qs_status contract(const qs_measurement *measurement, const propagator *quark,
                          qs_error *error) {
    const qs_settings *settings = measurement->settings;
    const qs_workspace *workspace = measurement->workspace;
    if (!quark->converged) {
        spoil_correlators(workspace, 0);
        return QS_OK;
    }
    if (settings->measure.sink.steps > 0)
        QS_TRY(qs_smear(&settings->measure.sink, measurement->sink_links, settings->action.boundary,
                        QS_COLUMNS, quark->columns, error));
    qs_contract_mesons(workspace->contractor, quark->position, quark->columns, quark->columns,
                       workspace->correlators);
    if (qs_has_nucleon(settings->quarks[quark->mass]))
        contract_nucleon(measurement, quark);
    else
        spoil_correlators(workspace, QS_MESON_COUNT);
    qs_check_resolution(measurement, quark->position[3], quark->mass,
                        qs_solver_slice_residuals(workspace->solver, quark->mass));
    return QS_OK;
}

/* The mass that comes first in the run file is the quark, whichever was solved first. */
static qs_status measure_pair(const qs_measurement *measurement, const propagator *quark, int other,
                              qs_error *error) {
    qs_workspace *workspace = measurement->workspace;
    const bool leads = quark->mass < other;
    if (quark->converged && workspace->stages[other] == QS_MASS_MEASURED) {
        const qs_spinor *partner = qs_columns_peek(&workspace->columns, other);
        QS_TRY(check_scratch(workspace, error));
        qs_timers_switch(&measurement->record->timers, QS_PHASE_CONTRACTIONS);
        qs_contract_mesons(workspace->contractor, quark->position, leads ? quark->columns : partner,
                           leads ? partner : quark->columns, workspace->correlators);
        qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    } else {
        spoil_correlators(workspace, 0);
    }
    return qs_writer_put_pair(measurement->writer, quark->source, leads ? quark->mass : other,
                              leads ? other : quark->mass, workspace->correlators, error);
}

qs_status qs_measure_mass(const qs_measurement *measurement, int source, int mass,
                          qs_error *error) {
    const qs_settings *settings = measurement->settings;
    qs_workspace *workspace = measurement->workspace;
    const qs_source used = qs_source_on_field(settings, source, measurement->record);
    const propagator quark = {source,
                              mass,
                              used.position,
                              qs_columns_gather(&workspace->columns, mass),
                              qs_solver_status(workspace->solver, mass) == QS_OK,
                              qs_solver_residual(workspace->solver, mass)};
    QS_TRY(check_scratch(workspace, error));
    QS_TRY(qs_writer_put_propagator(measurement->writer, source, mass,
                                    quark.converged ? quark.columns : NULL, quark.residual, error));
    qs_timers_switch(&measurement->record->timers, QS_PHASE_CONTRACTIONS);
    QS_TRY(contract(measurement, &quark, error));
    qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    QS_TRY(qs_writer_put_hadrons(measurement->writer, source, mass, workspace->correlators, error));

    const bool pairs = qs_pair_count(settings) > 0;
    for (int other = 0; pairs && other < settings->quark_count; other++)
        if (workspace->stages[other] >= QS_MASS_MEASURED)
            QS_TRY(measure_pair(measurement, &quark, other, error));
    workspace->stages[mass] = quark.converged ? QS_MASS_MEASURED : QS_MASS_FAILED;
    if (!pairs || !quark.converged)
        qs_columns_drop(&workspace->columns, mass);
    return QS_OK;
}

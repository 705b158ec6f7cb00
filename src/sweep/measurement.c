#include "src/sweep/measurement.h"

#include <math.h>

#include "lattice/core/status.h"

typedef struct propagator {
    int source, mass;
    const int *position;
    qs_spinor *columns;
    bool converged;
    double residual;
} propagator;

static void spoil_correlators(const qs_workspace *workspace) {
    for (int64_t i = 0; i < (QS_MESON_COUNT + 1) * qs_correlator_length(workspace); i++)
        workspace->correlators[i] = CMPLX(NAN, NAN);
}

static qs_status check_scratch(const qs_workspace *workspace, qs_error *error) {
    *error = workspace->columns.failure;
    return qs_comm_agree(workspace->geometry.comm, error->status, error);
}

/* The pion at t is the squared norm of the solution on that slice. The solution's error is about
 * the residual times its whole norm, and nothing keeps it away from the slices where the solution
 * is small. A slice counts as resolved while it stands a thousand times above that. */
static void check_resolution(const qs_measurement *measurement, const propagator *quark) {
    const qs_workspace *workspace = measurement->workspace;
    const double complex *pion =
        workspace->correlators + QS_MESON_PION * qs_correlator_length(workspace);
    const int slices = workspace->geometry.global[3];
    double whole = 0;
    for (int t = 0; t < slices; t++)
        whole += creal(pion[t]);
    const double margin = 1e3 * quark->residual;
    int first = 1;
    while (first < slices && creal(pion[first]) >= margin * margin * whole)
        first++;
    int *from = &measurement->record->masses[quark->mass].unresolved_from;
    if (first < slices && (*from == 0 || first < *from))
        *from = first;
}

static qs_status contract(const qs_measurement *measurement, const propagator *quark,
                          qs_error *error) {
    const qs_settings *settings = measurement->settings;
    const qs_workspace *workspace = measurement->workspace;
    if (!quark->converged) {
        spoil_correlators(workspace);
        return QS_OK;
    }
    if (settings->measure.sink.steps > 0)
        QS_TRY(qs_smear(&settings->measure.sink, measurement->gauge, settings->action.boundary,
                        QS_COLUMNS, quark->columns, error));
    qs_contract_mesons(workspace->contractor, quark->position, quark->columns, quark->columns,
                       workspace->correlators);
    qs_contract_nucleon(workspace->contractor, quark->position, settings->action.boundary,
                        quark->columns,
                        workspace->correlators + QS_MESON_COUNT * qs_correlator_length(workspace));
    check_resolution(measurement, quark);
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
        spoil_correlators(workspace);
    }
    return qs_writer_put_pair(measurement->writer, quark->source, leads ? quark->mass : other,
                              leads ? other : quark->mass, workspace->correlators, error);
}

qs_status qs_measure_mass(const qs_measurement *measurement, int source, int mass,
                          qs_error *error) {
    const qs_settings *settings = measurement->settings;
    qs_workspace *workspace = measurement->workspace;
    const propagator quark = {source,
                              mass,
                              settings->sources[source].position,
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
    for (int other = 0; pairs && other < settings->action.count; other++)
        if (workspace->stages[other] >= QS_MASS_MEASURED)
            QS_TRY(measure_pair(measurement, &quark, other, error));
    workspace->stages[mass] = quark.converged ? QS_MASS_MEASURED : QS_MASS_FAILED;
    if (!pairs || !quark.converged)
        qs_columns_drop(&workspace->columns, mass);
    return QS_OK;
}

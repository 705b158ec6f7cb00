/* One mass from one source: its propagator file and its correlators. */
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "lattice/formats/propagator_file.h"
#include "src/sweep/state.h"

typedef struct subject {
    qs_sweep *sweep;
    int source, mass;
    const int *position;
    qs_spinor *columns;
    bool converged;
    double residual;
} subject;

static void fill_with_nan(void *numbers, size_t bytes) {
    for (size_t i = 0; i < bytes / sizeof(double); i++)
        ((double *)numbers)[i] = NAN;
}

static void spoil_correlators(const qs_workspace *workspace) {
    fill_with_nan(workspace->correlators, (size_t)qs_correlator_length(workspace) *
                                              (QS_MESON_COUNT + 1) * sizeof(double complex));
}

static qs_status check_scratch(const qs_sweep *sweep, qs_error *error) {
    *error = sweep->workspace.columns.failure;
    return qs_comm_agree(sweep->comm, error->status, error);
}

static qs_status write_scidac(const subject *now, qs_error *error) {
    qs_sweep *sweep = now->sweep;
    const qs_settings *settings = sweep->settings;
    char name[QS_NAME_BYTES], path[QS_PATH_BYTES];
    qs_propagator_name(sweep->record.stem, settings->source_count, now->source, now->mass, name);
    qs_path_in(settings->output.directory, name, path);
    if (!now->converged) {
        if (sweep->leader)
            unlink(path); /* an earlier run's, which is no part of this result */
        return QS_OK;
    }
    qs_propagator_label label = {.mass = settings->action.masses[now->mass],
                                 .csw = settings->action.csw,
                                 .source_type =
                                     qs_source_type_name(settings->sources[now->source].type),
                                 .residual = now->residual,
                                 .gauge_file = sweep->record.file,
                                 .gauge_checksum = sweep->record.gauge.checksum_value};
    memcpy(label.boundary, settings->action.boundary, sizeof label.boundary);
    memcpy(label.source_position, now->position, sizeof label.source_position);
    QS_TRY(qs_propagator_write(&sweep->workspace.geometry, now->columns, &label,
                               settings->output.precision, path, error));
    struct stat written;
    if (sweep->leader && stat(path, &written) == 0)
        sweep->record.propagator_bytes += written.st_size;
    return QS_OK;
}

static qs_status write_propagator(const subject *now, qs_error *error) {
    qs_sweep *sweep = now->sweep;
    if (sweep->settings->output.propagators == QS_PROPAGATORS_SCIDAC)
        return write_scidac(now, error);
    if (sweep->settings->output.propagators == QS_PROPAGATORS_NONE)
        return QS_OK;
    if (!now->converged)
        fill_with_nan(now->columns,
                      (size_t)sweep->workspace.geometry.volume * QS_COLUMNS * sizeof(qs_spinor));
    return qs_results_put_propagator(&sweep->results, now->source, now->mass, now->columns, error);
}

/* The pion at t is the squared norm of the solution on that slice. The solution's error is about
 * the residual times its whole norm, and nothing keeps it away from the slices where the solution
 * is small. A slice counts as resolved while it stands a thousand times above that. */
static void check_resolution(const subject *now) {
    const qs_workspace *workspace = &now->sweep->workspace;
    const double complex *pion =
        workspace->correlators + QS_MESON_PION * qs_correlator_length(workspace);
    const int slices = workspace->geometry.global[3];
    double whole = 0;
    for (int t = 0; t < slices; t++)
        whole += creal(pion[t]);
    const double margin = 1e3 * now->residual;
    int first = 1;
    while (first < slices && creal(pion[first]) >= margin * margin * whole)
        first++;
    int *from = &now->sweep->record.masses[now->mass].unresolved_from;
    if (first < slices && (*from == 0 || first < *from))
        *from = first;
}

static qs_status contract(const subject *now, const qs_gauge *gauge, qs_error *error) {
    const qs_settings *settings = now->sweep->settings;
    const qs_workspace *workspace = &now->sweep->workspace;
    if (!now->converged) {
        spoil_correlators(workspace);
        return QS_OK;
    }
    if (settings->measure.sink.steps > 0)
        QS_TRY(qs_smear(&settings->measure.sink, gauge, settings->action.boundary, QS_COLUMNS,
                        now->columns, error));
    qs_contract_mesons(workspace->contractor, now->position, now->columns, now->columns,
                       workspace->correlators);
    qs_contract_nucleon(workspace->contractor, now->position, settings->action.boundary,
                        now->columns,
                        workspace->correlators + QS_MESON_COUNT * qs_correlator_length(workspace));
    check_resolution(now);
    return QS_OK;
}

/* The mass that comes first in the run file is the quark, whichever was solved first. */
static qs_status measure_pair(const subject *now, int other, qs_error *error) {
    qs_sweep *sweep = now->sweep;
    qs_workspace *workspace = &sweep->workspace;
    const bool leads = now->mass < other;
    if (now->converged && workspace->stages[other] == QS_MASS_MEASURED) {
        const qs_spinor *partner = qs_columns_peek(&workspace->columns, other);
        QS_TRY(check_scratch(sweep, error));
        qs_timers_switch(&sweep->record.timers, QS_PHASE_CONTRACTIONS);
        qs_contract_mesons(workspace->contractor, now->position, leads ? now->columns : partner,
                           leads ? partner : now->columns, workspace->correlators);
        qs_timers_switch(&sweep->record.timers, QS_PHASE_IO);
    } else {
        spoil_correlators(workspace);
    }
    return qs_results_put_pair(&sweep->results, now->source, leads ? now->mass : other,
                               leads ? other : now->mass, workspace->correlators, error);
}

qs_status qs_sweep_measure(qs_sweep *sweep, const qs_gauge *gauge, int source, int mass,
                           qs_error *error) {
    const qs_settings *settings = sweep->settings;
    qs_workspace *workspace = &sweep->workspace;
    const subject now = {sweep,
                         source,
                         mass,
                         settings->sources[source].position,
                         qs_columns_gather(&workspace->columns, mass),
                         qs_solver_status(workspace->solver, mass) == QS_OK,
                         qs_solver_residual(workspace->solver, mass)};
    QS_TRY(check_scratch(sweep, error));
    QS_TRY(write_propagator(&now, error));
    qs_timers_switch(&sweep->record.timers, QS_PHASE_CONTRACTIONS);
    QS_TRY(contract(&now, gauge, error));
    qs_timers_switch(&sweep->record.timers, QS_PHASE_IO);
    QS_TRY(qs_results_put_hadrons(&sweep->results, source, mass, workspace->correlators, error));

    const bool pairs = qs_pair_count(settings) > 0;
    for (int other = 0; pairs && other < settings->action.count; other++)
        if (workspace->stages[other] >= QS_MASS_MEASURED)
            QS_TRY(measure_pair(&now, other, error));
    workspace->stages[mass] = now.converged ? QS_MASS_MEASURED : QS_MASS_FAILED;
    if (!pairs || !now.converged)
        qs_columns_drop(&workspace->columns, mass);
    return QS_OK;
}

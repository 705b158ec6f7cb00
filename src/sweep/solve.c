#include "src/sweep/solve.h"

#include <math.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/solver/solver.h"

typedef struct source_solve {
    const qs_measurement *measurement;
    qs_tracker *tracker;
    const qs_source *source;
    int index;
    int filled;       /* the column that the workspace holds, or -1 */
    int delivered;    /* solved columns, of all masses */
    qs_error failure; /* of making a column */
} source_solve;

/* `partial` is the share of the running batch that is done. */
static void report_progress(const source_solve *now, double partial) {
    const qs_settings *settings = now->measurement->settings;
    const double columns =
        now->delivered + partial * now->measurement->workspace->budget.plan.width;
    const double sources = now->index + fmin(1, columns / (QS_COLUMNS * settings->quark_count));
    qs_tracker_advance(now->tracker, sources / settings->source_count);
}

static int monitor(void *user, int mass, int64_t iterations, double residual) {
    const source_solve *now = user;
    const qs_measurement *measurement = now->measurement;
    if (mass >= 0 && mass < measurement->settings->quark_count) {
        if (now->index == 0 && measurement->workspace->stages[mass] == QS_MASS_WAITING)
            qs_history_add(&measurement->record->masses[mass].history, iterations, residual);
        now->tracker->progress.mass = mass;
        now->tracker->progress.residual = residual;
        const double partial = log(residual) / log(measurement->settings->solver.tolerance);
        report_progress(now, fmin(1, fmax(0, partial)));
    }
    return qs_tracker_stopped(now->tracker);
}

static const qs_spinor *give_source(void *user, int column) {
    source_solve *now = user;
    const qs_measurement *measurement = now->measurement;
    qs_spinor *field = measurement->workspace->source;
    if (now->filled != column && now->failure.status == QS_OK)
        now->failure.status =
            qs_source_fill(now->source, measurement->source_links,
                           measurement->settings->action.boundary, column, field, &now->failure);
    now->filled = column;
    if (now->failure.status != QS_OK) /* zero is solved at once, and its delivery ends the solve */
        memset(field, 0, (size_t)measurement->workspace->geometry.volume * sizeof *field);
    return field;
}

static qs_spinor *place_solution(void *user, int mass, int column) {
    const qs_measurement *measurement = ((source_solve *)user)->measurement;
    const qs_phase before = qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    qs_spinor *field = qs_columns_place(&measurement->workspace->columns, mass, column);
    qs_timers_switch(&measurement->record->timers, before);
    return field;
}

static qs_status take_solution(void *user, int mass, int column, qs_error *error) {
    source_solve *now = user;
    const qs_measurement *measurement = now->measurement;
    qs_workspace *workspace = measurement->workspace;
    *error = now->failure.status != QS_OK ? now->failure : workspace->columns.failure;
    QS_TRY(qs_comm_agree(workspace->geometry.comm, error->status, error));
    workspace->stages[mass] = QS_MASS_BEGUN;
    now->delivered++;
    if (column < QS_COLUMNS - 1)
        return QS_OK;
    const qs_phase before = qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    const qs_status status = qs_measure_mass(measurement, now->index, mass, error);
    qs_timers_switch(&measurement->record->timers, before);
    report_progress(now, 0);
    return status;
}

static void record_solve(const qs_measurement *measurement) {
    const qs_solver *solver = measurement->workspace->solver;
    qs_record *record = measurement->record;
    record->plan = *qs_solver_plan(solver);
    record->spilled |= measurement->workspace->columns.spilled;
    record->hops += qs_solver_hops(solver);
    for (int i = 0; i < measurement->settings->quark_count; i++) {
        qs_mass_record *mass = &record->masses[i];
        const double residual = qs_solver_residual(solver, i);
        if (mass->status == QS_OK)
            mass->status = qs_solver_status(solver, i);
        if (isnan(residual) || residual > mass->residual)
            mass->residual = residual;
        mass->iterations += qs_solver_iterations(solver, i);
        mass->seconds += qs_solver_seconds(solver, i);
    }
}

qs_status qs_solve_source(const qs_measurement *measurement, const qs_dirac *dirac,
                          const qs_source *source, int index, qs_tracker *tracker,
                          qs_error *error) {
    const qs_settings *settings = measurement->settings;
    qs_workspace *workspace = measurement->workspace;
    for (int i = 0; i < settings->quark_count; i++)
        workspace->stages[i] = QS_MASS_WAITING;
    tracker->progress.source = index;
    source_solve now = {measurement, tracker, source, index, .filled = -1};
    workspace->monitor = monitor;
    workspace->monitor_user = &now;
    const qs_column_stream stream = {&now, give_source, place_solution, take_solution};
    qs_status status = qs_tracker_stopped(tracker)
                           ? QS_INTERRUPTED
                           : qs_solver_solve_stream(workspace->solver, dirac, settings->quark_count,
                                                    settings->quarks, QS_COLUMNS, &stream, error);
    for (int i = 0; status == QS_OK && i < settings->quark_count; i++)
        if (qs_solver_status(workspace->solver, i) == QS_INTERRUPTED)
            status = QS_INTERRUPTED;
    if (status == QS_OK) {
        record_solve(measurement);
        qs_tracker_announce_plan(tracker, &measurement->record->plan);
    }
    workspace->monitor_user = NULL;
    qs_columns_clear(&workspace->columns);
    return status == QS_INTERRUPTED ? QS_FAIL(error, status, "a signal ended the run") : status;
}

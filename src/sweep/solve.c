#include "src/sweep/solve.h"

#include <math.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/solver/recheck.h"
#include "src/solver/resolution.h"
#include "src/solver/solver.h"
#include "src/sweep/sequential.h"
#include "src/sweep/slots.h"

enum { FORWARD = -1 };

/* One call of the solver. It knows a mass by its place in `masses`. */
typedef struct source_solve {
    const qs_measurement *measurement;
    const qs_dirac *dirac;
    qs_tracker *tracker;
    const qs_source *source;
    int index;
    int three_point; /* or FORWARD */
    int count, masses[QS_MAX_SHIFTS];
    int filled;       /* the column that the workspace holds, or -1 */
    int delivered;    /* solved columns, of all masses */
    qs_error failure; /* of making a column */
} source_solve;

/* `partial` is the share of the running batch that is done. */
static void report_progress(const source_solve *now, double partial) {
    const qs_settings *settings = now->measurement->settings;
    const double columns =
        now->delivered + partial * now->measurement->workspace->budget.plan.width;
    const double solves = now->three_point - FORWARD + fmin(1, columns / (QS_COLUMNS * now->count));
    const double sources = now->index + solves / qs_solves_per_source(settings);
    qs_tracker_advance(now->tracker, sources / settings->source_count);
}

static int monitor(void *user, int place, int64_t iterations, double residual) {
    const source_solve *now = user;
    const qs_measurement *measurement = now->measurement;
    if (place >= 0 && place < now->count) {
        const int mass = now->masses[place];
        if (now->index == 0 && now->three_point == FORWARD &&
            measurement->workspace->stages[mass] == QS_MASS_WAITING)
            qs_history_add(&measurement->record->masses[mass].history, iterations, residual);
        now->tracker->progress.mass = mass;
        now->tracker->progress.residual = residual;
        const double partial = log(residual) / log(measurement->settings->solver.tolerance);
        report_progress(now, fmin(1, fmax(0, partial)));
    }
    return qs_tracker_stopped(now->tracker);
}

static qs_status fill_column(const source_solve *now, int column, qs_error *error) {
    const qs_measurement *measurement = now->measurement;
    qs_workspace *workspace = measurement->workspace;
    if (now->three_point != FORWARD) {
        qs_slab_expand(&workspace->sequential_source, column, workspace->source);
        return QS_OK;
    }
    QS_TRY(
        qs_source_fill(now->source, qs_smeared_links_of(measurement->links, &now->source->smearing),
                       measurement->settings->action.boundary, column, workspace->source, error));
    if (workspace->currents)
        qs_slab_keep(&workspace->forward_source, column, workspace->source);
    return QS_OK;
}

static const qs_spinor *give_source(void *user, int column) {
    source_solve *now = user;
    const qs_workspace *workspace = now->measurement->workspace;
    if (now->filled != column && now->failure.status == QS_OK)
        now->failure.status = fill_column(now, column, &now->failure);
    now->filled = column;
    if (now->failure.status != QS_OK) /* zero is solved at once, and its delivery ends the solve */
        memset(workspace->source, 0, (size_t)workspace->geometry.volume * sizeof(qs_spinor));
    return workspace->source;
}

static qs_spinor *place_solution(void *user, int place, int column) {
    const source_solve *now = user;
    const qs_measurement *measurement = now->measurement;
    const int slot = now->three_point == FORWARD
                         ? qs_forward_slot(now->masses[place])
                         : qs_sequential_slot(measurement->settings, now->masses[place]);
    const qs_phase before = qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    qs_spinor *field = qs_columns_place(&measurement->workspace->columns, slot, column);
    qs_timers_switch(&measurement->record->timers, before);
    return field;
}

/* Times count from the source's position, also for a sequential solve. */
static void record_slices(const source_solve *now, int place) {
    const qs_measurement *measurement = now->measurement;
    const double *residuals = qs_solver_slice_residuals(measurement->workspace->solver, place);
    qs_mass_record *mass = &measurement->record->masses[now->masses[place]];
    for (int slice = 0; slice < measurement->workspace->geometry.global[3]; slice++)
        mass->slice_residual = fmax(mass->slice_residual, residuals[slice]);
    mass->unresolved_from =
        qs_unresolved_from(mass->unresolved_from, &measurement->settings->solver, now->dirac,
                           now->source->position[3], residuals);
}

static qs_status measure(const source_solve *now, int place, bool converged, double residual,
                         qs_error *error) {
    const qs_measurement *measurement = now->measurement;
    const qs_solution quark = {now->index, now->masses[place], now->source->position,
                               converged,  residual,           false};
    if (converged)
        record_slices(now, place);
    const qs_phase before = qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    const qs_status status =
        now->three_point == FORWARD
            ? qs_measure_mass(measurement, &quark, error)
            : qs_sequential_measure(measurement, now->dirac, now->three_point, &quark, error);
    qs_timers_switch(&measurement->record->timers, before);
    return status;
}

static qs_status take_solution(void *user, int place, int column, qs_error *error) {
    source_solve *now = user;
    qs_workspace *workspace = now->measurement->workspace;
    *error = now->failure.status != QS_OK ? now->failure : workspace->columns.failure;
    QS_TRY(qs_comm_agree(workspace->geometry.comm, error->status, error));
    if (now->three_point == FORWARD)
        workspace->stages[now->masses[place]] = QS_MASS_BEGUN;
    now->delivered++;
    if (column < QS_COLUMNS - 1)
        return QS_OK;
    QS_TRY(measure(now, place, qs_solver_status(workspace->solver, place) == QS_OK,
                   qs_solver_residual(workspace->solver, place), error));
    report_progress(now, 0);
    return QS_OK;
}

static void record_mass(const source_solve *now, int place) {
    const qs_measurement *measurement = now->measurement;
    const qs_solver *solver = measurement->workspace->solver;
    qs_mass_record *mass = &measurement->record->masses[now->masses[place]];
    const qs_status status = qs_solver_status(solver, place);
    const double residual = qs_solver_residual(solver, place);
    if (mass->status == QS_OK && status != QS_OK && now->three_point != FORWARD)
        qs_tracker_warn(now->tracker, measurement->record,
                        "the sequential solve of measure.three_point.%d failed for %s (%s)",
                        now->three_point,
                        qs_name_quark(measurement->settings->quarks[now->masses[place]]).text,
                        qs_status_name(status));
    if (mass->status == QS_OK)
        mass->status = status;
    if (isnan(residual) || residual > mass->residual)
        mass->residual = residual;
    mass->iterations += qs_solver_iterations(solver, place);
    mass->seconds += qs_solver_seconds(solver, place);
}

static void record_solve(const source_solve *now) {
    const qs_workspace *workspace = now->measurement->workspace;
    qs_record *record = now->measurement->record;
    record->plan = *qs_solver_plan(workspace->solver);
    record->spilled |= workspace->columns.spilled;
    record->hops += qs_solver_hops(workspace->solver);
    for (int place = 0; place < now->count; place++)
        record_mass(now, place);
    qs_tracker_announce_plan(now->tracker, &record->plan);
}

/* As D(mu)^+ = g5 D(-mu) g5, a sequential solve takes the opposite twist. */
static qs_status solve(source_solve *now, qs_error *error) {
    qs_workspace *workspace = now->measurement->workspace;
    qs_quark quarks[QS_MAX_SHIFTS];
    for (int place = 0; place < now->count; place++) {
        quarks[place] = now->measurement->settings->quarks[now->masses[place]];
        if (now->three_point != FORWARD)
            quarks[place].twisted_mass = 0 - quarks[place].twisted_mass;
    }
    if (qs_tracker_stopped(now->tracker))
        return QS_INTERRUPTED;
    const qs_column_stream stream = {now, give_source, place_solution, take_solution};
    now->filled = -1;
    now->delivered = 0;
    QS_TRY(qs_solver_solve_stream(workspace->solver, now->dirac, now->count, quarks, QS_COLUMNS,
                                  &stream, error));
    for (int place = 0; place < now->count; place++)
        if (qs_solver_status(workspace->solver, place) == QS_INTERRUPTED)
            return QS_INTERRUPTED;
    record_solve(now);
    return QS_OK;
}

/* Returns whether there is any. */
static bool choose_masses(source_solve *now, const bool *marks, int row) {
    const int masses = now->measurement->settings->quark_count;
    now->count = 0;
    for (int mass = 0; mass < masses; mass++)
        if (!marks || marks[row * masses + mass])
            now->masses[now->count++] = mass;
    return now->count > 0;
}

static qs_status solve_three_point(source_solve *now, qs_error *error) {
    if (qs_sequential_is_possible(now->measurement, now->three_point)) {
        QS_TRY(qs_sequential_prepare(now->measurement, now->three_point, now->source->position,
                                     error));
        return solve(now, error);
    }
    for (int place = 0; place < now->count; place++)
        QS_TRY(measure(now, place, false, NAN, error));
    return QS_OK;
}

/* A propagator that has been read back, on its way through qs_recheck. */
typedef struct stored_columns {
    source_solve *now;
    qs_spinor *columns;
} stored_columns;

static const qs_spinor *give_stored_source(void *user, int column) {
    return give_source(((stored_columns *)user)->now, column);
}

static qs_spinor *give_stored_solution(void *user, int place, int column) {
    (void)place;
    const stored_columns *stored = user;
    return stored->columns + column * stored->now->measurement->workspace->geometry.volume;
}

/* `flaw` becomes QS_BAD_INPUT unless the columns are as good as those of a solve. */
static qs_status recheck_stored(source_solve *now, int mass, qs_spinor *columns, qs_error *flaw,
                                qs_error *error) {
    const qs_settings *settings = now->measurement->settings;
    stored_columns stored = {now, columns};
    const qs_column_stream stream = {&stored, give_stored_source, give_stored_solution, NULL};
    qs_mass_report report;
    QS_TRY(qs_recheck(&settings->solver, now->dirac, settings->quarks[mass], QS_COLUMNS, &stream,
                      &report, error));
    *error = now->failure;
    QS_TRY(qs_comm_agree(now->dirac->comm, error->status, error));
    if (report.status != QS_OK)
        qs_error_set(flaw, QS_BAD_INPUT, "its residual is %.1e", report.residual);
    else if (report.unresolved_from)
        qs_error_set(flaw, QS_BAD_INPUT, "its residual is too large on the time slice t = %d",
                     report.unresolved_from);
    return QS_OK;
}

/* The stored copy gives way only if it is known to be wrong, not if it could not be read. */
static qs_status solve_again(source_solve *now, int mass, const qs_error *flaw, qs_error *error) {
    const qs_measurement *measurement = now->measurement;
    const bool wrong = flaw->status == QS_BAD_INPUT;
    qs_tracker_warn(now->tracker, measurement->record,
                    "the stored propagator of %s from source %d %s, so it is solved again: %s",
                    qs_name_quark(measurement->settings->quarks[mass]).text, now->index,
                    wrong ? "is wrong" : "cannot be read", flaw->message);
    qs_columns_drop(&measurement->workspace->columns, qs_forward_slot(mass));
    now->masses[now->count++] = mass;
    measurement->record->masses[mass].renewed[now->index] = wrong;
    return wrong
               ? qs_stored_set_aside(measurement->stored, now->dirac->comm, now->index, mass, error)
               : QS_OK;
}

static qs_status measure_stored(source_solve *now, int mass, qs_error *error) {
    const qs_measurement *measurement = now->measurement;
    qs_workspace *workspace = measurement->workspace;
    if (qs_tracker_stopped(now->tracker))
        return QS_INTERRUPTED;
    for (int column = 0; column < QS_COLUMNS; column++)
        qs_columns_place(&workspace->columns, qs_forward_slot(mass), column);
    qs_spinor *columns = qs_columns_gather(&workspace->columns, qs_forward_slot(mass));
    qs_error flaw = {.status = QS_OK};
    flaw.status =
        qs_stored_read(measurement->stored, &workspace->geometry, now->index, mass, columns, &flaw);
    if (flaw.status == QS_OK)
        QS_TRY(recheck_stored(now, mass, columns, &flaw, error));
    if (flaw.status != QS_OK)
        return solve_again(now, mass, &flaw, error);
    const qs_solution quark = {now->index, mass, now->source->position, true, .stored = true};
    return qs_measure_mass(measurement, &quark, error);
}

static qs_status measure_all_stored(source_solve *now, qs_error *error) {
    const qs_measurement *measurement = now->measurement;
    const qs_phase before = qs_timers_switch(&measurement->record->timers, QS_PHASE_IO);
    for (int mass = 0; mass < measurement->settings->quark_count; mass++)
        if (measurement->stored->plan->stored[mass])
            QS_TRY(measure_stored(now, mass, error));
    qs_timers_switch(&measurement->record->timers, before);
    return QS_OK;
}

static qs_status solve_all(source_solve *now, qs_error *error) {
    const qs_measurement *measurement = now->measurement;
    choose_masses(now, measurement->forward, 0);
    if (measurement->stored)
        QS_TRY(measure_all_stored(now, error));
    if (now->count > 0)
        QS_TRY(solve(now, error));
    while (++now->three_point < measurement->settings->measure.three_point_count)
        if (choose_masses(now, measurement->sequential, now->three_point))
            QS_TRY(solve_three_point(now, error));
    return QS_OK;
}

qs_status qs_solve_source(const qs_measurement *measurement, const qs_dirac *dirac,
                          const qs_source *source, int index, qs_tracker *tracker,
                          qs_error *error) {
    qs_workspace *workspace = measurement->workspace;
    for (int i = 0; i < measurement->settings->quark_count; i++)
        workspace->stages[i] = QS_MASS_WAITING;
    if (workspace->currents)
        qs_slab_select(&workspace->forward_source,
                       source->type == QS_SOURCE_FILE ? QS_ALL_TIMES : source->position[3]);
    tracker->progress.source = index;
    source_solve now = {measurement, dirac, tracker, source, index, .three_point = FORWARD,
                        .filled = -1};
    workspace->monitor = monitor;
    workspace->monitor_user = &now;
    const qs_status status = solve_all(&now, error);
    workspace->monitor_user = NULL;
    qs_columns_clear(&workspace->columns);
    return status == QS_INTERRUPTED ? QS_FAIL(error, status, "a signal ended the run") : status;
}

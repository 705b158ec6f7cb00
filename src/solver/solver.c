/* The solver handle: it plans a solve, keeps the workspace that the plan needs, and runs the
 * batches of columns. */
#include "src/solver/solver.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/solver/double_precision.h"
#include "src/solver/forecast.h"
#include "src/solver/mixed_precision.h"

struct qs_solver {
    qs_options options;
    qs_timers *timers;
    qs_plan plan;
    int mass_count; /* of the last solve */
    int order[QS_MAX_SHIFTS];
    qs_mass_report reports[QS_MAX_SHIFTS];
    double hops;

    int solves, expected_solves; /* on the last operator */

    /* The workspace, and what it was last used for. */
    qs_batch batch;
    qs_double_solver *in_double;
    qs_mixed_solver *mixed;
    double spatial_weight; /* multigrid's blocks follow it */
    uint64_t fingerprint;
};

qs_status qs_solver_create(const qs_options *options, qs_solver **solver, qs_error *error) {
    if (!solver)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_solver_create: the result is NULL");
    *solver = NULL;
    const qs_options chosen = options ? *options : qs_options_default();
    QS_TRY(qs_options_check(&chosen, error));
    *solver = calloc(1, sizeof **solver);
    if (!*solver)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the solver");
    (*solver)->options = chosen;
    return QS_OK;
}

static void free_workspace(qs_solver *solver) {
    qs_double_solver_destroy(solver->in_double);
    qs_mixed_solver_destroy(solver->mixed);
    qs_batch_free(&solver->batch);
    solver->in_double = NULL;
    solver->mixed = NULL;
}

void qs_solver_destroy(qs_solver *solver) {
    if (solver)
        free_workspace(solver);
    free(solver);
}

void qs_solver_set_timers(qs_solver *solver, qs_timers *timers) {
    if (timers != solver->timers)
        free_workspace(solver);
    solver->timers = timers;
}

void qs_solver_expect_solves(qs_solver *solver, int count) {
    solver->expected_solves = count;
}

static bool workspace_suits(const qs_solver *solver, const qs_dirac *dirac, const qs_job *job,
                            const qs_plan *plan) {
    const qs_geometry *old = &solver->batch.layout.geometry, *new = &dirac->layout.geometry;
    const qs_format format = solver->batch.op.format;
    return (plan->mixed_precision
                ? solver->mixed != NULL
                : solver->in_double && qs_plan_same_solver(plan, &solver->plan)) &&
           format.width == plan->width && format.isa == dirac->isa &&
           solver->batch.op.term == qs_job_site_term(job) &&
           solver->spatial_weight == qs_spatial_weight(job->action) &&
           qs_comm_same_origin(old->comm, new->comm) &&
           !memcmp(old->global, new->global, sizeof old->global) &&
           !memcmp(old->grid, new->grid, sizeof old->grid);
}

static qs_status make_workspace(qs_solver *solver, const qs_dirac *dirac, const qs_job *job,
                                const qs_plan *plan, qs_error *error) {
    free_workspace(solver);
    solver->spatial_weight = qs_spatial_weight(job->action);
    QS_TRY(qs_batch_init(&solver->batch, dirac, plan->width, qs_job_site_term(job), error));
    solver->batch.timers = solver->timers;
    return plan->mixed_precision
               ? qs_mixed_solver_create(&solver->batch, &solver->mixed, error)
               : qs_double_solver_create(&solver->batch, plan, &solver->in_double, error);
}

static void order_heaviest_first(int *order, const qs_job *job) {
    double weights[QS_MAX_SHIFTS];
    qs_quark_weights(job, weights);
    for (int i = 0; i < job->mass_count; i++) {
        int at = i;
        for (; at > 0 && weights[order[at - 1]] < weights[i]; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
}

/* A caller who has come back n times is taken to come back as often again. */
static int count_solve(qs_solver *solver, const qs_dirac *dirac) {
    if (dirac->fingerprint != solver->fingerprint)
        solver->solves = 0;
    solver->solves += solver->solves < INT_MAX;
    return solver->solves > solver->expected_solves ? solver->solves : solver->expected_solves;
}

static qs_status run(qs_solver *solver, const qs_dirac *dirac, const qs_job *job,
                     const qs_column_stream *stream, qs_error *error) {
    order_heaviest_first(solver->order, job);
    qs_plan plan;
    /* The budget is fixed once: later, the solver's own workspace would count against it. */
    solver->options.memory = qs_plan_budget(solver->options.memory, job->geometry->comm);
    QS_TRY(qs_plan_choose(&solver->options, job, &plan, error));
    if (!workspace_suits(solver, dirac, job, &plan))
        QS_TRY(make_workspace(solver, dirac, job, &plan, error));
    solver->plan = plan;
    qs_batch *batch = &solver->batch;
    batch->options = &solver->options;
    batch->dirac = dirac;
    batch->job = *job;
    batch->order = solver->order;
    batch->stream = stream;
    batch->reports = solver->reports;
    QS_TRY(qs_batch_begin(batch, error));
    if (plan.mixed_precision)
        QS_TRY(
            qs_mixed_solver_begin(solver->mixed, &solver->plan, count_solve(solver, dirac), error));
    else if (dirac->fingerprint != solver->fingerprint)
        qs_double_solver_new_operator(solver->in_double);
    solver->fingerprint = dirac->fingerprint;
    for (int first = 0; first < job->columns; first += plan.width) {
        QS_TRY(qs_batch_fetch(batch, first, error));
        QS_TRY(plan.mixed_precision ? qs_mixed_solver_solve(solver->mixed, error)
                                    : qs_double_solver_solve(solver->in_double, error));
    }
    return QS_OK;
}

qs_status qs_solver_solve_stream(qs_solver *solver, const qs_dirac *dirac, int mass_count,
                                 const qs_quark *quarks, int columns,
                                 const qs_column_stream *stream, qs_error *error) {
    if (solver)
        solver->mass_count = 0;
    if (!solver || !dirac || !quarks || !stream)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "a solve needs a solver, an operator, masses and fields");
    const qs_job job = {&dirac->layout.geometry, &dirac->action, mass_count, quarks, columns};
    QS_TRY(qs_comm_check_thread(job.geometry->comm, error));
    QS_TRY(qs_job_check(&job, error));
    solver->mass_count = mass_count;
    memset(solver->reports, 0, sizeof solver->reports);
    solver->batch.hops = 0;
    const qs_status status = run(solver, dirac, &job, stream, error);
    solver->hops = solver->batch.hops;
    if (status == QS_OK)
        return QS_OK;
    /* A mass is not solved until all its columns are, and the workspace may be half made. */
    for (int mass = 0; mass < mass_count; mass++)
        if (solver->reports[mass].columns < columns) {
            solver->reports[mass].status = status;
            solver->reports[mass].residual = NAN;
        }
    free_workspace(solver);
    return status;
}

typedef struct arrays {
    const qs_spinor *sources;
    qs_spinor *solutions;
    int64_t volume, columns;
} arrays;

static const qs_spinor *array_source(void *user, int column) {
    const arrays *a = user;
    return a->sources + column * a->volume;
}

static qs_spinor *array_solution(void *user, int mass, int column) {
    const arrays *a = user;
    return a->solutions + (mass * a->columns + column) * a->volume;
}

qs_status qs_solver_solve_twisted(qs_solver *solver, const qs_dirac *dirac, int mass_count,
                                  const double *masses, const double *twisted_masses, int columns,
                                  const double *sources, double *solutions, qs_error *error) {
    qs_quark quarks[QS_MAX_SHIFTS];
    for (int i = 0; masses && i < mass_count && i < QS_MAX_SHIFTS; i++)
        quarks[i] = (qs_quark){masses[i], twisted_masses ? twisted_masses[i] : 0};
    arrays a = {(const qs_spinor *)sources, (qs_spinor *)solutions,
                dirac ? dirac->layout.geometry.volume : 0, columns};
    const qs_column_stream stream = {&a, array_source, array_solution, NULL};
    QS_TRY(qs_solver_solve_stream(solver, dirac, mass_count, masses ? quarks : NULL, columns,
                                  sources && solutions ? &stream : NULL, error));
    for (int mass = 0; mass < mass_count; mass++) {
        const qs_mass_report *report = &solver->reports[mass];
        if (report->status != QS_OK)
            return QS_FAIL(error, report->status, "%s was not solved (%s): residual %.2g",
                           qs_name_quark(quarks[mass]).text, qs_status_name(report->status),
                           report->residual);
    }
    return QS_OK;
}

qs_status qs_solver_solve(qs_solver *solver, const qs_dirac *dirac, int mass_count,
                          const double *masses, int columns, const double *sources,
                          double *solutions, qs_error *error) {
    return qs_solver_solve_twisted(solver, dirac, mass_count, masses, NULL, columns, sources,
                                   solutions, error);
}

static qs_mass_report report_of(const qs_solver *solver, int mass) {
    if (solver && mass >= 0 && mass < solver->mass_count)
        return solver->reports[mass];
    return (qs_mass_report){.status = QS_BAD_INPUT, .residual = NAN};
}

qs_status qs_solver_status(const qs_solver *solver, int mass) {
    return report_of(solver, mass).status;
}

double qs_solver_residual(const qs_solver *solver, int mass) {
    return report_of(solver, mass).residual;
}

int64_t qs_solver_iterations(const qs_solver *solver, int mass) {
    return report_of(solver, mass).iterations;
}

int qs_solver_unresolved_from(const qs_solver *solver, int mass) {
    const qs_mass_report report = report_of(solver, mass);
    return report.status == QS_OK ? report.unresolved_from : 0;
}

double qs_solver_seconds(const qs_solver *solver, int mass) {
    return report_of(solver, mass).seconds;
}

const double *qs_solver_slice_residuals(const qs_solver *solver, int mass) {
    return solver->batch.slice_residuals + (int64_t)mass * solver->batch.slices.count;
}

const qs_plan *qs_solver_plan(const qs_solver *solver) {
    return &solver->plan;
}

double qs_solver_hops(const qs_solver *solver) {
    return solver->hops;
}

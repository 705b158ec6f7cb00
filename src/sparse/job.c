#include "src/sparse/job.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/krylov/blas.h"
#include "src/krylov/shifted.h"
#include "src/results/folder.h"
#include "src/sparse/files.h"
#include "src/sparse/out_folder.h"
#include "src/sparse/output.h"

typedef struct solve_run {
    const qs_sparse_request *request;
    const qs_sparse_observer *observer;
    qs_sequence sequence;
    qs_sparse_file history;
    double complex *rhs; /* NULL for ones */
    int rhs_count;
    int64_t rhs_order;
} solve_run;

/* One matrix and what its family needs. */
typedef struct sparse_system {
    qs_csr matrix;
    qs_ilu ilu;
    double complex *ones, *x;
    bool solved; /* the solver holds a result for each shift, good or bad */
} sparse_system;

static int record_step(void *user, int shift, int64_t iterations, double residual) {
    const solve_run *run = user;
    const int64_t matvecs = qs_sequence_matvecs(&run->sequence, shift);
    qs_sparse_write_history(&run->history, shift, iterations, matvecs, residual);
    return 0;
}

/* Finds every fault of the input files before any work. The first matrix stays loaded. */
static qs_status check_input(solve_run *run, qs_csr *first, qs_error *error) {
    const qs_sparse_request *request = run->request;
    const qs_krylov_settings settings = qs_shifted_settings(&request->options);
    const int shifts = request->shifts.count;
    const int64_t vectors = qs_krylov_vector_count(&settings, shifts, request->ilu) + shifts + 1;
    QS_TRY(qs_blas_prepare(error));
    for (int i = 0; i < request->matrix_count; i++) {
        int64_t order;
        QS_TRY(qs_csr_inspect(request->matrices[i], i > 0, vectors, &order, error));
        if (request->rhs && i == 0) {
            QS_TRY(qs_vectors_read(request->rhs, order, shifts, &run->rhs, &run->rhs_count, error));
            run->rhs_order = order;
        }
        if (request->rhs && order != run->rhs_order)
            return QS_FAIL(error, QS_BAD_INPUT, "%s has %lld rows, but %s has %lld",
                           request->matrices[i], (long long)order, request->rhs,
                           (long long)run->rhs_order);
    }
    return qs_csr_read(first, request->matrices[0], error);
}

/* Earlier answers go first, so that no failure from here on can leave one in place. */
static qs_status prepare(solve_run *run, qs_csr *first, qs_error *error) {
    const qs_sparse_request *request = run->request;
    if (!request->out)
        return check_input(run, first, error);
    QS_TRY(qs_folder_check(request->out, error));
    QS_TRY(qs_out_folder_mark_stale(request, error));
    QS_TRY(check_input(run, first, error));
    return qs_folder_make(request->out, error);
}

static qs_status set_up(const solve_run *run, int index, sparse_system *system, qs_error *error) {
    const qs_sparse_request *request = run->request;
    const qs_numbers *shifts = &request->shifts, *offsets = &request->offsets;
    if (index > 0)
        QS_TRY(qs_csr_read(&system->matrix, request->matrices[index], error));
    qs_csr_transform(&system->matrix, offsets->values[offsets->count > 1 ? index : 0],
                     request->scale);
    if (request->ilu)
        QS_TRY(qs_ilu_factor(&system->ilu, &system->matrix,
                             qs_smallest_shift(shifts->count, shifts->values), error));
    const int64_t order = system->matrix.order;
    if (run->rhs && order != run->rhs_order)
        return QS_FAIL(error, QS_BAD_INPUT, "the file changed during the run");
    system->ones = qs_allocate(order, sizeof *system->ones);
    system->x = qs_allocate(order * shifts->count, sizeof *system->x);
    if (!system->ones || !system->x)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the solutions");
    for (int64_t i = 0; i < order; i++)
        system->ones[i] = 1;
    return QS_OK;
}

/* Reports a failure, and keeps the first of a system. */
static void note(const solve_run *run, int index, qs_status status, const qs_error *error,
                 qs_status *first) {
    if (status == QS_OK)
        return;
    run->observer->failed(run->observer->user, index, error);
    if (*first == QS_OK)
        *first = status;
}

static qs_status solve_system(solve_run *run, int index, sparse_system *system) {
    const qs_sparse_request *request = run->request;
    qs_error error;
    qs_status status = QS_OK;
    note(run, index, set_up(run, index, system, &error), &error, &status);
    if (status != QS_OK)
        return status;
    if (request->out)
        note(run, index, qs_sparse_open_history(&run->history, request, index, &error), &error,
             &status);
    const qs_family family = {.matrix = &system->matrix,
                              .ilu = request->ilu ? &system->ilu : NULL,
                              .shift_count = request->shifts.count,
                              .shifts = request->shifts.values,
                              .b = run->rhs ? run->rhs : system->ones,
                              .b_per_shift = run->rhs_count > 1};
    note(run, index, qs_sequence_solve(&run->sequence, &family, system->x, &error), &error,
         &status);
    note(run, index, qs_sparse_close_file(&run->history, &error), &error, &status);
    system->solved = run->sequence.solver != NULL;
    if (request->out && system->solved)
        note(run, index,
             qs_sparse_write_solutions(request, index, &run->sequence, system->x, &error), &error,
             &status);
    if (request->out && status == QS_OK)
        qs_out_folder_drop_stale(request, index);
    return status;
}

static void release_system(sparse_system *system) {
    qs_ilu_release(&system->ilu);
    qs_csr_release(&system->matrix);
    qs_release(system->ones);
    qs_release(system->x);
    *system = (sparse_system){0};
}

qs_status qs_sparse_solve(const qs_sparse_request *request, const qs_sparse_observer *observer,
                          qs_error *error) {
    qs_options options = request->options;
    solve_run run = {.request = request, .observer = observer, .sequence.options = &options};
    qs_options_set_monitor(&options, record_step, &run);
    sparse_system system = {0};
    const qs_status status = prepare(&run, &system.matrix, error);
    for (int index = 0; status == QS_OK && index < request->matrix_count; index++) {
        qs_sparse_outcome outcome = {.status = solve_system(&run, index, &system)};
        if (system.solved) {
            outcome.solver = run.sequence.solver;
            outcome.matvecs = run.sequence.matvecs;
        }
        observer->finished(observer->user, index, &outcome);
        release_system(&system);
    }
    release_system(&system);
    qs_sequence_release(&run.sequence);
    qs_release(run.rhs);
    return status;
}

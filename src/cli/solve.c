/* quarkshift solve: shifted families of general sparse matrices. */
#include <cjson/cJSON.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/cli/solve_output.h"
#include "src/krylov/shifted.h"
#include "src/sparse/files.h"

typedef struct solve_run {
    const cli_call *call;
    solve_request request;
    qs_sequence sequence;
    solve_file history;
    double complex *rhs; /* NULL for ones */
    int rhs_count;
    int64_t rhs_order;
    int64_t matvecs;
    bool failed;
    cJSON *systems;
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
    solve_write_history(&run->history, shift, iterations, matvecs, residual);
    return 0;
}

/* Finds every fault of the input files before any work. The first matrix stays loaded. */
static qs_status check_input(solve_run *run, qs_csr *first, qs_error *error) {
    const solve_request *request = &run->request;
    const qs_krylov_settings settings = qs_shifted_settings(&request->options);
    const int shifts = request->shifts.count;
    const int64_t vectors = qs_krylov_vector_count(&settings, shifts, request->ilu) + shifts + 1;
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
    QS_TRY(qs_csr_read(first, request->matrices[0], error));
    return request->out ? solve_prepare_folder(request, error) : QS_OK;
}

static qs_status set_up(const solve_run *run, int index, sparse_system *system, qs_error *error) {
    const solve_request *request = &run->request;
    const cli_numbers *shifts = &request->shifts, *offsets = &request->offsets;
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

/* Prints a failure, and keeps the first of a system. */
static void note(solve_run *run, int index, qs_status status, const qs_error *error,
                 qs_status *first) {
    if (status == QS_OK)
        return;
    cli_complain(run->call, EXIT_FAILED, "%s: %s", run->request.matrices[index], error->message);
    run->failed = true;
    if (*first == QS_OK)
        *first = status;
}

static qs_status solve_system(solve_run *run, int index, sparse_system *system) {
    const solve_request *request = &run->request;
    qs_error error;
    qs_status status = QS_OK;
    note(run, index, set_up(run, index, system, &error), &error, &status);
    if (status != QS_OK)
        return status;
    if (request->out)
        note(run, index, solve_open_history(&run->history, request, index, &error), &error,
             &status);
    const qs_family family = {.matrix = &system->matrix,
                              .ilu = request->ilu ? &system->ilu : NULL,
                              .shift_count = request->shifts.count,
                              .shifts = request->shifts.values,
                              .b = run->rhs ? run->rhs : system->ones,
                              .b_per_shift = run->rhs_count > 1};
    note(run, index, qs_sequence_solve(&run->sequence, &family, system->x, &error), &error,
         &status);
    note(run, index, solve_close_file(&run->history, &error), &error, &status);
    system->solved = run->sequence.solver != NULL;
    if (request->out && system->solved)
        note(run, index, solve_write_solutions(request, index, &run->sequence, system->x, &error),
             &error, &status);
    return status;
}

static void report_shift(const solve_run *run, cJSON *shifts, int l, const qs_shifted *solver,
                         qs_status status) {
    const double complex shift = run->request.shifts.values[l];
    const char *word = solve_status_word(solver ? qs_shifted_status(solver, l) : status);
    const double residual = qs_shifted_residual(solver, l);
    const int64_t iterations = qs_shifted_iterations(solver, l);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddItemToArray(shifts, entry);
    cJSON_AddItemToObject(entry, "shift", cJSON_CreateDoubleArray((const double *)&shift, 2));
    cJSON_AddStringToObject(entry, "status", word);
    cJSON_AddNumberToObject(entry, "residual", residual);
    cJSON_AddNumberToObject(entry, "iterations", (double)iterations);
    if (run->request.json || !solver)
        return;
    char name[64];
    const int length = snprintf(name, sizeof name, "%g", creal(shift));
    if (cimag(shift) != 0)
        snprintf(name + length, sizeof name - (size_t)length, "%+gi", cimag(shift));
    printf("  %-20s %10lld %10.2e  %s\n", name, (long long)iterations, residual, word);
}

static void report_system(solve_run *run, int index, bool solved, qs_status status) {
    const char *path = run->request.matrices[index];
    const int64_t matvecs = solved ? run->sequence.matvecs : 0;
    run->matvecs += matvecs;
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddItemToArray(run->systems, entry);
    cJSON_AddStringToObject(entry, "file", path);
    cJSON_AddStringToObject(entry, "status", solve_status_word(status));
    cJSON_AddNumberToObject(entry, "matvecs", (double)matvecs);
    cJSON *shifts = cJSON_AddArrayToObject(entry, "shifts");
    if (!run->request.json && solved) {
        cli_print_line(stdout, "%s: %lld matvecs", path, (long long)matvecs);
        printf("  %-20s %10s %10s  %s\n", "shift", "iterations", "residual", "status");
    }
    for (int l = 0; l < run->request.shifts.count; l++)
        report_shift(run, shifts, l, solved ? run->sequence.solver : NULL, status);
    fflush(stdout);
}

static void release_system(sparse_system *system) {
    qs_ilu_release(&system->ilu);
    qs_csr_release(&system->matrix);
    qs_release(system->ones);
    qs_release(system->x);
    *system = (sparse_system){0};
}

static int solve_all(solve_run *run, sparse_system *system) {
    cJSON *document = cJSON_CreateObject();
    cJSON_AddNumberToObject(document, "format_version", 1);
    run->systems = cJSON_AddArrayToObject(document, "systems");
    for (int index = 0; index < run->request.matrix_count; index++) {
        const qs_status status = solve_system(run, index, system);
        report_system(run, index, system->solved, status);
        release_system(system);
    }
    cJSON_AddNumberToObject(document, "matvecs", (double)run->matvecs);
    if (run->request.json) {
        run->failed |= cli_print_json(run->call, document) != EXIT_DONE;
    } else {
        cJSON_Delete(document);
        printf("%lld matvecs in all\n", (long long)run->matvecs);
    }
    return run->failed ? EXIT_FAILED : EXIT_DONE;
}

static int run_solve(const cli_call *call) {
    solve_run run = {.call = call};
    if (!solve_read_request(call, &run.request))
        return EXIT_USAGE;
    qs_options_set_monitor(&run.request.options, record_step, &run);
    run.sequence.options = &run.request.options;
    sparse_system system = {0};
    qs_error error;
    const int exit_status = check_input(&run, &system.matrix, &error) == QS_OK
                                ? solve_all(&run, &system)
                                : cli_complain(call, EXIT_USAGE, "%s", error.message);
    release_system(&system);
    qs_sequence_release(&run.sequence);
    qs_release(run.rhs);
    return exit_status;
}

const cli_command cli_solve = {
    .name = "solve",
    .summary = "solve shifted families of sparse matrices",
    .help =
        "usage: quarkshift solve A.mtx[.gz]... --shifts 0.01,0.02,1+2i [OPTIONS]\n\n"
        "Solves (offset + scale A + shift) x = b for each Matrix Market file and each shift.\n"
        "The recycle space passes from one matrix to the next.\n\n"
        "  --shifts LIST        real or complex; they take the lead in this order\n"
        "  --scale S            default 1\n"
        "  --offsets LIST       one for each matrix, or one for all; default 0\n"
        "  --rhs b.mtx          one column, or one for each shift; default all ones\n"
        "  --method M           srgmres (default), sgmres, rgmres or gmres\n"
        "  --preconditioner P   none (default), or ilu0 at the shift of least modulus\n"
        "  --restart m          steps in a cycle; default 30\n"
        "  --recycle k          recycled vectors; default 10\n"
        "  --tolerance e        of the true residual, relative to b; default 1e-10\n"
        "  --max-iterations N   for each shift; default 10000\n"
        "  --out DIR            write solutions to DIR/<i>.mtx, residual histories to DIR/<i>.csv\n"
        "  --json               print one JSON document\n",
    .one_rank = true,
    .run = run_solve};

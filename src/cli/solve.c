/* quarkshift solve: shifted families of general sparse matrices. */
#include <cjson/cJSON.h>

#include "src/cli/solve_request.h"
#include "src/sparse/job.h"
#include "src/sparse/output.h"

typedef struct printout {
    const cli_call *call;
    qs_sparse_request request;
    bool json, failed;
    int64_t matvecs;
    cJSON *systems;
} printout;

static void report_failure(void *user, int index, const qs_error *error) {
    printout *run = user;
    cli_complain(run->call, EXIT_FAILED, "%s: %s", run->request.matrices[index], error->message);
    run->failed = true;
}

static void report_shift(const printout *run, cJSON *shifts, int l, const qs_shifted *solver,
                         qs_status status) {
    const double complex shift = run->request.shifts.values[l];
    const char *word = qs_sparse_status_word(solver ? qs_shifted_status(solver, l) : status);
    const double residual = qs_shifted_residual(solver, l);
    const int64_t iterations = qs_shifted_iterations(solver, l);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddItemToArray(shifts, entry);
    cJSON_AddItemToObject(entry, "shift", cJSON_CreateDoubleArray((const double *)&shift, 2));
    cJSON_AddStringToObject(entry, "status", word);
    cJSON_AddNumberToObject(entry, "residual", residual);
    cJSON_AddNumberToObject(entry, "iterations", (double)iterations);
    if (run->json || !solver)
        return;
    char name[64];
    const int length = snprintf(name, sizeof name, "%g", creal(shift));
    if (cimag(shift) != 0)
        snprintf(name + length, sizeof name - (size_t)length, "%+gi", cimag(shift));
    printf("  %-20s %10lld %10.2e  %s\n", name, (long long)iterations, residual, word);
}

static void report_system(void *user, int index, const qs_sparse_outcome *outcome) {
    printout *run = user;
    const char *path = run->request.matrices[index];
    const int64_t matvecs = outcome->matvecs;
    run->matvecs += matvecs;
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddItemToArray(run->systems, entry);
    cJSON_AddStringToObject(entry, "file", path);
    cJSON_AddStringToObject(entry, "status", qs_sparse_status_word(outcome->status));
    cJSON_AddNumberToObject(entry, "matvecs", (double)matvecs);
    cJSON *shifts = cJSON_AddArrayToObject(entry, "shifts");
    if (!run->json && outcome->solver) {
        cli_print_line(stdout, "%s: %lld matvecs", path, (long long)matvecs);
        printf("  %-20s %10s %10s  %s\n", "shift", "iterations", "residual", "status");
    }
    for (int l = 0; l < run->request.shifts.count; l++)
        report_shift(run, shifts, l, outcome->solver, outcome->status);
    fflush(stdout);
}

static int run_solve(const cli_call *call) {
    printout run = {.call = call};
    if (!solve_read_request(call, &run.request, &run.json))
        return EXIT_USAGE;
    cJSON *document = cJSON_CreateObject();
    cJSON_AddNumberToObject(document, "format_version", 1);
    run.systems = cJSON_AddArrayToObject(document, "systems");
    const qs_sparse_observer observer = {&run, report_failure, report_system};
    qs_error error;
    if (qs_sparse_solve(&run.request, &observer, &error) != QS_OK) {
        cJSON_Delete(document);
        return cli_complain(call, EXIT_USAGE, "%s", error.message);
    }
    cJSON_AddNumberToObject(document, "matvecs", (double)run.matvecs);
    if (run.json) {
        run.failed |= cli_print_json(call, document) != EXIT_DONE;
    } else {
        cJSON_Delete(document);
        printf("%lld matvecs in all\n", (long long)run.matvecs);
    }
    return run.failed ? EXIT_FAILED : EXIT_DONE;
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

/* quarkshift experiments: the paper's numerical results, on the matrices given. */
#include <cjson/cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/cli/cli.h"
#include "src/experiments/experiments.h"

typedef struct study {
    const cli_call *call;
    unsigned chosen; /* a bit for each experiment */
    bool json;
    qs_matrix_set small, large;
} study;

static bool read_arguments(study *s) {
    static const struct option options[] = {
        {"only", required_argument, NULL, 'o'}, {"json", no_argument, NULL, 'j'}, {0}};
    const char *names[QS_EXPERIMENT_COUNT + 1] = {0};
    for (int i = 0; i < QS_EXPERIMENT_COUNT; i++)
        names[i] = qs_experiments[i].name;
    for (int option; (option = cli_next_option(s->call, options)) != -1;) {
        const int index = option == 'o' ? cli_word(s->call, "only", names) : -1;
        if (index >= 0)
            s->chosen |= 1U << index;
        else if (option == 'j')
            s->json = true;
        else
            return false;
    }
    if (!s->chosen)
        s->chosen = ~0U;
    return optind < s->call->argc ||
           cli_complain(s->call, false, "needs a folder of matrices, or gauge files");
}

static qs_status load_sets(study *s, qs_error *error) {
    for (int i = optind; i < s->call->argc; i++)
        QS_TRY(qs_matrix_sets_add(s->call->argv[i], &s->small, &s->large, error));
    QS_TRY(qs_matrix_set_load(&s->small, error));
    return qs_matrix_set_load(&s->large, error);
}

static int width_of(const char *label) {
    const int width = (int)strlen(label) + 2;
    return width < 8 ? 8 : width;
}

static void print_table(const qs_experiment *e, const qs_matrix_set *set,
                        const qs_result_table *table) {
    printf("%s: %s\n", e->name, e->title);
    for (const qs_base_matrix *m = set->members; m < set->members + set->count; m++)
        cli_print_line(stdout, "  on %s, order %lld, kappa_c %.5f%s", m->path,
                       (long long)m->matrix.order, m->kappa_c,
                       m->from_gauge ? " (estimated; not a matrix of the paper)" : "");
    printf("%16s", "");
    for (int j = 0; j < table->column_count; j++)
        printf("%*s", width_of(table->columns[j]), table->columns[j]);
    for (int i = 0; i < table->row_count; i++) {
        printf("\n  %-14s", table->rows[i]);
        for (int j = 0; j < table->column_count; j++)
            printf("%*.8g", width_of(table->columns[j]), table->values[i][j]);
    }
    puts("\n");
    fflush(stdout);
}

static void add_table(cJSON *entry, const qs_matrix_set *set, const qs_result_table *table) {
    cJSON *matrices = cJSON_AddArrayToObject(entry, "matrices");
    for (const qs_base_matrix *m = set->members; m < set->members + set->count; m++) {
        cJSON *matrix = cJSON_CreateObject();
        cJSON_AddItemToArray(matrices, matrix);
        cJSON_AddStringToObject(matrix, "file", m->path);
        cJSON_AddNumberToObject(matrix, "kappa_c", m->kappa_c);
        cJSON_AddBoolToObject(matrix, "from_gauge", m->from_gauge);
    }
    cJSON *rows = cJSON_AddObjectToObject(entry, "table");
    for (int i = 0; i < table->row_count; i++) {
        cJSON *row = cJSON_AddObjectToObject(rows, table->rows[i]);
        for (int j = 0; j < table->column_count; j++)
            cJSON_AddNumberToObject(row, table->columns[j], table->values[i][j]);
    }
}

/* On the paper's size of matrix, or on the other if there is none of that. */
static int run_one(study *s, const qs_experiment *e, cJSON *document) {
    const bool small = e->small ? s->small.count > 0 : s->large.count == 0;
    qs_matrix_set *set = small ? &s->small : &s->large;
    if (e->small && !small && s->chosen == ~0U)
        return cli_complain(s->call, EXIT_DONE, "%s: skipped, as there is no 4^4 matrix", e->name);
    cli_complain(s->call, EXIT_DONE, "%s: running%s", e->name,
                 small && !e->small ? " on the 4^4 matrices; the paper has 8^4 ones" : "");
    qs_result_table table = {0};
    qs_error error;
    const qs_status status = e->run(set, &table, &error);
    cJSON *entry = cJSON_AddObjectToObject(document, e->name);
    cJSON_AddStringToObject(entry, "status",
                            status == QS_OK ? "converged" : qs_status_name(status));
    if (status != QS_OK)
        return cli_complain(s->call, EXIT_FAILED, "%s: %s", e->name, error.message);
    add_table(entry, set, &table);
    if (!s->json)
        print_table(e, set, &table);
    return EXIT_DONE;
}

static int run_study(study *s) {
    qs_error error;
    if (!read_arguments(s))
        return EXIT_USAGE;
    if (load_sets(s, &error) != QS_OK)
        return cli_complain(s->call, EXIT_USAGE, "%s", error.message);
    cJSON *document = cJSON_CreateObject();
    cJSON_AddNumberToObject(document, "format_version", 1);
    bool failed = false;
    for (int i = 0; i < QS_EXPERIMENT_COUNT; i++)
        if (s->chosen >> i & 1)
            failed |= run_one(s, &qs_experiments[i], document) != EXIT_DONE;
    if (s->json)
        failed |= cli_print_json(s->call, document) != EXIT_DONE;
    else
        cJSON_Delete(document);
    return failed ? EXIT_FAILED : EXIT_DONE;
}

static int run_experiments(const cli_call *call) {
    study *s = calloc(1, sizeof *s);
    if (!s)
        return cli_complain(call, EXIT_FAILED, "out of memory");
    s->call = call;
    const int exit_status = run_study(s);
    qs_matrix_set_release(&s->small);
    qs_matrix_set_release(&s->large);
    free(s);
    return exit_status;
}

const cli_command cli_experiments = {
    .name = "experiments",
    .summary = "repeat the experiments of the sGMRES paper",
    .help = "usage: quarkshift experiments [DIR] [GAUGE_FILE]... [--only NAME]... [--json]\n\n"
            "Runs the paper's experiments on whichever of the 14 SuiteSparse QCD matrices are in\n"
            "DIR. Gauge files stand in for the 8^4 matrices, with kappa_c estimated.\n\n"
            "  --only NAME   sizes: the table of restart and recycle sizes\n"
            "                methods: srgmres, sgmres, rgmres and gmres in counts and time\n"
            "                shift-size: counts against the size of one shift\n"
            "                marginal: the cost of one more shift\n"
            "                sequence: recycling along close and along the given fields\n"
            "  --json        print one JSON document\n",
    .one_rank = true,
    .run = run_experiments};

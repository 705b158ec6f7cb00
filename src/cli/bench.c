/* quarkshift bench */
#include <cjson/cJSON.h>
#include <omp.h>
#include <stdio.h>

#include "lattice/core/memory.h"
#include "src/bench/bench.h"
#include "src/bench/gauge_tasks.h"
#include "src/cli/cli.h"

typedef struct output {
    qs_limits limits;
    cJSON *kernels; /* or NULL for the table */
} output;

static void report(void *user, const qs_measurement *m) {
    const output *out = user;
    const char *precision = m->format.precision == QS_DOUBLE ? "double" : "single";
    const double share = qs_roofline_share(&out->limits, m);
    if (!out->kernels) {
        printf("%-9s %-9s %4d %9.1f %7.1f %8.0f%%\n", m->name, precision, m->format.width,
               m->gflops, m->gbs, 100 * share);
        fflush(stdout);
        return;
    }
    cJSON *kernel = cJSON_CreateObject();
    cJSON_AddStringToObject(kernel, "name", m->name);
    cJSON_AddStringToObject(kernel, "precision", precision);
    cJSON_AddNumberToObject(kernel, "rhs", m->format.width);
    cJSON_AddStringToObject(kernel, "isa", qs_isa_name(m->format.isa));
    cJSON_AddNumberToObject(kernel, "gflops", m->gflops);
    cJSON_AddNumberToObject(kernel, "gbs", m->gbs);
    cJSON_AddNumberToObject(kernel, "roofline_share", share);
    cJSON_AddItemToArray(out->kernels, kernel);
}

typedef struct task_request {
    int task; /* or -1 for the kernels */
    const char *gauge;
} task_request;

static int run_task(const cli_call *call, const task_request *wanted, const int extents[4],
                    bool json) {
    const char *name = qs_bench_task_names[wanted->task];
    qs_task_timing t;
    qs_error error;
    if (qs_bench_task(wanted->task, wanted->gauge, extents, &t, &error) != QS_OK)
        return cli_complain(call, EXIT_FAILED, "%s", error.message);
    if (!json) {
        printf("%s on %dx%dx%dx%d, %d threads: %.3f s, steps %d, plaquette %.6f\n", name,
               t.extents[0], t.extents[1], t.extents[2], t.extents[3], omp_get_max_threads(),
               t.seconds, t.iterations, t.plaquette);
        return EXIT_DONE;
    }
    cJSON *document = cJSON_CreateObject();
    cJSON_AddStringToObject(document, "task", name);
    cJSON_AddItemToObject(document, "lattice", cJSON_CreateIntArray(t.extents, 4));
    cJSON_AddNumberToObject(document, "threads", omp_get_max_threads());
    cJSON_AddNumberToObject(document, "seconds", t.seconds);
    cJSON_AddNumberToObject(document, "steps", t.iterations);
    cJSON_AddNumberToObject(document, "plaquette", t.plaquette);
    return cli_print_json(call, document);
}

static bool read_option(const cli_call *call, int option, qs_bench_request *request,
                        task_request *task) {
    if (option == 't') {
        task->task = cli_word(call, "task", qs_bench_task_names);
        return task->task >= 0;
    }
    if (option == 'g')
        task->gauge = optarg;
    if (option == 'l')
        return cli_extents(call, "lattice", request->extents);
    if (option == 'k') {
        const int kernel = cli_word(call, "kernel", qs_bench_kernel_names);
        request->only = kernel < 0 ? NULL : qs_bench_kernel_names[kernel];
        return kernel >= 0;
    }
    if (option == 'r') {
        const int groups = cli_word(call, "rhs", (const char *const[]){"1", "4", "8", "12", NULL});
        request->width = qs_width_for(4 * groups);
        return groups >= 0;
    }
    return option == 'j' || option == 'g';
}

static cJSON *start_document(const qs_bench_request *request, output *out) {
    cJSON *document = cJSON_CreateObject();
    cJSON_AddItemToObject(document, "lattice", cJSON_CreateIntArray(request->extents, 4));
    cJSON_AddNumberToObject(document, "threads", omp_get_max_threads());
    cJSON_AddNumberToObject(document, "triad_gbs", out->limits.triad_gbs);
    cJSON *peak = cJSON_AddObjectToObject(document, "peak_gflops");
    cJSON_AddNumberToObject(peak, "single", out->limits.peak_gflops[0]);
    cJSON_AddNumberToObject(peak, "double", out->limits.peak_gflops[1]);
    out->kernels = cJSON_AddArrayToObject(document, "kernels");
    return document;
}

static void start_table(const qs_bench_request *request, qs_isa isa, const qs_limits *limits) {
    const int *l = request->extents;
    printf("%dx%dx%dx%d, %s, %d threads\n", l[0], l[1], l[2], l[3], qs_isa_name(isa),
           omp_get_max_threads());
    printf("triad %.1f GB/s; peak %.0f GFlop/s single, %.0f double\n\n", limits->triad_gbs,
           limits->peak_gflops[0], limits->peak_gflops[1]);
    printf("%-9s %-9s %4s %9s %7s %9s\n", "kernel", "precision", "rhs", "GFlop/s", "GB/s",
           "roofline");
}

static int run(const cli_call *call) {
    static const struct option options[] = {{"lattice", required_argument, NULL, 'l'},
                                            {"kernel", required_argument, NULL, 'k'},
                                            {"rhs", required_argument, NULL, 'r'},
                                            {"task", required_argument, NULL, 't'},
                                            {"gauge", required_argument, NULL, 'g'},
                                            {"json", no_argument, NULL, 'j'},
                                            {0}};
    output out = {0};
    qs_bench_request request = {.extents = {16, 16, 16, 16}, .report = report, .user = &out};
    task_request task = {.task = -1};
    bool json = false, sized = false;
    for (int option; (option = cli_next_option(call, options)) != -1;) {
        if (!read_option(call, option, &request, &task))
            return EXIT_USAGE;
        json |= option == 'j';
        sized |= option == 'l';
    }
    if (optind < call->argc)
        return cli_complain(call, EXIT_USAGE, "unexpected argument '%s'", call->argv[optind]);
    if (task.task >= 0 && (request.only || request.width))
        return cli_complain(call, EXIT_USAGE, "--task does not go with --kernel or --rhs");
    if (task.gauge && (task.task < 0 || sized))
        return cli_complain(call, EXIT_USAGE, "--gauge needs --task, and replaces --lattice");
    qs_error error;
    qs_geometry geometry;
    qs_isa isa;
    if (qs_geometry_init(&geometry, request.extents, NULL, NULL, &error) != QS_OK ||
        qs_isa_choose(&isa, &error) != QS_OK)
        return cli_complain(call, EXIT_USAGE, "%s", error.message);
    if (task.task >= 0)
        return run_task(call, &task, request.extents, json);
    if (qs_bench_bytes(&request) > qs_memory_available())
        return cli_complain(call, EXIT_USAGE, "this lattice needs %.1f GiB, more than is free",
                            (double)qs_bench_bytes(&request) / (1 << 30));
    if (qs_bench_limits(isa, &out.limits, &error) != QS_OK)
        return cli_complain(call, EXIT_FAILED, "%s", error.message);
    cJSON *document = json ? start_document(&request, &out) : NULL;
    if (!json)
        start_table(&request, isa, &out.limits);
    if (qs_bench_operators(&request, &error) != QS_OK ||
        qs_bench_vectors(&request, isa, &error) != QS_OK) {
        cJSON_Delete(document);
        return cli_complain(call, EXIT_FAILED, "%s", error.message);
    }
    return json ? cli_print_json(call, document) : EXIT_DONE;
}

const cli_command cli_bench = {
    .name = "bench",
    .summary = "measure the kernels beside this machine's limits",
    .help =
        "usage: quarkshift bench [--lattice 16x16x16x16] [--kernel NAME] [--rhs N] [--json]\n"
        "       quarkshift bench --task NAME [--lattice 16x16x16x16 | --gauge FILE] [--json]\n\n"
        "Measures memory bandwidth and the multiply-add peak, then checks and times the\n"
        "kernels that solves use, in single and double precision.\n\n"
        "  --lattice XxYxZxT  the extents (default 16x16x16x16)\n"
        "  --kernel NAME      only hop, schur, smoother, dots, axpy, gram or update\n"
        "  --rhs N            only batches of 1, 4, 8 or 12 columns (default 1, 4 and 12)\n"
        "  --task NAME        instead, time gauge fixing (landau, coulomb) or one step of\n"
        "                     link smearing (stout, hyp)\n"
        "  --gauge FILE       the task's field (default: 40 updates at beta 6.0)\n"
        "  --json             print one JSON document\n",
    .one_rank = true,
    .run = run};

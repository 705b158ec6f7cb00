/* quarkshift run: the mass sweep. */
#include <hdf5.h>
#include <omp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "src/cli/cli.h"
#include "src/cli/progress.h"
#include "src/measure/contractions.h"

enum { GRACE_SECONDS = 5 };

typedef struct arguments {
    const char *path;
    const char **overrides;
    int override_count;
    bool force, dry_run;
    qs_part part;
} arguments;

static atomic_bool told_to_stop; /* a handler may run on any thread */

/* Some steps, such as gauge fixing, do not look at the flag. Finished results are safe already,
 * and the next run clears the temporary files. */
static void leave_at_once(int number) {
    (void)number;
    static const char message[] = "quarkshift run: interrupted; the same command resumes\n";
    const ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
    (void)written;
    _exit(EXIT_FAILED);
}

static void ask_to_stop(int number) {
    (void)number;
    if (!atomic_exchange(&told_to_stop, true))
        alarm(GRACE_SECONDS);
}

static bool should_stop(void *user) {
    (void)user;
    return told_to_stop;
}

static void handle(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void catch_signals(void) {
    handle(SIGALRM, leave_at_once);
    handle(SIGTERM, ask_to_stop);
    handle(SIGINT, ask_to_stop);
    handle(SIGXFSZ, SIG_IGN); /* a limit on file size then fails the write, as a full disk does */
}

static double mebibytes(int64_t bytes) {
    return (double)bytes / (1 << 20);
}

static const char *plural(int count, const char *ending) {
    return count == 1 ? "" : ending;
}

static void print_gaps(FILE *stream, const qs_survey *survey) {
    int rest = survey->growing;
    for (const qs_gap *gap = survey->gaps; gap < survey->gaps + QS_MOST_GAPS && gap->count; gap++) {
        fprintf(stream, "grow:    %d %s %s\n", gap->count,
                gap->count == 1 ? "result lacks" : "results lack", gap->missing);
        rest -= gap->count;
    }
    if (rest)
        fprintf(stream, "grow:    and %d more result%s\n", rest, plural(rest, "s"));
}

static void print_outline(FILE *stream, const qs_settings *settings, const qs_survey *survey) {
    const int *global = survey->geometry.global, *grid = survey->geometry.grid;
    const qs_budget *budget = &survey->budget;
    const int files = settings->gauge.count, masses = settings->quark_count;
    const int groups = settings->parallel.groups, threads = omp_get_max_threads();
    char plan[256];
    qs_plan_describe(&budget->plan, plan, sizeof plan);
    fprintf(stream, "sweep:   %d configuration%s of %dx%dx%dx%d, %d mass%s, %d source%s\n", files,
            plural(files, "s"), global[0], global[1], global[2], global[3], masses,
            plural(masses, "es"), settings->source_count, plural(settings->source_count, "s"));
    const int sinks = 1 + settings->measure.sink_count,
              functions = settings->measure.three_point_count;
    if (sinks > 1 || functions > 0)
        fprintf(stream,
                "measure: %d sink%s and %d three-point function%s, from %d solve%s a source\n",
                sinks, plural(sinks, "s"), functions, plural(functions, "s"),
                qs_solves_per_source(settings), plural(qs_solves_per_source(settings), "s"));
    fprintf(stream, "ranks:   %d group%s on a grid of %dx%dx%dx%d, %d thread%s a rank\n", groups,
            plural(groups, "s"), grid[0], grid[1], grid[2], grid[3], threads, plural(threads, "s"));
    const bool chosen = settings->solver.method == QS_METHOD_AUTO ||
                        settings->solver.preconditioner == QS_PRECONDITIONER_AUTO;
    fprintf(stream, "plan:    %s%s\n", chosen ? "auto chose " : "", plan);
    if (qs_plan_is_open(&settings->solver, &budget->plan))
        fputs("         or ssor, on a field where the masses are too heavy to repay the "
              "set-up\n",
              stream);
    fprintf(stream, "memory:  %.0f MiB a rank (solver %.0f, fields %.0f) of a budget of %.0f MiB\n",
            mebibytes(budget->plan.bytes + budget->own_bytes), mebibytes(budget->plan.bytes),
            mebibytes(budget->own_bytes), mebibytes(budget->limit));
    if (budget->spill_bytes)
        fprintf(stream, "scratch: up to %.0f MiB a rank of waiting columns, in the output folder\n",
                mebibytes(budget->spill_bytes));
    if (qs_has_twisted_quarks(settings))
        fputs("note:    " QS_TWISTED_CAVEAT "\n", stream);
    cli_print_line(stream, "output:  %s, with %d result%s to resume from",
                   settings->output.directory, survey->reusable, plural(survey->reusable, "s"));
    print_gaps(stream, survey);
}

static void print_table(const qs_settings *settings, const qs_tally *tally) {
    const bool twisted = qs_has_twisted_quarks(settings);
    printf("%10s %11s%s %10s %10s %12s %10s\n", "kappa", "mass", twisted ? " twisted_mass" : "",
           "converged", "residual", "iterations", "seconds");
    for (int i = 0; i < settings->quark_count; i++) {
        const qs_mass_total *total = &tally->masses[i];
        char converged[32], residual[32] = "-", mu[32] = "";
        if (twisted)
            snprintf(mu, sizeof mu, " %12.6g", settings->quarks[i].twisted_mass);
        snprintf(converged, sizeof converged, "%d/%d", total->converged, tally->count);
        if (total->converged + total->failed > 0)
            snprintf(residual, sizeof residual, "%.1e", total->residual);
        printf("%10.7g %11.6f%s %10s %10s %12.0f %10.2f%s\n", settings->kappas[i],
               settings->quarks[i].mass, mu, converged, residual, total->iterations, total->seconds,
               total->failed ? "  FAILED" : "");
    }
    fflush(stdout);
}

static int conclude_dry_run(const cli_call *call, const qs_settings *settings,
                            const qs_survey *survey) {
    if (qs_comm_rank(call->world) == 0)
        puts("not checked, as only headers were read: the links and their checksums; whether "
             "earlier\n"
             "         results and source files are of these fields; free disk space; other jobs");
    fflush(stdout);
    if (!survey->unreadable && survey->sourceless)
        return cli_complain(call, EXIT_USAGE,
                            "%d of the %d configurations lack a sound source file",
                            survey->sourceless, settings->gauge.count);
    if (!survey->unreadable)
        return EXIT_DONE;
    return cli_complain(call, EXIT_USAGE, "%d of the %d gauge files cannot be read",
                        survey->unreadable, settings->gauge.count);
}

static int run_to_end(const cli_call *call, const qs_settings *settings, qs_sweep *sweep,
                      cli_display *display) {
    qs_error error;
    const qs_status status = qs_sweep_run(sweep, &error);
    cli_display_clear(display);
    const qs_tally *tally = qs_sweep_tally(sweep);
    if (qs_comm_rank(call->world) == 0)
        print_table(settings, tally);
    if (tally->awaited && status != QS_INTERRUPTED)
        fprintf(stderr, "note:    %d configuration%s left to other jobs\n", tally->awaited,
                tally->awaited == 1 ? " is" : "s are");
    return status == QS_OK ? EXIT_DONE : cli_complain(call, EXIT_FAILED, "%s", error.message);
}

static int run_sweep(const cli_call *call, const arguments *given, const qs_settings *settings) {
    cli_display display;
    qs_sweep_request request = {settings,
                                call->world,
                                given->force,
                                given->dry_run,
                                cli_display_start(&display, settings),
                                given->part,
                                call->server};
    request.observer.stop = should_stop;
    qs_sweep *sweep;
    qs_error error;
    if (qs_sweep_create(&request, &sweep, &error) != QS_OK)
        return cli_complain(call, EXIT_USAGE, "%s", error.message);
    const qs_survey *survey = qs_sweep_survey(sweep);
    if (qs_comm_rank(call->world) == 0)
        print_outline(given->dry_run ? stdout : stderr, settings, survey);
    const int exit_status = given->dry_run ? conclude_dry_run(call, settings, survey)
                                           : run_to_end(call, settings, sweep, &display);
    qs_sweep_destroy(sweep);
    return exit_status;
}

static bool read_part(const cli_call *call, qs_part *part) {
    char *slash, *end = NULL;
    const long index = strtol(optarg, &slash, 10);
    const long count = slash > optarg && *slash == '/' ? strtol(slash + 1, &end, 10) : 0;
    if (!end || *end || count < 1 || count > QS_MAX_GAUGE_FILES || index < 0 || index > count)
        return cli_complain(call, false,
                            "--part takes I/N, such as 2/8, with I from 1 to N; not '%s'", optarg);
    *part = (qs_part){(int)index, (int)count};
    return true;
}

static bool read_arguments(const cli_call *call, arguments *given) {
    static const struct option options[] = {{"set", required_argument, NULL, 's'},
                                            {"dry-run", no_argument, NULL, 'd'},
                                            {"force", no_argument, NULL, 'f'},
                                            {"part", required_argument, NULL, 'p'},
                                            {0}};
    for (int option; (option = cli_next_option(call, options)) != -1;) {
        if (option == '?' || (option == 'p' && !read_part(call, &given->part)))
            return false;
        if (option == 's')
            given->overrides[given->override_count++] = optarg;
        given->dry_run |= option == 'd';
        given->force |= option == 'f';
    }
    if (optind != call->argc - 1)
        return cli_complain(call, false, "give one run file; see quarkshift run --help");
    given->path = call->argv[optind];
    return true;
}

static int run_file(const cli_call *call, const arguments *given) {
    qs_settings settings;
    qs_error error;
    const qs_status mine =
        qs_settings_read(given->path, given->override_count, given->overrides, &settings, &error);
    const int exit_status = qs_comm_agree(call->world, mine, &error) == QS_OK
                                ? run_sweep(call, given, &settings)
                                : cli_complain(call, EXIT_USAGE, "%s", error.message);
    if (mine == QS_OK)
        qs_settings_free(&settings);
    return exit_status;
}

static int run(const cli_call *call) {
    H5dont_atexit(); /* HDF5 crashes in its clean-up if it ever failed to close a file */
    catch_signals();
    if (!isatty(STDERR_FILENO)) /* whole lines, as many jobs may share a log */
        setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    arguments given = {.overrides = calloc((size_t)call->argc, sizeof(char *))};
    qs_error error;
    int exit_status = EXIT_USAGE;
    if (qs_comm_allocated(call->world, given.overrides != NULL, "the arguments", &error) != QS_OK)
        cli_complain(call, EXIT_USAGE, "%s", error.message);
    else if (read_arguments(call, &given))
        exit_status = run_file(call, &given);
    free(given.overrides);
    return exit_status;
}

const cli_command cli_run = {
    .name = "run",
    .summary = "solve for many masses on a sequence of gauge files, and measure hadrons",
    .help =
        "usage: quarkshift run RUN.yaml [--set SECTION.KEY=VALUE]... [--dry-run] [--force]\n"
        "                               [--part I/N]\n\n"
        "Computes quark propagators for all masses of the run file on each of its gauge files.\n"
        "Writes an HDF5 file for each, and summary.json. The same command resumes a run that\n"
        "was cut short, and any number of them at once share the work.\n\n"
        "  --set SECTION.KEY=VALUE  override a key of the run file, such as solver.method=sgmres\n"
        "  --dry-run                check the settings and the files' headers, print the plan and\n"
        "                           the memory, and write nothing\n"
        "  --force                  replace earlier results that were made with other settings\n"
        "  --part I/N               take only every Nth gauge file, from the Ith (0/N is N/N): a\n"
        "                           fixed split of the work\n\n"
        "Exit status: 0 all done, or held by other jobs; 1 something failed or was interrupted, "
        "and\n"
        "the rest is kept; 2 bad usage or input, found before any work.\n",
    .run = run};

/* quarkshift report: hadron masses from a run's folder. */
#include <stdlib.h>

#include "src/cli/cli.h"
#include "src/report/arguments.h"
#include "src/report/report.h"
#include "src/report/terminal.h"
#include "src/report/text.h"

static bool read_window(const cli_call *call, qs_analysis_options *options, qs_window *common) {
    return qs_parse_window(optarg, options, common) ||
           cli_complain(call, false,
                        "--window takes FIRST:LAST with 1 <= FIRST < LAST, alone or after "
                        "pion=, rho=, nucleon=, pcac= or current=; not '%s'",
                        optarg);
}

static bool read_target(const cli_call *call, qs_analysis_options *options) {
    if (options->target_count == QS_MOST_TARGETS)
        return cli_complain(call, false, "give at most %d targets", QS_MOST_TARGETS);
    return qs_parse_target(optarg, &options->targets[options->target_count++]) ||
           cli_complain(
               call, false,
               "--target takes a positive mass, alone or after pion=, rho= or nucleon=; a "
               "meson's fixed quark may follow, as in 0.6,kappa=0.16, with mass= or mu=; not '%s'",
               optarg);
}

static bool read_request(const cli_call *call, qs_report_request *r) {
    static const struct option options[] = {{"window", required_argument, NULL, 'w'},
                                            {"bin", required_argument, NULL, 'b'},
                                            {"lightest", required_argument, NULL, 'l'},
                                            {"exclude", required_argument, NULL, 'x'},
                                            {"target", required_argument, NULL, 't'},
                                            {"long", no_argument, NULL, 'L'},
                                            {0}};
    qs_window common_window = {0};
    int64_t bin_size = 1, lightest = 0;
    for (int option; (option = cli_next_option(call, options)) != -1;) {
        if (option == '?' || (option == 'w' && !read_window(call, &r->options, &common_window)) ||
            (option == 't' && !read_target(call, &r->options)) ||
            (option == 'b' && !cli_integer(call, "bin", 1, 1000000, &bin_size)) ||
            (option == 'l' && !cli_integer(call, "lightest", 2, 1000000, &lightest)))
            return false;
        if (option == 'x')
            r->excluded[r->excluded_count++] = optarg;
        if (option == 'L')
            r->options.long_form = true;
    }
    if (optind != call->argc - 1)
        return cli_complain(call, false, "give one folder: the output of a run");
    r->directory = call->argv[optind];
    r->options.bin_size = (int)bin_size;
    r->options.lightest = (int)lightest;
    for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
        if (!r->options.windows[channel].last)
            r->options.windows[channel] = common_window;
    return true;
}

static void print_flags(const qs_ensemble *ensemble, int most) {
    int flagged = 0;
    for (int i = 0; i < ensemble->count; i++) {
        const qs_configuration *configuration = &ensemble->configurations[i];
        if (!configuration->flag || ++flagged > most)
            continue;
        fprintf(stderr, "%s: ", configuration->flag);
        qs_write_plain(stderr, configuration->file);
        fputs(": ", stderr);
        qs_write_plain(stderr, configuration->remark);
        fputc('\n', stderr);
    }
    if (flagged > most)
        fprintf(stderr, "and %d more flagged configurations\n", flagged - most);
}

static int make_and_print(const cli_call *call, const qs_report_request *r, qs_report *report) {
    const qs_ensemble *ensemble = &report->ensemble;
    qs_error error;
    const qs_status status = qs_report_make(report, r, &error);
    if (status != QS_OK)
        return cli_complain(call, status == QS_BAD_INPUT ? EXIT_USAGE : EXIT_FAILED, "%s",
                            error.message);
    print_flags(ensemble, r->options.long_form ? 20 : 5);
    qs_terminal_write(stdout, &report->analysis, &report->caveats);
    fflush(stdout);
    if (qs_report_save(report, &error) != QS_OK)
        return cli_complain(call, EXIT_FAILED, "%s", error.message);
    cli_print_line(stderr, "wrote report.html and spectrum.csv in %s", r->directory);
    if (!ensemble->rows)
        return cli_complain(call, EXIT_FAILED, "no configuration has a usable result");
    if (ensemble->unreadable)
        return cli_complain(call, EXIT_FAILED, "%d of the results could not be used",
                            ensemble->unreadable);
    return EXIT_DONE;
}

static int run(const cli_call *call) {
    qs_report_request r = {.excluded = calloc((size_t)call->argc, sizeof(char *))};
    if (!r.excluded)
        return cli_complain(call, EXIT_FAILED, "out of memory");
    qs_report report = {0};
    const int exit_status = read_request(call, &r) ? make_and_print(call, &r, &report) : EXIT_USAGE;
    qs_report_free(&report);
    free(r.excluded);
    return exit_status;
}

const cli_command cli_report = {
    .name = "report",
    .summary = "fit hadron masses, and write a page and a table of them",
    .help =
        "usage: quarkshift report DIR [OPTIONS]\n\n"
        "Reads the results of a run, and writes DIR/report.html and DIR/spectrum.csv.\n\n"
        "  --window [CHANNEL=]A:B  fit the time slices A to B, in every channel or in one of\n"
        "                          pion, rho, nucleon and pcac; current= is for three-point "
        "ratios\n"
        "  --target [CHANNEL=]M[,kappa=K][,mu=MU]\n"
        "                          find the kappa or mu at which the pion (or rho, nucleon) has\n"
        "                          the mass M; with K or MU, one of its quarks stays fixed\n"
        "  --bin N                 take the errors from bins of N configurations\n"
        "  --lightest N            take the critical kappa from the N lightest masses\n"
        "  --exclude PATTERN       leave out the gauge files of this name\n"
        "  --long                  print every fit and every caveat, not only the summary\n\n"
        "--window, --target and --exclude may be repeated.\n",
    .one_rank = true,
    .run = run};

/* quarkshift report: hadron masses from a run's folder. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lattice/core/geometry.h"
#include "src/cli/cli.h"
#include "src/report/report.h"
#include "src/report/text.h"

/* [CHANNEL=]FIRST:LAST */
static bool read_window(const cli_call *call, qs_window *windows, qs_window *common) {
    qs_window *window = common;
    const char *text = optarg;
    for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++) {
        const size_t length = strlen(qs_channels[channel].name);
        if (!strncasecmp(optarg, qs_channels[channel].name, length) && optarg[length] == '=') {
            window = &windows[channel];
            text = optarg + length + 1;
        }
    }
    char *end;
    const long first = strtol(text, &end, 10), last = *end == ':' ? strtol(end + 1, &end, 10) : 0;
    if (*end || first < 1 || last <= first || last > QS_MAX_EXTENT)
        return cli_complain(call, false,
                            "--window takes FIRST:LAST with 1 <= FIRST < LAST, alone or after "
                            "pion=, rho=, nucleon= or pcac=; not '%s'",
                            optarg);
    *window = (qs_window){(int)first, (int)last};
    return true;
}

static bool read_request(const cli_call *call, qs_report_request *r) {
    static const struct option options[] = {{"window", required_argument, NULL, 'w'},
                                            {"bin", required_argument, NULL, 'b'},
                                            {"lightest", required_argument, NULL, 'l'},
                                            {"exclude", required_argument, NULL, 'x'},
                                            {0}};
    qs_window common_window = {0};
    int64_t bin_size = 1, lightest = 0;
    for (int option; (option = cli_next_option(call, options)) != -1;) {
        if (option == '?' ||
            (option == 'w' && !read_window(call, r->options.windows, &common_window)) ||
            (option == 'b' && !cli_integer(call, "bin", 1, 1000000, &bin_size)) ||
            (option == 'l' && !cli_integer(call, "lightest", 2, 1000000, &lightest)))
            return false;
        if (option == 'x')
            r->excluded[r->excluded_count++] = optarg;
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

#define FIT_COLUMNS "%-14s %-14s %-7s %-21s %-7s %-9s %s\n"

static void print_quark(const qs_ensemble *ensemble, const char *kappa, const char *mu) {
    printf("%-10s ", kappa);
    if (ensemble->twisted)
        printf("%-10s ", mu);
}

static void print_fit(const qs_ensemble *ensemble, int quark, const char *name,
                      const qs_finding *mass, qs_window slices) {
    const qs_goodness *test = &mass->goodness;
    char window[32] = "-", chi2[128] = "-";
    if (slices.last)
        snprintf(window, sizeof window, "%d:%d", slices.first, slices.last);
    if (!isnan(test->p))
        snprintf(chi2, sizeof chi2, "%s/%s %s", qs_label_number(test->chi2, 2).text,
                 qs_label_number(test->expected, 2).text, test->correlated ? "corr" : "uncorr");
    print_quark(ensemble, qs_label_number(ensemble->kappas[quark], 7).text,
                qs_label_number(ensemble->twisted_masses[quark], 6).text);
    printf(FIT_COLUMNS, name, qs_label_estimate(mass->estimate).text, window, chi2,
           qs_label_chance(test->p).text, qs_label_estimate(mass->tau).text,
           qs_verdict_name(mass->verdict));
}

static void print_overall(const char *name, const qs_finding *finding, const char *origin) {
    printf("%-15s %-16s %s", name, qs_label_estimate(finding->estimate).text,
           qs_verdict_name(finding->verdict));
    if (!isnan(finding->goodness.p))
        printf(", p %s", qs_label_chance(finding->goodness.p).text);
    if (!isnan(finding->tau.value))
        printf(", tau_int %s", qs_label_estimate(finding->tau).text);
    printf("%s\n", origin);
}

static void print_kind(const qs_kind_analysis *part) {
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    const qs_source_kind *kind = &ensemble->kinds.list[part->spectrum.kind];
    qs_plateau(*fits)[QS_CHANNEL_COUNT] = part->spectrum.fits;
    if (*kind->name) {
        fputs("\nsource          ", stdout);
        qs_write_plain(stdout, kind->name);
        if (kind->count > 1)
            printf(" (%d averaged)", kind->count);
    }
    putchar('\n');
    print_quark(ensemble, "kappa", "mu");
    printf(FIT_COLUMNS, "quantity", "value", "window", "chi2/expected", "p", "tau_int", "status");
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        for (int mass = 0; mass < ensemble->mass_count; mass++)
            if (qs_channel_applies(&ensemble->catalogue, kind, mass, channel))
                print_fit(ensemble, mass, qs_channel_label_of(&ensemble->catalogue, channel).text,
                          &fits[mass][channel].mass, fits[mass][channel].window);
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        if (qs_decay_constant_applies(&part->spectrum, mass))
            print_fit(ensemble, mass, "decay constant", &part->decay_constants[mass],
                      fits[mass][QS_PION].window);
    print_overall("critical kappa", &part->from_pion.kappa, " (from the pion)");
    print_overall("critical kappa", &part->from_pcac.kappa, " (from the PCAC mass)");
}

static void print_analysis(const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    printf("configurations  %d of %d\n", ensemble->rows, ensemble->count);
    print_overall("plaquette", &analysis->plaquette, "");
    for (int kind = 0; kind < ensemble->kinds.count; kind++)
        print_kind(&analysis->by_kind[kind]);
}

static void print_caveats(const qs_caveats *caveats) {
    for (int i = 0; i < caveats->count; i++) {
        fputs(i ? "note: " : "\nnote: ", stdout);
        qs_write_plain(stdout, caveats->list[i].text);
        putchar('\n');
    }
}

static void print_flags(const qs_ensemble *ensemble) {
    enum { MOST = 20 };
    int flagged = 0;
    for (int i = 0; i < ensemble->count; i++) {
        const qs_configuration *configuration = &ensemble->configurations[i];
        if (!configuration->flag || ++flagged > MOST)
            continue;
        fprintf(stderr, "%s: ", configuration->flag);
        qs_write_plain(stderr, configuration->file);
        fputs(": ", stderr);
        qs_write_plain(stderr, configuration->remark);
        fputc('\n', stderr);
    }
    if (flagged > MOST)
        fprintf(stderr, "and %d more flagged configurations\n", flagged - MOST);
}

static int make_and_print(const cli_call *call, const qs_report_request *r, qs_report *report) {
    const qs_ensemble *ensemble = &report->ensemble;
    qs_error error;
    const qs_status status = qs_report_make(report, r, &error);
    if (status != QS_OK)
        return cli_complain(call, status == QS_BAD_INPUT ? EXIT_USAGE : EXIT_FAILED, "%s",
                            error.message);
    print_flags(ensemble);
    if (ensemble->rows)
        print_analysis(&report->analysis);
    print_caveats(&report->caveats);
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
    .help = "usage: quarkshift report DIR [OPTIONS]\n\n"
            "Reads the results of a run, and writes DIR/report.html and DIR/spectrum.csv.\n\n"
            "  --window [CHANNEL=]A:B  fit the time slices A to B, in every channel or in one of\n"
            "                          pion, rho, nucleon and pcac; may be repeated\n"
            "  --bin N                 take the errors from bins of N configurations\n"
            "  --lightest N            take the critical kappa from the N lightest masses\n"
            "  --exclude PATTERN       leave out the gauge files of this name; may be repeated\n",
    .one_rank = true,
    .run = run};

/* quarkshift convert: rewrites a gauge file in another format, smeared or as it is. */
#include "lattice/core/status.h"
#include "lattice/formats/gauge_file.h"
#include "src/cli/smearing_flags.h"

typedef struct request {
    qs_read_options read;
    qs_write_options write;
    cli_smearing links;
    bool has_format;
} request;

static bool take_format(const cli_call *call, qs_gauge_format *chosen) {
    const char *names[QS_FORMAT_COUNT + 1] = {0};
    qs_gauge_format formats[QS_FORMAT_COUNT] = {0};
    for (int format = 0, count = 0; format < QS_FORMAT_COUNT; format++)
        if (qs_gauge_format_is_written((qs_gauge_format)format)) {
            formats[count] = (qs_gauge_format)format;
            names[count++] = qs_gauge_format_name((qs_gauge_format)format);
        }
    const int index = cli_word(call, "format", names);
    if (index >= 0)
        *chosen = formats[index];
    return index >= 0;
}

static bool take_flag(const cli_call *call, int flag, request *r) {
    static const char *const precisions[] = {"32", "64", NULL};
    switch (flag) {
    case 'f':
        return r->has_format = take_format(call, &r->write.format);
    case 'p':
        r->write.precision = 32 * (1 + cli_word(call, "precision", precisions));
        return r->write.precision > 0;
    case 'l':
        return cli_extents(call, "lattice", r->read.extents);
    case 'i':
        return r->read.ignore_mismatch = true;
    default:
        return flag >= CLI_LINKS && cli_smearing_take(call, flag, &r->links);
    }
}

static qs_status write_smeared(const qs_gauge *gauge, const char *path, const request *r,
                               qs_error *error) {
    if (!qs_link_smearing_is_active(&r->links.smearing))
        return qs_gauge_write(gauge, path, &r->write, error);
    qs_gauge *smeared;
    QS_TRY(qs_gauge_smear(gauge, &r->links.smearing, &smeared, error));
    const qs_status status = qs_gauge_write(smeared, path, &r->write, error);
    qs_gauge_destroy(smeared);
    return status;
}

static int convert(const cli_call *call, const char *from, const char *to, const request *r) {
    qs_error error;
    qs_gauge *gauge;
    qs_gauge_info info = {0};
    qs_status status = qs_write_options_check(&r->write, &error);
    if (status == QS_OK)
        status = qs_gauge_load(from, &r->read, &gauge, &info, &error);
    for (int i = 0; i < info.note_count; i++)
        cli_complain(call, EXIT_DONE, "note: %s: %s", from, info.notes[i]);
    if (status != QS_OK)
        return cli_complain(call, status == QS_OUT_OF_MEMORY ? EXIT_FAILED : EXIT_USAGE, "%s",
                            error.message);
    status = write_smeared(gauge, to, r, &error);
    qs_gauge_destroy(gauge);
    return status == QS_OK ? EXIT_DONE : cli_complain(call, EXIT_FAILED, "%s", error.message);
}

static int run_convert(const cli_call *call) {
    static const struct option flags[] = {{"format", required_argument, NULL, 'f'},
                                          {"precision", required_argument, NULL, 'p'},
                                          {"lattice", required_argument, NULL, 'l'},
                                          {"ignore-mismatch", no_argument, NULL, 'i'},
                                          {"links", required_argument, NULL, CLI_LINKS},
                                          {"type", required_argument, NULL, CLI_LINKS},
                                          {"rho", required_argument, NULL, CLI_RHO},
                                          {"alpha", required_argument, NULL, CLI_ALPHA},
                                          {"alphas", required_argument, NULL, CLI_ALPHAS},
                                          {"steps", required_argument, NULL, CLI_STEPS},
                                          {"directions", required_argument, NULL, CLI_DIRECTIONS},
                                          {"projection", required_argument, NULL, CLI_PROJECTION},
                                          {0}};
    request r = {.read.comm = call->world};
    for (int flag; (flag = cli_next_option(call, flags)) != -1;)
        if (!take_flag(call, flag, &r))
            return EXIT_USAGE;
    if (call->argc - optind != 2 || !r.has_format)
        return cli_complain(call, EXIT_USAGE,
                            "give IN, OUT and --format; see quarkshift convert --help");
    if (!cli_smearing_finish(call, &r.links))
        return EXIT_USAGE;
    if (r.links.smearing.projection == QS_PROJECT_UNITARY)
        return cli_complain(
            call, EXIT_USAGE,
            "--projection unitary gives links outside SU(3), which readers of gauge files refuse "
            "or change; use polar or max_trace, or smear in the run file");
    return convert(call, call->argv[optind], call->argv[optind + 1], &r);
}

const cli_command cli_convert = {
    .name = "convert",
    .summary = "rewrite a gauge file in another format",
    .help =
        "usage: quarkshift convert IN OUT --format FORMAT [--precision 32|64]\n"
        "                          [--lattice 4x4x4x8] [--ignore-mismatch] [--links TYPE ...]\n\n"
        "Reads and verifies IN, projects its links to SU(3) and writes them to OUT.\n\n"
        "  --format FORMAT     nersc, ildg, milc, openqcd or ddalphaamg\n"
        "  --precision BITS    by default the highest that the format has\n"
        "  --lattice XxYxZxT   the extents, if IN does not state them\n"
        "  --ignore-mismatch   accept a wrong checksum, plaquette or link trace\n\n"
        "To write the smeared field, as the run file's links keys describe it:\n\n"
        "  --links TYPE        stout, ape, hyp or hex; --type is the same\n"
        "  --rho R             the weight of stout\n"
        "  --alpha A           the weight of ape\n"
        "  --alphas A1,A2,A3   the weights of hyp and hex; by default the usual ones\n"
        "  --steps N           1 by default\n"
        "  --directions WHICH  all (the default) or space\n"
        "  --projection KIND   for ape and hyp: max_trace (the default) or polar\n",
    .run = run_convert,
};

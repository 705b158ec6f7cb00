/* quarkshift generate: a quenched ensemble. */
#include <math.h>
#include <stdio.h>

#include "src/cli/cli.h"
#include "src/generate/generate.h"

enum { MAX_COUNT = 1000000, MAX_UPDATES = 100000000 };

static bool read_option(const cli_call *call, int option, qs_generate_request *r) {
    switch (option) {
    case 'l':
        return cli_extents(call, "lattice", r->extents);
    case 'b':
        return cli_real(call, "beta", &r->beta);
    case 'n':
        return cli_integer(call, "count", 1, MAX_COUNT, &r->count);
    case '1':
        return cli_integer(call, "first", 0, MAX_UPDATES, &r->first);
    case 's':
        return cli_integer(call, "seed", 0, INT64_MAX, &r->seed);
    case 't':
        return cli_integer(call, "thermalise", 0, MAX_UPDATES, &r->thermalise);
    case 'd':
        return cli_integer(call, "spacing", 1, MAX_UPDATES, &r->spacing);
    case 'p':
        r->precision = 32 * (1 + cli_word(call, "precision", (const char *[]){"32", "64", NULL}));
        return r->precision != 0;
    case 'o':
        r->out = optarg;
        return true;
    case 'i':
        r->start = optarg;
        return true;
    case 'f':
        r->force = true;
        return true;
    default:
        return false;
    }
}

static bool read_request(const cli_call *call, qs_generate_request *r) {
    static const struct option options[] = {{"lattice", required_argument, NULL, 'l'},
                                            {"beta", required_argument, NULL, 'b'},
                                            {"count", required_argument, NULL, 'n'},
                                            {"first", required_argument, NULL, '1'},
                                            {"seed", required_argument, NULL, 's'},
                                            {"out", required_argument, NULL, 'o'},
                                            {"thermalise", required_argument, NULL, 't'},
                                            {"spacing", required_argument, NULL, 'd'},
                                            {"precision", required_argument, NULL, 'p'},
                                            {"start", required_argument, NULL, 'i'},
                                            {"force", no_argument, NULL, 'f'},
                                            {0}};
    for (int option; (option = cli_next_option(call, options)) != -1;)
        if (!read_option(call, option, r))
            return false;
    if (optind < call->argc)
        return cli_complain(call, false, "unexpected argument '%s'", call->argv[optind]);
    const char *missing = !r->extents[0] && !r->start ? "lattice"
                          : isnan(r->beta)            ? "beta"
                          : !*r->out                  ? "out"
                                                      : NULL;
    if (missing)
        cli_complain(call, 0, "--%s is needed; see quarkshift generate --help", missing);
    return !missing;
}

static void print_thermalising(int64_t done, int64_t all, double plaquette) {
    fprintf(stderr, "thermalising: update %lld of %lld, plaquette %.6f\n", (long long)done,
            (long long)all, plaquette);
}

static void print_doubt(const char *path, const char *note) {
    cli_print_line(stderr, "quarkshift generate: note: %s: %s", path, note);
}

static void print_written(const char *path, double plaquette) {
    cli_print_line(stdout, "%s  plaquette %.8f", path, plaquette);
    fflush(stdout);
}

static int generate(const cli_call *call) {
    qs_generate_request r = {.beta = NAN,
                             .count = 1,
                             .seed = 1,
                             .thermalise = 200,
                             .spacing = 40,
                             .precision = 64,
                             .out = "",
                             .doubted = print_doubt,
                             .thermalising = print_thermalising,
                             .written = print_written};
    if (!read_request(call, &r))
        return EXIT_USAGE;
    qs_error error;
    bool began;
    if (qs_generate(&r, call->world, &began, &error) == QS_OK)
        return EXIT_DONE;
    return cli_complain(call, began ? EXIT_FAILED : EXIT_USAGE, "%s", error.message);
}

const cli_command cli_generate = {
    .name = "generate",
    .summary = "make a quenched ensemble by heatbath and overrelaxation",
    .help =
        "usage: quarkshift generate --lattice 8x8x8x16 --beta 6.0 --out DIR [OPTIONS]\n\n"
        "Writes NERSC files DIR/conf.0000, DIR/conf.0001, ... for the Wilson plaquette action.\n"
        "An update is one heatbath sweep and four of overrelaxation.\n\n"
        "  --count N          configurations to write (default 1)\n"
        "  --seed S           the same seed gives the same files on any threads and ranks (1)\n"
        "  --thermalise N     updates to discard at the start (200)\n"
        "  --spacing N        updates before each configuration (40)\n"
        "  --precision 32|64  of the files (64)\n"
        "  --start FILE       start from this field, not from unit links; it gives the lattice\n"
        "  --first N          the number of the first file (0)\n"
        "  --force            replace files that exist\n",
    .run = generate,
};

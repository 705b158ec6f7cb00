/* quarkshift generate: a quenched ensemble. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "lattice/files/atomic_file.h"
#include "lattice/formats/gauge_file.h"
#include "lattice/gauge/heatbath.h"
#include "src/cli/cli.h"

enum { OVERRELAXATIONS = 4, MAX_COUNT = 1000000, MAX_UPDATES = 100000000, PROGRESS_EVERY = 50 };

typedef struct request {
    int extents[4];
    double beta;
    bool has_beta, force;
    int64_t count, first, seed, thermalise, spacing;
    int precision;
    const char *out, *start;
} request;

static bool read_option(const cli_call *call, int option, request *r) {
    switch (option) {
    case 'l':
        return cli_extents(call, "lattice", r->extents);
    case 'b':
        r->has_beta = true;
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

static bool read_request(const cli_call *call, request *r) {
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
                          : !r->has_beta              ? "beta"
                          : !*r->out                  ? "out"
                                                      : NULL;
    if (missing)
        cli_complain(call, 0, "--%s is needed; see quarkshift generate --help", missing);
    return !missing;
}

static void name_file(const request *r, int64_t index, char path[QS_PATH_BYTES]) {
    snprintf(path, QS_PATH_BYTES, "%s/conf.%04lld", r->out, (long long)r->first + index);
}

static qs_status check_absent(const request *r, int64_t index, qs_error *error) {
    char path[QS_PATH_BYTES];
    name_file(r, index, path);
    struct stat found;
    if (r->force || lstat(path, &found) != 0)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s exists; choose another --out or --first, or replace it with --force", path);
}

static qs_status prepare_folder(const request *r, qs_error *error) {
    char path[QS_PATH_BYTES];
    const size_t length = strlen(r->out);
    if (length > sizeof path - 100)
        return QS_FAIL(error, QS_BAD_INPUT, "the path given to --out is too long");
    for (size_t end = 1; end <= length; end++) {
        if (end < length && r->out[end] != '/')
            continue;
        snprintf(path, sizeof path, "%.*s", (int)end, r->out);
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            return QS_FAIL(error, QS_IO_ERROR, "cannot make %s: %s", path, strerror(errno));
    }
    for (int64_t index = 0; index < r->count; index++)
        QS_TRY(check_absent(r, index, error));
    /* Learn now, not after the thermalisation, whether files can be written there. */
    qs_atomic_file trial;
    name_file(r, 0, path);
    QS_TRY(qs_atomic_open(&trial, path, error));
    qs_atomic_discard(&trial);
    return QS_OK;
}

static qs_status first_field(const request *r, const qs_comm *world, qs_gauge **gauge,
                             qs_error *error) {
    if (r->start) {
        qs_read_options options = {.comm = world};
        memcpy(options.extents, r->extents, sizeof options.extents);
        return qs_gauge_load(r->start, &options, gauge, NULL, error);
    }
    qs_geometry geometry;
    QS_TRY(qs_geometry_init(&geometry, r->extents, world, NULL, error));
    return qs_gauge_create(&geometry, gauge, error);
}

static qs_status advance(qs_heatbath *chain, int64_t updates, qs_gauge *gauge, double *plaquette,
                         qs_error *error) {
    for (int64_t update = 0; update < updates; update++) {
        qs_heatbath_sweep(chain);
        for (int k = 0; k < OVERRELAXATIONS; k++)
            qs_heatbath_overrelax(chain);
    }
    qs_heatbath_store(chain, gauge);
    return qs_gauge_plaquette(gauge, plaquette, error);
}

static qs_status run_chain(const request *r, qs_heatbath *chain, qs_gauge *gauge, qs_error *error) {
    const qs_comm *world = gauge->geometry.comm;
    const bool speaks = qs_comm_rank(world) == 0;
    double plaquette;
    for (int64_t done = 0; done < r->thermalise;) {
        const int64_t left = r->thermalise - done;
        const int64_t updates = left < PROGRESS_EVERY ? left : PROGRESS_EVERY;
        QS_TRY(advance(chain, updates, gauge, &plaquette, error));
        done += updates;
        if (speaks)
            fprintf(stderr, "thermalising: update %lld of %lld, plaquette %.6f\n", (long long)done,
                    (long long)r->thermalise, plaquette);
    }
    char label[100], path[QS_PATH_BYTES];
    snprintf(label, sizeof label, "quenched_beta%.10g_seed%lld", r->beta, (long long)r->seed);
    for (int64_t index = 0; index < r->count; index++) {
        QS_TRY(advance(chain, r->spacing, gauge, &plaquette, error));
        /* Another run may have written it since the start. */
        QS_TRY(qs_comm_agree(world, speaks ? check_absent(r, index, error) : QS_OK, error));
        name_file(r, index, path);
        const qs_write_options options = {QS_FORMAT_NERSC, r->precision, label, r->first + index};
        QS_TRY(qs_gauge_write(gauge, path, &options, error));
        if (speaks) {
            cli_print_line(stdout, "%s  plaquette %.8f", path, plaquette);
            fflush(stdout);
        }
    }
    return QS_OK;
}

static int generate(const cli_call *call) {
    request r = {
        .count = 1, .seed = 1, .thermalise = 200, .spacing = 40, .precision = 64, .out = ""};
    if (!read_request(call, &r))
        return EXIT_USAGE;
    qs_error error;
    qs_gauge *gauge = NULL;
    qs_heatbath *chain = NULL;
    qs_status status = first_field(&r, call->world, &gauge, &error);
    if (status == QS_OK)
        status = qs_heatbath_create(gauge, r.beta, (uint64_t)r.seed, &chain, &error);
    if (status == QS_OK)
        status = qs_comm_agree(
            call->world, qs_comm_rank(call->world) ? QS_OK : prepare_folder(&r, &error), &error);
    const int exit_on_failure = status == QS_OK ? EXIT_FAILED : EXIT_USAGE;
    if (status == QS_OK)
        status = run_chain(&r, chain, gauge, &error);
    qs_heatbath_destroy(chain);
    qs_gauge_destroy(gauge);
    return status == QS_OK ? EXIT_DONE : cli_complain(call, exit_on_failure, "%s", error.message);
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

#include "src/generate/generate.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "lattice/core/status.h"
#include "lattice/files/atomic_file.h"
#include "lattice/formats/gauge_file.h"
#include "lattice/gauge/heatbath.h"

enum { OVERRELAXATIONS = 4, PROGRESS_EVERY = 50 };

static void name_file(const qs_generate_request *r, int64_t index, char path[QS_PATH_BYTES]) {
    snprintf(path, QS_PATH_BYTES, "%s/conf.%04lld", r->out, (long long)r->first + index);
}

static qs_status check_absent(const qs_generate_request *r, int64_t index, qs_error *error) {
    char path[QS_PATH_BYTES];
    name_file(r, index, path);
    struct stat found;
    if (r->force || lstat(path, &found) != 0)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s exists; choose another --out or --first, or replace it with --force", path);
}

static qs_status prepare_folder(const qs_generate_request *r, qs_error *error) {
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

static qs_status first_field(const qs_generate_request *r, const qs_comm *world, qs_gauge **gauge,
                             qs_error *error) {
    if (r->start) {
        qs_read_options options = {.comm = world};
        memcpy(options.extents, r->extents, sizeof options.extents);
        QS_TRY(qs_gauge_load(r->start, &options, gauge, NULL, error));
        for (int i = 0; qs_comm_rank(world) == 0 && i < (*gauge)->note_count; i++)
            r->doubted(r->start, (*gauge)->notes[i]);
        return QS_OK;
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

static qs_status run_chain(const qs_generate_request *r, qs_heatbath *chain, qs_gauge *gauge,
                           qs_error *error) {
    const qs_comm *world = gauge->geometry.comm;
    const bool speaks = qs_comm_rank(world) == 0;
    double plaquette;
    for (int64_t done = 0; done < r->thermalise;) {
        const int64_t left = r->thermalise - done;
        const int64_t updates = left < PROGRESS_EVERY ? left : PROGRESS_EVERY;
        QS_TRY(advance(chain, updates, gauge, &plaquette, error));
        done += updates;
        if (speaks)
            r->thermalising(done, r->thermalise, plaquette);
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
        if (speaks)
            r->written(path, plaquette);
    }
    return QS_OK;
}

qs_status qs_generate(const qs_generate_request *r, const qs_comm *world, bool *began,
                      qs_error *error) {
    qs_gauge *gauge = NULL;
    qs_heatbath *chain = NULL;
    qs_status status = first_field(r, world, &gauge, error);
    if (status == QS_OK)
        status = qs_heatbath_create(gauge, r->beta, (uint64_t)r->seed, &chain, error);
    if (status == QS_OK)
        status =
            qs_comm_agree(world, qs_comm_rank(world) ? QS_OK : prepare_folder(r, error), error);
    *began = status == QS_OK;
    if (status == QS_OK)
        status = run_chain(r, chain, gauge, error);
    qs_heatbath_destroy(chain);
    qs_gauge_destroy(gauge);
    return status;
}

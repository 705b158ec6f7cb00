/* Apart from files and smearing, a source is one number a site times the unit matrix in spin and
 * colour, on one time slice. */
#include "src/measure/source.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "src/measure/source_draw.h"
#include "src/measure/source_file.h"

const char *qs_source_type_name(qs_source_type type) {
    static const char *const names[QS_SOURCE_TYPE_COUNT] = {
        "point", "gaussian", "smeared", "wall", "momentum", "z2", "file"};
    return (unsigned)type < QS_SOURCE_TYPE_COUNT ? names[type] : NULL;
}

bool qs_source_is_gauge_dependent(const qs_source *source) {
    return source->type == QS_SOURCE_GAUSSIAN || source->type == QS_SOURCE_WALL ||
           source->type == QS_SOURCE_MOMENTUM;
}

const char *qs_source_path(const qs_source *source, char path[QS_PATH_BYTES]) {
    const char *name = source->pattern ? source->gauge_file : NULL, *rest = source->path;
    const char *slash = name ? strrchr(name, '/') : NULL;
    int used = 0;
    for (const char *mark; name && used < QS_PATH_BYTES && (mark = strstr(rest, QS_NAME_MARK));
         rest = mark + strlen(QS_NAME_MARK))
        used += snprintf(path + used, (size_t)(QS_PATH_BYTES - used), "%.*s%s", (int)(mark - rest),
                         rest, slash ? slash + 1 : name);
    if (used < QS_PATH_BYTES)
        snprintf(path + used, (size_t)(QS_PATH_BYTES - used), "%s", rest);
    return path;
}

static qs_status check_settings(const qs_source *source, const int extents[4], qs_error *error) {
    if (!qs_source_type_name(source->type))
        return QS_FAIL(error, QS_BAD_INPUT, "unknown source type %d", (int)source->type);
    for (int mu = 0; mu < 4; mu++)
        if (source->position[mu] < 0 || source->position[mu] >= extents[mu])
            return QS_FAIL(error, QS_BAD_INPUT,
                           "the source's position has %c = %d, outside the lattice's 0 to %d",
                           "xyzt"[mu], source -> position[mu], extents[mu] - 1);
    if (source->type == QS_SOURCE_GAUSSIAN && !(source->radius > 0 && isfinite(source->radius)))
        return QS_FAIL(error, QS_BAD_INPUT, "a gaussian source needs a positive radius, not %g",
                       source->radius);
    if (source->type == QS_SOURCE_FILE && !source->path)
        return QS_FAIL(error, QS_BAD_INPUT, "a file source needs a path");
    return source->type == QS_SOURCE_SMEARED ? qs_smearing_check(&source->smearing, error) : QS_OK;
}

qs_status qs_source_check(const qs_source *source, const int extents[4], qs_error *error) {
    const qs_source placed = qs_source_draw(source, 0, extents, false);
    QS_TRY(check_settings(&placed, extents, error));
    if (source->type != QS_SOURCE_FILE || (source->pattern && !source->gauge_file))
        return QS_OK;
    char path[QS_PATH_BYTES];
    return qs_source_file_check(qs_source_path(source, path), extents, error);
}

/* The value at global position x on the source's time slice. */
static double complex profile(const qs_source *source, const int extents[4], const int x[4]) {
    double distance2 = 0, turns = 0;
    for (int mu = 0; mu < 3; mu++) {
        const int offset = x[mu] - source->position[mu], length = extents[mu];
        const int nearest = 2 * abs(offset) > length ? length - abs(offset) : offset;
        distance2 += nearest * nearest;
        turns += (double)((int64_t)source->momentum[mu] * offset % length) / length;
    }
    switch (source->type) {
    case QS_SOURCE_GAUSSIAN:
        return exp(-distance2 / source->radius / source->radius);
    case QS_SOURCE_WALL:
        return 1;
    case QS_SOURCE_MOMENTUM:
        return cexp(CMPLX(0, 2 * M_PI * turns));
    case QS_SOURCE_Z2: {
        qs_random random = qs_random_stream(qs_source_noise_seed(source), source->field_key,
                                            (uint64_t)qs_box_index(extents, x));
        return qs_random_bits(&random) >> 63 ? -1 : 1;
    }
    default:
        return distance2 == 0;
    }
}

static qs_status check_end_slices(const char *path, const qs_geometry *g, const qs_spinor *field,
                                  qs_error *error) {
    const int64_t reals = 24 * (g->volume / g->local[3]);
    for (int local = 0; local < g->local[3]; local++) {
        const int t = g->origin[3] + local;
        const double *parts = (const double *)field + local * reals;
        for (int64_t k = 0; (t == 0 || t == g->global[3] - 1) && k < reals; k++)
            if (parts[k] != 0)
                return QS_FAIL(error, QS_BAD_INPUT,
                               "source file %s is not zero on t = %d, an end slice of a field with "
                               "open time boundaries; quarks live on t = 1 to %d",
                               path, t, g->global[3] - 2);
    }
    return QS_OK;
}

static qs_status read_file(const qs_source *source, const qs_gauge *gauge, int column,
                           qs_spinor *field, qs_error *error) {
    char path[QS_PATH_BYTES];
    QS_TRY(
        qs_source_file_read(qs_source_path(source, path), &gauge->geometry, column, field, error));
    return gauge->open_time ? check_end_slices(path, &gauge->geometry, field, error) : QS_OK;
}

qs_status qs_source_fill(const qs_source *source, const qs_gauge *gauge,
                         const double complex boundary[4], int column, qs_spinor *field,
                         qs_error *error) {
    const qs_geometry *g = &gauge->geometry;
    QS_TRY(check_settings(source, g->global, error));
    if (column < 0 || column >= QS_COLUMNS)
        return QS_FAIL(error, QS_BAD_INPUT, "a source has no column %d", column);
    if (source->type == QS_SOURCE_FILE)
        return qs_comm_agree(g->comm, read_file(source, gauge, column, field, error), error);
    const int64_t slice = g->volume / g->local[3];
    const int64_t first = (source->position[3] - g->origin[3]) * slice;
#pragma omp parallel for
    for (int64_t site = 0; site < g->volume; site++) {
        field[site] = (qs_spinor){0};
        if (site < first || site >= first + slice)
            continue;
        int x[4];
        qs_global_position(g, site, x);
        field[site].e[column / 3][column % 3] = profile(source, g->global, x);
    }
    if (source->type != QS_SOURCE_SMEARED)
        return QS_OK;
    return qs_smear_slice(&source->smearing, gauge, boundary, source->position[3], field, error);
}

#include "src/measure/source_file.h"

#include <errno.h>
#include <hdf5.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"

enum { AXES = 8 };

typedef struct source_file {
    hid_t file, dataset, space;
    const char *name;
    int extra_axes; /* 1 with a mass axis */
} source_file;

static bool has_real_member(hid_t type, const char *name) {
    const int index = H5Tget_member_index(type, name);
    return index >= 0 && H5Tget_member_class(type, (unsigned)index) == H5T_FLOAT;
}

static qs_status check_type(const source_file *source, qs_error *error) {
    const hid_t type = H5Dget_type(source->dataset);
    const bool is_complex = H5Tget_class(type) == H5T_COMPOUND && has_real_member(type, "r") &&
                            has_real_member(type, "i");
    H5Tclose(type);
    if (!is_complex)
        return QS_FAIL(error, QS_BAD_INPUT, "%s must be complex, a compound of the floats r and i",
                       source->name);
    return QS_OK;
}

static qs_status check_shape(source_file *source, const int extents[4], qs_error *error) {
    hsize_t shape[H5S_MAX_RANK] = {0};
    const int axes = H5Sget_simple_extent_dims(source->space, shape, NULL);
    const int wanted[AXES] = {extents[3], extents[2], extents[1], extents[0], 4, 4, 3, 3};
    source->extra_axes = axes - AXES;
    bool fits = axes == AXES || (axes == AXES + 1 && shape[0] == 1);
    for (int k = 0; fits && k < AXES; k++)
        fits = shape[source->extra_axes + k] == (hsize_t)wanted[k];
    if (fits)
        return QS_OK;
    char found[24 * H5S_MAX_RANK] = "";
    for (int k = 0; k < axes; k++)
        snprintf(found + strlen(found), 24, "%s%llu", k ? ", " : "", (unsigned long long)shape[k]);
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s has the shape [%s], but this lattice needs [%d, %d, %d, %d, 4, 4, 3, 3], "
                   "with at most one mass",
                   source->name, found, wanted[0], wanted[1], wanted[2], wanted[3]);
}

static qs_status open_source(source_file *source, const char *path, const int extents[4],
                             qs_error *error) {
    struct stat kind;
    if (stat(path, &kind) != 0 || access(path, R_OK) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(errno));
    if (S_ISREG(kind.st_mode))
        source->file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (source->file < 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "not an HDF5 file, or one that is cut short or open for writing; a SciDAC "
                       "propagator cannot be a source");
    source->name = H5Lexists(source->file, "/source", H5P_DEFAULT) > 0 ? "/source" : "/propagator";
    source->dataset = H5Dopen2(source->file, source->name, H5P_DEFAULT);
    if (source->dataset < 0)
        return QS_FAIL(error, QS_BAD_INPUT, "it has no dataset /source or /propagator");
    source->space = H5Dget_space(source->dataset);
    QS_TRY(check_shape(source, extents, error));
    return check_type(source, error);
}

static qs_status read_column(const source_file *source, const qs_geometry *g, int column,
                             qs_spinor *field, qs_error *error) {
    hsize_t start[AXES + 1] = {0, 0, 0, 0, 0, 0, (hsize_t)column / 3, 0, (hsize_t)column % 3};
    hsize_t count[AXES + 1] = {1, 0, 0, 0, 0, 4, 1, 3, 1};
    for (int mu = 0; mu < 4; mu++) {
        start[4 - mu] = (hsize_t)g->origin[mu];
        count[4 - mu] = (hsize_t)g->local[mu];
    }
    const int skip = 1 - source->extra_axes;
    const hid_t memory = H5Screate_simple(AXES + source->extra_axes, count + skip, NULL);
    const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(double complex));
    const bool done =
        H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE) >= 0 &&
        H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE) >= 0 &&
        H5Sselect_hyperslab(source->space, H5S_SELECT_SET, start + skip, NULL, count + skip,
                            NULL) >= 0 &&
        H5Dread(source->dataset, type, memory, source->space, H5P_DEFAULT, field) >= 0;
    H5Tclose(type);
    H5Sclose(memory);
    if (!done)
        return QS_FAIL(error, QS_IO_ERROR, "the data of %s cannot be read", source->name);
    const double *parts = (const double *)field;
    for (int64_t k = 0; k < 24 * g->volume; k++)
        if (!isfinite(parts[k]))
            return QS_FAIL(error, QS_BAD_INPUT, "%s holds a NaN or an infinity", source->name);
    return QS_OK;
}

/* Only checks the file if `geometry` is NULL. */
static qs_status use_file(const char *path, const int extents[4], const qs_geometry *geometry,
                          int column, qs_spinor *field, qs_error *error) {
    source_file source = {H5I_INVALID_HID, H5I_INVALID_HID, H5I_INVALID_HID, NULL, 0};
    qs_status status;
    H5E_BEGIN_TRY { /* keeps HDF5 from printing */
        status = open_source(&source, path, extents, error);
        if (status == QS_OK && geometry)
            status = read_column(&source, geometry, column, field, error);
        H5Sclose(source.space);
        H5Dclose(source.dataset);
        H5Fclose(source.file);
    }
    H5E_END_TRY
    if (status != QS_OK)
        qs_error_prefix(error, "source file %s", path);
    return status;
}

qs_status qs_source_file_check(const char *path, const int extents[4], qs_error *error) {
    return use_file(path, extents, NULL, 0, NULL, error);
}

qs_status qs_source_file_read(const char *path, const qs_geometry *geometry, int column,
                              qs_spinor *field, qs_error *error) {
    return use_file(path, geometry->global, geometry, column, field, error);
}

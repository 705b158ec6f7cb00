#include "src/results/correlator_datasets.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/gamma.h"
#include "lattice/core/status.h"
#include "src/results/datasets.h"
#include "src/results/h5.h"

enum { DIRECTION_T = 3 };

#define NO_MEMORY(error) QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for its correlators")

static bool exists(hid_t file, const char *name) {
    return H5Lexists(file, name, H5P_DEFAULT) > 0;
}

/* Reads the first rows, at most so many, of an array [row] or [row, width]. Returns their number,
 * or -1. */
static int read_rows(hid_t file, const char *name, hid_t type, int width, int most, void *data) {
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(set);
    hsize_t shape[2] = {0, 1};
    if (H5Sget_simple_extent_ndims(space) != 1 + (width > 1) ||
        H5Sget_simple_extent_dims(space, shape, NULL) < 0 || shape[1] != (hsize_t)width)
        return -1;
    shape[0] = shape[0] < (hsize_t)most ? shape[0] : (hsize_t)most;
    const hsize_t size = shape[0] * shape[1];
    const bool read =
        H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){0, 0}, NULL, shape, NULL) >= 0 &&
        H5Dread(set, type, H5Screate_simple(1, &size, NULL), space, H5P_DEFAULT, data) >= 0;
    return read ? (int)shape[0] : -1;
}

static qs_status read_masses(hid_t file, qs_correlator_file *all, qs_error *error) {
    const hid_t type = H5T_NATIVE_DOUBLE;
    all->mass_count = read_rows(file, QS_MASSES_DATASET, type, 1, QS_MAX_SHIFTS, all->masses);

    bool sound =
        all->mass_count > 0 && (!exists(file, QS_TWISTED_MASSES_DATASET) ||
                                read_rows(file, QS_TWISTED_MASSES_DATASET, type, 1, QS_MAX_SHIFTS,
                                          all->twisted_masses) == all->mass_count);
    for (int i = 0; sound && i < all->mass_count; i++)
        sound = isfinite(all->masses[i] + all->twisted_masses[i]);
    return sound ? QS_OK : QS_FAIL(error, QS_BAD_INPUT, "it has no readable list of masses");
}

static qs_status read_pairs(hid_t file, qs_correlator_file *all, qs_error *error) {
    const int masses = all->mass_count, most = masses * (masses - 1) / 2;
    if (!most || !exists(file, QS_PAIRS_DATASET))
        return QS_OK;
    if (!(all->pairs = calloc((size_t)most, sizeof *all->pairs)))
        return NO_MEMORY(error);
    all->pair_count = read_rows(file, QS_PAIRS_DATASET, H5T_NATIVE_INT, 2, most, all->pairs);
    bool sound = all->pair_count >= 0;
    for (int i = 0; sound && i < all->pair_count; i++)
        sound = 0 <= all->pairs[i][0] && all->pairs[i][0] < all->pairs[i][1] &&
                all->pairs[i][1] < masses;
    return sound ? QS_OK : QS_FAIL(error, QS_BAD_INPUT, "its pairs are not pairs of its masses");
}

static qs_status read_sources(hid_t file, qs_correlator_file *all, qs_error *error) {
    H5G_info_t sources = {0};
    if (H5Gget_info_by_name(file, QS_SOURCES_GROUP, &sources, H5P_DEFAULT) < 0)
        sources.nlinks = 0;
    if (sources.nlinks > QS_MAX_SOURCES)
        return QS_FAIL(error, QS_BAD_INPUT, "it has more than %d sources", QS_MAX_SOURCES);
    all->source_count = sources.nlinks ? (int)sources.nlinks : 1;
    all->has_positions = exists(file, QS_POSITIONS_DATASET);
    if (all->has_positions && read_rows(file, QS_POSITIONS_DATASET, H5T_NATIVE_INT, 4,
                                        QS_MAX_SOURCES, all->positions) != all->source_count)
        return QS_FAIL(error, QS_BAD_INPUT, "it has not one position for each source");
    return QS_OK;
}

/* Without the lattice or the list, only the first momentum is known: it is zero. */
static void read_lattice_and_momenta(hid_t file, qs_correlator_file *all) {
    const hid_t attribute = H5Aopen(file, QS_LATTICE_ATTRIBUTE, H5P_DEFAULT);
    if (H5Sget_simple_extent_npoints(H5Aget_space(attribute)) != 4 ||
        H5Aread(attribute, H5T_NATIVE_INT, all->lattice) < 0)
        memset(all->lattice, 0, sizeof all->lattice);
    if (all->lattice[0] > 0 && all->lattice[1] > 0 && all->lattice[2] > 0)
        all->momentum_count =
            read_rows(file, QS_MOMENTA_DATASET, H5T_NATIVE_INT, 3, QS_READ_MOMENTA, all->momenta);
    all->momentum_count = all->momentum_count > 1 ? all->momentum_count : 1;
    for (int i = 0; i < 3 * all->momentum_count; i++)
        all->momenta[i / 3][i % 3] %= QS_MAX_EXTENT; /* so that sums of damaged ones stay ints */
    memset(all->momenta[0], 0, sizeof all->momenta[0]);
}

/* The type that picks the real part out of the dataset's numbers, or -1. A damaged type would be
 * converted, into other numbers. */
static hid_t real_part_type(hid_t set) {
    if (H5Tequal(H5Dget_type(set), qs_h5_complex(64)) <= 0)
        return -1;
    const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(double));
    return H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE) < 0 ? -1 : type;
}

/* Selects the block in a space [line, momentum, t] or, for a current, [line, component, momentum,
 * t]. The first dataset fixes the time extent, if the file does not state it. */
static bool select_block(hid_t space, const qs_correlator_block *block, int *extent) {
    const bool current = block->channel >= QS_LOCAL_CURRENT;
    const int rank = 3 + current;
    hsize_t shape[4], start[4] = {0};
    if (H5Sget_simple_extent_ndims(space) != rank ||
        H5Sget_simple_extent_dims(space, shape, NULL) < 0 || shape[0] != (hsize_t)block->lines ||
        shape[rank - 1] < 2 || shape[rank - 1] % 2 || shape[rank - 1] > QS_MAX_EXTENT)
        return false;
    *extent = *extent ? *extent : (int)shape[rank - 1];
    if (current) {
        start[1] = block->channel == QS_LOCAL_CURRENT ? QS_GAMMA_T : DIRECTION_T;
        shape[1] = 1;
    }
    shape[rank - 2] = (hsize_t)block->momenta;
    return shape[rank - 1] == (hsize_t)*extent &&
           H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, shape, NULL) >= 0;
}

static qs_status read_block(hid_t file, const char *name, qs_correlator_block block,
                            qs_correlator_file *all, qs_error *error) {
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(set);
    const hid_t type = real_part_type(set);
    block.lines = block.unequal ? all->pair_count : all->mass_count;
    block.momenta = block.channel == QS_RHO || block.channel == QS_PCAC ? 1 : all->momentum_count;
    bool read = type >= 0 && select_block(space, &block, &all->lattice[3]);
    if (read) {
        const hsize_t size = (hsize_t)H5Sget_select_npoints(space);
        qs_correlator_block *blocks =
            realloc(all->blocks, ((size_t)all->block_count + 1) * sizeof block);
        all->blocks = blocks ? blocks : all->blocks;
        if (!blocks || !(block.values = malloc(size * sizeof(double))))
            return NO_MEMORY(error);
        blocks[all->block_count++] = block;
        read = H5Dread(set, type, H5Screate_simple(1, &size, NULL), space, H5P_DEFAULT,
                       block.values) >= 0;
    }
    return read && H5Dclose(set) >= 0
               ? QS_OK
               : QS_FAIL(error, QS_BAD_INPUT,
                         "%s is not a readable complex array [mass, momentum, t]", name);
}

static const char *name_of(const qs_correlator_file *all, const qs_correlator_block *block,
                           char name[QS_NAME_BYTES]) {
    static const int stored[] = {[QS_PION] = QS_MESON_PION,
                                 [QS_RHO] = QS_MESON_RHO,
                                 [QS_NUCLEON] = QS_NUCLEON_DATASET,
                                 [QS_PCAC] = QS_MESON_AXIAL_PION};
    if (block->channel < QS_CHANNEL_COUNT)
        return qs_sink_dataset(all->source_count, block->source, block->group, block->unequal,
                               stored[block->channel], name);
    return qs_three_point_dataset(
        all->source_count, block->source, block->group,
        block->channel == QS_LOCAL_CURRENT ? QS_LOCAL_DATASET : QS_CONSERVED_DATASET, name);
}

/* Only the main sink's pion must be there. */
static qs_status read_sink(hid_t file, int source, int sink, qs_correlator_file *all,
                           qs_error *error) {
    for (int i = 0; i < (all->pair_count ? 2 : 1) * QS_CHANNEL_COUNT; i++) {
        const qs_correlator_block block = {source, sink, i % QS_CHANNEL_COUNT,
                                           .unequal = i >= QS_CHANNEL_COUNT};
        char name[QS_NAME_BYTES];
        name_of(all, &block, name);
        if ((sink == QS_MAIN_SINK && i == QS_PION) ||
            (!(block.unequal && block.channel == QS_NUCLEON) && exists(file, name)))
            QS_TRY(read_block(file, name, block, all, error));
    }
    return QS_OK;
}

static qs_status read_source(hid_t file, int source, qs_correlator_file *all, qs_error *error) {
    char name[QS_NAME_BYTES];
    qs_correlator_block block = {source, QS_MAIN_SINK, .channel = QS_PION};
    do
        QS_TRY(read_sink(file, source, block.group++, all, error));
    while (exists(file, name_of(all, &block, name)));
    for (int i = 0;; i++) {
        block = (qs_correlator_block){source, i / 2, .channel = QS_LOCAL_CURRENT + i % 2};
        if (!exists(file, name_of(all, &block, name)))
            return QS_OK;
        QS_TRY(read_block(file, name, block, all, error));
    }
}

static qs_status read_json(hid_t file, const char *name, char **text, qs_error *error) {
    if (!exists(file, name))
        return QS_OK;
    cJSON *document = qs_h5_read_json(file, name);
    *text = cJSON_PrintUnformatted(document);
    cJSON_Delete(document);
    return *text ? QS_OK : QS_FAIL(error, QS_BAD_INPUT, "its /%s is garbled", name);
}

static qs_status read_file(hid_t file, void *user, qs_error *error) {
    qs_correlator_file *all = user;
    QS_TRY(read_masses(file, all, error));
    QS_TRY(read_pairs(file, all, error));
    QS_TRY(read_sources(file, all, error));
    read_lattice_and_momenta(file, all);
    for (int source = 0; source < all->source_count; source++)
        QS_TRY(read_source(file, source, all, error));
    QS_TRY(read_json(file, "settings", &all->settings, error));
    return read_json(file, "record", &all->record, error);
}

qs_status qs_correlator_datasets_read(const char *path, qs_correlator_file *all, qs_error *error) {
    return qs_h5_read(path, read_file, all, error);
}

/* Each dataset's name says which source, sink and three-point function it is of, and its first axis
 * runs over masses or their pairs. Nothing else is known here of what it holds. */
#include "src/results/carry.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "lattice/files/shared_file.h"
#include "src/results/datasets.h"

enum { PLANE_AXES = 3 }; /* propagators go by (mass, t, z), as a whole one may not fit in memory */

typedef struct carrier {
    const qs_match *match;
    const qs_writer *writer;
    qs_carried_rows which;
    hid_t earlier;
    int *opposite;            /* [momentum]: the index of -p */
    char name[QS_NAME_BYTES]; /* in the earlier file, of the dataset in hand */
    int source;               /* of that dataset, as the new file counts them */
    qs_file_span *spans;      /* propagators that are left to all ranks */
    int span_count;
} carrier;

/* One dataset in both files, and a block of it in memory. */
typedef struct transfer {
    hid_t from, to, type, from_space, to_space, block_space;
    hsize_t shape[H5S_MAX_RANK], block_shape[H5S_MAX_RANK];
    hsize_t blocks; /* in a row */
    void *block;
} transfer;

/* If `*name` starts with "<group>/<index>/", moves past that and gives the index. */
static bool enter_group(const char **name, const char *group, int *index) {
    const size_t length = strlen(group);
    if (strncmp(*name, group, length) != 0 || (*name)[length] != '/')
        return false;
    char *end;
    *index = (int)strtol(*name + length + 1, &end, 10);
    *name = end + (*end == '/');
    return true;
}

static bool starts_with(const char *name, const char *start) {
    return strncmp(name, start, strlen(start)) == 0;
}

/* Sets the earlier name of a dataset. False if the earlier file has no part in it. */
static bool find_earlier_name(carrier *now, const char *name) {
    const qs_axis *axes = now->match->axes;
    char source_group[32] = "", group[32] = "";
    int source = 0, index = 0;
    if (strcmp(name, QS_MASSES_DATASET) == 0 || strcmp(name, "kappas") == 0)
        return snprintf(now->name, sizeof now->name, "/%s", name) > 0;
    enter_group(&name, QS_SOURCES_GROUP, &source);
    now->source = source;
    source = axes[QS_SOURCE_AXIS].origin[source];
    if (axes[QS_SOURCE_AXIS].held > 1)
        snprintf(source_group, sizeof source_group, QS_SOURCES_GROUP "/%d/", source);
    if (enter_group(&name, QS_SINKS_GROUP, &index)) {
        index = axes[QS_SINK_AXIS].origin[index];
        snprintf(group, sizeof group, QS_SINKS_GROUP "/%d/", index);
    } else if (enter_group(&name, QS_THREE_POINT_GROUP, &index)) {
        index = axes[QS_THREE_POINT_AXIS].origin[index];
        snprintf(group, sizeof group, QS_THREE_POINT_GROUP "/%d/", index);
    } else if (!strchr(name, '/') && strcmp(name, "propagator") != 0) {
        return false; /* the writer makes it from the settings */
    }
    snprintf(now->name, sizeof now->name, "/%s%s%s", source_group, group, name);
    const bool has_pairs = now->match->pairs_held && axes[QS_MASS_AXIS].held > 1;
    return source != QS_NOT_HELD && index != QS_NOT_HELD &&
           (has_pairs || !starts_with(name, "unequal_mesons/"));
}

static bool start_transfer(transfer *move, hsize_t earlier_rows) {
    move->type = H5Dget_type(move->to);
    move->from_space = H5Dget_space(move->from);
    move->to_space = H5Dget_space(move->to);
    hsize_t earlier[H5S_MAX_RANK];
    const int rank = H5Sget_simple_extent_dims(move->to_space, move->shape, NULL);
    /* A damaged type would be converted, into other numbers. */
    const hid_t earlier_type = H5Dget_type(move->from);
    const bool same_type = H5Tequal(earlier_type, move->type) > 0;
    H5Tclose(earlier_type);
    if (!same_type || rank < 1 ||
        H5Sget_simple_extent_dims(move->from_space, earlier, NULL) != rank ||
        earlier[0] != earlier_rows)
        return false;
    move->blocks = move->block_shape[0] = 1;
    for (int axis = 1; axis < rank; axis++) {
        if (earlier[axis] != move->shape[axis])
            return false;
        move->block_shape[axis] = rank > 4 && axis < PLANE_AXES ? 1 : move->shape[axis];
        move->blocks *= move->shape[axis] / move->block_shape[axis];
    }
    move->block_space = H5Screate_simple(rank, move->block_shape, NULL);
    const hssize_t values = H5Sget_simple_extent_npoints(move->block_space);
    move->block = values > 0 ? calloc((size_t)values, H5Tget_size(move->type)) : NULL;
    return move->block != NULL;
}

static void end_transfer(const transfer *move) {
    const hid_t ids[] = {move->from, move->type, move->from_space, move->to_space,
                         move->block_space};
    for (size_t i = 0; i < sizeof ids / sizeof *ids; i++)
        if (ids[i] > 0)
            H5Idec_ref(ids[i]);
    free(move->block);
}

static bool select_block(const transfer *move, hid_t space, int row, hsize_t block) {
    const hsize_t planes = move->blocks > 1 ? move->shape[2] : 1;
    const hsize_t start[H5S_MAX_RANK] = {(hsize_t)row, block / planes, block % planes};
    return H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, move->block_shape, NULL) >= 0;
}

/* A failure leaves NaN, and the residual that it reached. */
static bool has_failed(const carrier *now, const transfer *move) {
    const bool single =
        H5Tget_class(move->type) == H5T_COMPOUND && H5Tget_size(move->type) == 2 * sizeof(float);
    const double first = single ? *(const float *)move->block : *(const double *)move->block;
    return isnan(first) || (strstr(now->name, QS_SEQUENTIAL_RESIDUALS_DATASET) &&
                            first > now->writer->output->settings->solver.tolerance);
}

/* C_ji(p) = conj C_ij(-p), in every channel. */
static void exchange_quarks(const carrier *now, double complex *correlators) {
    const size_t slices = (size_t)now->writer->geometry->global[3];
    for (int p = 0; p < now->writer->momenta->count; p++) {
        double complex *ours = correlators + (size_t)p * slices;
        double complex *theirs = correlators + (size_t)now->opposite[p] * slices;
        for (size_t t = 0; now->opposite[p] >= p && t < slices; t++) {
            const double complex first = ours[t];
            ours[t] = conj(theirs[t]);
            theirs[t] = conj(first);
        }
    }
}

/* False if it is no propagator, or its bytes cannot be copied as they are. */
static bool leave_to_all_ranks(carrier *now, const transfer *move, int from, int to) {
    const haddr_t source = H5Dget_offset(move->from), target = H5Dget_offset(move->to);
    if (move->blocks == 1 || source == HADDR_UNDEF || target == HADDR_UNDEF)
        return false;
    qs_file_span *spans = realloc(now->spans, ((size_t)now->span_count + 1) * sizeof *spans);
    if (!spans)
        return false;
    const int64_t bytes = (int64_t)(H5Dget_storage_size(move->to) / move->shape[0]);
    now->spans = spans;
    spans[now->span_count++] =
        (qs_file_span){(int64_t)source + from * bytes, (int64_t)target + to * bytes, bytes};
    return true;
}

static bool carry_row(carrier *now, const transfer *move, int from, int to, bool exchanged) {
    for (hsize_t block = 0; block < move->blocks; block++) {
        if (!select_block(move, move->from_space, from, block) ||
            H5Dread(move->from, move->type, move->block_space, move->from_space, H5P_DEFAULT,
                    move->block) < 0)
            return false;
        if (block == 0 && has_failed(now, move) != (now->which == QS_FAILED_ROWS))
            return true;
        if (block == 0 && leave_to_all_ranks(now, move, from, to))
            return true;
        if (exchanged)
            exchange_quarks(now, move->block);
        if (!select_block(move, move->to_space, to, block) ||
            H5Dwrite(move->to, move->type, move->block_space, move->to_space, H5P_DEFAULT,
                     move->block) < 0)
            return false;
    }
    return true;
}

/* A propagator that was read back and found wrong has been solved again. */
static bool is_renewed(const carrier *now, int mass) {
    return strcmp(qs_last_part(now->name), "propagator") == 0 &&
           now->writer->record->masses[mass].renewed[now->source];
}

static bool carry_masses(carrier *now, transfer *move) {
    const qs_axis *masses = &now->match->axes[QS_MASS_AXIS];
    bool carried = start_transfer(move, (hsize_t)masses->held);
    for (int i = 0; carried && i < masses->count; i++)
        carried = masses->origin[i] == QS_NOT_HELD || is_renewed(now, i) ||
                  carry_row(now, move, masses->origin[i], i, false);
    return carried;
}

static bool carry_pairs(carrier *now, transfer *move) {
    const qs_axis *masses = &now->match->axes[QS_MASS_AXIS];
    bool carried = start_transfer(move, (hsize_t)(masses->held * (masses->held - 1) / 2));
    for (int i = 0; i < masses->count; i++)
        for (int j = i + 1; carried && j < masses->count; j++) {
            const int a = masses->origin[i], b = masses->origin[j];
            carried = a == QS_NOT_HELD || b == QS_NOT_HELD ||
                      carry_row(now, move, qs_pair_row(masses->held, a < b ? a : b, a < b ? b : a),
                                qs_pair_row(masses->count, i, j), a > b);
        }
    return carried;
}

static herr_t carry_dataset(hid_t root, const char *name, const H5L_info_t *link, void *user) {
    (void)link;
    carrier *now = user;
    transfer move = {.to = H5Oopen(root, name, H5P_DEFAULT)};
    bool carried = true;
    if (H5Iget_type(move.to) == H5I_DATASET && find_earlier_name(now, name)) {
        move.from = H5Dopen2(now->earlier, now->name, H5P_DEFAULT);
        carried =
            strstr(name, "unequal_mesons/") ? carry_pairs(now, &move) : carry_masses(now, &move);
    }
    end_transfer(&move);
    return H5Oclose(move.to) >= 0 && carried ? 0 : -1;
}

/* Half the extent is its own opposite. */
static int *list_opposites(const qs_momenta *momenta, const int extents[4]) {
    int *opposite = calloc((size_t)momenta->count, sizeof *opposite);
    for (int p = 0; opposite && p < momenta->count; p++)
        for (int q = 0; q < momenta->count; q++) {
            int mu = 0;
            while (mu < 3 && (momenta->n[p][mu] + momenta->n[q][mu]) % extents[mu] == 0)
                mu++;
            opposite[p] = mu == 3 ? q : opposite[p];
        }
    return opposite;
}

static qs_status carry_from(hid_t earlier, void *user, qs_error *error) {
    carrier *now = user;
    now->earlier = earlier;
    return H5Lvisit(now->writer->id, H5_INDEX_NAME, H5_ITER_NATIVE, carry_dataset, now) >= 0
               ? QS_OK
               : QS_FAIL(error, QS_BAD_INPUT,
                         "HDF5 cannot copy its %s; if it is damaged, remove it", now->name);
}

static qs_status carry_datasets(carrier *now, const char *path, qs_error *error) {
    now->opposite = list_opposites(now->writer->momenta, now->writer->geometry->global);
    qs_status status = qs_comm_allocated(NULL, now->opposite != NULL, "growing", error);
    if (status == QS_OK)
        status = qs_h5_read(path, carry_from, now, error);
    free(now->opposite);
    if (status != QS_OK)
        qs_error_prefix(error, "%s cannot grow", path);
    return status;
}

qs_status qs_carry_rows(const char *path, const qs_match *match, const qs_writer *writer,
                        qs_carried_rows which, qs_error *error) {
    const qs_comm *comm = writer->geometry->comm;
    carrier now = {match, writer, which, .name = "/"};
    qs_status status = qs_comm_agree(
        comm, qs_comm_rank(comm) == 0 ? carry_datasets(&now, path, error) : QS_OK, error);
    qs_comm_broadcast(comm, &now.span_count, sizeof now.span_count, 0);
    for (int i = 0; status == QS_OK && i < now.span_count; i++)
        status = qs_shared_copy(comm, path, &writer->file,
                                now.spans ? now.spans[i] : (qs_file_span){0}, error);
    free(now.spans);
    return status;
}

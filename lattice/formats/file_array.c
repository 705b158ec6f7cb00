#include "lattice/formats/file_array.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "lattice/files/shared_file.h"

enum { PIECE_BYTES = 2 << 20 };

/* Consecutive records of the rank whose share starts at `origin`. */
typedef struct piece {
    int origin[4];
    int64_t first, count;
    unsigned char *data;
} piece;

qs_file_array qs_file_array_of_sites(const qs_geometry *geometry) {
    qs_file_array array = {.comm = geometry->comm};
    memcpy(array.global, geometry->global, sizeof array.global);
    memcpy(array.local, geometry->local, sizeof array.local);
    memcpy(array.origin, geometry->origin, sizeof array.origin);
    return array;
}

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t piece_capacity(const qs_file_array *array) {
    return smaller(PIECE_BYTES / (int64_t)array->bytes, qs_box_volume(array->local));
}

static piece before_first_piece(const qs_file_array *array) {
    piece p = {.data = malloc((size_t)piece_capacity(array) * array->bytes)};
    memcpy(p.origin, array->origin, sizeof p.origin);
    return p;
}

static bool advance(const qs_file_array *array, piece *p) {
    p->first += p->count;
    p->count = smaller(piece_capacity(array), qs_box_volume(array->local) - p->first);
    return p->count > 0;
}

static int64_t index_in_file(const qs_file_array *array, const piece *p, int64_t i) {
    int x[4];
    qs_box_position(array->local, p->first + i, x);
    for (int axis = 0; axis < 4; axis++)
        x[axis] += p->origin[axis];
    return qs_box_index(array->global, x);
}

/* How many records of the piece, from its number i on, are neighbours in the file too. */
static int64_t run_length(const qs_file_array *array, const piece *p, int64_t i) {
    int64_t run = array->local[0];
    for (int axis = 1; axis < 4 && array->local[axis - 1] == array->global[axis - 1]; axis++)
        run *= array->local[axis];
    return smaller(run - (p->first + i) % run, p->count - i);
}

/* Joins the piece's terms to `sums`, unless that is NULL. */
static void convert_piece(const qs_file_array *array, const piece *p, qs_sums *sums) {
    uint32_t total = 0, mod29 = 0, mod31 = 0;
#pragma omp parallel for reduction(+ : total) reduction(^ : mod29, mod31)
    for (int64_t i = 0; i < p->count; i++) {
        unsigned char *record = p->data + (size_t)i * array->bytes;
        array->convert(array->user, p->first + i, record);
        if (!sums)
            continue;
        const qs_sums term = qs_sums_of_record(array->sum_kind, array->big_endian, record,
                                               array->bytes, index_in_file(array, p, i));
        total += term.total;
        mod29 ^= term.mod29;
        mod31 ^= term.mod31;
    }
    if (sums)
        *sums = qs_sums_join(*sums, (qs_sums){total, mod29, mod31});
}

/* Where the records start, in the one of the three files that is not NULL. */
typedef struct place {
    const qs_input *input;
    const qs_atomic_file *own;
    const qs_shared_file *shared;
    int64_t offset;
} place;

static qs_status move_piece(const qs_file_array *array, const piece *p, const place *file,
                            qs_error *error) {
    for (int64_t i = 0, run; i < p->count; i += run) {
        run = run_length(array, p, i);
        unsigned char *data = p->data + (size_t)i * array->bytes;
        const size_t bytes = (size_t)run * array->bytes;
        const int64_t at = file->offset + index_in_file(array, p, i) * (int64_t)array->bytes;
        QS_TRY(file->input    ? qs_input_read(file->input, data, bytes, at, error)
               : file->shared ? qs_shared_write(file->shared, data, bytes, at, error)
                              : qs_atomic_write(file->own, data, bytes, at, error));
    }
    return QS_OK;
}

qs_status qs_file_array_read(const qs_file_array *array, const qs_input *input, int64_t offset,
                             qs_sums *sums, qs_error *error) {
    piece p = before_first_piece(array);
    qs_status status = qs_comm_allocated(array->comm, p.data, "a file buffer", error);
    *sums = (qs_sums){0};
    while (status == QS_OK && advance(array, &p)) {
        status = move_piece(array, &p, &(place){.input = input, .offset = offset}, error);
        if (status == QS_OK)
            convert_piece(array, &p, sums);
    }
    free(p.data);
    *sums = qs_sums_over_ranks(array->comm, *sums);
    return qs_comm_agree(array->comm, status, error);
}

/* Rank 0 writes its own piece and then everyone else's. It takes them all even after a failure. */
static qs_status collect_pieces(const qs_file_array *array, piece p, const place *file,
                                qs_error *error) {
    const size_t bytes = (size_t)p.count * array->bytes;
    if (qs_comm_rank(array->comm) != 0) {
        qs_comm_send(array->comm, p.origin, sizeof p.origin, 0);
        qs_comm_send(array->comm, p.data, bytes, 0);
        return QS_OK;
    }
    qs_status status = move_piece(array, &p, file, error);
    for (int rank = 1; rank < qs_comm_size(array->comm); rank++) {
        qs_comm_receive(array->comm, p.origin, sizeof p.origin, rank);
        qs_comm_receive(array->comm, p.data, bytes, rank);
        if (status == QS_OK)
            status = move_piece(array, &p, file, error);
    }
    return status;
}

qs_status qs_file_array_write_into(const qs_file_array *array, const qs_atomic_file *file,
                                   int64_t offset, qs_sums *sums, qs_error *error) {
    piece p = before_first_piece(array);
    qs_status status = qs_comm_allocated(array->comm, p.data, "a file buffer", error);
    qs_shared_file shared;
    const bool parallel =
        status == QS_OK && array->parallel && qs_shared_open(&shared, array->comm, file);
    const place target = {NULL, parallel ? NULL : file, parallel ? &shared : NULL, offset};
    while (status == QS_OK && advance(array, &p)) {
        convert_piece(array, &p, sums);
        status = parallel
                     ? move_piece(array, &p, &target, error)
                     : qs_comm_agree(array->comm, collect_pieces(array, p, &target, error), error);
    }
    free(p.data);
    if (parallel)
        status = qs_shared_close(&shared, status, error);
    if (sums)
        *sums = qs_sums_over_ranks(array->comm, *sums);
    return qs_comm_agree(array->comm, status, error);
}

static int64_t end_of_records(const qs_file_array *array, const qs_frame *frame) {
    return (int64_t)frame->head.size + qs_box_volume(array->global) * (int64_t)array->bytes;
}

static qs_status start(const qs_file_array *array, const qs_frame *frame, qs_atomic_file *file,
                       const char *path, qs_error *error) {
    QS_TRY(qs_atomic_open(file, path, error));
    return array->parallel ? qs_atomic_reserve(file, end_of_records(array, frame), error) : QS_OK;
}

static qs_status finish(const qs_file_array *array, const qs_frame *frame, qs_atomic_file *file,
                        qs_error *error) {
    QS_TRY(qs_atomic_write(file, frame->head.bytes, frame->head.size, 0, error));
    QS_TRY(qs_atomic_write(file, frame->tail.bytes, frame->tail.size, end_of_records(array, frame),
                           error));
    return qs_atomic_commit(file, error);
}

qs_status qs_file_array_write(const qs_file_array *array, qs_framer framer, const void *label,
                              const char *path, qs_error *error) {
    const bool writer = qs_comm_rank(array->comm) == 0;
    qs_atomic_file file = {0};
    qs_sums sums = {0};
    qs_frame frame = {0};
    framer(label, sums, &frame);
    qs_status status = qs_comm_agree(
        array->comm, writer ? start(array, &frame, &file, path, error) : QS_OK, error);
    if (status == QS_OK)
        status = qs_file_array_write_into(array, &file, (int64_t)frame.head.size, &sums, error);
    if (status == QS_OK && writer) {
        frame = (qs_frame){0};
        framer(label, sums, &frame);
        status = finish(array, &frame, &file, error);
    }
    qs_atomic_discard(&file);
    return qs_comm_agree(array->comm, status, error);
}

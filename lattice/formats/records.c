#include "lattice/formats/records.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "lattice/files/atomic_file.h"

enum { PIECE_BYTES = 2 << 20 };

/* Consecutive records of the rank whose share starts at `origin`. */
typedef struct piece {
    int origin[4];
    int64_t first, count;
    unsigned char *data;
} piece;

qs_records qs_records_of_sites(const qs_geometry *geometry) {
    qs_records records = {.comm = geometry->comm};
    memcpy(records.global, geometry->global, sizeof records.global);
    memcpy(records.local, geometry->local, sizeof records.local);
    memcpy(records.origin, geometry->origin, sizeof records.origin);
    return records;
}

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t piece_capacity(const qs_records *records) {
    return smaller(PIECE_BYTES / (int64_t)records->bytes, qs_box_volume(records->local));
}

static piece before_first_piece(const qs_records *records) {
    piece p = {.data = malloc((size_t)piece_capacity(records) * records->bytes)};
    memcpy(p.origin, records->origin, sizeof p.origin);
    return p;
}

static bool advance(const qs_records *records, piece *p) {
    p->first += p->count;
    p->count = smaller(piece_capacity(records), qs_box_volume(records->local) - p->first);
    return p->count > 0;
}

static int64_t index_in_file(const qs_records *records, const piece *p, int64_t i) {
    int x[4];
    qs_box_position(records->local, p->first + i, x);
    for (int axis = 0; axis < 4; axis++)
        x[axis] += p->origin[axis];
    return qs_box_index(records->global, x);
}

/* How many records of the piece, from its number i on, are neighbours in the file too. */
static int64_t run_length(const qs_records *records, const piece *p, int64_t i) {
    int64_t run = records->local[0];
    for (int axis = 1; axis < 4 && records->local[axis - 1] == records->global[axis - 1]; axis++)
        run *= records->local[axis];
    return smaller(run - (p->first + i) % run, p->count - i);
}

static qs_sums convert_piece(const qs_records *records, const piece *p) {
    uint32_t total = 0, mod29 = 0, mod31 = 0;
#pragma omp parallel for reduction(+ : total) reduction(^ : mod29, mod31)
    for (int64_t i = 0; i < p->count; i++) {
        unsigned char *record = p->data + (size_t)i * records->bytes;
        records->convert(records->user, p->first + i, record);
        const qs_sums term = qs_sums_of_record(records->sum_kind, records->big_endian, record,
                                               records->bytes, index_in_file(records, p, i));
        total += term.total;
        mod29 ^= term.mod29;
        mod31 ^= term.mod31;
    }
    return (qs_sums){total, mod29, mod31};
}

/* Reads the piece from `input`, or writes it to `output` if there is no input. */
static qs_status move_piece(const qs_records *records, const piece *p, const qs_input *input,
                            const qs_atomic_file *output, int64_t offset, qs_error *error) {
    for (int64_t i = 0, run; i < p->count; i += run) {
        run = run_length(records, p, i);
        unsigned char *data = p->data + (size_t)i * records->bytes;
        const size_t bytes = (size_t)run * records->bytes;
        const int64_t at = offset + index_in_file(records, p, i) * (int64_t)records->bytes;
        QS_TRY(input ? qs_input_read(input, data, bytes, at, error)
                     : qs_atomic_write(output, data, bytes, at, error));
    }
    return QS_OK;
}

qs_status qs_records_read(const qs_records *records, const qs_input *input, int64_t offset,
                          qs_sums *sums, qs_error *error) {
    piece p = before_first_piece(records);
    qs_status status = qs_comm_allocated(records->comm, p.data, "a file buffer", error);
    *sums = (qs_sums){0};
    while (status == QS_OK && advance(records, &p)) {
        status = move_piece(records, &p, input, NULL, offset, error);
        if (status == QS_OK)
            *sums = qs_sums_join(*sums, convert_piece(records, &p));
    }
    free(p.data);
    *sums = qs_sums_over_ranks(records->comm, *sums);
    return qs_comm_agree(records->comm, status, error);
}

/* Rank 0 writes its own piece and then everyone else's. It takes them all even after a failure. */
static qs_status collect_pieces(const qs_records *records, piece p, const qs_atomic_file *file,
                                int64_t offset, qs_error *error) {
    const size_t bytes = (size_t)p.count * records->bytes;
    if (qs_comm_rank(records->comm) != 0) {
        qs_comm_send(records->comm, p.origin, sizeof p.origin, 0);
        qs_comm_send(records->comm, p.data, bytes, 0);
        return QS_OK;
    }
    qs_status status = move_piece(records, &p, NULL, file, offset, error);
    for (int rank = 1; rank < qs_comm_size(records->comm); rank++) {
        qs_comm_receive(records->comm, p.origin, sizeof p.origin, rank);
        qs_comm_receive(records->comm, p.data, bytes, rank);
        if (status == QS_OK)
            status = move_piece(records, &p, NULL, file, offset, error);
    }
    return status;
}

static qs_status write_body(const qs_records *records, const qs_atomic_file *file, int64_t offset,
                            qs_sums *sums, qs_error *error) {
    piece p = before_first_piece(records);
    qs_status status = qs_comm_allocated(records->comm, p.data, "a file buffer", error);
    while (status == QS_OK && advance(records, &p)) {
        *sums = qs_sums_join(*sums, convert_piece(records, &p));
        status =
            qs_comm_agree(records->comm, collect_pieces(records, p, file, offset, error), error);
    }
    free(p.data);
    *sums = qs_sums_over_ranks(records->comm, *sums);
    return status;
}

static qs_status finish(const qs_records *records, const qs_frame *frame, qs_atomic_file *file,
                        qs_error *error) {
    const int64_t end =
        (int64_t)frame->head.size + qs_box_volume(records->global) * (int64_t)records->bytes;
    QS_TRY(qs_atomic_write(file, frame->head.bytes, frame->head.size, 0, error));
    QS_TRY(qs_atomic_write(file, frame->tail.bytes, frame->tail.size, end, error));
    return qs_atomic_commit(file, error);
}

qs_status qs_records_write(const qs_records *records, qs_framer framer, const void *label,
                           const char *path, qs_error *error) {
    const bool writer = qs_comm_rank(records->comm) == 0;
    qs_atomic_file file = {0};
    QS_TRY(
        qs_comm_agree(records->comm, writer ? qs_atomic_open(&file, path, error) : QS_OK, error));
    qs_sums sums = {0};
    qs_frame frame = {0};
    framer(label, sums, &frame);
    qs_status status = write_body(records, &file, (int64_t)frame.head.size, &sums, error);
    if (status == QS_OK && writer) {
        frame = (qs_frame){0};
        framer(label, sums, &frame);
        status = finish(records, &frame, &file, error);
    }
    qs_atomic_discard(&file);
    return qs_comm_agree(records->comm, status, error);
}

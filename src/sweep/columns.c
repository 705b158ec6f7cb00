#include "src/sweep/columns.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/results/names.h"

enum { NOBODY = -1 };

bool qs_columns_init(qs_columns *store, int64_t volume, int slots, int count, bool partner,
                     const char *folder) {
    *store = (qs_columns){.volume = volume, .slots = slots, .folder = folder};
    store->buffers = calloc((size_t)count, sizeof *store->buffers);
    store->seats = calloc((size_t)slots, sizeof *store->seats);
    store->taken = calloc((size_t)slots, sizeof *store->taken);
    store->sums = calloc((size_t)slots, sizeof *store->sums);
    if (!store->buffers || !store->seats || !store->taken || !store->sums)
        return false;
    for (; store->count < count; store->count++) {
        store->buffers[store->count].columns = qs_allocate(QS_COLUMNS * volume, sizeof(qs_spinor));
        if (!store->buffers[store->count].columns)
            return false;
    }
    qs_columns_clear(store);
    if (partner)
        store->partner = qs_allocate(QS_COLUMNS * volume, sizeof(qs_spinor));
    return !partner || store->partner;
}

void qs_columns_free(qs_columns *store) {
    for (int i = 0; i < store->count; i++)
        qs_release(store->buffers[i].columns);
    free(store->buffers);
    free(store->seats);
    free(store->taken);
    free(store->sums);
    qs_release(store->partner);
    qs_atomic_discard(&store->scratch);
    *store = (qs_columns){0};
}

void qs_columns_clear(qs_columns *store) {
    for (int i = 0; i < store->slots; i++) {
        store->seats[i] = NOBODY;
        store->taken[i] = false;
    }
    for (int i = 0; i < store->count; i++)
        for (int column = 0; column < QS_COLUMNS; column++)
            store->buffers[i].owner[column] = NOBODY;
    if (store->failure.status != QS_OK)
        qs_atomic_discard(&store->scratch); /* gives a full disk its space back */
    store->failure.status = QS_OK;
    store->spilled = false;
}

static size_t column_bytes(const qs_columns *store) {
    return (size_t)store->volume * sizeof(qs_spinor);
}

static int64_t scratch_offset(const qs_columns *store, int seat, int column) {
    return (int64_t)column_bytes(store) * (QS_COLUMNS * seat + column);
}

static uint32_t checksum(const qs_columns *store, const qs_spinor *field) {
    return (uint32_t)crc32_z(0, (const unsigned char *)field, column_bytes(store));
}

static void spill(qs_columns *store, int seat, int column, const qs_spinor *field) {
    if (store->failure.status != QS_OK)
        return;
    if (!store->scratch.temporary[0]) {
        char path[QS_PATH_BYTES];
        qs_path_in(store->folder, QS_SCRATCH_NAME, path);
        if (qs_atomic_open(&store->scratch, path, &store->failure) == QS_OK)
            unlink(store->scratch.temporary);
    }
    if (store->failure.status == QS_OK)
        qs_atomic_write(&store->scratch, field, column_bytes(store),
                        scratch_offset(store, seat, column), &store->failure);
    if (store->failure.status != QS_OK)
        qs_error_prefix(&store->failure, "the scratch file for waiting columns");
    store->sums[seat][column] = checksum(store, field);
    store->spilled = true;
}

static void recall(qs_columns *store, int seat, int column, qs_spinor *field) {
    const size_t bytes = column_bytes(store);
    for (size_t done = 0; done < bytes && store->failure.status == QS_OK;) {
        const ssize_t got = pread(store->scratch.descriptor, (char *)field + done, bytes - done,
                                  scratch_offset(store, seat, column) + (int64_t)done);
        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            qs_error_set(&store->failure, QS_IO_ERROR, "cannot read the scratch file in %s: %s",
                         store->folder, strerror(got ? errno : EIO));
    }
    if (store->failure.status == QS_OK && checksum(store, field) != store->sums[seat][column])
        qs_error_set(&store->failure, QS_IO_ERROR,
                     "the scratch file in %s gave back other data than it was given",
                     store->folder);
}

static qs_column_buffer *buffer_of(const qs_columns *store, int seat) {
    return &store->buffers[seat % store->count];
}

static int seat_of(qs_columns *store, int slot) {
    if (store->seats[slot] == NOBODY) {
        int seat = 0;
        while (store->taken[seat])
            seat++;
        store->taken[seat] = true;
        store->seats[slot] = seat;
    }
    return store->seats[slot];
}

qs_spinor *qs_columns_place(qs_columns *store, int slot, int column) {
    const int seat = seat_of(store, slot);
    qs_column_buffer *buffer = buffer_of(store, seat);
    qs_spinor *field = buffer->columns + column * store->volume;
    if (buffer->owner[column] != NOBODY && buffer->owner[column] != seat)
        spill(store, buffer->owner[column], column, field);
    buffer->owner[column] = seat;
    return field;
}

qs_spinor *qs_columns_gather(qs_columns *store, int slot) {
    const int seat = seat_of(store, slot);
    qs_column_buffer *buffer = buffer_of(store, seat);
    for (int column = 0; column < QS_COLUMNS; column++)
        if (buffer->owner[column] != seat)
            recall(store, seat, column, qs_columns_place(store, slot, column));
    return buffer->columns;
}

const qs_spinor *qs_columns_peek(qs_columns *store, int slot) {
    const int seat = seat_of(store, slot);
    const qs_column_buffer *buffer = buffer_of(store, seat);
    int present = 0;
    for (int column = 0; column < QS_COLUMNS; column++)
        present += buffer->owner[column] == seat;
    if (present == QS_COLUMNS)
        return buffer->columns;
    for (int column = 0; column < QS_COLUMNS; column++) {
        const int64_t start = column * store->volume;
        if (buffer->owner[column] == seat)
            memcpy(store->partner + start, buffer->columns + start, column_bytes(store));
        else
            recall(store, seat, column, store->partner + start);
    }
    return store->partner;
}

/* Within one buffer, placing the copy sends the original to the scratch file. */
void qs_columns_copy(qs_columns *store, int from, int to) {
    const qs_spinor *original = qs_columns_gather(store, from);
    for (int column = 0; column < QS_COLUMNS; column++)
        qs_columns_place(store, to, column);
    qs_spinor *copy = qs_columns_gather(store, to);
    if (copy == original)
        return;
#pragma omp parallel for
    for (int64_t i = 0; i < QS_COLUMNS * store->volume; i++)
        copy[i] = original[i];
}

void qs_columns_move(qs_columns *store, int from, int to) {
    store->seats[to] = store->seats[from];
    store->seats[from] = NOBODY;
}

void qs_columns_drop(qs_columns *store, int slot) {
    const int seat = store->seats[slot];
    if (seat == NOBODY)
        return;
    store->seats[slot] = NOBODY;
    store->taken[seat] = false;
    qs_column_buffer *buffer = buffer_of(store, seat);
    for (int column = 0; column < QS_COLUMNS; column++)
        if (buffer->owner[column] == seat)
            buffer->owner[column] = NOBODY;
}

#include "src/sweep/columns.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/results/names.h"

enum { NOBODY = -1 };

bool qs_columns_init(qs_columns *store, int64_t volume, int count, bool partner,
                     const char *folder) {
    *store = (qs_columns){.volume = volume, .folder = folder};
    store->buffers = calloc((size_t)count, sizeof *store->buffers);
    if (!store->buffers)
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
    qs_release(store->partner);
    qs_atomic_discard(&store->scratch);
    *store = (qs_columns){0};
}

void qs_columns_clear(qs_columns *store) {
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

static int64_t scratch_offset(const qs_columns *store, int mass, int column) {
    return (int64_t)column_bytes(store) * (QS_COLUMNS * mass + column);
}

static void spill(qs_columns *store, int mass, int column, const qs_spinor *field) {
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
                        scratch_offset(store, mass, column), &store->failure);
    if (store->failure.status != QS_OK)
        qs_error_prefix(&store->failure, "the scratch file for waiting columns");
    store->spilled = true;
}

static void recall(qs_columns *store, int mass, int column, qs_spinor *field) {
    const size_t bytes = column_bytes(store);
    for (size_t done = 0; done < bytes && store->failure.status == QS_OK;) {
        const ssize_t got = pread(store->scratch.descriptor, (char *)field + done, bytes - done,
                                  scratch_offset(store, mass, column) + (int64_t)done);
        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            qs_error_set(&store->failure, QS_IO_ERROR, "cannot read the scratch file in %s: %s",
                         store->folder, strerror(got ? errno : EIO));
    }
}

static qs_column_buffer *buffer_of(const qs_columns *store, int mass) {
    return &store->buffers[mass % store->count];
}

qs_spinor *qs_columns_place(qs_columns *store, int mass, int column) {
    qs_column_buffer *buffer = buffer_of(store, mass);
    qs_spinor *field = buffer->columns + column * store->volume;
    if (buffer->owner[column] != NOBODY && buffer->owner[column] != mass)
        spill(store, buffer->owner[column], column, field);
    buffer->owner[column] = mass;
    return field;
}

qs_spinor *qs_columns_gather(qs_columns *store, int mass) {
    qs_column_buffer *buffer = buffer_of(store, mass);
    for (int column = 0; column < QS_COLUMNS; column++)
        if (buffer->owner[column] != mass)
            recall(store, mass, column, qs_columns_place(store, mass, column));
    return buffer->columns;
}

const qs_spinor *qs_columns_peek(qs_columns *store, int mass) {
    const qs_column_buffer *buffer = buffer_of(store, mass);
    int present = 0;
    for (int column = 0; column < QS_COLUMNS; column++)
        present += buffer->owner[column] == mass;
    if (present == QS_COLUMNS)
        return buffer->columns;
    for (int column = 0; column < QS_COLUMNS; column++) {
        const int64_t start = column * store->volume;
        if (buffer->owner[column] == mass)
            memcpy(store->partner + start, buffer->columns + start, column_bytes(store));
        else
            recall(store, mass, column, store->partner + start);
    }
    return store->partner;
}

void qs_columns_drop(qs_columns *store, int mass) {
    qs_column_buffer *buffer = buffer_of(store, mass);
    for (int column = 0; column < QS_COLUMNS; column++)
        if (buffer->owner[column] == mass)
            buffer->owner[column] = NOBODY;
}

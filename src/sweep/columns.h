/* Many propagators in fewer buffers. The caller names each by a slot. A slot in use has the lowest
 * seat that was free; seat s lives in buffer s mod count, and a column that another seat displaces
 * waits in a scratch file. Nothing here communicates. */
#ifndef QS_SWEEP_COLUMNS_H
#define QS_SWEEP_COLUMNS_H

#include "lattice/files/atomic_file.h"
#include "src/measure/source.h"

typedef struct qs_column_buffer {
    qs_spinor *columns;
    int owner[QS_COLUMNS]; /* the seat whose column this is, or -1 */
} qs_column_buffer;

/* All zero is empty. */
typedef struct qs_columns {
    int64_t volume;
    int slots, count;
    int *seats;                   /* [slot], or -1 */
    bool *taken;                  /* [seat] */
    uint32_t (*sums)[QS_COLUMNS]; /* [seat]: the checksums of its columns in the scratch file */
    qs_column_buffer *buffers;
    qs_spinor *partner;
    const char *folder;
    qs_atomic_file scratch; /* opened when first needed, and unlinked at once */
    bool spilled;
    qs_error failure; /* the first since qs_columns_clear; what came back after it is undefined */
} qs_columns;

/* `partner` is needed for qs_columns_peek if more slots are in use than there are buffers. False if
 * memory is short; qs_columns_free is due either way. */
bool qs_columns_init(qs_columns *store, int64_t volume, int slots, int count, bool partner,
                     const char *folder);
void qs_columns_free(qs_columns *store);
/* Forgets every slot. */
void qs_columns_clear(qs_columns *store);

/* Where to write a column. */
qs_spinor *qs_columns_place(qs_columns *store, int slot, int column);
/* All 12 columns, which may be changed. They stay until the next place, gather or copy. */
qs_spinor *qs_columns_gather(qs_columns *store, int slot);
/* All 12 columns of another slot, without disturbing the gathered one. */
const qs_spinor *qs_columns_peek(qs_columns *store, int slot);
/* `to` must be unused. A move leaves `from` so, and costs nothing. */
void qs_columns_copy(qs_columns *store, int from, int to);
void qs_columns_move(qs_columns *store, int from, int to);
/* The slot, if it is in use, is needed no more. */
void qs_columns_drop(qs_columns *store, int slot);

#endif

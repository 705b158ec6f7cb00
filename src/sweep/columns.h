/* The propagators of all masses in fewer buffers: mass m lives in buffer m mod count, and a column
 * that another mass displaces waits in a scratch file. Nothing here communicates. */
#ifndef QS_SWEEP_COLUMNS_H
#define QS_SWEEP_COLUMNS_H

#include "lattice/files/atomic_file.h"
#include "src/measure/source.h"

typedef struct qs_column_buffer {
    qs_spinor *columns;
    int owner[QS_COLUMNS]; /* the mass whose column this is, or -1 */
} qs_column_buffer;

/* All zero is empty. */
typedef struct qs_columns {
    int64_t volume;
    int count;
    qs_column_buffer *buffers;
    qs_spinor *partner;
    const char *folder;
    qs_atomic_file scratch; /* opened when first needed, and unlinked at once */
    bool spilled;
    qs_error failure; /* the first since qs_columns_clear; what came back after it is undefined */
} qs_columns;

/* `partner` is needed for qs_columns_peek if there are more masses than buffers. False if memory
 * is short; qs_columns_free is due either way. */
bool qs_columns_init(qs_columns *store, int64_t volume, int count, bool partner,
                     const char *folder);
void qs_columns_free(qs_columns *store);
/* Forgets every mass. */
void qs_columns_clear(qs_columns *store);

/* Where to write a column. */
qs_spinor *qs_columns_place(qs_columns *store, int mass, int column);
/* All 12 columns, which may be changed. They stay until the next place or gather. */
qs_spinor *qs_columns_gather(qs_columns *store, int mass);
/* All 12 columns of another mass, without disturbing the gathered one. */
const qs_spinor *qs_columns_peek(qs_columns *store, int mass);
/* The mass is needed no more. */
void qs_columns_drop(qs_columns *store, int mass);

#endif

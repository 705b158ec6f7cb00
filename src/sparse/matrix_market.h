/* A streaming reader of Matrix Market files of every kind, plain or gzip. Error messages start
 * with the path and the line. */
#ifndef QS_SPARSE_MATRIX_MARKET_H
#define QS_SPARSE_MATRIX_MARKET_H

#include <complex.h>
#include <stdbool.h>

#include "quarkshift.h"

#define QS_MARKET_MAX_ORDER ((int64_t)INT32_MAX)
#define QS_MARKET_MAX_ENTRIES ((int64_t)1 << 34)

typedef struct qs_market qs_market;

typedef struct qs_market_shape {
    int64_t rows, columns;
    /* No more entries than this will come, mirrored ones included. The file is long enough to hold
     * them; nothing of the kind bounds `rows` and `columns`. */
    int64_t max_entries;
    bool dense; /* the array layout */
} qs_market_shape;

typedef struct qs_market_entry {
    int64_t row, column;  /* from 0, and inside the matrix */
    double complex value; /* finite; 1 in a pattern file */
} qs_market_entry;

/* Reads as far as the line of sizes. `path` must outlive the reader. */
qs_status qs_market_open(const char *path, qs_market **market, qs_market_shape *shape,
                         qs_error *error);
/* The next entry in the file's order, each followed by its mirror image if the file stores one
 * triangle. Repeated positions are passed on: add them. `*found` is false after the last one, when
 * the rest of the file has been verified. */
qs_status qs_market_next(qs_market *market, qs_market_entry *entry, bool *found, qs_error *error);
void qs_market_close(qs_market *market);

/* Whether a file whose first word is this one claims to be Matrix Market. */
bool qs_market_is_banner(const char *word);

#endif

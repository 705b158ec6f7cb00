/* The files of `quarkshift solve`: DIR/<index>.mtx and DIR/<index>.csv, each whole or absent. */
#ifndef QS_SPARSE_OUTPUT_H
#define QS_SPARSE_OUTPUT_H

#include <stdio.h>

#include "lattice/files/atomic_file.h"
#include "src/sparse/request.h"
#include "src/sparse/sequence.h"

/* All zero is closed. */
typedef struct qs_sparse_file {
    qs_atomic_file file;
    FILE *stream;
} qs_sparse_file;

qs_status qs_sparse_open_history(qs_sparse_file *history, const qs_sparse_request *request,
                                 int index, qs_error *error);
void qs_sparse_write_history(const qs_sparse_file *history, int shift, int64_t iterations,
                             int64_t matvecs, double residual);
qs_status qs_sparse_close_file(qs_sparse_file *file, qs_error *error);

qs_status qs_sparse_write_solutions(const qs_sparse_request *request, int index,
                                    const qs_sequence *sequence, const double complex *x,
                                    qs_error *error);

/* The word for a status in all of the command's output. */
const char *qs_sparse_status_word(qs_status status);

#endif

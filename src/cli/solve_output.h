/* The files of `quarkshift solve`: DIR/<index>.mtx and DIR/<index>.csv, each whole or absent. */
#ifndef QS_CLI_SOLVE_OUTPUT_H
#define QS_CLI_SOLVE_OUTPUT_H

#include <stdio.h>

#include "lattice/files/atomic_file.h"
#include "src/cli/solve_request.h"
#include "src/sparse/sequence.h"

/* All zero is closed. */
typedef struct solve_file {
    qs_atomic_file file;
    FILE *stream;
} solve_file;

/* Makes the folder, and refuses one where a result would replace an input. */
qs_status solve_prepare_folder(const solve_request *request, qs_error *error);

qs_status solve_open_history(solve_file *history, const solve_request *request, int index,
                             qs_error *error);
void solve_write_history(const solve_file *history, int shift, int64_t iterations, int64_t matvecs,
                         double residual);
qs_status solve_close_file(solve_file *file, qs_error *error);

qs_status solve_write_solutions(const solve_request *request, int index,
                                const qs_sequence *sequence, const double complex *x,
                                qs_error *error);

/* The word for a status in all of the command's output. */
const char *solve_status_word(qs_status status);

#endif

#include "src/sparse/output.h"

#include <errno.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/sparse/out_folder.h"

const char *qs_sparse_status_word(qs_status status) {
    return status == QS_OK ? "converged" : qs_status_name(status);
}

static qs_status fail_writing(qs_sparse_file *file, qs_error *error) {
    qs_error_set(error, QS_IO_ERROR, "%s: cannot write: %s", file->file.path, strerror(errno));
    qs_atomic_discard(&file->file);
    return QS_IO_ERROR;
}

static qs_status open_file(qs_sparse_file *file, const qs_sparse_request *request, int index,
                           const char *ending, qs_error *error) {
    char path[QS_PATH_BYTES];
    QS_TRY(qs_out_file_name(request, index, ending, path, error));
    QS_TRY(qs_atomic_open(&file->file, path, error));
    file->stream = fopen(file->file.temporary, "w");
    return file->stream ? QS_OK : fail_writing(file, error);
}

qs_status qs_sparse_close_file(qs_sparse_file *file, qs_error *error) {
    if (!file->stream)
        return QS_OK;
    const bool written = !ferror(file->stream), closed = fclose(file->stream) == 0;
    file->stream = NULL;
    return written && closed ? qs_atomic_commit(&file->file, error) : fail_writing(file, error);
}

qs_status qs_sparse_open_history(qs_sparse_file *history, const qs_sparse_request *request,
                                 int index, qs_error *error) {
    QS_TRY(open_file(history, request, index, "csv", error));
    fputs(QS_HISTORY_START, history->stream);
    return QS_OK;
}

void qs_sparse_write_history(const qs_sparse_file *history, int shift, int64_t iterations,
                             int64_t matvecs, double residual) {
    if (history->stream)
        fprintf(history->stream, "%d,%lld,%lld,%.6e\n", shift, (long long)iterations,
                (long long)matvecs, residual);
}

qs_status qs_sparse_write_solutions(const qs_sparse_request *request, int index,
                                    const qs_sequence *sequence, const double complex *x,
                                    qs_error *error) {
    qs_sparse_file file = {0};
    QS_TRY(open_file(&file, request, index, "mtx", error));
    const int count = request->shifts.count;
    fprintf(file.stream, "%s%s, solutions format 1\n", QS_SOLUTIONS_START, qs_version());
    for (int l = 0; l < count; l++)
        fprintf(file.stream, "%% column %d: shift %.15g%+.15gi, %s, residual %.3e\n", l + 1,
                creal(request->shifts.values[l]), cimag(request->shifts.values[l]),
                qs_sparse_status_word(qs_shifted_status(sequence->solver, l)),
                qs_shifted_residual(sequence->solver, l));
    fprintf(file.stream, "%lld %d\n", (long long)sequence->order, count);
    for (int64_t i = 0; i < sequence->order * count; i++)
        fprintf(file.stream, "%.17g %.17g\n", creal(x[i]), cimag(x[i]));
    return qs_sparse_close_file(&file, error);
}

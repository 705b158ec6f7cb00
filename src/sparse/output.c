#include "src/sparse/output.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "lattice/core/status.h"
#include "src/results/folder.h"

const char *qs_sparse_status_word(qs_status status) {
    return status == QS_OK ? "converged" : qs_status_name(status);
}

static qs_status name_file(const qs_sparse_request *request, int index, const char *ending,
                           char path[QS_PATH_BYTES], qs_error *error) {
    if (snprintf(path, QS_PATH_BYTES, "%s/%d.%s", request->out, index, ending) >= QS_PATH_BYTES)
        return QS_FAIL(error, QS_BAD_INPUT, "the name of the output folder is too long");
    return QS_OK;
}

static bool is_file(const char *path, const struct stat *file) {
    struct stat found;
    return path && stat(path, &found) == 0 && found.st_dev == file->st_dev &&
           found.st_ino == file->st_ino;
}

qs_status qs_sparse_prepare_folder(const qs_sparse_request *request, qs_error *error) {
    for (int index = 0; index < request->matrix_count; index++) {
        char path[QS_PATH_BYTES];
        QS_TRY(name_file(request, index, "mtx", path, error));
        struct stat result;
        if (stat(path, &result) != 0)
            continue;
        bool input = is_file(request->rhs, &result);
        for (int i = 0; i < request->matrix_count; i++)
            input |= is_file(request->matrices[i], &result);
        if (input)
            return QS_FAIL(error, QS_BAD_INPUT, "%s is an input; choose another --out", path);
    }
    QS_TRY(qs_folder_check(request->out, error));
    return qs_folder_make(request->out, error);
}

static qs_status fail_writing(qs_sparse_file *file, qs_error *error) {
    qs_error_set(error, QS_IO_ERROR, "%s: cannot write: %s", file->file.path, strerror(errno));
    qs_atomic_discard(&file->file);
    return QS_IO_ERROR;
}

static qs_status open_file(qs_sparse_file *file, const qs_sparse_request *request, int index,
                           const char *ending, qs_error *error) {
    char path[QS_PATH_BYTES];
    QS_TRY(name_file(request, index, ending, path, error));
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
    fputs("shift,iteration,matvecs,residual\n", history->stream);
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
    fprintf(file.stream,
            "%%%%MatrixMarket matrix array complex general\n"
            "%% quarkshift %s, solutions format 1\n",
            qs_version());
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

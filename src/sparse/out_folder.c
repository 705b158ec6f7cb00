#include "src/sparse/out_folder.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "lattice/files/input.h"

typedef struct file_kind {
    const char *ending, *stale_ending, *start;
} file_kind;

enum { KIND_COUNT = 2 };
static const file_kind kinds[KIND_COUNT] = {{"mtx", "mtx.stale", QS_SOLUTIONS_START},
                                            {"csv", "csv.stale", QS_HISTORY_START}};

qs_status qs_out_file_name(const qs_sparse_request *request, int index, const char *ending,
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

static bool is_input(const qs_sparse_request *request, const struct stat *file) {
    bool input = is_file(request->rhs, file);
    for (int i = 0; i < request->matrix_count; i++)
        input = input || is_file(request->matrices[i], file);
    return input;
}

static qs_status starts_with(const char *path, const char *start, bool *same, qs_error *error) {
    char text[128];
    qs_input input;
    QS_TRY(qs_input_open(&input, path, error));
    const qs_status status = qs_input_read_text(&input, text, sizeof text, 0, input.size, error);
    qs_input_close(&input);
    *same = status == QS_OK && strncmp(text, start, strlen(start)) == 0;
    return status;
}

/* QS_OK if there is no such file, or it is an earlier answer that this run does not read. */
static qs_status check_replaceable(const qs_sparse_request *request, const char *path,
                                   const char *start, qs_error *error) {
    struct stat file;
    if (stat(path, &file) != 0)
        return errno == ENOENT ? QS_OK
                               : QS_FAIL(error, QS_IO_ERROR, "%s: %s", path, strerror(errno));
    if (is_input(request, &file))
        return QS_FAIL(error, QS_BAD_INPUT, "%s is an input; choose another --out", path);
    bool ours = false;
    if (S_ISREG(file.st_mode) && starts_with(path, start, &ours, error) != QS_OK) {
        qs_error_prefix(error, "%s", path);
        return QS_IO_ERROR;
    }
    return ours
               ? QS_OK
               : QS_FAIL(error, QS_BAD_INPUT,
                         "%s was not written by quarkshift solve; move it, or choose another --out",
                         path);
}

/* One file's name, and the name that it has once it is stale. */
typedef struct name_pair {
    char fresh[QS_PATH_BYTES], stale[QS_PATH_BYTES];
} name_pair;

static qs_status check_pair(const qs_sparse_request *request, int index, const file_kind *kind,
                            name_pair *names, qs_error *error) {
    QS_TRY(qs_out_file_name(request, index, kind->ending, names->fresh, error));
    QS_TRY(qs_out_file_name(request, index, kind->stale_ending, names->stale, error));
    QS_TRY(check_replaceable(request, names->fresh, kind->start, error));
    return check_replaceable(request, names->stale, kind->start, error);
}

/* Of one name in the folder. Inputs and the user's own files stay. */
static qs_status mark_if_answer(const qs_sparse_request *request, const char *name,
                                qs_error *error) {
    char *end;
    const long index = strtol(name, &end, 10);
    if (end == name || *end != '.' || index < 0 || index > INT_MAX)
        return QS_OK;
    for (const file_kind *kind = kinds; kind < kinds + KIND_COUNT; kind++) {
        if (strcmp(end + 1, kind->ending) != 0)
            continue;
        name_pair names;
        const qs_status status = check_pair(request, (int)index, kind, &names, error);
        if (status != QS_OK)
            return status == QS_BAD_INPUT ? QS_OK : status;
        if (rename(names.fresh, names.stale) != 0 && errno != ENOENT)
            return QS_FAIL(error, QS_IO_ERROR, "%s: cannot mark this earlier answer as stale: %s",
                           names.fresh, strerror(errno));
    }
    return QS_OK;
}

/* An earlier run may have had more matrices, so the whole folder is listed. */
qs_status qs_out_folder_mark_stale(const qs_sparse_request *request, qs_error *error) {
    name_pair names;
    for (int index = 0; index < request->matrix_count; index++)
        for (const file_kind *kind = kinds; kind < kinds + KIND_COUNT; kind++)
            QS_TRY(check_pair(request, index, kind, &names, error));
    DIR *listing = opendir(request->out);
    if (!listing)
        return errno == ENOENT ? QS_OK
                               : QS_FAIL(error, QS_IO_ERROR, "%s: cannot list the folder: %s",
                                         request->out, strerror(errno));
    qs_status status = QS_OK;
    for (const struct dirent *entry; status == QS_OK && (entry = readdir(listing));)
        status = mark_if_answer(request, entry->d_name, error);
    closedir(listing);
    return status;
}

void qs_out_folder_drop_stale(const qs_sparse_request *request, int index) {
    char path[QS_PATH_BYTES];
    for (const file_kind *kind = kinds; kind < kinds + KIND_COUNT; kind++)
        if (qs_out_file_name(request, index, kind->stale_ending, path, NULL) == QS_OK &&
            check_replaceable(request, path, kind->start, NULL) == QS_OK)
            unlink(path);
}

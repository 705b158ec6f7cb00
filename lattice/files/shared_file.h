/* The first rank's atomic file, opened so that all ranks write their own parts of it at once. */
#ifndef QS_FILES_SHARED_FILE_H
#define QS_FILES_SHARED_FILE_H

#include "lattice/core/comm.h"
#include "lattice/files/atomic_file.h"

typedef struct qs_shared_file {
    qs_comm_file *handle;
    char path[QS_PATH_BYTES]; /* the final name, for messages */
} qs_shared_file;

/* Collective; only the first rank's `file` is read. False on all ranks where the first must write
 * alone: it is the only one, another does not see the file, or the file is on NFS. */
bool qs_shared_open(qs_shared_file *shared, const qs_comm *comm, const qs_atomic_file *file);
qs_status qs_shared_write(const qs_shared_file *shared, const void *data, size_t bytes,
                          int64_t offset, qs_error *error);
/* Collective. Returns this rank's `status` of writing, or else that of closing. */
qs_status qs_shared_close(qs_shared_file *shared, qs_status status, qs_error *error);

/* Bytes that go from one file to another. */
typedef struct qs_file_span {
    int64_t from, to, bytes;
} qs_file_span;

/* Copies from the file at `path`, each rank a share if the ranks can. Collective; only the first
 * rank's `file` and `span` are read. */
qs_status qs_shared_copy(const qs_comm *comm, const char *path, const qs_atomic_file *file,
                         qs_file_span span, qs_error *error);

#endif

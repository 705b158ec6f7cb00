#include "lattice/files/shared_file.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/magic.h>
#include <sys/vfs.h>
#endif

#include "lattice/core/status.h"
#include "lattice/files/input.h"

enum { BLOCK_BYTES = 2 << 20 };

/* NFS clients write back whole pages, so two of them can undo each other's bytes. */
static bool is_safe_to_share(const char *path) {
    const int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool safe = true;
#ifdef __linux__
    struct statfs system;
    safe = fstatfs(descriptor, &system) == 0 && system.f_type != NFS_SUPER_MAGIC;
#endif
    close(descriptor);
    return safe;
}

bool qs_shared_open(qs_shared_file *shared, const qs_comm *comm, const qs_atomic_file *file) {
    char temporary[QS_PATH_BYTES] = "";
    *shared = (qs_shared_file){0};
    if (qs_comm_rank(comm) == 0) {
        memcpy(shared->path, file->path, sizeof shared->path);
        memcpy(temporary, file->temporary, sizeof temporary);
    }
    qs_comm_broadcast(comm, shared->path, sizeof shared->path, 0);
    qs_comm_broadcast(comm, temporary, sizeof temporary, 0);
    if (!qs_comm_any(comm, !is_safe_to_share(temporary)))
        shared->handle = qs_comm_file_open(comm, temporary);
    return shared->handle != NULL;
}

qs_status qs_shared_write(const qs_shared_file *shared, const void *data, size_t bytes,
                          int64_t offset, qs_error *error) {
    const int cause = qs_comm_file_write(shared->handle, data, bytes, offset);
    return cause ? qs_cannot_write(shared->path, cause, error) : QS_OK;
}

qs_status qs_shared_close(qs_shared_file *shared, qs_status status, qs_error *error) {
    const int cause = qs_comm_file_close(shared->handle);
    shared->handle = NULL;
    return cause && status == QS_OK ? qs_cannot_write(shared->path, cause, error) : status;
}

/* To `shared` if it is open, else to `file`. */
static qs_status copy_span(const char *path, const qs_shared_file *shared,
                           const qs_atomic_file *file, qs_file_span span, qs_error *error) {
    char *block = malloc(BLOCK_BYTES);
    if (!block)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a file buffer");
    qs_input input;
    qs_status reading = qs_input_open(&input, path, error), writing = QS_OK;
    for (int64_t done = 0; reading == QS_OK && writing == QS_OK && done < span.bytes;
         done += BLOCK_BYTES) {
        const size_t bytes =
            span.bytes - done < BLOCK_BYTES ? (size_t)(span.bytes - done) : BLOCK_BYTES;
        reading = qs_input_read(&input, block, bytes, span.from + done, error);
        if (reading == QS_OK)
            writing = shared->handle ? qs_shared_write(shared, block, bytes, span.to + done, error)
                                     : qs_atomic_write(file, block, bytes, span.to + done, error);
    }
    qs_input_close(&input);
    free(block);
    if (reading != QS_OK)
        qs_error_prefix(error, "%s", path);
    return reading != QS_OK ? reading : writing;
}

qs_status qs_shared_copy(const qs_comm *comm, const char *path, const qs_atomic_file *file,
                         qs_file_span span, qs_error *error) {
    const int rank = qs_comm_rank(comm), ranks = qs_comm_size(comm);
    qs_shared_file shared;
    if (!qs_shared_open(&shared, comm, file))
        return qs_comm_agree(comm, rank == 0 ? copy_span(path, &shared, file, span, error) : QS_OK,
                             error);
    qs_comm_broadcast(comm, &span, sizeof span, 0);
    const int64_t share = span.bytes / ranks, start = share * rank;
    const qs_file_span own = {span.from + start, span.to + start,
                              rank == ranks - 1 ? span.bytes - start : share};
    const qs_status status = copy_span(path, &shared, file, own, error);
    return qs_comm_agree(comm, qs_shared_close(&shared, status, error), error);
}

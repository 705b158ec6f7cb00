#include "lattice/files/shared_file.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/magic.h>
#include <sys/vfs.h>
#endif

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

qs_status qs_shared_close(qs_shared_file *shared, qs_error *error) {
    const int cause = qs_comm_file_close(shared->handle);
    shared->handle = NULL;
    return cause ? qs_cannot_write(shared->path, cause, error) : QS_OK;
}

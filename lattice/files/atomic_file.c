#define _GNU_SOURCE /* NOLINT: for fallocate */
#include "lattice/files/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "lattice/core/status.h"

enum { ATTEMPTS = 100, LARGEST_WRITE = 1 << 30 };

qs_status qs_cannot_write(const char *path, int cause, qs_error *error) {
    return QS_FAIL(error, QS_IO_ERROR, "%s: cannot write: %s", path, strerror(cause));
}

/* With the closing slash. */
static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Not mkstemp, whose files ignore the umask and stay private. */
static int create_temporary(qs_atomic_file *file, const char *path) {
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    qs_random random = qs_random_stream((uint64_t)getpid(), (uint64_t)now.tv_nsec, (uintptr_t)file);
    const int folder = folder_length(path);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        snprintf(file->temporary, sizeof file->temporary, "%.*s.%.200s.%08x.tmp", folder, path,
                 path + folder, (unsigned)qs_random_bits(&random));
        file->descriptor = open(file->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file->descriptor >= 0)
            return 0;
        if (errno != EEXIST)
            break;
    }
    file->temporary[0] = '\0';
    return errno;
}

qs_status qs_atomic_open(qs_atomic_file *file, const char *path, qs_error *error) {
    file->temporary[0] = '\0';
    if (strlen(path) + sizeof "..01234567.tmp" > sizeof file->path)
        return QS_FAIL(error, QS_IO_ERROR, "%.200s...: the path is too long", path);
    struct stat present;
    const bool found = stat(path, &present) == 0;
    if (!found && errno != ENOENT && errno != ESTALE) /* NFS: another node has replaced it */
        return qs_cannot_write(path, errno, error);
    if (found && !S_ISREG(present.st_mode))
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot write: it is not a regular file", path);
    snprintf(file->path, sizeof file->path, "%s", path);
    const int cause = create_temporary(file, path);
    return cause ? qs_cannot_write(path, cause, error) : QS_OK;
}

qs_status qs_atomic_write(const qs_atomic_file *file, const void *data, size_t bytes,
                          int64_t offset, qs_error *error) {
    for (size_t done = 0; done < bytes;) {
        const size_t piece = bytes - done < LARGEST_WRITE ? bytes - done : LARGEST_WRITE;
        const ssize_t written =
            pwrite(file->descriptor, (const char *)data + done, piece, offset + (int64_t)done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            return qs_cannot_write(file->path, written ? errno : ENOSPC, error);
    }
    return QS_OK;
}

/* Not posix_fallocate: where the file system lacks the call, glibc writes into every block. */
qs_status qs_atomic_reserve(const qs_atomic_file *file, int64_t bytes, qs_error *error) {
    int cause = EOPNOTSUPP;
#ifdef __linux__
    do
        cause = fallocate(file->descriptor, 0, 0, bytes) == 0 ? 0 : errno;
    while (cause == EINTR);
#endif
    if (!cause || cause == EOPNOTSUPP || cause == ENOSYS || cause == EINVAL)
        return QS_OK;
    return QS_FAIL(error, QS_IO_ERROR, "%s: cannot write %lld bytes: %s", file->path,
                   (long long)bytes, strerror(cause));
}

/* Makes the new name survive a power cut, where the file system can. */
static void flush_folder(const char *path) {
    char folder[QS_PATH_BYTES];
    snprintf(folder, sizeof folder, "%.*s.", folder_length(path), path);
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

qs_status qs_atomic_commit(qs_atomic_file *file, qs_error *error) {
    int cause = fsync(file->descriptor) == 0 || errno == EINVAL ? 0 : errno;
    if (close(file->descriptor) != 0 && !cause)
        cause = errno;
    if (!cause && rename(file->temporary, file->path) != 0)
        cause = errno;
    if (cause)
        unlink(file->temporary);
    else
        flush_folder(file->path);
    file->temporary[0] = '\0';
    return cause ? qs_cannot_write(file->path, cause, error) : QS_OK;
}

void qs_atomic_discard(qs_atomic_file *file) {
    if (!file->temporary[0])
        return;
    close(file->descriptor);
    unlink(file->temporary);
    file->temporary[0] = '\0';
}

qs_status qs_atomic_save(const char *path, const void *data, size_t bytes, qs_error *error) {
    qs_atomic_file file;
    QS_TRY(qs_atomic_open(&file, path, error));
    const qs_status status = qs_atomic_write(&file, data, bytes, 0, error);
    if (status == QS_OK)
        return qs_atomic_commit(&file, error);
    qs_atomic_discard(&file);
    return status;
}

#include "src/results/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/folder.h"

/* A holder removes the file as it lets go, so a lock counts only while its file has the name. */
static bool has_name(int descriptor, const char *path) {
    struct stat held, named;
    return fstat(descriptor, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

qs_status qs_lock_take(qs_lock *lock, const char *folder, qs_lock_kind kind, qs_error *error) {
    char path[QS_PATH_BYTES];
    const bool wait = kind == QS_LOCK_SUMMARY;
    qs_path_in(folder, wait ? ".summary.lock" : ".run.lock", path);
    for (;;) {
        const int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (descriptor < 0)
            return qs_folder_unusable(folder, errno, error);
        const int cause = flock(descriptor, LOCK_EX | (wait ? 0 : LOCK_NB)) == 0 ? 0 : errno;
        const bool unsupported = cause && cause != EWOULDBLOCK && cause != EINTR;
        if (unsupported || (!cause && has_name(descriptor, path))) {
            *lock = (qs_lock){.descriptor = descriptor, .enforced = !unsupported};
            memcpy(lock->path, path, strlen(path) + 1);
            return QS_OK;
        }
        close(descriptor);
        if (cause == EWOULDBLOCK)
            return QS_FAIL(error, QS_BAD_INPUT,
                           "the output folder %s is locked: another run uses it", folder);
    }
}

void qs_lock_release(qs_lock *lock) {
    if (!lock->path[0])
        return;
    unlink(lock->path);
    close(lock->descriptor);
    lock->path[0] = '\0';
}

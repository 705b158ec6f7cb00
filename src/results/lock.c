#define _GNU_SOURCE /* NOLINT: for F_OFD_SETLK */
#include "src/results/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "src/results/folder.h"

/* These belong to the descriptor, so a process may also read the folder that it fills. */
#ifdef F_OFD_SETLK
enum { SET_LOCK = F_OFD_SETLK, GET_LOCK = F_OFD_GETLK };
#else
enum { SET_LOCK = F_SETLK, GET_LOCK = F_GETLK };
#endif

static int64_t byte_of(qs_lock_kind kind, const char *name) {
    return 1 + (int64_t)(qs_mix_bits(qs_name_hash(name) + (uint64_t)kind) >> 2);
}

/* Returns 0 or the cause. */
static int set_lock(const qs_locks *locks, short type, int64_t byte) {
    struct flock range = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    while (fcntl(locks->descriptor, SET_LOCK, &range) != 0)
        if (errno != EINTR)
            return errno;
    return 0;
}

static void open_file(qs_locks *locks, const char *folder, int flags) {
    char path[QS_PATH_BYTES];
    const int descriptor =
        open(qs_path_in(folder, QS_LOCK_NAME, path), flags | O_NONBLOCK | O_CLOEXEC, 0666);
    *locks = (qs_locks){.open = descriptor >= 0, .descriptor = descriptor};
    locks->enforced = locks->open && set_lock(locks, F_RDLCK, 0) == 0;
}

qs_status qs_locks_open(qs_locks *locks, const char *folder, qs_error *error) {
    open_file(locks, folder, O_RDWR | O_CREAT);
    return locks->open ? QS_OK : qs_folder_unusable(folder, errno, error);
}

void qs_locks_watch(qs_locks *locks, const char *folder) {
    open_file(locks, folder, O_RDONLY);
}

void qs_locks_close(qs_locks *locks) {
    if (locks->enforced) /* all of them, as a forked child may share the descriptor */
        fcntl(locks->descriptor, SET_LOCK,
              &(struct flock){.l_type = F_UNLCK, .l_whence = SEEK_SET});
    if (locks->open)
        close(locks->descriptor);
    *locks = (qs_locks){0};
}

bool qs_lock_take(qs_locks *locks, qs_lock_kind kind, const char *name) {
    qs_lock_release(locks, kind);
    if (!locks->enforced)
        return true;
    const int64_t byte = byte_of(kind, name);
    const int cause = set_lock(locks, F_WRLCK, byte);
    if (cause == 0)
        locks->held[kind] = byte;
    /* If the lock service fails, work done twice is better than work that no job does. */
    return cause != EAGAIN && cause != EACCES;
}

void qs_lock_release(qs_locks *locks, qs_lock_kind kind) {
    if (locks->held[kind])
        set_lock(locks, F_UNLCK, locks->held[kind]);
    locks->held[kind] = 0;
}

void qs_lock_keep(qs_locks *locks, qs_lock_kind kind, const char *name) {
    qs_lock_take(locks, kind, name);
    locks->held[kind] = 0;
}

bool qs_lock_is_held(const qs_locks *locks, qs_lock_kind kind, const char *name) {
    struct flock range = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = byte_of(kind, name), .l_len = 1};
    return locks->enforced &&
           (fcntl(locks->descriptor, GET_LOCK, &range) != 0 || range.l_type != F_UNLCK);
}

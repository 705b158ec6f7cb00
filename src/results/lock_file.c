#define _GNU_SOURCE /* NOLINT: for F_OFD_SETLK */
#include "src/results/lock_file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "src/results/names.h"

/* These belong to the descriptor, so a process may also read the folder that it fills. */
#ifdef F_OFD_SETLK
enum { SET_LOCK = F_OFD_SETLK, GET_LOCK = F_OFD_GETLK };
#else
enum { SET_LOCK = F_SETLK, GET_LOCK = F_GETLK };
#endif

static struct flock range_of(short type, uint64_t byte) {
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = (off_t)byte, .l_len = 1};
}

/* Returns 0 or the cause. */
static int set_lock(int file, struct flock range) {
    if (file < 0)
        return ENOLCK;
    while (fcntl(file, SET_LOCK, &range) != 0)
        if (errno != EINTR)
            return errno;
    return 0;
}

int qs_lock_file_open(const char *folder, bool for_job) {
    char path[QS_PATH_BYTES];
    const int flags = (for_job ? O_RDWR | O_CREAT : O_RDONLY) | O_NONBLOCK | O_CLOEXEC;
    const int file = open(qs_path_in(folder, QS_LOCK_NAME, path), flags, 0666);
    if (set_lock(file, range_of(F_RDLCK, 0)) == 0)
        return file;
    qs_lock_file_close(file);
    return -1;
}

void qs_lock_file_close(int file) {
    /* All bytes at once, as a forked child may share the descriptor. */
    set_lock(file, (struct flock){.l_type = F_UNLCK, .l_whence = SEEK_SET});
    if (file >= 0)
        close(file);
}

bool qs_lock_file_take(int file, uint64_t byte) {
    const int cause = set_lock(file, range_of(F_WRLCK, byte));
    return cause != EAGAIN && cause != EACCES;
}

void qs_lock_file_release(int file, uint64_t byte) {
    set_lock(file, range_of(F_UNLCK, byte));
}

qs_life qs_lock_file_ask(int file, uint64_t byte) {
    struct flock range = range_of(F_WRLCK, byte);
    if (file < 0 || fcntl(file, GET_LOCK, &range) != 0)
        return QS_LIFE_UNKNOWN;
    return range.l_type == F_UNLCK ? QS_LIFE_ENDED : QS_LIFE_GOES_ON;
}

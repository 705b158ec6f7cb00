/* Makes the program a job on one node of a cluster.
 *
 * SHIM_LOCKS: `refused`, as on Lustre without flock; `ignored`, where each is granted and none is
 *   kept; or the path of a file that stands in for .jobs.lock, as if locks held within a node.
 * SHIM_HOST: the node's name and boot id.
 * SHIM_CLOCK: the seconds by which its clock is ahead. */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "tests/shims/next.h"

static bool locks_are(const char *kind) {
    const char *locks = getenv("SHIM_LOCKS");
    return locks && strcmp(locks, kind) == 0;
}

static int refuse(void) {
    errno = ENOSYS;
    return -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved */

int open64(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    const mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    const char *locks = getenv("SHIM_LOCKS");
    if (locks && locks[0] == '/' && fnmatch("*/.jobs.lock", path, 0) == 0)
        return NEXT(open64)(locks, flags | O_CREAT, 0600);
    return NEXT(open64)(path, flags, mode);
}

int fcntl64(int file, int command, ...) {
    va_list arguments;
    va_start(arguments, command);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    const bool asks = command == F_OFD_GETLK, locks = asks || command == F_OFD_SETLK;
    if (locks && locks_are("refused"))
        return refuse();
    if (!locks || !locks_are("ignored"))
        return NEXT(fcntl64)(file, command, argument);
    if (asks)
        ((struct flock *)argument)->l_type = F_UNLCK;
    return 0;
}

int flock(int file, int operation) {
    return locks_are("refused") ? refuse() : NEXT(flock)(file, operation);
}

FILE *fopen64(const char *path, const char *mode) {
    char *host = getenv("SHIM_HOST");
    if (host && strcmp(path, "/proc/sys/kernel/random/boot_id") == 0)
        return fmemopen(host, strlen(host), "r");
    return NEXT(fopen64)(path, mode);
}

int gethostname(char *name, size_t bytes) {
    const char *host = getenv("SHIM_HOST");
    if (!host)
        return NEXT(gethostname)(name, bytes);
    snprintf(name, bytes, "%s", host);
    return 0;
}

/* A sanitizer's allocator reads the clock, and dlsym allocates, so the kernel is asked directly. */
int clock_gettime(clockid_t clock, struct timespec *time) {
    const int outcome = (int)syscall(SYS_clock_gettime, clock, time);
    const char *ahead = clock == CLOCK_REALTIME ? getenv("SHIM_CLOCK") : NULL;
    if (outcome == 0 && ahead)
        time->tv_sec += strtol(ahead, NULL, 10);
    return outcome;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

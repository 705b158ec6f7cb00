/* Holds the program at a known step, so that a test decides who wins a race.
 *
 * Once it has opened a file whose path matches SHIM_GATE_AT for the first time, it makes the file
 * SHIM_GATE, and that thread waits until the test has removed it. */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT */
#include <fcntl.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/shims/next.h"

/* NOLINTNEXTLINE(readability-inconsistent-*): the library's names are reserved */
int open64(const char *path, int flags, ...) {
    static bool passed;
    va_list arguments;
    va_start(arguments, flags);
    const mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    const int file = NEXT(open64)(path, flags, mode);
    const char *pattern = getenv("SHIM_GATE_AT"), *gate = getenv("SHIM_GATE");
    if (file < 0 || passed || !pattern || !gate || fnmatch(pattern, path, 0) != 0)
        return file;
    passed = true;
    close(creat(gate, 0600));
    /* A test that has failed must not leave the program waiting for ever. */
    for (const pid_t parent = getppid(); access(gate, F_OK) == 0 && getppid() == parent;)
        usleep(1000);
    return file;
}

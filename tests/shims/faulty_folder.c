/* Lets the calls by which jobs look at their folder and at each other fail with EIO.
 *
 * SHIM_FAULT is a pattern for the call's name, a space and the path, such as "opendir *out". */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "tests/shims/next.h"

static bool fails(const char *call, const char *path) {
    char both[PATH_MAX + 32];
    snprintf(both, sizeof both, "%s %s", call, path);
    const char *pattern = getenv("SHIM_FAULT");
    if (!pattern || fnmatch(pattern, both, 0) != 0)
        return false;
    errno = EIO;
    return true;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved */

DIR *opendir(const char *path) {
    return fails("opendir", path) ? NULL : NEXT(opendir)(path);
}

FILE *fopen64(const char *path, const char *mode) {
    return fails("fopen", path) ? NULL : NEXT(fopen64)(path, mode);
}

int stat64(const char *path, struct stat64 *about) {
    return fails("stat", path) ? -1 : NEXT(stat64)(path, about);
}

int mkdirat(int folder, const char *path, mode_t mode) {
    return fails("mkdirat", path) ? -1 : NEXT(mkdirat)(folder, path, mode);
}

int openat64(int folder, const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    const mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return fails("openat", path) ? -1 : NEXT(openat64)(folder, path, flags, mode);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

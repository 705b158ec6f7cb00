/* Lets one call on a file fail, as a passing fault of the file system would.
 *
 * Calls count if their path matches the pattern SHIM_PATHS, also those of forked processes. The one
 * with the number SHIM_CALL, from 1 on, fails with the errno SHIM_ERRNO; with 0, all do. Each
 * failure is appended to the file SHIM_LOG.
 *
 * HDF5 reads by pread, and so often that only one in SHIM_THINNING of those is numbered, by default
 * one in 8. With an errno of -1 no other call counts, and the process crashes instead. */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT and FNM_EXTMATCH */
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define NEXT(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

static struct { atomic_int numbered, preads; } * calls;

__attribute__((constructor)) static void share_counter(void) {
    calls = mmap(NULL, sizeof *calls, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
}

static int number_in(const char *variable, int fallback) {
    const char *value = getenv(variable);
    return value ? (int)strtol(value, NULL, 10) : fallback;
}

static bool fails(const char *call, const char *path) {
    const char *pattern = calls ? getenv("SHIM_PATHS") : NULL, *log_path = getenv("SHIM_LOG");
    if (!pattern || !log_path || fnmatch(pattern, path, FNM_EXTMATCH) != 0)
        return false;
    const int chosen = number_in("SHIM_CALL", 0), cause = number_in("SHIM_ERRNO", EIO);
    const bool of_hdf5 = strcmp(call, "pread") == 0;
    if (of_hdf5 ? chosen && calls->preads++ % number_in("SHIM_THINNING", 8) != 0 : cause < 0)
        return false;
    if (++calls->numbered != chosen && chosen != 0)
        return false;
    const int log = NEXT(open)(log_path, O_WRONLY | O_CREAT | O_APPEND, 0600);
    dprintf(log, "%s %s\n", call, path);
    close(log);
    if (cause < 0)
        raise(SIGSEGV);
    errno = cause;
    return true;
}

static bool fails_on(const char *call, int descriptor) {
    char link[32], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    const int cause = errno;
    const bool named = readlink(link, path, sizeof path - 1) > 0;
    errno = cause;
    return named && fails(call, path);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved */

/* The program calls the forms with 64 in their names, and HDF5 those without. */

static int open_or_fail(const char *path, int flags, va_list rest) {
    const mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
    return fails("open", path) ? -1 : NEXT(open64)(path, flags, mode);
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    const int descriptor = open_or_fail(path, flags, rest);
    va_end(rest);
    return descriptor;
}

int open(const char *path, int flags, ...) __attribute__((alias("open64")));

int lstat(const char *path, struct stat *about) {
    return fails("lstat", path) ? -1 : NEXT(lstat)(path, about);
}

int fstat(int descriptor, struct stat *about) {
    return fails_on("fstat", descriptor) ? -1 : NEXT(fstat)(descriptor, about);
}

ssize_t pread(int descriptor, void *data, size_t bytes, off_t offset) {
    return fails_on("pread", descriptor) ? -1 : NEXT(pread)(descriptor, data, bytes, offset);
}

FILE *fopen64(const char *path, const char *mode) {
    return fails("fopen", path) ? NULL : NEXT(fopen64)(path, mode);
}

DIR *opendir(const char *path) {
    return fails("opendir", path) ? NULL : NEXT(opendir)(path);
}

int scandir64(const char *path, struct dirent64 ***files, int (*filter)(const struct dirent64 *),
              int (*compare)(const struct dirent64 **, const struct dirent64 **)) {
    return fails("scandir", path) ? -1 : NEXT(scandir64)(path, files, filter, compare);
}

int access(const char *path, int mode) {
    return fails("access", path) ? -1 : NEXT(access)(path, mode);
}

int stat64(const char *path, struct stat64 *about) {
    return fails("stat", path) ? -1 : NEXT(stat64)(path, about);
}

int lstat64(const char *path, struct stat64 *about) {
    return fails("lstat", path) ? -1 : NEXT(lstat64)(path, about);
}

int fstat64(int descriptor, struct stat64 *about) {
    return fails_on("fstat", descriptor) ? -1 : NEXT(fstat64)(descriptor, about);
}

ssize_t read(int descriptor, void *data, size_t bytes) {
    return fails_on("read", descriptor) ? -1 : NEXT(read)(descriptor, data, bytes);
}

ssize_t pread64(int descriptor, void *data, size_t bytes, off64_t offset) {
    return fails_on("pread64", descriptor) ? -1 : NEXT(pread64)(descriptor, data, bytes, offset);
}

int rename(const char *from, const char *to) {
    return fails("rename", from) ? -1 : NEXT(rename)(from, to);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

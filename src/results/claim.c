#include "src/results/claim.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { PATH_BYTES = 32 + QS_OWNER_BYTES, FOLDER_FLAGS = O_RDONLY | O_DIRECTORY | O_CLOEXEC };

/* Of the owner's entry or, with NULL, of the claim. */
static const char *path_of(uint64_t key, const qs_owner *owner, char path[PATH_BYTES]) {
    char name[QS_OWNER_BYTES];
    snprintf(path, PATH_BYTES, QS_CLAIM_PREFIX "%016" PRIx64 "%s%s", key, owner ? "/" : "",
             owner ? qs_owner_name(owner, name) : "");
    return path;
}

/* NFS says ESTALE of what another node has removed. */
static int cause_of(int outcome) {
    return outcome >= 0 ? 0 : errno == ESTALE ? ENOENT : errno;
}

/* NFS answers stat from its cache, but asks the server when a file is opened. It also remembers
 * that a name was missing, until the folder is opened again. */
static int open_afresh(int folder, const char *path) {
    const int descriptor = openat(folder, path, FOLDER_FLAGS);
    if (descriptor >= 0)
        return descriptor;
    const int again = openat(folder, ".", FOLDER_FLAGS);
    if (again >= 0)
        close(again);
    return openat(folder, path, FOLDER_FLAGS);
}

/* The entry is a folder too, since NFS would rename a file that is removed while it is open. */
int qs_claim_make(int folder, uint64_t key, const qs_owner *owner) {
    const uint64_t draft = ~owner->id; /* itself a claim, so that it is cleared like one */
    char from[PATH_BYTES], to[PATH_BYTES];
    int cause = cause_of(mkdirat(folder, path_of(draft, NULL, from), 0777));
    if (cause && cause != EEXIST)
        return cause;
    cause = cause_of(mkdirat(folder, path_of(draft, owner, to), 0777));
    if (!cause || cause == EEXIST)
        cause = cause_of(renameat(folder, from, folder, path_of(key, NULL, to)));
    if (cause)
        qs_claim_remove(folder, draft, owner);
    /* Only the entry tells: NFS may repeat a rename that has worked, and then report a failure. */
    const int absence = qs_claim_touch(folder, key, owner);
    if (!absence)
        return 0;
    qs_claim_remove(folder, key, owner);
    cause = cause ? cause : absence;
    return cause == ENOENT || cause == ENOTEMPTY ? EEXIST : cause;
}

int qs_claim_read(int folder, uint64_t key, qs_owner *owner) {
    char path[PATH_BYTES];
    const int descriptor = open_afresh(folder, path_of(key, NULL, path));
    DIR *listing = descriptor >= 0 ? fdopendir(descriptor) : NULL;
    if (!listing) {
        const int cause = cause_of(-1);
        if (descriptor >= 0)
            close(descriptor);
        return cause ? cause : EIO;
    }
    const struct dirent *entry;
    do {
        errno = ENOENT; /* which stays at the end of the list */
        entry = readdir(listing);
    } while (entry && (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0));
    const int cause = !entry ? cause_of(-1) : qs_owner_parse(entry->d_name, owner) ? 0 : EBADMSG;
    closedir(listing);
    return entry || cause ? cause : ENOENT;
}

int qs_claim_remove(int folder, uint64_t key, const qs_owner *owner) {
    char path[PATH_BYTES];
    const int cause =
        owner ? cause_of(unlinkat(folder, path_of(key, owner, path), AT_REMOVEDIR)) : 0;
    unlinkat(folder, path_of(key, NULL, path), AT_REMOVEDIR);
    return cause == ENOENT ? 0 : cause;
}

/* The server's clock serves only where the time cannot be set, as nodes agree better. */
int qs_claim_touch(int folder, uint64_t key, const qs_owner *owner) {
    char path[PATH_BYTES];
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    const struct timespec times[2] = {now, now};
    const int cause = cause_of(utimensat(folder, path_of(key, owner, path), times, 0));
    return cause == EPERM ? cause_of(utimensat(folder, path, NULL, 0)) : cause;
}

int qs_claim_time(int folder, uint64_t key, const qs_owner *owner, double *time) {
    char path[PATH_BYTES];
    struct stat about = {0};
    const int descriptor = open_afresh(folder, path_of(key, owner, path));
    const int cause = cause_of(descriptor >= 0 ? fstat(descriptor, &about) : -1);
    if (descriptor >= 0)
        close(descriptor);
    *time = (double)about.st_mtim.tv_sec + 1e-9 * (double)about.st_mtim.tv_nsec;
    return cause;
}

bool qs_claim_key(const char *name, uint64_t *key) {
    if (strncmp(name, QS_CLAIM_PREFIX, strlen(QS_CLAIM_PREFIX)) != 0)
        return false;
    char again[PATH_BYTES];
    *key = strtoull(name + strlen(QS_CLAIM_PREFIX), NULL, 16);
    return strcmp(path_of(*key, NULL, again), name) == 0;
}

#include "src/results/lock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "src/results/claim.h"
#include "src/results/folder.h"

enum { DEFAULT_TIMEOUT = 120, LONGEST_TIMEOUT = 1000000, ATTEMPTS = 100 };

/* Of the claim, and the byte of the lock file. */
static uint64_t key_of(qs_lock_kind kind, const char *name) {
    return 1 + (qs_mix_bits(qs_name_hash(name) + (uint64_t)kind) >> 2);
}

static qs_status read_timeout(uint64_t *milliseconds, qs_error *error) {
    const char *text = getenv(QS_TIMEOUT_VARIABLE);
    char *end = NULL;
    const long seconds = text && *text ? strtol(text, &end, 10) : DEFAULT_TIMEOUT;
    if ((end && *end) || seconds < 1 || seconds > LONGEST_TIMEOUT)
        return QS_FAIL(error, QS_BAD_INPUT,
                       QS_TIMEOUT_VARIABLE " takes whole seconds from 1 to %d, not '%.100s'",
                       LONGEST_TIMEOUT, text);
    *milliseconds = 1000 * (uint64_t)seconds;
    return QS_OK;
}

/* Returns 0, or why the folder cannot be opened. */
static int open_folder(qs_locks *locks, const char *folder, bool for_job) {
    const int lock_file = qs_lock_file_open(folder, for_job);
    *locks = (qs_locks){.open = true,
                        .peers = {.lock_file = lock_file, .self = qs_owner_of_process(lock_file)}};
    locks->peers.folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return locks->peers.folder >= 0 ? 0 : errno;
}

/* Removes the claim unless a live job has it. Returns 0 if it is free, EEXIST, or the cause. */
static int clear_claim(qs_peers *peers, uint64_t key) {
    qs_owner owner;
    const int cause = qs_claim_read(peers->folder, key, &owner);
    if (cause)
        return cause == ENOENT ? qs_claim_remove(peers->folder, key, NULL) : cause;
    if (owner.id != peers->self.id && qs_peer_life(peers, &owner) != QS_LIFE_ENDED)
        return EEXIST;
    return qs_claim_remove(peers->folder, key, &owner);
}

/* Returns 0, EEXIST if a live job has it, or the cause. */
static int make_claim(qs_peers *peers, uint64_t key) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        int cause = clear_claim(peers, key);
        if (cause)
            return cause;
        cause = qs_claim_make(peers->folder, key, &peers->self);
        if (cause != EEXIST)
            return cause;
    }
    return EBUSY;
}

/* Some file systems grant every lock, and keep none. */
static bool lock_shows(const char *folder, uint64_t byte) {
    const int file = qs_lock_file_open(folder, false);
    const bool shows = qs_lock_file_ask(file, byte) == QS_LIFE_GOES_ON;
    qs_lock_file_close(file);
    return shows;
}

qs_status qs_locks_open(qs_locks *locks, const char *folder, const char *job, qs_error *error) {
    qs_peers *peers = &locks->peers;
    int cause = open_folder(locks, folder, true);
    if (cause)
        return qs_folder_unusable(folder, cause, error);
    QS_TRY(read_timeout(&peers->self.timeout_ms, error));
    peers->self.id = key_of(QS_LOCK_JOB, job);
    qs_lock_file_take(peers->lock_file, peers->self.id);
    if (peers->self.lock_space && !lock_shows(folder, peers->self.id))
        peers->self.lock_space = 0;
    cause = make_claim(peers, peers->self.id);
    if (cause)
        return qs_folder_unusable(folder, cause, error);
    locks->heartbeat = qs_heartbeat_start(peers->folder, &peers->self);
    return locks->heartbeat
               ? QS_OK
               : QS_FAIL(error, QS_OUT_OF_MEMORY,
                         "out of memory for one more thread; see ulimit -v, -d and -u");
}

void qs_locks_watch(qs_locks *locks, const char *folder) {
    open_folder(locks, folder, false);
}

/* Those of dead jobs and, if it is `leaving`, this job's own. */
static void clear_claims(qs_peers *peers, bool leaving) {
    const int descriptor = openat(peers->folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *listing = descriptor >= 0 ? fdopendir(descriptor) : NULL;
    for (const struct dirent *file; listing && (file = readdir(listing));) {
        uint64_t key;
        qs_owner owner;
        if (qs_claim_key(file->d_name, &key) &&
            (leaving || qs_claim_read(peers->folder, key, &owner) || owner.id != peers->self.id))
            clear_claim(peers, key);
    }
    if (listing)
        closedir(listing);
    else if (descriptor >= 0)
        close(descriptor);
}

void qs_locks_tidy(qs_locks *locks) {
    clear_claims(&locks->peers, false);
}

void qs_locks_close(qs_locks *locks) {
    qs_peers *peers = &locks->peers;
    if (!locks->open)
        return;
    qs_heartbeat_stop(locks->heartbeat);
    if (peers->self.id)
        clear_claims(peers, true);
    qs_lock_file_close(peers->lock_file);
    if (peers->folder >= 0)
        close(peers->folder);
    qs_peers_free(peers);
    *locks = (qs_locks){0};
}

bool qs_locks_are_lost(const qs_locks *locks, bool afresh) {
    return !locks->heartbeat || qs_heartbeat_is_lost(locks->heartbeat, afresh);
}

static void note_fault(qs_locks *locks, uint64_t key, int cause) {
    qs_error_set(&locks->fault, QS_IO_ERROR,
                 "cannot use " QS_CLAIM_PREFIX "%016" PRIx64 " in the output folder: %s", key,
                 cause == EBADMSG ? "it is not of this version; remove it once no job runs"
                                  : strerror(cause));
}

bool qs_lock_take(qs_locks *locks, qs_lock_kind kind, const char *name) {
    qs_lock_release(locks, kind);
    const uint64_t key = key_of(kind, name);
    if (qs_locks_are_lost(locks, false) || !qs_lock_file_take(locks->peers.lock_file, key))
        return false;
    const int cause = make_claim(&locks->peers, key);
    if (cause)
        qs_lock_file_release(locks->peers.lock_file, key);
    else
        locks->held[kind] = key;
    if (cause && cause != EEXIST)
        note_fault(locks, key, cause);
    return !cause;
}

void qs_lock_release(qs_locks *locks, qs_lock_kind kind) {
    if (!locks->held[kind])
        return;
    qs_claim_remove(locks->peers.folder, locks->held[kind], &locks->peers.self);
    qs_lock_file_release(locks->peers.lock_file, locks->held[kind]);
    locks->held[kind] = 0;
}

void qs_lock_keep(qs_locks *locks, qs_lock_kind kind, const char *name) {
    qs_lock_take(locks, kind, name);
    locks->held[kind] = 0;
}

qs_life qs_lock_holder(qs_locks *locks, qs_lock_kind kind, const char *name) {
    qs_peers *peers = &locks->peers;
    const uint64_t key = key_of(kind, name);
    qs_owner owner;
    const int cause = qs_claim_read(peers->folder, key, &owner);
    qs_life life = QS_LIFE_ENDED;
    if (!cause && owner.id != peers->self.id)
        life = qs_peer_life(peers, &owner);
    if (cause && cause != ENOENT) {
        note_fault(locks, key, cause);
        life = QS_LIFE_UNKNOWN;
    }
    return qs_lock_file_ask(peers->lock_file, key) == QS_LIFE_GOES_ON ? QS_LIFE_GOES_ON : life;
}

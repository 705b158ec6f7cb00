/* What jobs hold: single bytes of one empty file in the folder, under fcntl locks. The system frees
 * them when their process dies. The file stays, as NFS cannot remove one safely under a lock. */
#ifndef QS_RESULTS_LOCK_H
#define QS_RESULTS_LOCK_H

#include <stdbool.h>

#include "src/results/names.h"

#define QS_LOCK_NAME ".jobs.lock"

typedef enum qs_lock_kind {
    QS_LOCK_JOB,        /* by its id: it lives */
    QS_LOCK_GAUGE_FILE, /* by its place */
    QS_LOCK_FIELD,      /* by its fingerprint, whichever path leads to it */
    QS_LOCK_RESULT,     /* by its stem; every temporary file of the result is made under it */
    QS_LOCK_FAILURE,    /* by place and stamp: a job that lives has tried that file in vain */
    QS_LOCK_SUMMARY,
    QS_LOCK_KIND_COUNT
} qs_lock_kind;

/* One of each kind can be held. All zero is closed. */
typedef struct qs_locks {
    bool open;
    bool enforced; /* false on a file system without locks, where taking one always succeeds */
    int descriptor;
    int64_t held[QS_LOCK_KIND_COUNT]; /* the byte, or 0 */
} qs_locks;

qs_status qs_locks_open(qs_locks *locks, const char *folder, qs_error *error);
/* Only to ask what is held. Makes no file. */
void qs_locks_watch(qs_locks *locks, const char *folder);
void qs_locks_close(qs_locks *locks);

/* False if another job holds it. Lets go of the one of that kind that was held. Never waits. */
bool qs_lock_take(qs_locks *locks, qs_lock_kind kind, const char *name);
void qs_lock_release(qs_locks *locks, qs_lock_kind kind);
/* Takes one more of the kind, until the locks are closed. */
void qs_lock_keep(qs_locks *locks, qs_lock_kind kind, const char *name);
/* By another job. */
bool qs_lock_is_held(const qs_locks *locks, qs_lock_kind kind, const char *name);

#endif

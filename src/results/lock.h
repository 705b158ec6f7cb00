/* What jobs hold. To hold a thing is to have its claim (claim.h), which is safe on any shared file
 * system, for as long as the job lives (peers.h). Where there are fcntl locks, the job has the
 * thing's lock too, since that is all that release 0.2.0 takes and heeds. */
#ifndef QS_RESULTS_LOCK_H
#define QS_RESULTS_LOCK_H

#include "src/results/heartbeat.h"
#include "src/results/lock_file.h"
#include "src/results/names.h"
#include "src/results/peers.h"

#define QS_TIMEOUT_VARIABLE "QUARKSHIFT_JOB_TIMEOUT"

typedef enum qs_lock_kind {
    QS_LOCK_JOB,        /* by its name: it lives */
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
    qs_peers peers; /* with this job's own descriptors and identity */
    qs_heartbeat *heartbeat;
    uint64_t held[QS_LOCK_KIND_COUNT]; /* the key, or 0 */
    qs_error fault;                    /* why a claim could last be neither made nor read */
} qs_locks;

/* For the job of that name, which then holds QS_LOCK_JOB. Call qs_locks_close either way. */
qs_status qs_locks_open(qs_locks *locks, const char *folder, const char *job, qs_error *error);
/* Only to ask what is held. Changes no file. */
void qs_locks_watch(qs_locks *locks, const char *folder);
void qs_locks_close(qs_locks *locks);

/* Removes the claims of dead jobs. */
void qs_locks_tidy(qs_locks *locks);
/* Whether another job has taken this one for dead, so that it holds nothing any more. Unless
 * `afresh`, the answer costs next to nothing. */
bool qs_locks_are_lost(const qs_locks *locks, bool afresh);

/* False if another job holds it, if the locks are lost, or after a `fault`. Lets go of the one of
 * that kind that was held. Never waits. */
bool qs_lock_take(qs_locks *locks, qs_lock_kind kind, const char *name);
void qs_lock_release(qs_locks *locks, qs_lock_kind kind);
/* Takes one more of the kind, until the locks are closed. */
void qs_lock_keep(qs_locks *locks, qs_lock_kind kind, const char *name);
/* Of another job that holds it, and QS_LIFE_ENDED if none does. QS_LIFE_UNKNOWN if that job has
 * shown no life yet, or after a `fault`. */
qs_life qs_lock_holder(qs_locks *locks, qs_lock_kind kind, const char *name);

#endif

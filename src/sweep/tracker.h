/* A group's progress through its configurations. Its first rank passes the news to the observer. */
#ifndef QS_SWEEP_TRACKER_H
#define QS_SWEEP_TRACKER_H

#include "src/results/lock.h"
#include "src/results/record.h"
#include "src/sweep/observer.h"

typedef struct qs_tracker {
    const qs_observer *observer;
    const qs_comm *group;
    qs_progress progress;
    int solved;            /* configurations before the one in hand that count as progress */
    qs_plan announced;     /* what the user was last told */
    const qs_locks *locks; /* on the first rank, while a configuration is in hand */
} qs_tracker;

/* Whether any rank of the group was told to stop, or the configuration is lost. Collective. */
bool qs_tracker_stopped(const qs_tracker *tracker);
/* Whether another job has taken this one for dead, and so may have its configuration. Ask before
 * changing a result's files. Collective. */
bool qs_tracker_has_lost_work(const qs_tracker *tracker);

/* `share` is how much of the configuration in hand is done. */
void qs_tracker_advance(qs_tracker *tracker, double share);

/* Once it has seen the field, `auto` may settle on something cheaper or more robust. */
void qs_tracker_announce_plan(qs_tracker *tracker, const qs_plan *plan);

/* Tells the user, and keeps the sentence in the record. */
void qs_tracker_warn(const qs_tracker *tracker, qs_record *record, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif

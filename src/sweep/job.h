/* A group of ranks as one of the jobs that fill a folder: its locks, its journal, and its turns at
 * writing the summary. For the group's first rank. docs/jobs.md says what this relies on. */
#ifndef QS_SWEEP_JOB_H
#define QS_SWEEP_JOB_H

#include "src/sweep/observer.h"
#include "src/sweep/worklist.h"

/* The files whose position, counted from 1, is `index` modulo `count`. All zero is all files. */
typedef struct qs_part {
    int index, count;
} qs_part;

static inline bool qs_part_has(qs_part part, int file) {
    return !part.count || (file + 1) % part.count == part.index % part.count;
}

/* All zero is empty. */
typedef struct qs_folder_job {
    qs_worklist list;
    qs_part part;
    int group;
    const qs_observer *observer;
    qs_locks locks;
    qs_journal journal;
    double next_summary; /* by qs_seconds */
} qs_folder_job;

/* Makes the folder and enters it, once `list`, `part`, `group` and `observer` are set. Refuses to
 * work beside a job of other settings. If `announce`, the summary then lists the run's files. */
qs_status qs_job_join(qs_folder_job *job, bool announce, qs_error *error);
/* As a new job, once its locks are lost. */
qs_status qs_job_rejoin(qs_folder_job *job, qs_error *error);
void qs_job_free(qs_folder_job *job);

/* Waits until another job is found to have ended, or all have shown life after the time `since`, by
 * qs_seconds. That takes no time where locks tell. */
qs_status qs_job_wait_for_others(qs_folder_job *job, double since, bool *any_ended,
                                 qs_error *error);

/* Takes over an item about that file, which may be NULL for lack of memory, and tells the others.
 */
qs_status qs_job_report(qs_folder_job *job, int file, qs_item *item, qs_error *error);

/* After a configuration. A large summary is written only so often that this takes a fixed share of
 * the time. */
qs_status qs_job_update_summary(qs_folder_job *job, qs_error *error);
/* Writes the summary a last time. `finished`: the job was not interrupted. */
qs_status qs_job_leave(qs_folder_job *job, bool finished, qs_error *error);

/* Whether that file still waits for a job, or is in another's hands. */
bool qs_job_awaits(qs_folder_job *job, int file);

#endif

/* What a job has done that the summary may not show yet. Each job adds lines of JSON to a hidden
 * file of its own, as NFS cannot append for two. The first line tells of the job, and each other
 * one is an item. A journal goes once its job has ended and the summary holds its items. */
#ifndef QS_RESULTS_JOURNAL_H
#define QS_RESULTS_JOURNAL_H

#include <stdio.h>

#include "src/results/item.h"
#include "src/results/lock.h"

/* All zero is none. The file's name is also the id under which the job holds QS_LOCK_JOB. */
typedef struct qs_journal {
    char name[32];
    char path[QS_PATH_BYTES];
} qs_journal;

/* Gives a new job its name. Makes no file. */
void qs_journal_init(qs_journal *journal, const char *folder);
qs_status qs_journal_start(const qs_journal *journal, const qs_locks *locks, const cJSON *settings,
                           qs_error *error);
/* A line that cannot be written only delays the news. */
void qs_journal_add(const qs_journal *journal, const qs_item *item);

bool qs_is_journal_name(const char *name);

/* All zero is closed. */
typedef struct qs_journal_reader {
    FILE *lines;
    cJSON *head; /* with `settings`; NULL if the job has not written it yet */
    bool lives;  /* or may live */
    int cause;   /* the errno of a failure to open or read it, or 0 */
} qs_journal_reader;

/* One that is gone reads as empty. End with qs_journal_close. */
void qs_journal_open(qs_journal_reader *reader, const char *folder, const char *name,
                     qs_locks *locks);
/* The caller destroys it. NULL after the last. Damaged lines are passed over. */
qs_item *qs_journal_next(qs_journal_reader *reader);
void qs_journal_close(qs_journal_reader *reader);

#endif

/* The order in which a job takes up its gauge files. For a group's first rank. */
#ifndef QS_SWEEP_QUEUE_H
#define QS_SWEEP_QUEUE_H

#include "src/sweep/job.h"
#include "src/sweep/observer.h"
#include "src/sweep/survey.h"

typedef enum qs_outcome {
    QS_OUTCOME_WORKED,    /* there is an entry: of a result, old or new, or of a failure */
    QS_OUTCOME_HELD,      /* another job has the same field in hand */
    QS_OUTCOME_DEFERRED,  /* until the other files have been seen */
    QS_OUTCOME_DUPLICATE, /* `twin` is of the same field */
} qs_outcome;

/* The file in hand. */
typedef struct qs_turn {
    int file;       /* -1 if none is left */
    qs_stamp stamp; /* from before it was read */
    bool may_defer;
    qs_outcome outcome;
    char twin[QS_NAME_BYTES];
} qs_turn;

/* All zero is empty. */
typedef struct qs_queue {
    qs_folder_job *job;
    const qs_survey *survey;
    const qs_observer *observer;
    bool *closed; /* [file] */
    int open;     /* how many are not */
    int unsolved; /* how many of those the job may have to solve */
    int cursor, round;
    bool again;        /* the round has taken time or deferred a file, so another is worth making */
    int faulty_rounds; /* in a row, in which a claim failed and nothing was done */
    double busy_until; /* by qs_seconds */
    qs_turn turn;
} qs_queue;

/* Call qs_queue_free either way. */
qs_status qs_queue_init(qs_queue *queue, qs_folder_job *job, const qs_survey *survey,
                        const qs_observer *observer, qs_error *error);
void qs_queue_free(qs_queue *queue);

/* Takes the next file that is neither done nor held, as `turn`. If none is left, it may wait to
 * learn whether the jobs that hold the rest still live. */
qs_status qs_queue_next(qs_queue *queue, qs_error *error);
/* How many more the job may expect to solve, with the one in hand. */
double qs_queue_outlook(const qs_queue *queue);
/* Reports the turn's outcome and lets go of the file. */
qs_status qs_queue_finish(qs_queue *queue, const cJSON *entry, qs_error *error);

#endif

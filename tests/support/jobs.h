/* Jobs on the nodes of an imitated cluster, which fill a folder of campaigns.h. */
#ifndef TESTS_SUPPORT_JOBS_H
#define TESTS_SUPPORT_JOBS_H

#include "tests/support/campaigns.h"

typedef enum lock_reach { LOCKS_SHARED, LOCKS_LOCAL, LOCKS_REFUSED, LOCKS_IGNORED } lock_reach;

/* All zero is this machine as it is. */
typedef struct node {
    lock_reach locks; /* local ones are the job's own */
    const char *host; /* another machine's name */
    int clock;        /* the seconds by which it is ahead */
    int timeout;      /* by default short enough to wait for a beat, and too long to run out */
    int ranks;
    const char *gate;  /* a pattern: the job is held once it has opened such a file */
    const char *fault; /* the calls that fail, as tests/shims/faulty_folder.c explains */
} node;

typedef struct job {
    program_process process;
    const char *gate;
} job;

/* A job with a gate has reached it when this returns. */
job start_on(node where, const char *const *arguments);
#define START_JOB(where, folder, ...) start_on(where, SWEEP_ARGUMENTS(folder, __VA_ARGS__))
#define RUN_JOB(where, folder, ...) finish_job(START_JOB(where, folder, __VA_ARGS__))

/* The gate at which a job has begun to write the result of conf.<number>. */
const char *while_writing(int number);

/* Opens its gate, lets it go on if it was suspended, and waits for its end. */
program_result finish_job(job one);
/* All must succeed. Returns how many configurations they solved. */
int finish_jobs(const job *jobs, int count);
/* These return once the signal has taken effect. */
void kill_job(job one);
void suspend_job(job one);

/* "done running failed missing jobs", as `status` gives them there. */
const char *status_on(node where, const char *folder);
/* The summary is complete, all results have converged, and no job has left anything behind. */
void assert_finished(const char *folder, int count);

#endif

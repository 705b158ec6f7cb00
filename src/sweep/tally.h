/* How the configurations of a job's part stand when it ends. */
#ifndef QS_SWEEP_TALLY_H
#define QS_SWEEP_TALLY_H

#include "src/sweep/job.h"

/* One of the run's masses over the configurations whose result has it. */
typedef struct qs_mass_total {
    int converged, failed;
    double residual; /* the largest */
    double iterations, seconds;
} qs_mass_total;

typedef struct qs_tally {
    int count;                      /* configurations, without duplicates */
    int converged, failed, awaited; /* only the run's masses count */
    qs_mass_total *masses;
} qs_tally;

/* `masses` must have room for the run's. */
void qs_tally_take(qs_tally *tally, qs_folder_job *job);

#endif

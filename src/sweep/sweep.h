/* A mass sweep over a sequence of gauge files: docs/results.md says what it writes, and
 * docs/jobs.md how it resumes. Creating, running and destroying one are collective. */
#ifndef QS_SWEEP_SWEEP_H
#define QS_SWEEP_SWEEP_H

#include "src/sweep/observer.h"
#include "src/sweep/survey.h"
#include "src/sweep/tally.h"

typedef struct qs_sweep qs_sweep;

typedef struct qs_sweep_request {
    const qs_settings *settings; /* must outlive the sweep */
    const qs_comm *world;
    bool force;   /* earlier results of other settings may be replaced */
    bool dry_run; /* nothing is written, and the sweep cannot be run */
    qs_observer observer;
    qs_part part;
    const qs_child_server *server; /* may be NULL; must outlive the sweep */
} qs_sweep_request;

/* Makes every check that needs no work, and joins the jobs in the output folder. */
qs_status qs_sweep_create(const qs_sweep_request *request, qs_sweep **sweep, qs_error *error);
void qs_sweep_destroy(qs_sweep *sweep);

const qs_survey *qs_sweep_survey(const qs_sweep *sweep);

/* A configuration or a mass that fails does not stop the others. The result is QS_OK only if all
 * converged and were written, or are in other jobs' hands; the message then counts the failures. */
qs_status qs_sweep_run(qs_sweep *sweep, qs_error *error);

/* After the run, on rank 0. */
const qs_tally *qs_sweep_tally(const qs_sweep *sweep);

#endif

/* One configuration: load, compare with an earlier result, fix the gauge, solve and write. */
#ifndef QS_SWEEP_CONFIGURATION_H
#define QS_SWEEP_CONFIGURATION_H

#include "src/sweep/queue.h"
#include "src/sweep/tracker.h"
#include "src/sweep/workspace.h"

/* A group of ranks, and what it keeps from one configuration to the next. */
typedef struct qs_worker {
    qs_output *output;
    const qs_comm *group;
    int64_t memory; /* the bytes that a rank may use */
    bool force;     /* earlier results of other settings may be replaced */
    qs_tracker tracker;
    qs_queue queue; /* on the first rank */
    qs_workspace workspace;
    qs_record record; /* of the configuration in hand; the solver keeps the address of its timers */
} qs_worker;

/* Makes the configuration's result, or finds it done. The group's first rank gets the entry for the
 * summary, which also tells of a failure; it is NULL if memory is short, and means nothing unless
 * the outcome of the queue's turn is QS_OUTCOME_WORKED. Collective. */
qs_status qs_configuration_work(qs_worker *worker, int index, cJSON **entry);

#endif

/* A thread that shows other nodes that a job lives, however long one step of its work takes. At
 * each beat it sets the time of the job's claim on its own id. */
#ifndef QS_RESULTS_HEARTBEAT_H
#define QS_RESULTS_HEARTBEAT_H

#include "src/results/owner.h"

typedef struct qs_heartbeat qs_heartbeat;

/* The seconds between two beats of that job. */
double qs_heartbeat_period(const qs_owner *owner);

/* `folder` is a descriptor, which must stay open. NULL if there is no memory for a thread. */
qs_heartbeat *qs_heartbeat_start(int folder, const qs_owner *owner);
/* It may be NULL. */
void qs_heartbeat_stop(qs_heartbeat *heartbeat);

/* Whether another job has taken this one for dead and removed its claim. The file system is asked
 * if `afresh`, or if a beat is overdue, as when the job has been suspended. */
bool qs_heartbeat_is_lost(qs_heartbeat *heartbeat, bool afresh);

#endif

/* Which result file belongs to a gauge field. A configuration is known by its fingerprint. A job
 * holds a gauge file by its path, then its field and its result's name. */
#ifndef QS_SWEEP_PLACEMENT_H
#define QS_SWEEP_PLACEMENT_H

#include "src/sweep/queue.h"
#include "src/sweep/tracker.h"

/* For the queue's turn, once its field is loaded. If `*wanted`, the record's stem is then held, and
 * under it stands a result of this very field, a file that cannot be read, or nothing. If not, the
 * turn's outcome says why. Collective; only the first rank's queue is more than all zero. */
qs_status qs_place_result(qs_queue *queue, qs_names *names, const qs_tracker *tracker,
                          qs_record *record, bool *wanted, qs_error *error);

#endif

/* Work that no job can do, because the gauge files have gone. */
#ifndef QS_SWEEP_ABSENT_H
#define QS_SWEEP_ABSENT_H

#include "src/sweep/observer.h"
#include "src/sweep/worklist.h"

/* Of those that were never solved, and of those whose results would grow. Call it before the job
 * joins, which drops the former from the summary. */
void qs_warn_of_absent_files(qs_worklist *list, const qs_observer *observer);

#endif

/* Which entries a run's summary has: those of its own gauge files in their order, then all others
 * of the folder by stream and number. */
#ifndef QS_SWEEP_SUMMARY_ROWS_H
#define QS_SWEEP_SUMMARY_ROWS_H

#include "src/sweep/worklist.h"

typedef struct qs_summary_rows {
    int count;
    qs_item **items;    /* until the inventory changes */
    uint64_t signature; /* differs if they do; never 0 */
} qs_summary_rows;

/* Notes the run's files that have no result as pending, and forgets what has neither a result nor
 * a gauge file. Call qs_summary_rows_free either way. */
qs_status qs_summary_rows_init(qs_summary_rows *rows, qs_worklist *list, qs_error *error);
void qs_summary_rows_free(qs_summary_rows *rows);

#endif

/* summary.json. It is read and written entry by entry, so a long run holds little memory. */
#ifndef QS_RESULTS_SUMMARY_H
#define QS_RESULTS_SUMMARY_H

#include "src/results/inventory.h"

/* All zero is empty. */
typedef struct qs_summary {
    cJSON *head; /* all keys but `configurations` */
    int count;
    /* An item's `settings` count among the head's `result_settings`. One whose entry is not as it
     * was written has neither those nor a result's stamp. */
    qs_item **items;
} qs_summary;

/* QS_BAD_INPUT if it is absent or damaged, and QS_IO_ERROR if the system failed. A message does not
 * name the file. Call qs_summary_free either way; set the items that you keep to NULL. */
qs_status qs_summary_read(const char *path, qs_summary *summary, qs_error *error);
void qs_summary_free(qs_summary *summary);

/* `settings` are the run's. */
qs_status qs_summary_write(const qs_inventory *inventory, const cJSON *settings,
                           qs_item *const *items, int count, bool complete, qs_error *error);

#endif

/* Bringing an inventory up to date. The result files are the truth: the summary and the journals
 * only save reading those that have not changed, and tell of gauge files that have no result. */
#ifndef QS_RESULTS_STOCKTAKING_H
#define QS_RESULTS_STOCKTAKING_H

#include "src/results/inventory.h"
#include "src/results/journal.h"

/* Of the whole folder, which need not exist. `own` is the caller's journal, or NULL. Writes
 * no file and waits for no job. QS_IO_ERROR if the folder, its summary or a journal is there but
 * cannot be read. */
qs_status qs_take_stock(qs_inventory *inventory, qs_locks *locks, const qs_journal *own,
                        qs_error *error);

/* Of one result file, in a time that does not depend on the others. `*item` is NULL if the file
 * is not there. QS_IO_ERROR if that cannot be told. */
qs_status qs_take_stock_of(qs_inventory *inventory, const char *result, qs_item **item,
                           qs_error *error);

/* For those who only read. Fails, naming the summary, if the folder knows of no configuration.
 * Call qs_inventory_free either way. */
qs_status qs_inventory_read(qs_inventory *inventory, const char *folder, qs_error *error);

#endif

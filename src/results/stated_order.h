/* The Monte Carlo order as the user states it, in a results folder's order.txt. That has a gauge
 * file on each line, and an empty line between two streams; docs/jobs.md has the rules. */
#ifndef QS_RESULTS_STATED_ORDER_H
#define QS_RESULTS_STATED_ORDER_H

#include "src/results/inventory.h"

#define QS_ORDER_NAME "order.txt"

/* The remedy for an unknown order. */
#define QS_ORDER_ADVICE                                                                            \
    "list the gauge files in " QS_ORDER_NAME " in the results folder, one a line in Monte Carlo "  \
    "order, with an empty line between streams"

/* Replaces the order that the names gave, if the folder has that file. What it does not list comes
 * last, and its order is unknown. */
qs_status qs_stated_order_apply(const qs_inventory *inventory, qs_ordering *ordering,
                                qs_error *error);

#endif

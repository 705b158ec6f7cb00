/* All that is known of a results folder, in memory. stocktaking.h fills it. Jobs, `status` and the
 * catalogue all see a folder through it. */
#ifndef QS_RESULTS_INVENTORY_H
#define QS_RESULTS_INVENTORY_H

#include "src/results/child.h"
#include "src/results/item.h"
#include "src/results/streams.h"

/* All zero is empty. */
typedef struct qs_inventory {
    const char *folder;
    int count, capacity;
    qs_item **items;   /* in no order */
    qs_item **buckets; /* [key][hash] */

    cJSON *settings;               /* a list of all those that results were made with */
    char **settings_texts;         /* the same in print */
    cJSON *asked;                  /* the settings of the summary's run, or NULL */
    qs_stamp summary_stamp;        /* of the summary as last read or written */
    qs_error summary_fault;        /* why there is none to read */
    int jobs;                      /* the other jobs that live */
    const qs_child_server *server; /* for reading results; may be NULL */
    bool read_before;
} qs_inventory;

/* `folder` must outlive it. Call qs_inventory_free either way. */
qs_status qs_inventory_init(qs_inventory *inventory, const char *folder,
                            const qs_child_server *server, qs_error *error);
void qs_inventory_free(qs_inventory *inventory);
qs_status qs_inventory_allocated(bool allocated, qs_error *error);

/* The items with that key, one after another: start with `after` NULL. Notes are found only by
 * their place. */
qs_item *qs_inventory_find(const qs_inventory *inventory, qs_item_key key, const char *text,
                           const qs_item *after);
/* The result, readable if any is, that was last known to be of the gauge file at that place. */
qs_item *qs_inventory_result_at(const qs_inventory *inventory, const char *place);
qs_item *qs_inventory_note_at(const qs_inventory *inventory, const char *place);

/* Takes over the item, which may be NULL for lack of memory. It replaces the result of its name,
 * or an earlier note at its place; but a note is dropped if a result or a later note outdates it.
 */
qs_status qs_inventory_put(qs_inventory *inventory, qs_item *item, qs_error *error);
void qs_inventory_remove(qs_inventory *inventory, qs_item *item);
/* A time that is later than that of all items at the place, whatever the clocks of their jobs. */
double qs_inventory_next_time(const qs_inventory *inventory, const char *place);

/* The index of these settings, which are added if they are new; -1 if memory is short. */
int qs_inventory_add_settings(qs_inventory *inventory, const cJSON *settings);
/* NULL if they are not known. */
cJSON *qs_inventory_settings_of(const qs_inventory *inventory, const qs_item *item);

/* The items that have an entry, by stream and number; `index` is the item's slot. */
typedef struct qs_ordering {
    int count;
    qs_stream_place *places;
    qs_streams streams;
} qs_ordering;

/* Call qs_ordering_free either way. */
qs_status qs_inventory_order(const qs_inventory *inventory, qs_ordering *ordering, qs_error *error);
void qs_ordering_free(qs_ordering *ordering);

#endif

/* One thing that a results folder knows of: a result file, or a note on a gauge file. */
#ifndef QS_RESULTS_ITEM_H
#define QS_RESULTS_ITEM_H

#include "src/results/entry.h"
#include "src/results/place.h"
#include "src/results/stamp.h"

typedef enum qs_item_kind {
    QS_ITEM_RESULT,
    QS_ITEM_UNREAD,     /* a result file that is new or has changed; only during an update */
    QS_ITEM_UNREADABLE, /* gone, damaged or another program's; it keeps what was known of it */
    QS_ITEM_WAITING,    /* from here on, the notes */
    QS_ITEM_RUNNING,
    QS_ITEM_FAILED,
    QS_ITEM_DUPLICATE /* another gauge file has the same field, and its result serves both */
} qs_item_kind;

typedef enum qs_item_key {
    QS_BY_RESULT, /* the HDF5 file's name */
    QS_BY_PLACE,  /* where a run last saw the gauge file: see qs_place_of */
    QS_BY_FIELD,  /* the fingerprint */
    QS_ITEM_KEY_COUNT
} qs_item_key;

/* Text that is not known is "". */
typedef struct qs_item {
    qs_item_kind kind;
    char *keys[QS_ITEM_KEY_COUNT];
    char *entry;  /* for the summary, on one line and without `resumed` */
    char *file;   /* as in the entry */
    char *origin; /* the gauge file's place when the result was made */
    qs_stamp gauge_stamp, result_stamp;
    int settings; /* among the inventory's; -1 if not known */
    double time;  /* of two reports on one thing, the later counts */
    double seconds;
    int extents[4];
    bool converged;
    bool inherited; /* it was there when the folder was first read */
    bool marked;    /* for any one pass over the items */
    int slot;
    struct qs_item *next[QS_ITEM_KEY_COUNT];
} qs_item;

static inline bool qs_item_is_note(const qs_item *item) {
    return item->kind >= QS_ITEM_WAITING;
}

/* All these give NULL if memory is short. */
qs_item *qs_item_of_file(const char *result);
/* `line` is the entry in print, which this takes over, or NULL. */
qs_item *qs_item_of_entry(const cJSON *entry, char *line);
qs_item *qs_item_pending(const char *file, const char *place);
void qs_item_destroy(qs_item *item);

/* What the entry does not say: the place, the stamps, the time and the settings. */
cJSON *qs_item_index(const qs_item *item);
/* These two only before the item is in an inventory. False if memory is short. */
bool qs_item_take_index(qs_item *item, const cJSON *index);
bool qs_item_set_key(qs_item *item, qs_item_key key, const char *text);

/* Replaces a text of its entry. False if memory is short. */
bool qs_item_amend(qs_item *item, const char *key, const char *text);

#endif

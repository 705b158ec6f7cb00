/* The run's gauge files beside what the folder holds. For a group's first rank. */
#ifndef QS_SWEEP_WORKLIST_H
#define QS_SWEEP_WORKLIST_H

#include "src/results/earlier.h"
#include "src/results/stocktaking.h"

/* All zero is empty. */
typedef struct qs_worklist {
    qs_output *output; /* a file's stem becomes that of its result, once that is known */
    bool force;
    qs_inventory inventory;
    qs_inventory replaced; /* the results that were moved aside, as far as they have been needed */
    int count;
    char **places, **sorted_places;
    qs_earlier verdict; /* the last */
    int verdict_key;    /* of the settings for which it holds whatever the entry, or 0 */
} qs_worklist;

/* Reads the folder, and writes nothing. Call qs_worklist_free either way. */
qs_status qs_worklist_init(qs_worklist *list, qs_output *output, bool force, qs_error *error);
void qs_worklist_free(qs_worklist *list);

bool qs_worklist_has_place(const qs_worklist *list, const char *place);

/* What the summary shows for a file: a failure, else its result, else a note; NULL if nothing. */
qs_item *qs_worklist_item(const qs_worklist *list, int file);

/* What the run makes of a readable result. It lasts until the next call, and has no JSON. */
const qs_earlier *qs_worklist_judge(qs_worklist *list, const qs_item *result);

/* Whether there is nothing to do for a gauge file with this stamp, as far as is known without
 * reading it. One that has gone is done if its result is. */
bool qs_worklist_is_done(qs_worklist *list, int file, const qs_stamp *stamp);

/* Takes stock of every name that another job may have given the file's result. */
qs_status qs_worklist_look_again(qs_worklist *list, int file, qs_error *error);

#endif

/* What an earlier run left in the output folder. For ranks that write: nothing here communicates.
 */
#ifndef QS_RESULTS_EARLIER_H
#define QS_RESULTS_EARLIER_H

#include "src/results/record.h"

typedef enum qs_earlier_kind {
    QS_EARLIER_NONE,
    QS_EARLIER_REUSABLE, /* if the gauge data are the same */
    QS_EARLIER_REDO,     /* of the same settings, but to be made again */
    QS_EARLIER_DAMAGED,
    QS_EARLIER_CONFLICT /* only --force may replace it */
} qs_earlier_kind;

typedef struct qs_earlier {
    qs_earlier_kind kind;
    bool other_data; /* set by qs_earlier_compare_field */
    char path[QS_PATH_BYTES];
    char reason[200];    /* of a conflict; it follows the path in a sentence */
    struct cJSON *entry; /* its record, or NULL; the caller deletes it */
} qs_earlier;

/* A reusable result's entry comes ready for this run's summary. With `force`, only a converged
 * result of the same solver is reusable. */
void qs_earlier_read(const qs_output *output, int index, bool force, qs_earlier *earlier);

/* Once the gauge field is loaded: a result of other data is to be made again if its gauge file has
 * changed, and is a conflict if it is another file's. So is a result with biased noise. */
void qs_earlier_compare_field(qs_earlier *earlier, const qs_record *record);

/* Says why the result stays, and what the user can do. */
qs_status qs_earlier_refuse(const qs_earlier *earlier, qs_error *error);

/* Refuses a folder whose summary lists results of other settings. */
qs_status qs_earlier_check_summary(const qs_output *output, qs_error *error);

/* Removes a configuration's HDF5 file, then its SciDAC files, so that none of those can be taken
 * for a part of another result. */
qs_status qs_earlier_remove(const qs_output *output, int index, const qs_earlier *earlier,
                            qs_error *error);

#endif

/* Taking an earlier result to the union of its settings and the run's. A new file is written with
 * that union, only the missing solves are made, and the earlier numbers are copied in. It replaces
 * the earlier file when whole. All calls but qs_growing_free are collective. */
#ifndef QS_SWEEP_GROWING_H
#define QS_SWEEP_GROWING_H

#include "src/results/earlier.h"
#include "src/results/growth.h"
#include "src/results/staging.h"
#include "src/results/stored.h"
#include "src/results/writer.h"
#include "src/runfile/widened.h"

/* All zero is a result that starts from nothing. */
typedef struct qs_growing {
    bool active;
    bool keeps; /* else all of the union is made again */
    bool wider; /* than the run's settings */
    const qs_comm *group;
    char path[QS_PATH_BYTES];
    struct cJSON *shared; /* what the first rank read */
    qs_growth plan;
    qs_widened wide;
    qs_output output; /* of the new file */
    qs_staging staging;
    qs_stored stored;
} qs_growing;

/* `earlier` counts on the group's first rank; nothing becomes active unless it `unites`. */
qs_status qs_growing_start(qs_growing *growing, const qs_output *output, const qs_record *record,
                           const qs_earlier *earlier, const qs_comm *group, qs_error *error);
/* Drops what was staged and not committed. Close the writer first. */
void qs_growing_free(qs_growing *growing);

/* With the writer open and the gauge fixed: refuses if the new numbers would not fit the earlier.
 */
qs_status qs_growing_prepare(qs_growing *growing, const qs_writer *writer, qs_error *error);

/* The entry of the earlier result if its numbers are kept, else NULL. */
const struct cJSON *qs_growing_kept_entry(const qs_growing *growing);

/* What is to be solved from a source, as qs_measurement takes it. False if nothing is. */
bool qs_growing_needs(const qs_growing *growing, int source, const bool **forward,
                      const bool **sequential);

/* After the solves: adds the earlier numbers to the file, and the earlier costs to the record. */
qs_status qs_growing_merge(const qs_growing *growing, const qs_writer *writer, qs_error *error);

/* In the place of qs_writer_commit. */
qs_status qs_growing_commit(const qs_growing *growing, qs_writer *writer, qs_error *error);

#endif

/* Whether a file that serves as a source was made on the field in hand. */
#ifndef QS_RESULTS_PROVENANCE_H
#define QS_RESULTS_PROVENANCE_H

#include "src/results/record.h"

/* Fails if the file names another field than the record's, or another gauge than `fix`. Once the
 * record's field is fixed, it also fails for another solution of that gauge condition. A file that
 * names no field passes. Does not communicate. */
qs_status qs_provenance_check(const char *path, const qs_record *record, qs_gauge_condition fix,
                              qs_error *error);

/* Whether the record's fixing reached the gauge of an entry's `gauge_fixing`. */
bool qs_is_same_gauge_copy(const struct cJSON *fixing, const qs_record *record);

#endif

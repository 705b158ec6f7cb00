/* How far the work in a results folder has come, for `quarkshift status`. */
#ifndef QS_RESULTS_CENSUS_H
#define QS_RESULTS_CENSUS_H

#include "quarkshift.h"
#include "src/results/entry.h"

/* docs/jobs.md describes the document; the caller deletes it. Writes nothing, and reads no
 * gauge file. */
qs_status qs_census_take(const char *folder, cJSON **document, qs_error *error);

#endif

/* A result with SciDAC files is many files, whose names hold indices that change as it grows. The
 * new ones are made in a hidden folder. A list of the renamings is saved there last, and from then
 * on anyone can finish the exchange. At no time does a name hold another propagator than the HDF5
 * file beside it says. For the rank that writes, while it holds the configuration. */
#ifndef QS_RESULTS_STAGING_H
#define QS_RESULTS_STAGING_H

#include "src/results/match.h"
#include "src/results/names.h"

typedef struct qs_staging {
    const char *folder, *stem; /* of the result */
    char path[QS_PATH_BYTES];  /* the hidden folder */
} qs_staging;

/* Touches no file. */
void qs_staging_init(qs_staging *staging, const char *folder, const char *stem);

/* Finishes an exchange that has begun, or else drops what was staged. The folder goes. */
qs_status qs_staging_settle(const qs_staging *staging, qs_error *error);

qs_status qs_staging_begin(const qs_staging *staging, qs_error *error);

/* Once the propagators are staged: what becomes of each earlier file, and the size of all that the
 * result will have. With `keep`, an earlier file wins over a new one. Delete the plan either way.
 */
qs_status qs_staging_plan(const qs_staging *staging, const qs_match *match, bool keep,
                          struct cJSON **plan, int64_t *bytes, qs_error *error);

/* Once the HDF5 file is staged too. */
qs_status qs_staging_commit(const qs_staging *staging, const struct cJSON *plan, qs_error *error);

#endif

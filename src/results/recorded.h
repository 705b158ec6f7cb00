/* Reading what result files say of themselves: /record and /settings. */
#ifndef QS_RESULTS_RECORDED_H
#define QS_RESULTS_RECORDED_H

#include "quarkshift.h"
#include "src/results/entry.h"

/* Both are NULL for a file that is damaged or no result of a known version. They last until it
 * returns. */
typedef qs_status qs_recorded_taker(void *user, const char *name, cJSON *entry,
                                    const cJSON *settings, qs_error *error);

/* Calls `take` for each of the named files. The HDF5 library can crash or loop on a damaged one, so
 * if `guarded`, a child process does the reading. */
qs_status qs_recorded_read(const char *folder, char *const *names, int count, bool guarded,
                           qs_recorded_taker *take, void *user, qs_error *error);

#endif

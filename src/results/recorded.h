/* Reading what result files say of themselves, /record and /settings, in a child process. */
#ifndef QS_RESULTS_RECORDED_H
#define QS_RESULTS_RECORDED_H

#include "src/results/child.h"
#include "src/results/entry.h"

/* QS_BAD_INPUT if the file is damaged or no result of a known version. Any other failure is the
 * system's, and says nothing about the file. The caller deletes both; a failure leaves them NULL.
 * A message does not name the file. */
qs_status qs_recorded_read_one(const qs_child_server *server, const char *path, cJSON **entry,
                               cJSON **settings, qs_error *error);

/* Both are NULL for a file that could not be read, whatever the cause. They last until it
 * returns. */
typedef qs_status qs_recorded_taker(void *user, const char *name, cJSON *entry,
                                    const cJSON *settings, qs_error *error);

/* Calls `take` for each of the named files. */
qs_status qs_recorded_read(const char *folder, char *const *names, int count,
                           const qs_child_server *server, qs_recorded_taker *take, void *user,
                           qs_error *error);

#endif

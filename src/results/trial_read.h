/* Reading a little of every dataset of an HDF5 file in a child process, to learn whether this
 * process can use the file without crashing. */
#ifndef QS_RESULTS_TRIAL_READ_H
#define QS_RESULTS_TRIAL_READ_H

#include "src/measure/source.h"
#include "src/results/child.h"

/* QS_BAD_INPUT if it is damaged; any other failure is the system's. A message does not name the
 * file. */
qs_status qs_trial_read_result(const qs_child_server *server, const char *path, qs_error *error);

/* A source file may hold other things, which HDF5 need not understand. So only a crash or an
 * endless loop counts as damage, and other faults are left to the source's reader. Passes if it has
 * no file. A message names the file. */
qs_status qs_trial_read_source(const qs_child_server *server, const qs_source *source,
                               qs_error *error);

#endif

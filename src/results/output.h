/* What a run is to leave in its folder: which files, and under which settings. */
#ifndef QS_RESULTS_OUTPUT_H
#define QS_RESULTS_OUTPUT_H

#include "src/results/child.h"
#include "src/results/entry.h"
#include "src/results/names.h"
#include "src/runfile/settings.h"

/* All zero is empty. */
typedef struct qs_output {
    const qs_settings *settings;
    const char *folder;
    qs_names names;
    cJSON *identity;               /* the settings as results record them */
    const qs_child_server *server; /* for reading files that may be damaged; may be NULL */
} qs_output;

/* `settings` must outlive it. Touches nothing in the folder. Call qs_output_free either way.
 * Collective. */
qs_status qs_output_init(qs_output *output, const qs_settings *settings, const qs_comm *comm,
                         qs_error *error);
void qs_output_free(qs_output *output);

/* Of a configuration's HDF5 file. Returns `path`. */
const char *qs_output_path(const qs_output *output, int configuration, char path[QS_PATH_BYTES]);

#endif

/* The names of result files. */
#ifndef QS_RESULTS_NAMES_H
#define QS_RESULTS_NAMES_H

#include "lattice/files/atomic_file.h"

#define QS_SUMMARY_NAME "summary.json"
#define QS_SCRATCH_NAME "columns"

enum { QS_NAME_BYTES = 256 };

typedef struct qs_names {
    int count;
    char **stems;
} qs_names;

/* Each gauge file's name, with as many folders in front as tell it from the others. */
qs_status qs_names_init(qs_names *names, int count, char *const *files, qs_error *error);
void qs_names_free(qs_names *names);

/* What follows the last slash. */
const char *qs_last_part(const char *path);

void qs_result_name(const char *stem, char name[QS_NAME_BYTES]);
void qs_propagator_name(const char *stem, int source_count, int source, int mass,
                        char name[QS_NAME_BYTES]);

/* Returns `path`. qs_folder_check makes sure that any name fits. */
const char *qs_path_in(const char *folder, const char *name, char path[QS_PATH_BYTES]);
/* The same for a name as the summary gives it, in which bytes may be escaped. */
const char *qs_recorded_path(const char *folder, const char *name, char path[QS_PATH_BYTES]);

#endif

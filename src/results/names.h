/* The names of result files. */
#ifndef QS_RESULTS_NAMES_H
#define QS_RESULTS_NAMES_H

#include <stdbool.h>

#include "lattice/files/atomic_file.h"

#define QS_SUMMARY_NAME "summary.json"
#define QS_SCRATCH_NAME "columns"
#define QS_REPLACED_NAME "replaced"
#define QS_DAMAGED_NAME "damaged"
#define QS_FOREIGN_NAME "foreign"

enum { QS_NAME_BYTES = 256 };

typedef struct qs_names {
    int count;
    char **stems;
    int *folders; /* how many stood in front of each at first */
} qs_names;

/* Each gauge file's name, with as many folders in front as tell it from the others. */
qs_status qs_names_init(qs_names *names, int count, char *const *files, qs_error *error);
void qs_names_free(qs_names *names);
/* For a result that the folder holds, or is to hold, under another. False if memory is short. */
bool qs_names_set(qs_names *names, int index, const char *stem);

/* The file's name with so many of its folders in front. False if it lies in fewer, or the stem
 * would be too long. */
bool qs_stem_of(const char *place, int folders, char stem[QS_NAME_BYTES]);
uint64_t qs_name_hash(const char *name);

/* What follows the last slash. */
const char *qs_last_part(const char *path);

void qs_result_name(const char *stem, char name[QS_NAME_BYTES]);
/* The reverse. Returns `stem`. */
const char *qs_result_stem(const char *name, char stem[QS_NAME_BYTES]);
void qs_propagator_name(const char *stem, int source_count, int source, int mass,
                        char name[QS_NAME_BYTES]);

/* Whether the name is `stem`, then perhaps ".s<number>", then ".m<number>.lime". */
bool qs_is_propagator_of(const char *name, const char *stem);

/* Returns `path`. qs_folder_check makes sure that any name fits. */
const char *qs_path_in(const char *folder, const char *name, char path[QS_PATH_BYTES]);
/* The same for a name as the summary gives it, in which bytes may be escaped. */
const char *qs_recorded_path(const char *folder, const char *name, char path[QS_PATH_BYTES]);

#endif

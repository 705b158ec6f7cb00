/* The files that a run file names. */
#ifndef QS_RUNFILE_PATHS_H
#define QS_RUNFILE_PATHS_H

#include "src/runfile/keys.h"

/* `name` as seen from the run file's folder, with ~/ for the home folder. Free it. NULL if memory
 * is short. */
char *qs_path_beside(const char *run_file, const char *name);

/* The node's value as such a path. */
qs_status qs_path_read(const qs_key *key, const qs_node *node, const char *run_file, char **path,
                       qs_error *error);

/* Refuses a path that is missing or a folder. */
qs_status qs_path_expect_file(const qs_key *key, const qs_node *node, const char *path,
                              qs_error *error);

/* Fills in settings->gauge.files from a path, a pattern or a list of them. Needs the output folder,
 * because patterns pass over the results in it. */
qs_status qs_path_list_gauge_files(const qs_key *key, const qs_node *node, const char *run_file,
                                   qs_settings *settings, qs_error *error);

#endif

/* The output folder: making it, and clearing what a killed run left. */
#ifndef QS_RESULTS_FOLDER_H
#define QS_RESULTS_FOLDER_H

#include "src/results/names.h"

/* Whether the folder is writable, or could be made. Changes nothing. */
qs_status qs_folder_check(const char *folder, qs_error *error);
/* With its parents. */
qs_status qs_folder_make(const char *folder, qs_error *error);

typedef enum qs_writer_state { QS_WRITER_UNKNOWN, QS_WRITER_DEAD, QS_WRITER_LIVES } qs_writer_state;
/* Of the job that wrote files of that stem; with NULL, a summary or a scratch file. */
typedef qs_writer_state qs_writer_probe(void *user, const char *stem);
/* Removes the temporary files that killed jobs left. */
void qs_folder_tidy(const char *folder, qs_writer_probe *probe, void *user);

/* Sets the error for a system call that failed there with the errno `cause`. */
qs_status qs_folder_unusable(const char *folder, int cause, qs_error *error);
/* How many results lie in the folder `replaced`. */
int qs_folder_count_set_aside(const char *folder);

#endif

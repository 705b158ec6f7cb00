/* The output folder: making it, and clearing what a killed run left. */
#ifndef QS_RESULTS_FOLDER_H
#define QS_RESULTS_FOLDER_H

#include "src/results/names.h"

/* Whether the folder is writable, or could be made. Changes nothing. */
qs_status qs_folder_check(const char *folder, qs_error *error);
/* With its parents. */
qs_status qs_folder_make(const char *folder, qs_error *error);
/* Removes the temporary files of sweeps. The caller holds the folder's lock. */
void qs_folder_tidy(const char *folder);

/* Sets the error for a system call that failed there with the errno `cause`. */
qs_status qs_folder_unusable(const char *folder, int cause, qs_error *error);

#endif

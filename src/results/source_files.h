/* Source files that belong to one configuration. Its record lists them under `source_files`, by
 * their patterns, with the checksums that make them a part of its result. */
#ifndef QS_RESULTS_SOURCE_FILES_H
#define QS_RESULTS_SOURCE_FILES_H

#include "src/results/record.h"

/* Enters the file of a source on the record's field. `earlier` is the entry of a result whose
 * numbers are kept, or NULL; a file that has changed since is refused. Collective. */
qs_status qs_source_files_add(qs_record *record, const qs_source *source, const cJSON *earlier,
                              const qs_comm *comm, qs_error *error);

/* Sets the key, if there are any, with those that only the record's earlier entry has. False if
 * memory is short. */
bool qs_source_files_note(cJSON *entry, const qs_record *record);

/* Whether a file that the settings name for this gauge file has other bytes than the entry's had.
 * One that is gone has not, and one of the same size and time is not read. */
qs_status qs_source_files_compare(const cJSON *entry, const qs_settings *settings,
                                  const char *gauge_file, bool *changed, qs_error *error);
/* The same, but true if a file cannot be read. */
bool qs_source_files_changed(const cJSON *entry, const qs_settings *settings,
                             const char *gauge_file);

#endif

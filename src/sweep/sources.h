/* Fitting the sources to a configuration's field and its gauge. The calls are collective. */
#ifndef QS_SWEEP_SOURCES_H
#define QS_SWEEP_SOURCES_H

#include "src/results/used_sources.h"
#include "src/sweep/tracker.h"

/* Once the field is loaded: chooses the record's noise, and refuses a source file that was made on
 * another field, unless that is meant. */
qs_status qs_sources_meet_field(const qs_settings *settings, const qs_gauge *gauge,
                                qs_record *record, qs_error *error);

/* Before a source is solved: if it has a file of the configuration's own, checks that and enters it
 * in the record. `earlier` is as for qs_source_files_add. */
qs_status qs_sources_take_file(const qs_settings *settings, int index, const cJSON *earlier,
                               const qs_comm *group, qs_record *record, qs_error *error);

/* Fixes the gauge if the settings say so, and checks that the sources suit the gauge that results.
 */
qs_status qs_sources_fix_gauge(const qs_settings *settings, qs_gauge *gauge, qs_record *record,
                               const qs_tracker *tracker, qs_error *error);

#endif

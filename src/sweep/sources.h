/* Fitting the sources to a configuration's field and its gauge. The first two calls are collective.
 */
#ifndef QS_SWEEP_SOURCES_H
#define QS_SWEEP_SOURCES_H

#include "src/sweep/tracker.h"

/* Once the field is loaded: chooses the record's noise, and refuses a source file that was made on
 * another field, unless that is meant. */
qs_status qs_sources_meet_field(const qs_settings *settings, const qs_gauge *gauge,
                                qs_record *record, qs_error *error);

/* Fixes the gauge if the settings say so, and checks that the sources suit the gauge that results.
 */
qs_status qs_sources_fix_gauge(const qs_settings *settings, qs_gauge *gauge, qs_record *record,
                               const qs_tracker *tracker, qs_error *error);

/* The source of that index, as it is on the record's field. */
qs_source qs_source_on_field(const qs_settings *settings, int index, const qs_record *record);

#endif

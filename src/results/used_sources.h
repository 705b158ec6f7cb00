/* The settings' sources as they are on one configuration. Nothing here communicates. */
#ifndef QS_RESULTS_USED_SOURCES_H
#define QS_RESULTS_USED_SOURCES_H

#include "src/results/record.h"

/* With its position drawn, its noise chosen and its file named. It depends on no other source. */
qs_source qs_source_on_field(const qs_settings *settings, int index, const qs_record *record);

/* Sets the key `source_positions`. False if memory is short. */
bool qs_used_sources_note(cJSON *entry, const qs_record *record, const qs_settings *settings);

#endif

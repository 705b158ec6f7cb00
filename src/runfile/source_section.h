/* The section `source`: one entry or a list, each of which gives `count` sources. */
#ifndef QS_RUNFILE_SOURCE_SECTION_H
#define QS_RUNFILE_SOURCE_SECTION_H

#include "src/runfile/keys.h"

/* Fills in the settings' sources and their places. Free them whether or not it succeeds. */
qs_status qs_source_section_read(const qs_node *node, const char *run_file, qs_settings *settings,
                                 qs_error *error);
void qs_source_section_free(qs_settings *settings);

qs_status qs_position_read(const qs_node *node, int position[4], qs_error *error);
/* With "random" for such coordinates. NULL if memory is short. */
struct cJSON *qs_position_json(const int position[4]);

#endif

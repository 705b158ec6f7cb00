/* The lists of the section `measure`, and the rules that join its keys. */
#ifndef QS_RUNFILE_MEASURE_SECTION_H
#define QS_RUNFILE_MEASURE_SECTION_H

#include "src/runfile/keys.h"

/* Once the masses and the section's simple keys are read. `measure` may be NULL. */
qs_status qs_measure_section_finish(const qs_node *measure, qs_settings *settings, qs_error *error);

/* One entry of measure.three_point, in a run of so many masses. `name` starts the keys' names. */
qs_status qs_three_point_read(const char *name, const qs_node *item, int masses,
                              qs_three_point *wanted, qs_error *error);

/* Lists with every default filled in. NULL if memory is short. */
struct cJSON *qs_sinks_json(const qs_settings *settings);
struct cJSON *qs_three_points_json(const qs_settings *settings);

#endif

/* A run's settings, with more masses, sources, sinks and three-point functions from a record. */
#ifndef QS_RUNFILE_WIDENED_H
#define QS_RUNFILE_WIDENED_H

#include "src/runfile/settings.h"
#include "src/runfile/tree.h"

/* All zero is empty. */
typedef struct qs_widened {
    qs_settings settings; /* shares all but its lists with the run's */
    qs_tree tree;         /* owns the further items' text */
} qs_widened;

/* `recorded` is as from qs_settings_json, and its lists start with the run's items. `origin` starts
 * the messages about the others, and must last as `run` does. Call qs_widened_free either way. */
qs_status qs_widened_init(qs_widened *wide, const qs_settings *run, const struct cJSON *recorded,
                          const char *origin, qs_error *error);
void qs_widened_free(qs_widened *wide);

#endif

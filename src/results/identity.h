/* The settings as results record them, and whether two such records mean the same results. */
#ifndef QS_RESULTS_IDENTITY_H
#define QS_RESULTS_IDENTITY_H

#include "src/runfile/settings.h"

enum { QS_KEY_BYTES = 80 };

/* qs_settings_json, with the checksum of each source file. */
qs_status qs_identity_create(const qs_settings *settings, struct cJSON **identity, qs_error *error);

/* Whether a setting that shapes the results differs; `key` then names the first, such as
 * "action.csw". The solver's method and sizes, the ranks and the paths do not count. */
bool qs_identity_differs(const struct cJSON *ours, const struct cJSON *theirs,
                         char key[QS_KEY_BYTES]);

bool qs_identity_same_solver(const struct cJSON *ours, const struct cJSON *theirs);

#endif

/* The settings as results record them, and which of their keys shape the results. */
#ifndef QS_RESULTS_IDENTITY_H
#define QS_RESULTS_IDENTITY_H

#include "src/runfile/settings.h"

enum { QS_KEY_BYTES = 80 };

/* qs_settings_json, with the checksum of each source file that all configurations share.
 * Collective. */
qs_status qs_identity_create(const qs_settings *settings, const qs_comm *comm,
                             struct cJSON **identity, qs_error *error);

/* A copy with the keys that release 0.1.0 lacked, at the values that it computed with. */
struct cJSON *qs_identity_completed(const struct cJSON *identity);

/* Numbers pass through decimal text. Masses have their own rule: qs_is_same_mass. */
bool qs_identity_same_value(const struct cJSON *a, const struct cJSON *b);

/* Of completed settings: whether a key differs that shapes the results and cannot grow. `key` then
 * names the first, such as "action.csw". The solver's method and sizes, the ranks and the paths do
 * not count. */
bool qs_identity_fixed_keys_differ(const struct cJSON *ours, const struct cJSON *theirs,
                                   char key[QS_KEY_BYTES]);
/* The same for two items of their lists of sources. */
bool qs_identity_sources_differ(const struct cJSON *ours, const struct cJSON *theirs,
                                char key[QS_KEY_BYTES]);

bool qs_identity_same_solver(const struct cJSON *ours, const struct cJSON *theirs);

/* The one rule for when two bare masses, or two twisted ones, are the same. It allows for a kappa
 * that was turned into a mass and written down with 13 digits. */
bool qs_is_same_mass(double a, double b);
bool qs_kappa_suits_mass(double kappa, double mass);
/* False for recorded settings whose lists of quarks are garbled, and for NULL. */
bool qs_identity_is_sound(const struct cJSON *identity);

#endif

/* A configuration's entry in the summary, and the JSON objects within it. */
#ifndef QS_RESULTS_ENTRY_H
#define QS_RESULTS_ENTRY_H

#include <cjson/cJSON.h>
#include <stdbool.h>

enum { QS_RESULTS_VERSION = 1 };

/* With only the keys that all entries have. NULL if memory is short. */
cJSON *qs_entry_create(const char *file, const char *status);

/* Whatever the object holds: "", NaN or NULL if the key is absent or of another type. */
const char *qs_entry_text(const cJSON *entry, const char *key);
double qs_entry_number(const cJSON *entry, const char *key);
const cJSON *qs_entry_list(const cJSON *entry, const char *key);
const cJSON *qs_entry_mass(const cJSON *entry, int mass);
bool qs_entry_has_status(const cJSON *entry, const char *status);

/* These add or replace, and are false if memory is short. The first takes over `value`. */
bool qs_entry_set(cJSON *entry, const char *key, cJSON *value);
bool qs_entry_set_number(cJSON *entry, const char *key, double value);
bool qs_entry_set_text(cJSON *entry, const char *key, const char *value);

#endif

#include "src/results/entry.h"

#include <math.h>
#include <string.h>

cJSON *qs_entry_create(const char *file, const char *status) {
    cJSON *entry = cJSON_CreateObject();
    if (qs_entry_set_text(entry, "file", file) && qs_entry_set_text(entry, "status", status) &&
        qs_entry_set_number(entry, "plaquette", NAN) && qs_entry_set_number(entry, "seconds", 0) &&
        qs_entry_set_number(entry, "hops", 0) && cJSON_AddArrayToObject(entry, "masses"))
        return entry;
    cJSON_Delete(entry);
    return NULL;
}

const char *qs_entry_text(const cJSON *entry, const char *key) {
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(entry, key));
    return text ? text : "";
}

double qs_entry_number(const cJSON *entry, const char *key) {
    const double value = cJSON_GetNumberValue(cJSON_GetObjectItem(entry, key));
    return isfinite(value) ? value : (double)NAN;
}

const cJSON *qs_entry_list(const cJSON *entry, const char *key) {
    const cJSON *list = cJSON_GetObjectItem(entry, key);
    return cJSON_IsArray(list) ? list : NULL;
}

const cJSON *qs_entry_mass(const cJSON *entry, int mass) {
    return cJSON_GetArrayItem(qs_entry_list(entry, "masses"), mass);
}

bool qs_entry_has_status(const cJSON *entry, const char *status) {
    return strcmp(qs_entry_text(entry, "status"), status) == 0;
}

bool qs_entry_set(cJSON *entry, const char *key, cJSON *value) {
    const bool done = cJSON_HasObjectItem(entry, key) ? cJSON_ReplaceItemInObject(entry, key, value)
                                                      : cJSON_AddItemToObject(entry, key, value);
    if (!done)
        cJSON_Delete(value);
    return done;
}

bool qs_entry_set_number(cJSON *entry, const char *key, double value) {
    return qs_entry_set(entry, key, cJSON_CreateNumber(value));
}

bool qs_entry_set_text(cJSON *entry, const char *key, const char *value) {
    return qs_entry_set(entry, key, cJSON_CreateString(value));
}

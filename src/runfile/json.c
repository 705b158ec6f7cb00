/* The settings as a record for the results. */
#include <cjson/cJSON.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/measure/source_draw.h"
#include "src/runfile/measure_section.h"
#include "src/runfile/smearings.h"
#include "src/runfile/source_section.h"

/* The same from any working directory, if the file exists. */
static cJSON *full_path(const char *path) {
    char *full = realpath(path, NULL);
    cJSON *value = cJSON_CreateString(full ? full : path);
    free(full);
    return value;
}

/* A pattern names no file that could be resolved. */
static cJSON *full_pattern(const char *path) {
    char folder[QS_PATH_BYTES], full[2 * QS_PATH_BYTES];
    if (path[0] == '/' || !getcwd(folder, sizeof folder))
        return cJSON_CreateString(path);
    snprintf(full, sizeof full, "%s/%s", folder, path);
    return cJSON_CreateString(full);
}

static cJSON *number_or_auto(const qs_key *key, double value) {
    return key->automatic && value < key->low ? cJSON_CreateString("auto")
                                              : cJSON_CreateNumber(value);
}

/* As text, because a JSON number holds only 53 bits. */
static cJSON *seed_text(uint64_t seed) {
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, seed);
    return cJSON_CreateString(text);
}

static cJSON *quark_list(const qs_key *key, const qs_settings *settings) {
    double values[QS_MAX_SHIFTS];
    for (int i = 0; i < settings->quark_count; i++)
        memcpy(&values[i], (const char *)&settings->quarks[i] + key->offset, sizeof *values);
    return cJSON_CreateDoubleArray(values, settings->quark_count);
}

/* Adds to an object, or to an array if `name` is NULL. Returns the item, or NULL if it is lost. */
static cJSON *attach(cJSON *parent, const char *name, cJSON *item) {
    if (name ? cJSON_AddItemToObject(parent, name, item) : cJSON_AddItemToArray(parent, item))
        return item;
    cJSON_Delete(item);
    return NULL;
}

/* Its steps and alpha are recorded as sink_steps and sink_alpha. */
static cJSON *sink_object(const qs_smearing *sink) {
    cJSON *object = cJSON_CreateObject();
    if (attach(object, "links", qs_links_json(&sink->links)))
        return object;
    cJSON_Delete(object);
    return NULL;
}

static cJSON *value_of(const qs_key *key, const void *base, const qs_settings *settings) {
    const void *field = (const char *)base + key->offset;
    const int *ints = field;
    switch (key->kind) {
    case QS_KEY_REAL:
        return key->length ? cJSON_CreateDoubleArray(field, key->length)
                           : number_or_auto(key, *(const double *)field);
    case QS_KEY_INT:
        return key->length && *ints >= key->low ? cJSON_CreateIntArray(ints, key->length)
                                                : number_or_auto(key, *ints);
    case QS_KEY_INT64:
    case QS_KEY_BYTES:
        return number_or_auto(key, (double)*(const int64_t *)field);
    case QS_KEY_SEED:
        return seed_text(*(const uint64_t *)field);
    case QS_KEY_FLAG:
        return cJSON_CreateBool(*(const bool *)field);
    case QS_KEY_WORD:
        return cJSON_CreateString(key->word(*ints));
    case QS_KEY_PRECISION:
        return cJSON_CreateString(key->word(*ints == 32));
    case QS_KEY_CLOVER_LINKS:
        return cJSON_CreateString(key->word(*(const bool *)field));
    case QS_KEY_LINKS:
        return qs_links_json(field);
    case QS_KEY_SINK:
        return sink_object(field);
    case QS_KEY_SINKS:
        return qs_sinks_json(settings);
    case QS_KEY_THREE_POINTS:
        return qs_three_points_json(settings);
    case QS_KEY_POSITION:
        return qs_position_json(ints);
    case QS_KEY_KAPPAS:
        return cJSON_CreateDoubleArray(settings->kappas, settings->quark_count);
    case QS_KEY_MASSES:
        return quark_list(key, settings);
    default:
        return full_path(*(const char *const *)field);
    }
}

/* Only what fixes this one source, whatever the count and the other entries are. */
static bool describes(const qs_key *key, const qs_source *source) {
    if (key->kind == QS_KEY_SEED)
        return qs_source_uses_seed(source);
    if (!strcmp(key->name, "draw"))
        return source->draw > 0;
    return key->kind != QS_KEY_COUNT && qs_key_applies(key, source);
}

static bool fill_source(cJSON *object, const qs_key *key, const qs_source *source,
                        const qs_settings *settings) {
    for (; !strcmp(key->section, "source"); key++)
        if (describes(key, source) &&
            !attach(object, key->name,
                    key->kind == QS_KEY_PATH && source->pattern ? full_pattern(source->path)
                                                                : value_of(key, source, settings)))
            return false;
    return !source->pattern || attach(object, "file_pattern", cJSON_CreateString(source->pattern));
}

static bool fill_section(cJSON *object, const qs_key *key, const qs_settings *settings) {
    for (const char *section = key->section; key->name && !strcmp(key->section, section); key++)
        if (key->kind != QS_KEY_FILES && key->kind != QS_KEY_STREAM &&
            !attach(object, key->name, value_of(key, settings, settings)))
            return false;
    return true;
}

/* `key` is the section's first. */
static bool add_section(cJSON *root, const qs_key *key, const qs_settings *settings) {
    if (strcmp(key->section, "source") != 0)
        return fill_section(attach(root, key->section, cJSON_CreateObject()), key, settings);
    cJSON *list = attach(root, key->section, cJSON_CreateArray());
    for (int i = 0; i < settings->source_count; i++)
        if (!fill_source(attach(list, NULL, cJSON_CreateObject()), key, &settings->sources[i],
                         settings))
            return false;
    return true;
}

cJSON *qs_settings_json(const qs_settings *settings) {
    cJSON *root = cJSON_CreateObject();
    for (const qs_key *key = qs_keys; key->name; key++)
        if (key == qs_key_find(key->section, NULL) && !add_section(root, key, settings)) {
            cJSON_Delete(root);
            return NULL;
        }
    return root;
}

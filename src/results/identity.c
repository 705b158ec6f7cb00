#include "src/results/identity.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "lattice/core/status.h"

static qs_status add_checksum(cJSON *source, const char *path, qs_error *error) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot read: %s", path, strerror(errno));
    unsigned char block[1 << 16];
    uLong sum = 0;
    while (!feof(file) && !ferror(file))
        sum = crc32(sum, block, (uInt)fread(block, 1, sizeof block, file));
    const bool failed = ferror(file);
    fclose(file);
    if (failed)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot read it to the end", path);
    char digits[24];
    snprintf(digits, sizeof digits, "%08lx", sum);
    return qs_comm_allocated(NULL, cJSON_AddStringToObject(source, "file_crc32", digits) != NULL,
                             "the settings", error);
}

qs_status qs_identity_create(const qs_settings *settings, cJSON **identity, qs_error *error) {
    *identity = qs_settings_json(settings);
    qs_status status = qs_comm_allocated(NULL, *identity != NULL, "the settings", error);
    const cJSON *sources = cJSON_GetObjectItem(*identity, "source");
    for (int i = 0; status == QS_OK && i < settings->source_count; i++)
        if (settings->sources[i].type == QS_SOURCE_FILE)
            status = add_checksum(cJSON_GetArrayItem(sources, i), settings->sources[i].path, error);
    if (status != QS_OK) {
        cJSON_Delete(*identity);
        *identity = NULL;
    }
    return status;
}

/* A key that is not known here counts, so that a new one errs on the safe side. */
static bool shapes_results(const char *key) {
    static const char *const neutral[] = {"gauge.lattice",
                                          "gauge.ignore_mismatch",
                                          "gauge.fix_max_iterations",
                                          "action.masses", /* the kappas say the same */
                                          "source.file",   /* its checksum counts */
                                          "source.ignore_mismatch",
                                          "output.directory"};
    for (size_t i = 0; i < sizeof neutral / sizeof *neutral; i++)
        if (strcmp(key, neutral[i]) == 0)
            return false;
    if (strstr(key, "solver.") == key)
        return strcmp(key, "solver.tolerance") == 0;
    return strstr(key, "parallel.") != key;
}

/* Numbers pass through decimal text, and a kappa may have been given as a mass. */
static bool same_value(const cJSON *a, const cJSON *b) {
    if (cJSON_IsNumber(a) && cJSON_IsNumber(b)) {
        const double gap = a->valuedouble - b->valuedouble, margin = 1e-15 * a->valuedouble;
        return gap * gap <= margin * margin;
    }
    if (!cJSON_IsArray(a) || !cJSON_IsArray(b))
        return cJSON_Compare(a, b, true);
    for (a = a->child, b = b->child; a && b; a = a->next, b = b->next)
        if (!same_value(a, b))
            return false;
    return !a && !b;
}

static bool section_differs(const char *section, const cJSON *ours, const cJSON *theirs,
                            char key[QS_KEY_BYTES]) {
    for (const cJSON *item = ours->child; item; item = item->next) {
        snprintf(key, QS_KEY_BYTES, "%s.%s", section, item->string);
        if (shapes_results(key) && !same_value(item, cJSON_GetObjectItem(theirs, item->string)))
            return true;
    }
    return false;
}

static bool list_differs(const cJSON *ours, const cJSON *theirs, char key[QS_KEY_BYTES]) {
    snprintf(key, QS_KEY_BYTES, "%s", ours->string);
    if (!theirs || cJSON_GetArraySize(ours) != cJSON_GetArraySize(theirs))
        return true;
    for (const cJSON *a = ours->child, *b = theirs->child; a && b; a = a->next, b = b->next)
        if (section_differs(ours->string, a, b, key))
            return true;
    return false;
}

#define PLAIN_LINKS "{\"type\": \"plain\"}"

/* Takes over `value`. */
static void imply(cJSON *section, const char *key, cJSON *value) {
    if (!cJSON_IsObject(section) || cJSON_HasObjectItem(section, key) ||
        !cJSON_AddItemToObject(section, key, value))
        cJSON_Delete(value);
}

/* A copy with the keys that release 0.1.0 lacked, at the values that it computed with. */
static cJSON *completed(const cJSON *identity) {
    static const double zeros[QS_MAX_SHIFTS];
    static const char *const implied[][3] = {{"action", "links", PLAIN_LINKS},
                                             {"action", "clover_links", "\"smeared\""},
                                             {"action", "clover", "\"linear\""},
                                             {"action", "xi0", "1"},
                                             {"action", "nu", "1"},
                                             {"action", "cf", "1"},
                                             {"measure", "sinks", "[]"},
                                             {"measure", "three_point", "[]"},
                                             {"measure", "sink", "{\"links\": " PLAIN_LINKS "}"}};
    cJSON *copy = cJSON_Duplicate(identity, true), *source;
    for (size_t i = 0; i < sizeof implied / sizeof *implied; i++)
        imply(cJSON_GetObjectItem(copy, implied[i][0]), implied[i][1], cJSON_Parse(implied[i][2]));
    cJSON *action = cJSON_GetObjectItem(copy, "action");
    const int quarks = cJSON_GetArraySize(cJSON_GetObjectItem(action, "kappas"));
    imply(action, "twisted_masses",
          quarks <= QS_MAX_SHIFTS ? cJSON_CreateDoubleArray(zeros, quarks) : NULL);
    imply(action, "csw_t", cJSON_Duplicate(cJSON_GetObjectItem(action, "csw"), false));
    cJSON_ArrayForEach(source, cJSON_GetObjectItem(copy, "source")) {
        if (cJSON_HasObjectItem(source, "steps"))
            imply(source, "links", cJSON_Parse(PLAIN_LINKS));
    }
    return copy;
}

static bool any_section_differs(const cJSON *ours, const cJSON *theirs, char key[QS_KEY_BYTES]) {
    for (const cJSON *section = ours->child; section; section = section->next) {
        const cJSON *other = cJSON_GetObjectItem(theirs, section->string);
        if (cJSON_IsArray(section) ? list_differs(section, other, key)
                                   : section_differs(section->string, section, other, key))
            return true;
    }
    return false;
}

bool qs_identity_differs(const cJSON *ours, const cJSON *theirs, char key[QS_KEY_BYTES]) {
    cJSON *first = completed(ours), *second = completed(theirs);
    snprintf(key, QS_KEY_BYTES, "settings");
    const bool differs = !first || any_section_differs(first, second, key);
    cJSON_Delete(first);
    cJSON_Delete(second);
    return differs;
}

bool qs_identity_same_solver(const cJSON *ours, const cJSON *theirs) {
    return cJSON_Compare(cJSON_GetObjectItem(ours, "solver"), cJSON_GetObjectItem(theirs, "solver"),
                         true);
}

#include "src/results/identity.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "lattice/core/status.h"
#include "lattice/files/file_crc.h"
#include "src/results/entry.h"

static qs_status add_checksum(cJSON *source, const char *path, const qs_comm *comm,
                              qs_error *error) {
    char digits[QS_CRC_TEXT];
    QS_TRY(qs_file_crc(path, comm, digits, error));
    return qs_comm_allocated(comm, cJSON_AddStringToObject(source, "file_crc32", digits) != NULL,
                             "the settings", error);
}

qs_status qs_identity_create(const qs_settings *settings, const qs_comm *comm, cJSON **identity,
                             qs_error *error) {
    *identity = qs_settings_json(settings);
    qs_status status = qs_comm_allocated(comm, *identity != NULL, "the settings", error);
    const cJSON *sources = cJSON_GetObjectItem(*identity, "source");
    for (int i = 0; status == QS_OK && i < settings->source_count; i++)
        if (settings->sources[i].type == QS_SOURCE_FILE && !settings->sources[i].pattern)
            status = add_checksum(cJSON_GetArrayItem(sources, i), settings->sources[i].path, comm,
                                  error);
    if (status != QS_OK) {
        cJSON_Delete(*identity);
        *identity = NULL;
    }
    return status;
}

/* A key that is not known here counts, so that a new one errs on the safe side. */
static bool must_agree(const char *key) {
    static const char *const others[] = {
        "gauge.lattice", "gauge.ignore_mismatch", "gauge.fix_max_iterations", "output.directory",
        "source.ignore_mismatch", "source.file", /* its checksum or its pattern counts */
        /* These grow. */
        "action.kappas", "action.masses", "action.twisted_masses", "measure.unequal_masses",
        "measure.sinks", "measure.three_point"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (strcmp(key, others[i]) == 0)
            return false;
    if (strstr(key, "solver.") == key)
        return strcmp(key, "solver.tolerance") == 0;
    return strstr(key, "parallel.") != key;
}

bool qs_identity_same_value(const cJSON *a, const cJSON *b) {
    if (cJSON_IsNumber(a) && cJSON_IsNumber(b)) {
        const double gap = a->valuedouble - b->valuedouble, margin = 1e-15 * a->valuedouble;
        return gap * gap <= margin * margin;
    }
    return cJSON_Compare(a, b, true);
}

static bool lacks_a_value(const char *section, const cJSON *ours, const cJSON *theirs,
                          char key[QS_KEY_BYTES]) {
    for (const cJSON *item = cJSON_IsObject(ours) ? ours->child : NULL; item; item = item->next) {
        if (qs_identity_same_value(item, cJSON_GetObjectItem(theirs, item->string)))
            continue;
        snprintf(key, QS_KEY_BYTES, "%s.%s", section, item->string);
        if (must_agree(key))
            return true;
    }
    return false;
}

bool qs_identity_sources_differ(const cJSON *ours, const cJSON *theirs, char key[QS_KEY_BYTES]) {
    return lacks_a_value("source", ours, theirs, key) || lacks_a_value("source", theirs, ours, key);
}

bool qs_identity_fixed_keys_differ(const cJSON *ours, const cJSON *theirs, char key[QS_KEY_BYTES]) {
    for (const cJSON *section = ours->child; section; section = section->next)
        if (lacks_a_value(section->string, section, cJSON_GetObjectItem(theirs, section->string),
                          key))
            return true;
    return false;
}

bool qs_is_same_mass(double a, double b) {
    return fabs(a - b) <= 1e-12 * (1 + fmin(fabs(a), fabs(b)));
}

bool qs_kappa_suits_mass(double kappa, double mass) {
    return fabs(2 * kappa * (mass + 4) - 1) < 1e-4;
}

bool qs_identity_is_sound(const cJSON *identity) {
    const cJSON *action = cJSON_GetObjectItem(identity, "action");
    const cJSON *masses = qs_entry_list(action, "masses"), *mass;
    const cJSON *kappas = qs_entry_list(action, "kappas");
    const cJSON *twisted = cJSON_GetObjectItem(action, "twisted_masses");
    const int count = cJSON_GetArraySize(masses);
    if (!cJSON_IsObject(identity) || count > QS_MAX_SHIFTS || cJSON_GetArraySize(kappas) != count ||
        (twisted && cJSON_GetArraySize(twisted) != count))
        return false;
    const cJSON *kappa = count ? kappas->child : NULL;
    cJSON_ArrayForEach(mass, masses) {
        if (!kappa || !qs_kappa_suits_mass(cJSON_GetNumberValue(kappa), cJSON_GetNumberValue(mass)))
            return false;
        kappa = kappa->next;
    }
    return true;
}

#define PLAIN_LINKS "{\"type\": \"plain\"}"

/* Takes over `value`. */
static void imply(cJSON *section, const char *key, cJSON *value) {
    if (!cJSON_IsObject(section) || cJSON_HasObjectItem(section, key) ||
        !cJSON_AddItemToObject(section, key, value))
        cJSON_Delete(value);
}

cJSON *qs_identity_completed(const cJSON *identity) {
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

bool qs_identity_same_solver(const cJSON *ours, const cJSON *theirs) {
    return cJSON_Compare(cJSON_GetObjectItem(ours, "solver"), cJSON_GetObjectItem(theirs, "solver"),
                         true);
}

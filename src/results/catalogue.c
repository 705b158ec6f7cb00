#include "src/results/catalogue.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"
#include "src/results/names.h"
#include "src/results/summary.h"
#include "src/runfile/settings.h"

const cJSON *qs_catalogue_setting(const qs_catalogue *catalogue, const char *section,
                                  const char *key) {
    const cJSON *settings = cJSON_GetObjectItem(catalogue->summary, "settings");
    const cJSON *found = cJSON_GetObjectItem(settings, section);
    return key ? cJSON_GetObjectItem(found, key) : found;
}

qs_source qs_catalogue_source(const qs_catalogue *catalogue, int index) {
    return index < catalogue->source_count ? catalogue->sources[index] : (qs_source){0};
}

static double real_or_zero(const cJSON *item) {
    return cJSON_IsNumber(item) && isfinite(item->valuedouble) ? item->valuedouble : 0;
}

static double positive_or_one(double value) {
    return value > 0 ? value : 1;
}

static int whole_or_zero(const cJSON *item) {
    return cJSON_IsNumber(item) ? item->valueint : 0;
}

static qs_smearing smearing_of(const cJSON *object, const char *steps, const char *alpha) {
    return (qs_smearing){.steps = whole_or_zero(cJSON_GetObjectItem(object, steps)),
                         .alpha = real_or_zero(cJSON_GetObjectItem(object, alpha))};
}

static qs_source source_of(const cJSON *item) {
    qs_source source = {.radius = real_or_zero(cJSON_GetObjectItem(item, "radius")),
                        .smearing = smearing_of(item, "steps", "alpha"),
                        .seed = strtoull(qs_entry_text(item, "seed"), NULL, 10),
                        .path = cJSON_GetStringValue(cJSON_GetObjectItem(item, "file"))};
    while (source.type < QS_SOURCE_TYPE_COUNT &&
           strcmp(qs_source_type_name(source.type), qs_entry_text(item, "type")) != 0)
        source.type++;
    for (int mu = 0; mu < 4; mu++)
        source.position[mu] =
            whole_or_zero(cJSON_GetArrayItem(qs_entry_list(item, "position"), mu));
    for (int mu = 0; mu < 3; mu++)
        source.momentum[mu] =
            whole_or_zero(cJSON_GetArrayItem(qs_entry_list(item, "momentum"), mu));
    return source;
}

static qs_status list_sources(qs_catalogue *catalogue, qs_error *error) {
    const cJSON *list = qs_catalogue_setting(catalogue, "source", NULL), *item;
    if (cJSON_GetArraySize(list) > QS_MAX_SOURCES)
        return QS_FAIL(error, QS_BAD_INPUT, "it lists more than %d sources", QS_MAX_SOURCES);
    catalogue->sources = calloc((size_t)cJSON_GetArraySize(list) + 1, sizeof(qs_source));
    if (!catalogue->sources)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
    cJSON_ArrayForEach(item, list) {
        catalogue->sources[catalogue->source_count++] = source_of(item);
    }
    return QS_OK;
}

static void read_action_and_sink(qs_catalogue *catalogue) {
    const cJSON *action = qs_catalogue_setting(catalogue, "action", NULL);
    catalogue->csw = qs_entry_number(action, "csw");
    catalogue->xi0 = positive_or_one(qs_entry_number(action, "xi0"));
    catalogue->nu = positive_or_one(qs_entry_number(action, "nu"));
    for (int mu = 0; mu < 4; mu++) {
        const cJSON *sign = cJSON_GetArrayItem(qs_entry_list(action, "boundary"), mu);
        catalogue->signs[mu] = sign ? whole_or_zero(sign) : mu < 3 ? 1 : -1;
        catalogue->twist[mu] = real_or_zero(cJSON_GetArrayItem(qs_entry_list(action, "twist"), mu));
    }
    catalogue->sink =
        smearing_of(qs_catalogue_setting(catalogue, "measure", NULL), "sink_steps", "sink_alpha");
}

/* From the first entry that has any. */
static qs_status list_masses(qs_catalogue *catalogue, const cJSON *entries, qs_error *error) {
    const cJSON *list = NULL, *item;
    for (const cJSON *entry = entries->child; entry && !cJSON_GetArraySize(list);
         entry = entry->next)
        list = qs_entry_list(entry, "masses");
    const int count = cJSON_GetArraySize(list);
    if (count > QS_MAX_SHIFTS)
        return QS_FAIL(error, QS_BAD_INPUT, "it lists more than %d masses", QS_MAX_SHIFTS);
    catalogue->masses = calloc((size_t)count + 1, sizeof(double));
    catalogue->kappas = calloc((size_t)count + 1, sizeof(double));
    catalogue->twisted_masses = calloc((size_t)count + 1, sizeof(double));
    if (!catalogue->masses || !catalogue->kappas || !catalogue->twisted_masses)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
    cJSON_ArrayForEach(item, list) {
        const int i = catalogue->mass_count++;
        catalogue->masses[i] = qs_entry_number(item, "mass");
        catalogue->kappas[i] = qs_entry_number(item, "kappa");
        catalogue->twisted_masses[i] = real_or_zero(cJSON_GetObjectItem(item, "twisted_mass"));
        if (!(fabs(2 * catalogue->kappas[i] * (catalogue->masses[i] + 4) - 1) < 1e-4))
            return QS_FAIL(error, QS_BAD_INPUT, "masses[%d] lacks a mass and a kappa that agree",
                           i);
    }
    return QS_OK;
}

/* Its masses are NULL if memory is short. */
static qs_listing listing_of(const qs_catalogue *catalogue, const cJSON *entry) {
    char *file = cJSON_GetStringValue(cJSON_GetObjectItem(entry, "file"));
    if (file)
        qs_unescape_name(file); /* so that a pattern for the name matches */
    const qs_listing listing = {
        .entry = entry,
        .file = qs_entry_text(entry, "file"),
        .status = qs_entry_text(entry, "status"),
        .message = qs_entry_text(entry, "message"),
        .fingerprint = qs_entry_text(entry, "gauge_fingerprint"),
        .result = qs_entry_text(entry, "result"),
        .settings = cJSON_GetObjectItem(catalogue->summary, "settings"),
        .has_result = *qs_entry_text(entry, "result") || qs_entry_has_status(entry, "converged"),
        .open_time = !strcmp(qs_entry_text(entry, "time_boundary"), "open"),
        .plaquette = qs_entry_number(entry, "plaquette"),
        .masses = calloc((size_t)catalogue->mass_count + 1, sizeof(qs_listed_mass)),
        .warnings = qs_entry_list(entry, "warnings"),
        .noise = qs_noise_judge(cJSON_GetObjectItem(catalogue->summary, "settings"), entry)};
    const cJSON *mass = qs_entry_mass(entry, 0);
    for (int i = 0; listing.masses && i < catalogue->mass_count; i++) {
        listing.masses[i] =
            (qs_listed_mass){mass ? i : -1, mass, qs_entry_text(mass, "status"),
                             qs_entry_has_status(mass, "converged"),
                             whole_or_zero(cJSON_GetObjectItem(mass, "unresolved_from"))};
        mass = mass ? mass->next : NULL;
    }
    return listing;
}

static qs_status list_configurations(qs_catalogue *catalogue, const cJSON *entries,
                                     qs_error *error) {
    catalogue->configurations = calloc((size_t)cJSON_GetArraySize(entries), sizeof(qs_listing));
    bool allocated = catalogue->configurations != NULL;
    for (const cJSON *entry = entries->child; allocated && entry; entry = entry->next) {
        qs_listing *listing = &catalogue->configurations[catalogue->count++];
        *listing = listing_of(catalogue, entry);
        allocated = listing->masses != NULL;
    }
    return allocated ? QS_OK : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
}

static qs_status put_in_order(qs_catalogue *catalogue, qs_error *error) {
    const size_t count = (size_t)catalogue->count;
    qs_stream_place *places = calloc(count, sizeof *places);
    qs_listing *ordered = calloc(count, sizeof *ordered);
    qs_status status = qs_comm_allocated(NULL, places && ordered, "the catalogue", error);
    for (int i = 0; status == QS_OK && i < catalogue->count; i++) {
        const char *file = catalogue->configurations[i].file;
        places[i] = (qs_stream_place){file, file, .index = i};
    }
    if (status == QS_OK)
        status = qs_streams_find(places, catalogue->count, &catalogue->streams, error);
    for (int i = 0; status == QS_OK && i < catalogue->count; i++) {
        ordered[i] = catalogue->configurations[places[i].index];
        ordered[i].stream = places[i].stream;
        ordered[i].stream_name = catalogue->streams.names[places[i].stream];
        ordered[i].number = places[i].number;
    }
    if (status == QS_OK)
        memcpy(catalogue->configurations, ordered, count * sizeof *ordered);
    catalogue->stream_count = catalogue->streams.count;
    free(ordered);
    free(places);
    return status;
}

static qs_status read_summary(const char *path, qs_catalogue *catalogue, qs_error *error) {
    QS_TRY(qs_summary_parse(path, &catalogue->summary, error));
    const double version = qs_entry_number(catalogue->summary, "format_version");
    if (version > QS_RESULTS_VERSION)
        return QS_FAIL(error, QS_BAD_INPUT, "format version %g needs a newer quarkshift", version);
    const cJSON *entries = qs_entry_list(catalogue->summary, "configurations");
    const int count = cJSON_GetArraySize(entries);
    if (count < 1 || count > QS_MAX_GAUGE_FILES)
        return QS_FAIL(error, QS_BAD_INPUT, "it lists %d configurations; a run has from 1 to %d",
                       count, QS_MAX_GAUGE_FILES);
    read_action_and_sink(catalogue);
    QS_TRY(list_sources(catalogue, error));
    QS_TRY(list_masses(catalogue, entries, error));
    QS_TRY(list_configurations(catalogue, entries, error));
    return put_in_order(catalogue, error);
}

qs_status qs_catalogue_read(const char *folder, qs_catalogue *catalogue, qs_error *error) {
    *catalogue = (qs_catalogue){.folder = strdup(folder)};
    char path[2 * QS_PATH_BYTES];
    snprintf(path, sizeof path, "%s/" QS_SUMMARY_NAME, folder);
    const qs_status status = catalogue->folder ? read_summary(path, catalogue, error)
                                               : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
    if (status != QS_OK)
        qs_error_prefix(error, "%s", path);
    return status;
}

void qs_catalogue_free(qs_catalogue *catalogue) {
    for (int i = 0; i < catalogue->count; i++)
        free(catalogue->configurations[i].masses);
    free(catalogue->configurations);
    qs_streams_free(&catalogue->streams);
    free(catalogue->sources);
    free(catalogue->masses);
    free(catalogue->kappas);
    free(catalogue->twisted_masses);
    cJSON_Delete(catalogue->summary);
    free(catalogue->folder);
    *catalogue = (qs_catalogue){0};
}

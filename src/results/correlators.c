#include "src/results/correlators.h"

#include <math.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/names.h"

/* An item without a twisted mass has none. */
static double twisted_mass_of(const cJSON *item) {
    const double value = qs_entry_number(item, "twisted_mass");
    return isfinite(value) ? value : 0;
}

const cJSON *qs_entry_find_mass(const cJSON *entry, double mass, double twisted_mass) {
    const cJSON *item, *list = qs_entry_list(entry, "masses");
    cJSON_ArrayForEach(item, list) {
        if (qs_is_same_mass(mass, qs_entry_number(item, "mass")) &&
            qs_is_same_mass(twisted_mass, twisted_mass_of(item)))
            return item;
    }
    return NULL;
}

/* The first key that both actions have, and that differs; the masses may. NULL if there is none. */
static const char *find_conflict(const cJSON *action, const cJSON *other) {
    const cJSON *item;
    cJSON_ArrayForEach(item, action) {
        const cJSON *theirs = item->string ? cJSON_GetObjectItem(other, item->string) : NULL;
        if (theirs && !strstr(item->string, "masses") && strcmp(item->string, "kappas") != 0 &&
            !cJSON_Compare(item, theirs, true))
            return item->string;
    }
    return NULL;
}

/* Refuses a file that is another run's, or at odds with its description. */
static qs_status check(const qs_catalogue *catalogue, const qs_correlators *all, qs_error *error) {
    const qs_correlator_file *file = &all->file;
    if (all->own_settings && !qs_identity_is_sound(all->own_settings))
        return QS_FAIL(error, QS_BAD_INPUT, "its settings are garbled");
    const char *key = find_conflict(cJSON_GetObjectItem(all->own_settings, "action"),
                                    qs_catalogue_setting(catalogue, "action", NULL));
    if (key)
        return QS_FAIL(error, QS_BAD_INPUT, "its action.%.40s is not the summary's", key);
    for (int i = 0; i < file->mass_count; i++)
        if (!qs_entry_find_mass(all->record, file->masses[i], file->twisted_masses[i]))
            return QS_FAIL(error, QS_BAD_INPUT, "its masses are not %s",
                           all->own_record ? "its record's" : "the summary's");
    const int sources = cJSON_GetArraySize(qs_entry_list(all->settings, "source"));
    if (sources && sources != file->source_count)
        return QS_FAIL(error, QS_BAD_INPUT, "its sources are not %s",
                       all->own_settings ? "those of its settings" : "the summary's");
    return QS_OK;
}

static qs_status describe(const qs_catalogue *catalogue, const cJSON *entry, qs_correlators *all,
                          qs_error *error) {
    qs_correlator_file *file = &all->file;
    all->own_settings = cJSON_Parse(file->settings);
    all->own_record = cJSON_Parse(file->record);
    if ((*file->settings && !all->own_settings) || (*file->record && !all->own_record))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for its settings");
    all->settings =
        all->own_settings ? all->own_settings : cJSON_GetObjectItem(catalogue->summary, "settings");
    all->record = all->own_record ? all->own_record : entry;
    for (int i = 0; !file->has_positions && i < file->source_count; i++) {
        const cJSON *source = cJSON_GetArrayItem(qs_entry_list(all->settings, "source"), i);
        for (int mu = 0; mu < 4; mu++) {
            const cJSON *item = cJSON_GetArrayItem(qs_entry_list(source, "position"), mu);
            file->positions[i][mu] = cJSON_IsNumber(item) ? item->valueint : 0;
        }
    }
    return check(catalogue, all, error);
}

static const char *last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

qs_status qs_correlators_read(const qs_catalogue *catalogue, int configuration,
                              qs_correlators *correlators, qs_error *error) {
    const qs_listing *listing = &catalogue->configurations[configuration];
    const char *name = qs_entry_text(listing->entry, "result");
    char usual[QS_NAME_BYTES], path[QS_PATH_BYTES];
    qs_result_name(last_part(listing->file), usual);
    qs_recorded_path(catalogue->folder, *name ? last_part(name) : usual, path);
    *correlators = (qs_correlators){0};
    qs_status status = qs_correlator_file_read(path, &correlators->file, error);
    if (status == QS_OK)
        status = describe(catalogue, listing->entry, correlators, error);
    if (status != QS_OK) {
        qs_correlators_free(correlators);
        qs_error_prefix(error, "%.200s", last_part(path));
    }
    return status;
}

void qs_correlators_free(qs_correlators *correlators) {
    qs_correlator_file_free(&correlators->file);
    cJSON_Delete(correlators->own_settings);
    cJSON_Delete(correlators->own_record);
    *correlators = (qs_correlators){0};
}

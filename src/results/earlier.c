#include "src/results/earlier.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/growth.h"
#include "src/results/h5.h"
#include "src/results/scidac_files.h"
#include "src/results/source_files.h"

static qs_earlier_kind conflict(qs_earlier *earlier, const char *reason, const char *detail) {
    snprintf(earlier->reason, sizeof earlier->reason, "%s%s", reason, detail);
    return QS_EARLIER_CONFLICT;
}

static qs_earlier_kind biased(qs_earlier *earlier) {
    return conflict(earlier,
                    "is biased: quarkshift 0.1.0 used the same z2 noise on every configuration, in "
                    "a fixed gauge",
                    "");
}

bool qs_earlier_has_propagators(const qs_output *output, int index, const cJSON *settings,
                                const cJSON *entry) {
    const int sources = cJSON_GetArraySize(qs_axis_list(settings, QS_SOURCE_AXIS));
    const int masses = cJSON_GetArraySize(qs_axis_list(settings, QS_MASS_AXIS));
    return output->settings->output.propagators != QS_PROPAGATORS_SCIDAC ||
           (double)qs_scidac_files_bytes(output, index, sources, masses) ==
               qs_entry_number(entry, "propagator_bytes");
}

static qs_earlier_kind judge_plan(const qs_growth *growth, bool force, qs_earlier *earlier) {
    if (qs_noise_judge(earlier->settings, earlier->entry) == QS_NOISE_BIASED)
        return biased(earlier);
    const bool same_solver = qs_identity_same_solver(growth->match.asked, earlier->settings);
    if (force && !same_solver)
        return QS_EARLIER_REDO;
    bool failed = false;
    for (int mass = 0; mass < growth->match.axes[QS_MASS_AXIS].asked; mass++)
        failed |= growth->retried[mass];
    /* The same solver would fail again, and use up the time of every restarted job. */
    if (growth->match.relation == QS_HOLDS_ALL && !(failed && (force || !same_solver)))
        return QS_EARLIER_REUSABLE;
    qs_growth_describe(growth, earlier->missing, sizeof earlier->missing);
    return QS_EARLIER_GROWS;
}

qs_earlier_kind qs_earlier_judge(const cJSON *run, bool force, qs_earlier *earlier) {
    if (!qs_identity_is_sound(earlier->settings) || !earlier->entry)
        return QS_EARLIER_DAMAGED;
    qs_growth growth;
    earlier->unites = qs_growth_plan(&growth, run, earlier->settings, earlier->entry);
    const qs_earlier_kind kind =
        earlier->unites
            ? judge_plan(&growth, force, earlier)
            : conflict(earlier, "was made with other settings: it differs in ", growth.match.key);
    qs_growth_free(&growth);
    return kind;
}

static qs_earlier_kind judge(const qs_output *output, int index, bool force, qs_earlier *earlier) {
    const qs_earlier_kind kind = qs_earlier_judge(output->identity, force, earlier);
    if (kind == QS_EARLIER_DAMAGED || kind == QS_EARLIER_CONFLICT)
        return kind;
    if (!qs_earlier_has_propagators(output, index, earlier->settings, earlier->entry))
        return QS_EARLIER_DAMAGED;
    earlier->other_sources = qs_source_files_changed(earlier->entry, output->settings,
                                                     output->settings->gauge.files[index]);
    if (earlier->other_sources)
        return QS_EARLIER_REDO;
    char name[QS_NAME_BYTES];
    cJSON *entry = earlier->entry;
    qs_result_name(output->names.stems[index], name);
    return qs_entry_set(entry, "file", cJSON_CreateString(output->settings->gauge.files[index])) &&
                   qs_entry_set(entry, "result", cJSON_CreateString(name)) &&
                   qs_entry_set(entry, "resumed", cJSON_CreateTrue())
               ? kind
               : conflict(earlier, "cannot be read: ", strerror(ENOMEM));
}

static qs_earlier_kind examine(const qs_output *output, int index, bool force,
                               qs_earlier *earlier) {
    struct stat found;
    if (stat(earlier->path, &found) != 0 || !S_ISREG(found.st_mode))
        return QS_EARLIER_NONE; /* writing will name the obstacle, if there is one */
    if (access(earlier->path, R_OK) != 0)
        return conflict(earlier, "cannot be read: ", strerror(errno));
    const hid_t file = qs_h5_open(earlier->path, H5F_ACC_RDONLY);
    if (file < 0)
        return QS_EARLIER_DAMAGED;
    const bool known = qs_h5_read_integer_attribute(file, "format_version") == QS_RESULTS_VERSION;
    earlier->settings = known ? qs_h5_read_json(file, "settings") : NULL;
    earlier->entry = known ? qs_h5_read_json(file, "record") : NULL;
    H5Fclose(file);
    return known ? judge(output, index, force, earlier)
                 : conflict(earlier, "is not a result that this version can resume", "");
}

void qs_earlier_free(qs_earlier *earlier) {
    cJSON_Delete(earlier->entry);
    cJSON_Delete(earlier->settings);
    earlier->entry = earlier->settings = NULL;
}

void qs_earlier_read(const qs_output *output, int index, bool force, qs_earlier *earlier) {
    *earlier = (qs_earlier){.entry = NULL};
    qs_output_path(output, index, earlier->path);
    earlier->kind = examine(output, index, force, earlier);
}

/* Only the field tells whether a result of release 0.1.0 had the noise that it should. */
static void compare_noise(qs_earlier *earlier, qs_noise_kind noise) {
    if ((earlier->kind != QS_EARLIER_REUSABLE && earlier->kind != QS_EARLIER_GROWS) ||
        qs_noise_judge(earlier->settings, earlier->entry) != QS_NOISE_UNCHECKED)
        return;
    if (noise == QS_OWN_NOISE)
        earlier->kind = biased(earlier);
    else
        qs_noise_note(earlier->entry, noise);
}

void qs_earlier_compare_field(qs_earlier *earlier, const qs_record *record) {
    const cJSON *entry = earlier->entry;
    if (entry && strcmp(qs_entry_text(entry, "gauge_fingerprint"), record->fingerprint) != 0) {
        earlier->unites = false;
        earlier->kind = conflict(earlier, "was made from another gauge field, ",
                                 qs_entry_text(entry, "gauge_path"));
        return;
    }
    compare_noise(earlier, record->noise);
    if (earlier->kind == QS_EARLIER_REUSABLE) /* release 0.1.0 did not record it */
        qs_entry_set_text(earlier->entry, "time_boundary",
                          qs_time_boundary_name(record->gauge.time_boundary));
}

qs_status qs_earlier_refuse(const qs_earlier *earlier, qs_error *error) {
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s %s; choose another output.directory, or replace it with --force, which "
                   "discards all that it holds",
                   earlier->path, earlier->reason);
}

qs_status qs_earlier_remove(const qs_output *output, int index, const qs_earlier *earlier,
                            qs_error *error) {
    if (unlink(earlier->path) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot remove: %s", earlier->path, strerror(errno));
    if (cJSON_HasObjectItem(earlier->entry, "propagator_bytes"))
        qs_scidac_files_remove(output, index);
    return QS_OK;
}

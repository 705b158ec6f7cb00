#include "src/results/earlier.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"
#include "src/results/h5.h"
#include "src/results/identity.h"
#include "src/results/scidac_files.h"
#include "src/results/summary.h"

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

/* Whether the SciDAC files are all there, and as long as they were written. */
static bool has_its_propagators(const qs_output *output, int index, const cJSON *entry) {
    return output->settings->output.propagators != QS_PROPAGATORS_SCIDAC ||
           (double)qs_scidac_files_bytes(output, index) ==
               qs_entry_number(entry, "propagator_bytes");
}

static qs_earlier_kind judge(const qs_output *output, int index, bool force, const cJSON *identity,
                             qs_earlier *earlier) {
    char key[QS_KEY_BYTES], name[QS_NAME_BYTES];
    cJSON *entry = earlier->entry;
    if (!identity || !entry)
        return QS_EARLIER_DAMAGED;
    if (qs_identity_differs(output->identity, identity, key))
        return conflict(earlier, "was made with other settings: it differs in ", key);
    if (!has_its_propagators(output, index, entry))
        return QS_EARLIER_DAMAGED;
    /* The same solver would fail again, and use up the time of every restarted job. */
    const bool converged = qs_entry_has_status(entry, "converged");
    const bool same_solver = qs_identity_same_solver(output->identity, identity);
    if (force ? !(converged && same_solver) : !(converged || same_solver))
        return QS_EARLIER_REDO;
    if (qs_noise_judge(identity, entry) == QS_NOISE_BIASED)
        return biased(earlier);
    qs_result_name(output->names.stems[index], name);
    return qs_entry_set(entry, "file", cJSON_CreateString(output->settings->gauge.files[index])) &&
                   qs_entry_set(entry, "result", cJSON_CreateString(name)) &&
                   qs_entry_set(entry, "resumed", cJSON_CreateTrue())
               ? QS_EARLIER_REUSABLE
               : QS_EARLIER_REDO;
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
    cJSON *identity = known ? qs_h5_read_json(file, "settings") : NULL;
    earlier->entry = known ? qs_h5_read_json(file, "record") : NULL;
    H5Fclose(file);
    const qs_earlier_kind kind =
        known ? judge(output, index, force, identity, earlier)
              : conflict(earlier, "is not a result that this version can resume", "");
    cJSON_Delete(identity);
    return kind;
}

void qs_earlier_read(const qs_output *output, int index, bool force, qs_earlier *earlier) {
    *earlier = (qs_earlier){.entry = NULL};
    qs_output_path(output, index, earlier->path);
    earlier->kind = examine(output, index, force, earlier);
}

/* Release 0.1.0 recorded a path's bytes as they are. */
static bool is_path(const char *recorded, const char *path) {
    char *escaped = qs_escape_name(path);
    const bool same = strcmp(recorded, path) == 0 || (escaped && strcmp(recorded, escaped) == 0);
    free(escaped);
    return same;
}

/* Only the field tells whether a result of release 0.1.0 had the noise that it should. */
static void compare_noise(qs_earlier *earlier, qs_noise_kind noise) {
    if (earlier->kind != QS_EARLIER_REUSABLE || cJSON_HasObjectItem(earlier->entry, "noise"))
        return;
    if (noise == QS_OWN_NOISE)
        earlier->kind = biased(earlier);
    else
        qs_noise_note(earlier->entry, noise);
}

void qs_earlier_compare_field(qs_earlier *earlier, const qs_record *record) {
    const cJSON *entry = earlier->entry;
    earlier->other_data =
        entry && strcmp(qs_entry_text(entry, "gauge_fingerprint"), record->fingerprint) != 0;
    if (!earlier->other_data) {
        compare_noise(earlier, record->noise);
        if (earlier->kind == QS_EARLIER_REUSABLE) /* release 0.1.0 did not record it */
            qs_entry_set_text(earlier->entry, "time_boundary",
                              qs_time_boundary_name(record->gauge.time_boundary));
        return;
    }
    const char *made_from = qs_entry_text(entry, "gauge_path");
    if (!is_path(made_from, record->real_path))
        earlier->kind = conflict(earlier, "was made from another gauge field, ", made_from);
    else if (earlier->kind == QS_EARLIER_REUSABLE)
        earlier->kind = QS_EARLIER_REDO;
}

qs_status qs_earlier_refuse(const qs_earlier *earlier, qs_error *error) {
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s %s; choose another output.directory, or replace it with --force",
                   earlier->path, earlier->reason);
}

qs_status qs_earlier_check_summary(const qs_output *output, qs_error *error) {
    const char *folder = output->folder;
    cJSON *summary = qs_summary_document(folder);
    const cJSON *entry = cJSON_GetArrayItem(cJSON_GetObjectItem(summary, "configurations"), 0);
    char key[QS_KEY_BYTES];
    qs_status status = QS_OK;
    if (!qs_identity_differs(output->identity, cJSON_GetObjectItem(summary, "settings"), key))
        entry = NULL;
    for (; entry && status == QS_OK; entry = entry->next) {
        qs_earlier earlier;
        const char *name = qs_entry_text(entry, "result");
        if (*name && access(qs_recorded_path(folder, name, earlier.path), F_OK) == 0) {
            conflict(&earlier, "was made with other settings: it differs in ", key);
            status = qs_earlier_refuse(&earlier, error);
        }
    }
    cJSON_Delete(summary);
    return status;
}

qs_status qs_earlier_remove(const qs_output *output, int index, const qs_earlier *earlier,
                            qs_error *error) {
    if (unlink(earlier->path) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot remove: %s", earlier->path, strerror(errno));
    if (cJSON_HasObjectItem(earlier->entry, "propagator_bytes"))
        qs_scidac_files_remove(output, index);
    return QS_OK;
}

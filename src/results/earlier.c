#define _GNU_SOURCE /* NOLINT: for strverscmp */
#include "src/results/earlier.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/growth.h"
#include "src/results/h5.h"
#include "src/results/recorded.h"
#include "src/results/scidac_files.h"
#include "src/results/source_files.h"
#include "src/results/trial_read.h"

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

/* A damaged byte can also make the version look new, but not the program that wrote it. */
static bool is_of_newer_release(hid_t file) {
    char *release = qs_h5_read_text_attribute(file, "program_version");
    const bool newer = qs_h5_read_integer_attribute(file, "format_version") > QS_RESULTS_VERSION &&
                       release && strverscmp(release, qs_version()) > 0;
    free(release);
    return newer;
}

/* Of a file that did not read as a result. One of ours that is damaged keeps some of its marks, or
 * else HDF5 fails to look for them. */
static qs_status check_foreign(hid_t file, void *user, qs_error *error) {
    (void)user;
    const bool unmarked =
        H5Aexists(file, "program_version") == 0 && H5Lexists(file, "record", H5P_DEFAULT) == 0;
    return unmarked || is_of_newer_release(file) ? QS_OK
                                                 : QS_FAIL(error, QS_BAD_INPUT, "it is damaged");
}

static qs_status check_foreign_in_child(const qs_child_call *call, qs_error *error) {
    return qs_h5_read(call->request.data, check_foreign, NULL, error);
}

/* Gives QS_BAD_INPUT, and leaves the error as it is, unless the file is foreign. */
static qs_status examine_unreadable(const qs_output *output, qs_earlier *earlier, qs_error *error) {
    qs_bytes reply;
    qs_error cause;
    const qs_status status =
        qs_child_run_on(output->server, check_foreign_in_child, earlier->path, &reply, &cause);
    free(reply.data);
    if (status == QS_OK)
        earlier->kind = conflict(earlier, "is not a result that this version can resume", "");
    else if (status != QS_BAD_INPUT)
        *error = cause;
    return status;
}

static qs_status adopt_entry(const qs_output *output, int index, cJSON *entry, qs_error *error) {
    char name[QS_NAME_BYTES];
    qs_result_name(output->names.stems[index], name);
    const bool whole = qs_entry_set_text(entry, "file", output->settings->gauge.files[index]) &&
                       qs_entry_set_text(entry, "result", name) &&
                       qs_entry_set(entry, "resumed", cJSON_CreateTrue());
    return qs_comm_allocated(NULL, whole, "its record", error);
}

/* QS_BAD_INPUT means that the result is damaged. */
static qs_status examine(const qs_output *output, int index, bool force, qs_earlier *earlier,
                         qs_error *error) {
    const qs_stamp stamp = qs_stamp_of(earlier->path);
    if (stamp.cause)
        return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(stamp.cause));
    if (!stamp.text[0])
        return QS_OK; /* if it is no regular file, writing will name the obstacle */
    const qs_status status = qs_recorded_read_one(output->server, earlier->path, &earlier->entry,
                                                  &earlier->settings, error);
    if (status != QS_OK)
        return status == QS_BAD_INPUT ? examine_unreadable(output, earlier, error) : status;
    /* A lack of memory looks like a conflict, which --force would settle by removing the result. */
    errno = 0;
    earlier->kind = qs_earlier_judge(output->identity, force, earlier);
    if (earlier->kind == QS_EARLIER_CONFLICT)
        return qs_comm_allocated(NULL, errno != ENOMEM, "its settings", error);
    if (earlier->kind == QS_EARLIER_GROWS)
        QS_TRY(qs_trial_read_result(output->server, earlier->path, error));
    return adopt_entry(output, index, earlier->entry, error);
}

void qs_earlier_free(qs_earlier *earlier) {
    cJSON_Delete(earlier->entry);
    cJSON_Delete(earlier->settings);
    earlier->entry = earlier->settings = NULL;
}

qs_status qs_earlier_read(const qs_output *output, int index, bool force, qs_earlier *earlier,
                          qs_error *error) {
    *earlier = (qs_earlier){.kind = QS_EARLIER_NONE};
    qs_output_path(output, index, earlier->path);
    qs_error cause;
    const qs_status status = examine(output, index, force, earlier, &cause);
    if (status == QS_BAD_INPUT) {
        earlier->kind = QS_EARLIER_DAMAGED;
        snprintf(earlier->reason, sizeof earlier->reason, "%.150s", cause.message);
        return QS_OK;
    }
    if (status != QS_OK)
        return QS_FAIL(error, status, "%s cannot be read, and is left as it is: %s", earlier->path,
                       cause.message);
    if (!earlier->entry || earlier->kind == QS_EARLIER_CONFLICT)
        return QS_OK;
    QS_TRY(qs_source_files_compare(earlier->entry, output->settings,
                                   output->settings->gauge.files[index], &earlier->other_sources,
                                   error));
    if (earlier->other_sources && earlier->kind != QS_EARLIER_DAMAGED)
        earlier->kind = QS_EARLIER_REDO;
    return QS_OK;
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

qs_status qs_earlier_compare_field(qs_earlier *earlier, const qs_record *record, qs_error *error) {
    const cJSON *entry = earlier->entry;
    if (entry && strcmp(qs_entry_text(entry, "gauge_fingerprint"), record->fingerprint) != 0)
        return QS_FAIL(
            error, QS_BAD_INPUT,
            "%s was made from another gauge field, %s; the next run will choose another name",
            earlier->path, qs_entry_text(entry, "gauge_path"));
    compare_noise(earlier, record->noise);
    if (earlier->kind == QS_EARLIER_REUSABLE) /* release 0.1.0 did not record it */
        qs_entry_set_text(earlier->entry, "time_boundary",
                          qs_time_boundary_name(record->gauge.time_boundary));
    return QS_OK;
}

qs_status qs_earlier_refuse(const qs_earlier *earlier, qs_error *error) {
    return QS_FAIL(error, QS_BAD_INPUT,
                   "%s %s; choose another output.directory, or replace it with --force, which "
                   "discards all that it holds",
                   earlier->path, earlier->reason);
}

qs_status qs_earlier_remove(const qs_output *output, int index, const qs_earlier *earlier,
                            qs_error *error) {
    if (cJSON_HasObjectItem(earlier->entry, "propagator_bytes"))
        QS_TRY(qs_scidac_files_move(output->folder, output->names.stems[index], NULL, NULL, error));
    if (unlink(earlier->path) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot remove: %s", earlier->path, strerror(errno));
    return QS_OK;
}

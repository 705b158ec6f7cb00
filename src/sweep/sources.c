#include "src/sweep/sources.h"

#include "lattice/core/status.h"
#include "src/results/provenance.h"
#include "src/results/source_files.h"
#include "src/runfile/advice.h"

static qs_noise_kind choose_noise(const qs_settings *settings, const qs_gauge *gauge) {
    bool noisy = false;
    for (int i = 0; i < settings->source_count; i++)
        noisy |= settings->sources[i].type == QS_SOURCE_Z2;
    if (!noisy)
        return QS_NO_NOISE;
    return settings->gauge.fix != QS_FIX_NONE || qs_gauge_is_aligned(gauge) ? QS_OWN_NOISE
                                                                            : QS_SHARED_NOISE;
}

/* Passes if the file is a configuration's own and is gone: it may not be needed any more. */
static qs_status check_provenance(const qs_settings *settings, int index, const qs_record *record,
                                  qs_error *error) {
    const qs_source source = qs_source_on_field(settings, index, record);
    char path[QS_PATH_BYTES];
    if (qs_is_absent(qs_source_path(&source, path)) && source.pattern)
        return QS_OK;
    return qs_provenance_check(path, record, settings->gauge.fix, error);
}

static qs_status refuse_foreign_files(const qs_settings *settings, const qs_comm *group,
                                      const qs_record *record, qs_error *error) {
    qs_error cause = {0};
    for (int i = 0; qs_comm_rank(group) == 0 && !cause.status && i < settings->source_count; i++) {
        const qs_source *source = &settings->sources[i];
        if (source->type == QS_SOURCE_FILE && !source->ignore_mismatch)
            check_provenance(settings, i, record, &cause);
    }
    qs_error_set(error, cause.status, "%s%s", cause.message,
                 cause.status == QS_BAD_INPUT ? "; set source.ignore_mismatch if that is meant"
                                              : "");
    return qs_comm_agree(group, cause.status, error);
}

static void warn_of_foreign_files(const qs_settings *settings, qs_record *record,
                                  const qs_tracker *tracker) {
    for (int i = 0; qs_comm_rank(tracker->group) == 0 && i < settings->source_count; i++) {
        const qs_source *source = &settings->sources[i];
        qs_error cause;
        if (source->ignore_mismatch && check_provenance(settings, i, record, &cause) != QS_OK)
            qs_tracker_warn(tracker, record, "%s", cause.message);
    }
}

qs_status qs_sources_meet_field(const qs_settings *settings, const qs_gauge *gauge,
                                qs_record *record, qs_error *error) {
    record->noise = choose_noise(settings, gauge);
    return refuse_foreign_files(settings, gauge->geometry.comm, record, error);
}

qs_status qs_sources_take_file(const qs_settings *settings, int index, const cJSON *earlier,
                               const qs_comm *group, qs_record *record, qs_error *error) {
    const qs_source source = qs_source_on_field(settings, index, record);
    if (!source.pattern)
        return QS_OK;
    QS_TRY(qs_comm_agree(group, qs_source_check(&source, record->gauge.extents, error), error));
    return qs_source_files_add(record, &source, earlier, group, error);
}

/* A file may hold a field that was fixed elsewhere, and stored in single precision. */
static qs_status warn_if_unfixed(const qs_settings *settings, qs_gauge *gauge, qs_record *record,
                                 const qs_tracker *tracker, qs_error *error) {
    const double fixed_enough = 1e-8;
    const qs_source *source = settings->sources, *end = source + settings->source_count;
    while (source < end && !qs_source_is_gauge_dependent(source))
        source++;
    if (source == end)
        return QS_OK;
    qs_fixing_result found;
    qs_status status = qs_gauge_fix(gauge, QS_FIX_COULOMB, fixed_enough, 0, &found, error);
    if (status == QS_ITERATION_LIMIT)
        status = qs_gauge_fix(gauge, QS_FIX_LANDAU, fixed_enough, 0, &found, error);
    if (status != QS_ITERATION_LIMIT)
        return status;
    qs_tracker_warn(tracker, record,
                    "a %s source depends on the gauge, and this field is not gauge fixed; "
                    "set gauge.fix to coulomb",
                    qs_source_type_name(source->type));
    return QS_OK;
}

static qs_status fix_gauge(const qs_settings *settings, qs_gauge *gauge, qs_record *record,
                           qs_error *error) {
    const qs_status status =
        qs_gauge_fix(gauge, settings->gauge.fix, settings->gauge.fix_tolerance,
                     settings->gauge.fix_max_iterations, &record->fixing, error);
    record->fixed = status == QS_OK || status == QS_ITERATION_LIMIT;
    if (record->fixed)
        qs_gauge_signature(gauge, record->signature);
    QS_TRY(status);
    return refuse_foreign_files(settings, gauge->geometry.comm, record, error);
}

/* The user is told once, as the run starts. Each result keeps the sentence too. */
static void keep_advice(void *record, const char *sentence) {
    qs_record_warning(record, sentence);
}

qs_status qs_sources_fix_gauge(const qs_settings *settings, qs_gauge *gauge, qs_record *record,
                               const qs_tracker *tracker, qs_error *error) {
    QS_TRY(settings->gauge.fix == QS_FIX_NONE
               ? warn_if_unfixed(settings, gauge, record, tracker, error)
               : fix_gauge(settings, gauge, record, error));
    warn_of_foreign_files(settings, record, tracker);
    qs_settings_advise(settings, keep_advice, record);
    return QS_OK;
}

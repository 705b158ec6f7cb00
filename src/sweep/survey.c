#include "src/sweep/survey.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/earlier.h"

/* `status` is that of rank 0's look at the files. */
static qs_status share_findings(qs_survey *survey, int count, const qs_comm *world,
                                qs_status status, qs_error *error) {
    QS_TRY(qs_comm_agree(world, status, error));
    qs_comm_broadcast(world, survey->files, (size_t)count * sizeof *survey->files, 0);
    return QS_OK;
}

/* A damaged file fails alone when its turn comes. If there is no other, the input is bad. */
static qs_status probe_files(qs_survey *survey, const qs_settings *settings,
                             const qs_observer *observer, qs_error *error) {
    const int count = settings->gauge.count;
    int readable = 0;
    for (int i = 0; i < count; i++) {
        qs_gauge_format format;
        int extents[4];
        const qs_status status = qs_gauge_probe(settings->gauge.files[i], settings->gauge.lattice,
                                                &format, extents, error);
        if (status == QS_OK)
            memcpy(survey->files[i].extents, extents, sizeof extents);
        else if (count > 1)
            observer->unreadable(observer->user, error->message);
        else
            return status;
        if (status == QS_OK)
            survey->files[i].boundary = qs_guess_time_boundary(settings, i);
        readable += status == QS_OK;
    }
    return readable ? QS_OK
                    : QS_FAIL(error, QS_BAD_INPUT, "none of the %d gauge files can be read", count);
}

static qs_status check_sources(const qs_settings *settings, const int extents[4], qs_error *error) {
    for (int i = 0; i < settings->source_count; i++) {
        const qs_status status = qs_source_check(&settings->sources[i], extents, error);
        if (status != QS_OK && settings->source_count > 1)
            qs_error_prefix(error, "source %d", i);
        QS_TRY(status);
    }
    return QS_OK;
}

static qs_status check_lattice(qs_survey *survey, const qs_settings *settings, const qs_comm *group,
                               int64_t memory, const int extents[4], qs_error *error) {
    qs_geometry geometry;
    qs_budget budget;
    QS_TRY(qs_geometry_init(&geometry, extents, group, settings->parallel.grid, error));
    QS_TRY(qs_comm_agree(
        group, qs_comm_rank(group) == 0 ? check_sources(settings, extents, error) : QS_OK, error));
    QS_TRY(qs_budget_make(settings, &geometry, memory, &budget, error));
    if (budget.own_bytes + budget.plan.bytes >
        survey->budget.own_bytes + survey->budget.plan.bytes) {
        survey->geometry = geometry;
        survey->budget = budget;
    }
    return QS_OK;
}

static qs_status check_lattices(qs_survey *survey, const qs_settings *settings,
                                const qs_comm *group, int64_t memory, qs_error *error) {
    int checked[4] = {0};
    for (int i = 0; i < settings->gauge.count; i++) {
        const int *extents = survey->files[i].extents;
        survey->unreadable += extents[0] == 0;
        if (extents[0] == 0 || memcmp(extents, checked, sizeof checked) == 0)
            continue;
        memcpy(checked, extents, sizeof checked);
        const qs_status status = check_lattice(survey, settings, group, memory, extents, error);
        if (status != QS_OK)
            qs_error_prefix(error, "%s", settings->gauge.files[i]);
        QS_TRY(status);
    }
    return QS_OK;
}

static qs_status check_boundaries(const qs_survey *survey, const qs_settings *settings,
                                  const qs_comm *group, qs_error *error) {
    for (int i = 0; i < settings->gauge.count; i++) {
        const qs_surveyed_file *file = &survey->files[i];
        qs_error cause;
        if (file->extents[0] != 0 && qs_check_time_boundary(settings, i, file->extents,
                                                            file->boundary, group, &cause) != QS_OK)
            return QS_FAIL(error, QS_BAD_INPUT, "%s (%s)", cause.message, settings->gauge.files[i]);
    }
    return QS_OK;
}

qs_status qs_survey_gauge_files(qs_survey *survey, const qs_settings *settings,
                                const qs_comm *world, const qs_comm *group, int64_t memory,
                                const qs_observer *observer, qs_error *error) {
    *survey = (qs_survey){.files = calloc((size_t)settings->gauge.count, sizeof *survey->files)};
    QS_TRY(qs_comm_allocated(world, survey->files != NULL, "the sweep", error));
    const qs_status probed =
        qs_comm_rank(world) == 0 ? probe_files(survey, settings, observer, error) : QS_OK;
    QS_TRY(share_findings(survey, settings->gauge.count, world, probed, error));
    QS_TRY(qs_comm_agree(world, check_lattices(survey, settings, group, memory, error), error));
    return qs_comm_agree(world, check_boundaries(survey, settings, group, error), error);
}

static qs_status look_at_results(qs_survey *survey, const qs_output *output, bool force,
                                 qs_summary *summary, qs_error *error) {
    qs_status status = QS_OK;
    for (int i = 0; status == QS_OK && i < output->settings->gauge.count; i++) {
        qs_earlier earlier;
        qs_earlier_read(output, i, force, &earlier);
        survey->files[i].reusable = earlier.kind == QS_EARLIER_REUSABLE;
        if (earlier.kind == QS_EARLIER_REUSABLE)
            status = qs_summary_set(summary, i, earlier.entry, error);
        if (earlier.kind == QS_EARLIER_CONFLICT && !force)
            status = qs_earlier_refuse(&earlier, error);
        qs_earlier_free(&earlier);
    }
    return status != QS_OK || force ? status : qs_earlier_check_summary(output, error);
}

qs_status qs_survey_results(qs_survey *survey, const qs_output *output, bool force,
                            const qs_comm *world, qs_summary *summary, qs_error *error) {
    const int count = output->settings->gauge.count;
    const qs_status looked =
        qs_comm_rank(world) == 0 ? look_at_results(survey, output, force, summary, error) : QS_OK;
    QS_TRY(share_findings(survey, count, world, looked, error));
    for (int i = 0; i < count; i++)
        survey->reusable += survey->files[i].reusable;
    return QS_OK;
}

void qs_survey_free(qs_survey *survey) {
    free(survey->files);
    *survey = (qs_survey){0};
}

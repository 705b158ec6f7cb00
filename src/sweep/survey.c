#include "src/sweep/survey.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/match.h"
#include "src/results/trial_read.h"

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
        readable += survey->files[i].done;
        if (survey->files[i].done)
            continue;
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

static qs_status check_sources(const qs_survey *survey, const qs_settings *settings,
                               const int extents[4], qs_error *error) {
    for (int i = 0; i < settings->source_count; i++) {
        qs_status status = qs_trial_read_source(survey->server, &settings->sources[i], error);
        if (status == QS_OK)
            status = qs_source_check(&settings->sources[i], extents, error);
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
        group, qs_comm_rank(group) == 0 ? check_sources(survey, settings, extents, error) : QS_OK,
        error));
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
        survey->unreadable += extents[0] == 0 && !survey->files[i].done;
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
        if (file->extents[0] != 0 && !file->done &&
            qs_check_time_boundary(settings, i, file->extents, file->boundary, group, &cause) !=
                QS_OK)
            return QS_FAIL(error, QS_BAD_INPUT, "%s (%s)", cause.message, settings->gauge.files[i]);
    }
    return QS_OK;
}

qs_status qs_survey_gauge_files(qs_survey *survey, const qs_settings *settings,
                                const qs_comm *world, const qs_comm *group, int64_t memory,
                                const qs_observer *observer, qs_error *error) {
    const qs_status probed =
        qs_comm_rank(world) == 0 ? probe_files(survey, settings, observer, error) : QS_OK;
    QS_TRY(share_findings(survey, settings->gauge.count, world, probed, error));
    QS_TRY(qs_comm_agree(world, check_lattices(survey, settings, group, memory, error), error));
    QS_TRY(qs_comm_agree(world, check_boundaries(survey, settings, group, error), error));
    const qs_error *refusal = &survey->refusal;
    return qs_comm_agree(
        world,
        refusal->status == QS_OK ? QS_OK : QS_FAIL(error, refusal->status, "%s", refusal->message),
        error);
}

static qs_status check_own_files(const qs_survey *survey, const qs_settings *settings, int file,
                                 qs_error *error) {
    for (int i = 0; i < settings->source_count; i++) {
        qs_source source = settings->sources[i];
        source.gauge_file = settings->gauge.files[file];
        if (!source.pattern)
            continue;
        QS_TRY(qs_trial_read_source(survey->server, &source, error));
        QS_TRY(qs_source_check(&source, survey->files[file].extents, error));
    }
    return QS_OK;
}

void qs_survey_source_files(qs_survey *survey, const qs_settings *settings, const qs_comm *world,
                            const qs_observer *observer) {
    for (int i = 0; qs_comm_rank(world) == 0 && i < settings->gauge.count; i++) {
        const qs_surveyed_file *file = &survey->files[i];
        qs_error cause;
        if (file->extents[0] == 0 || file->reusable ||
            check_own_files(survey, settings, i, &cause) == QS_OK)
            continue;
        observer->warning(observer->user, cause.message);
        survey->sourceless++;
    }
    qs_comm_broadcast(world, &survey->sourceless, sizeof survey->sourceless, 0);
}

static void count_gap(qs_survey *survey, const char *missing) {
    survey->growing++;
    for (qs_gap *gap = survey->gaps; gap < survey->gaps + QS_MOST_GAPS; gap++)
        if (!gap->count || strcmp(gap->missing, missing) == 0) {
            snprintf(gap->missing, sizeof gap->missing, "%s", missing);
            gap->count++;
            return;
        }
}

static void note_conflict(qs_survey *survey, const qs_worklist *list, const qs_earlier *verdict) {
    if (verdict->kind == QS_EARLIER_CONFLICT && !list->force && survey->refusal.status == QS_OK)
        qs_earlier_refuse(verdict, &survey->refusal);
}

/* Looks at what stands under the name that a new result would get. Gives that result if it seems
 * to be this file's from before it moved; only the field will tell. */
static const qs_item *look_at_namesake(qs_survey *survey, qs_worklist *list, int file,
                                       const qs_stamp *stamp) {
    char name[QS_NAME_BYTES];
    qs_result_name(list->output->names.stems[file], name);
    const qs_item *item = qs_inventory_find(&list->inventory, QS_BY_RESULT, name, NULL);
    if (!item)
        return NULL;
    if (item->kind == QS_ITEM_RESULT) {
        note_conflict(survey, list, qs_worklist_judge(list, item));
        const qs_stamp *known = &item->gauge_stamp;
        return !known->text[0] || qs_stamps_match_but_for_a_move(stamp, known) ? item : NULL;
    }
    qs_earlier earlier;
    /* One that cannot be read now fails in its turn. */
    if (qs_earlier_read(list->output, file, list->force, &earlier, NULL) == QS_OK)
        note_conflict(survey, list, &earlier);
    qs_earlier_free(&earlier);
    return NULL;
}

static void look_at_result(qs_survey *survey, qs_worklist *list, int index) {
    qs_surveyed_file *file = &survey->files[index];
    const qs_stamp stamp = qs_stamp_of(list->output->settings->gauge.files[index]);
    const qs_item *result = qs_inventory_result_at(&list->inventory, list->places[index]);
    file->done = file->reusable = qs_worklist_is_done(list, index, &stamp);
    if (file->done && result)
        memcpy(file->extents, result->extents, sizeof file->extents);
    if (file->done)
        return;
    if (!result || result->kind != QS_ITEM_RESULT)
        result = look_at_namesake(survey, list, index, &stamp);
    if (!result)
        return;
    const qs_earlier *verdict = qs_worklist_judge(list, result);
    file->reusable = verdict->kind == QS_EARLIER_REUSABLE;
    if (verdict->kind == QS_EARLIER_GROWS)
        count_gap(survey, verdict->missing);
    note_conflict(survey, list, verdict);
}

/* Results of other gauge files stand in the way too, unless an earlier run has already turned the
 * folder to this run's settings. */
static void look_at_others(qs_survey *survey, qs_worklist *list) {
    const qs_inventory *inventory = &list->inventory;
    char key[QS_KEY_BYTES];
    if (inventory->asked &&
        qs_identity_compare(list->output->identity, inventory->asked, key) != QS_CONFLICTS)
        return;
    for (int i = 0; i < inventory->count; i++) {
        const qs_item *item = inventory->items[i];
        const qs_earlier *verdict =
            item->kind == QS_ITEM_RESULT ? qs_worklist_judge(list, item) : NULL;
        if (verdict && !verdict->unites)
            note_conflict(survey, list, verdict);
    }
}

qs_status qs_survey_results(qs_survey *survey, const qs_settings *settings, qs_worklist *list,
                            const qs_comm *world, qs_error *error) {
    const int count = settings->gauge.count;
    *survey = (qs_survey){.files = calloc((size_t)count, sizeof *survey->files),
                          .server = list->inventory.server};
    QS_TRY(qs_comm_allocated(world, survey->files != NULL, "the sweep", error));
    for (int i = 0; qs_comm_rank(world) == 0 && i < count; i++)
        look_at_result(survey, list, i);
    if (qs_comm_rank(world) == 0)
        look_at_others(survey, list);
    QS_TRY(share_findings(survey, count, world, QS_OK, error));
    for (int i = 0; i < count; i++) {
        survey->reusable += survey->files[i].reusable;
        survey->done += survey->files[i].done;
    }
    return QS_OK;
}

void qs_survey_free(qs_survey *survey) {
    free(survey->files);
    *survey = (qs_survey){0};
}

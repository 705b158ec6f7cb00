#include "src/sweep/sweep.h"

#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/results/folder.h"
#include "src/results/lock.h"
#include "src/sweep/configuration.h"

struct qs_sweep {
    qs_sweep_request request;
    const qs_settings *settings;
    qs_comm *comm; /* this rank's group */
    int group;
    bool leader; /* the group's first rank: it writes and reports */
    qs_output output;
    qs_lock lock;       /* on rank 0 */
    qs_summary summary; /* on leaders */
    qs_mass_total *totals;
    qs_survey survey;
    qs_worker worker;
};

static qs_status form_groups(qs_sweep *sweep, qs_error *error) {
    const qs_comm *world = sweep->request.world;
    const int ranks = qs_comm_size(world), groups = sweep->settings->parallel.groups;
    if (ranks % groups != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "parallel.groups is %d, which does not divide the number of ranks, %d",
                       groups, ranks);
    sweep->group = qs_comm_rank(world) / (ranks / groups);
    QS_TRY(qs_comm_agree(world, qs_comm_split(world, sweep->group, &sweep->comm, error), error));
    sweep->leader = qs_comm_rank(sweep->comm) == 0;
    return QS_OK;
}

static qs_status init_output(qs_sweep *sweep, qs_error *error) {
    sweep->totals = calloc((size_t)sweep->settings->quark_count, sizeof *sweep->totals);
    QS_TRY(qs_comm_allocated(NULL, sweep->totals != NULL, "the sweep", error));
    QS_TRY(qs_output_init(&sweep->output, sweep->settings, sweep->leader, error));
    return qs_summary_init(&sweep->summary, &sweep->output, error);
}

static qs_status take_folder(qs_sweep *sweep, qs_error *error) {
    const char *folder = sweep->output.folder;
    QS_TRY(qs_folder_check(folder, error));
    if (sweep->request.dry_run)
        return QS_OK;
    QS_TRY(qs_folder_make(folder, error));
    QS_TRY(qs_lock_take(&sweep->lock, folder, QS_LOCK_RUN, error));
    const qs_observer *observer = &sweep->request.observer;
    if (!sweep->lock.enforced)
        observer->warning(observer->user, "the output folder's file system has no locks: start no "
                                          "second run on this folder");
    return QS_OK;
}

static qs_status start_summary(qs_sweep *sweep, qs_error *error) {
    qs_folder_tidy(sweep->output.folder);
    return qs_summary_write(&sweep->summary, false, error);
}

static qs_status prepare(qs_sweep *sweep, qs_error *error) {
    const qs_sweep_request *request = &sweep->request;
    const qs_comm *world = request->world;
    const bool first = qs_comm_rank(world) == 0;
    QS_TRY(form_groups(sweep, error));
    QS_TRY(qs_comm_agree(world, init_output(sweep, error), error));
    const int64_t memory = qs_budget_limit(sweep->settings, world);
    QS_TRY(qs_survey_gauge_files(&sweep->survey, sweep->settings, world, sweep->comm, memory,
                                 &request->observer, error));
    QS_TRY(qs_comm_agree(world, first ? take_folder(sweep, error) : QS_OK, error));
    QS_TRY(qs_survey_results(&sweep->survey, &sweep->output, request->force, world, &sweep->summary,
                             error));
    sweep->worker = (qs_worker){
        &sweep->output, sweep->comm, memory, request->force,
        .tracker = {&request->observer, sweep->comm, .announced = sweep->survey.budget.plan}};
    return qs_comm_agree(world, first && !request->dry_run ? start_summary(sweep, error) : QS_OK,
                         error);
}

qs_status qs_sweep_create(const qs_sweep_request *request, qs_sweep **sweep, qs_error *error) {
    qs_sweep *made = calloc(1, sizeof *made);
    qs_status status = qs_comm_allocated(request->world, made != NULL, "the sweep", error);
    if (status == QS_OK) {
        made->request = *request;
        made->settings = request->settings;
        status = prepare(made, error);
    }
    if (status != QS_OK)
        qs_sweep_destroy(made);
    *sweep = status == QS_OK ? made : NULL;
    return status;
}

void qs_sweep_destroy(qs_sweep *sweep) {
    if (!sweep)
        return;
    qs_workspace_free(&sweep->worker.workspace);
    qs_survey_free(&sweep->survey);
    qs_summary_free(&sweep->summary);
    qs_lock_release(&sweep->lock);
    qs_output_free(&sweep->output);
    free(sweep->totals);
    qs_comm_destroy(sweep->comm);
    free(sweep);
}

const qs_survey *qs_sweep_survey(const qs_sweep *sweep) {
    return &sweep->survey;
}

const qs_mass_total *qs_sweep_totals(const qs_sweep *sweep) {
    return sweep->totals;
}

static bool needs_solving(const qs_surveyed_file *file) {
    return file->extents[0] != 0 && !file->reusable;
}

/* A summary that cannot be written now does not stop the work: the last write decides. */
static void enter_in_summary(qs_sweep *sweep, int index, const cJSON *entry) {
    const qs_observer *observer = &sweep->request.observer;
    const bool listed =
        sweep->survey.files[index].reusable && cJSON_HasObjectItem(entry, "resumed");
    qs_error error;
    qs_status status = qs_summary_set(&sweep->summary, index, entry, &error);
    if (status == QS_OK && !listed)
        status = qs_summary_update(&sweep->summary, sweep->group, &error);
    if (entry)
        observer->finished(observer->user, index, entry);
    if (status != QS_OK)
        observer->warning(observer->user, error.message);
}

/* False if a signal ended it. */
static bool work_through_share(qs_sweep *sweep) {
    qs_tracker *tracker = &sweep->worker.tracker;
    const int count = sweep->settings->gauge.count, groups = sweep->settings->parallel.groups;
    for (int i = sweep->group; i < count; i += groups)
        tracker->progress.total += needs_solving(&sweep->survey.files[i]);
    for (int i = sweep->group; i < count; i += groups) {
        if (qs_tracker_stopped(tracker))
            return false;
        tracker->progress.configuration = i;
        cJSON *entry;
        const qs_status status = qs_configuration_work(&sweep->worker, i, &entry);
        if (sweep->leader)
            enter_in_summary(sweep, i, entry);
        cJSON_Delete(entry);
        if (status == QS_INTERRUPTED)
            return false;
        tracker->solved += needs_solving(&sweep->survey.files[i]);
    }
    return true;
}

static qs_status conclude(qs_sweep *sweep, bool complete, qs_error *error) {
    const int count = sweep->settings->gauge.count;
    const int converged = qs_summary_tally(&sweep->summary, sweep->totals);
    QS_TRY(qs_summary_write(&sweep->summary, complete, error));
    if (!complete)
        return QS_FAIL(error, QS_INTERRUPTED,
                       "interrupted with %d of %d configurations done; the same command resumes",
                       converged, count);
    if (converged < count)
        return QS_FAIL(error, QS_BAD_INPUT, "%d of %d configurations failed; see %s/%s",
                       count - converged, count, sweep->settings->output.directory,
                       QS_SUMMARY_NAME);
    return QS_OK;
}

qs_status qs_sweep_run(qs_sweep *sweep, qs_error *error) {
    const qs_comm *world = sweep->request.world;
    if (sweep->request.dry_run)
        return QS_FAIL(error, QS_BAD_INPUT, "a dry run does not hold the output folder");
    const bool complete = !qs_comm_any(world, !work_through_share(sweep));
    QS_TRY(qs_summary_gather(&sweep->summary, world, error));
    return qs_comm_agree(world, qs_comm_rank(world) == 0 ? conclude(sweep, complete, error) : QS_OK,
                         error);
}

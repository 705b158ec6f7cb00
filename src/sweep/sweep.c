#include "src/sweep/sweep.h"

#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/results/folder.h"
#include "src/runfile/advice.h"
#include "src/sweep/absent.h"
#include "src/sweep/configuration.h"
#include "src/sweep/stray_files.h"

struct qs_sweep {
    qs_sweep_request request;
    const qs_settings *settings;
    qs_comm *comm; /* this rank's group */
    int group;
    bool leader; /* the group's first rank: it writes and reports */
    qs_output output;
    qs_folder_job job; /* on leaders */
    qs_tally tally;    /* on rank 0 */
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

static qs_status read_folder(qs_sweep *sweep, qs_error *error) {
    sweep->tally.masses = calloc((size_t)sweep->settings->quark_count, sizeof(qs_mass_total));
    QS_TRY(qs_comm_allocated(NULL, sweep->tally.masses != NULL, "the sweep", error));
    if (!sweep->leader)
        return QS_OK;
    QS_TRY(qs_folder_check(sweep->output.folder, error));
    sweep->job = (qs_folder_job){
        .part = sweep->request.part, .group = sweep->group, .observer = &sweep->request.observer};
    return qs_worklist_init(&sweep->job.list, &sweep->output, sweep->request.force, error);
}

static qs_status join(qs_sweep *sweep, qs_error *error) {
    const qs_observer *observer = &sweep->request.observer;
    const bool has_work = sweep->survey.done < sweep->settings->gauge.count;
    QS_TRY(qs_job_join(&sweep->job, sweep->group == 0 && has_work, error));
    return qs_queue_init(&sweep->worker.queue, &sweep->job, &sweep->survey, observer, error);
}

static qs_status prepare(qs_sweep *sweep, qs_error *error) {
    const qs_sweep_request *request = &sweep->request;
    const qs_comm *world = request->world;
    QS_TRY(form_groups(sweep, error));
    QS_TRY(qs_output_init(&sweep->output, sweep->settings, world, error));
    sweep->output.server = request->server;
    QS_TRY(qs_comm_agree(world, read_folder(sweep, error), error));
    QS_TRY(qs_survey_results(&sweep->survey, sweep->settings, &sweep->job.list, world, error));
    if (qs_comm_rank(world) == 0) {
        qs_settings_advise(sweep->settings, request->observer.warning, request->observer.user);
        qs_warn_of_absent_files(&sweep->job.list, &request->observer);
        qs_warn_of_stray_files(&sweep->job.list.inventory, &request->observer);
    }
    const int64_t memory = qs_budget_limit(sweep->settings, world);
    QS_TRY(qs_survey_gauge_files(&sweep->survey, sweep->settings, world, sweep->comm, memory,
                                 &request->observer, error));
    if (request->dry_run)
        qs_survey_source_files(&sweep->survey, sweep->settings, world, &request->observer);
    sweep->worker = (qs_worker){
        &sweep->output, sweep->comm, memory, request->force,
        .tracker = {&request->observer, sweep->comm, .announced = sweep->survey.budget.plan}};
    return qs_comm_agree(world, sweep->leader && !request->dry_run ? join(sweep, error) : QS_OK,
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
    qs_queue_free(&sweep->worker.queue);
    qs_job_free(&sweep->job);
    qs_output_free(&sweep->output);
    free(sweep->tally.masses);
    qs_comm_destroy(sweep->comm);
    free(sweep);
}

const qs_survey *qs_sweep_survey(const qs_sweep *sweep) {
    return &sweep->survey;
}

const qs_tally *qs_sweep_tally(const qs_sweep *sweep) {
    return &sweep->tally;
}

/* `*file` is -1 if none is left. Collective over the group. */
static qs_status take_next(qs_sweep *sweep, int *file, qs_error *error) {
    qs_queue *queue = &sweep->worker.queue;
    qs_tracker *tracker = &sweep->worker.tracker;
    QS_TRY(qs_comm_agree(sweep->comm, sweep->leader ? qs_queue_next(queue, error) : QS_OK, error));
    *file = queue->turn.file;
    qs_comm_broadcast(sweep->comm, file, sizeof *file, 0);
    tracker->progress.configuration = *file;
    tracker->progress.total = tracker->solved + qs_queue_outlook(queue);
    return QS_OK;
}

/* A summary that cannot be written now does not stop the work: the last write decides. */
static qs_status finish(qs_sweep *sweep, const cJSON *entry, qs_error *error) {
    const qs_observer *observer = &sweep->request.observer;
    qs_queue *queue = &sweep->worker.queue;
    const int unsolved = queue->unsolved;
    QS_TRY(qs_queue_finish(queue, entry, error));
    sweep->worker.tracker.solved += unsolved - queue->unsolved;
    qs_error fault;
    if (queue->open && qs_job_update_summary(&sweep->job, &fault) != QS_OK)
        observer->warning(observer->user, fault.message);
    return QS_OK;
}

/* QS_INTERRUPTED if a signal ended it. A configuration's own failure is only in its entry. */
static qs_status work_while_any_is_left(qs_sweep *sweep, qs_error *error) {
    qs_tracker *tracker = &sweep->worker.tracker;
    while (!qs_tracker_stopped(tracker)) {
        int file;
        QS_TRY(take_next(sweep, &file, error));
        if (file < 0)
            return QS_OK;
        cJSON *entry;
        tracker->locks = sweep->leader ? &sweep->job.locks : NULL;
        qs_configuration_work(&sweep->worker, file, &entry);
        tracker->locks = NULL;
        const qs_status status = sweep->leader ? finish(sweep, entry, error) : QS_OK;
        cJSON_Delete(entry);
        QS_TRY(qs_comm_agree(sweep->comm, status, error));
    }
    return QS_FAIL(error, QS_INTERRUPTED, "interrupted");
}

/* `status` is that of the work. */
static qs_status conclude(qs_sweep *sweep, qs_status status, qs_error *error) {
    const qs_tally *tally = &sweep->tally;
    const qs_status left = qs_job_leave(&sweep->job, status == QS_OK, error);
    qs_tally_take(&sweep->tally, &sweep->job);
    QS_TRY(left);
    if (status == QS_INTERRUPTED)
        return QS_FAIL(error, QS_INTERRUPTED,
                       "interrupted with %d of %d configurations done; the same command resumes",
                       tally->converged, tally->count);
    if (status == QS_OK && tally->failed)
        return QS_FAIL(error, QS_BAD_INPUT, "%d of %d configurations failed; see %s/%s",
                       tally->failed, tally->count, sweep->settings->output.directory,
                       QS_SUMMARY_NAME);
    return status;
}

qs_status qs_sweep_run(qs_sweep *sweep, qs_error *error) {
    const qs_comm *world = sweep->request.world;
    if (sweep->request.dry_run)
        return QS_FAIL(error, QS_BAD_INPUT, "a dry run has not joined the output folder");
    qs_status status = work_while_any_is_left(sweep, error);
    if (sweep->leader && sweep->group > 0) /* a journal that stays is read by the first group */
        qs_job_leave(&sweep->job, false, NULL);
    status = qs_comm_agree(world, status, error);
    return qs_comm_agree(world, qs_comm_rank(world) == 0 ? conclude(sweep, status, error) : QS_OK,
                         error);
}

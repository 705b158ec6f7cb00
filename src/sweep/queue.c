#include "src/sweep/queue.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"
#include "lattice/core/timers.h"

static bool needs_solving(const qs_queue *queue, int file) {
    const qs_surveyed_file *surveyed = &queue->survey->files[file];
    return surveyed->extents[0] != 0 && !surveyed->reusable;
}

static const char *path_of(const qs_queue *queue, int file) {
    return queue->job->list.output->settings->gauge.files[file];
}

qs_status qs_queue_init(qs_queue *queue, qs_folder_job *job, const qs_survey *survey,
                        const qs_observer *observer, qs_error *error) {
    *queue =
        (qs_queue){job, survey, observer, .closed = calloc((size_t)job->list.count, sizeof(bool)),
                   .busy_until = qs_seconds()};
    if (!queue->closed)
        return qs_inventory_allocated(false, error);
    for (int i = 0; i < job->list.count; i++) {
        /* The first group tells of those that were done from the start. */
        queue->closed[i] = !qs_part_has(job->part, i) || (survey->files[i].done && job->group > 0);
        queue->open += !queue->closed[i];
        queue->unsolved += !queue->closed[i] && needs_solving(queue, i);
    }
    return QS_OK;
}

void qs_queue_free(qs_queue *queue) {
    free(queue->closed);
    *queue = (qs_queue){0};
}

static void close_file(qs_queue *queue, int file) {
    queue->closed[file] = true;
    queue->open--;
    queue->unsolved -= needs_solving(queue, file);
}

static void tell_skipped(const qs_queue *queue, int file) {
    const qs_item *item = qs_worklist_item(&queue->job->list, file);
    cJSON *entry = item ? cJSON_Parse(item->entry) : NULL;
    if (entry && qs_entry_set_text(entry, "file", path_of(queue, file)) &&
        (qs_item_is_note(item) || qs_entry_set(entry, "resumed", cJSON_CreateTrue())))
        queue->observer->finished(queue->observer->user, file, entry);
    cJSON_Delete(entry);
}

/* A file that has been mended has another stamp, and so is tried again at once. */
static const char *failure_name(const qs_queue *queue, char name[2 * QS_PATH_BYTES]) {
    snprintf(name, 2 * (size_t)QS_PATH_BYTES, "%s %s", queue->job->list.places[queue->turn.file],
             queue->turn.stamp.text);
    return name;
}

static qs_status report_note(qs_queue *queue, qs_item_kind kind, qs_error *error) {
    const int file = queue->turn.file;
    qs_item *note = qs_item_pending(path_of(queue, file), queue->job->list.places[file]);
    if (note)
        note->kind = kind;
    return qs_job_report(queue->job, file, note, error);
}

static qs_status try_to_take(qs_queue *queue, int file, bool *taken, qs_error *error) {
    qs_folder_job *job = queue->job;
    if (queue->survey->files[file].done) {
        tell_skipped(queue, file);
        close_file(queue, file);
        return QS_OK;
    }
    if (!qs_lock_take(&job->locks, QS_LOCK_GAUGE_FILE, job->list.places[file]))
        return QS_OK;
    queue->turn = (qs_turn){file, qs_stamp_of(path_of(queue, file)),
                            .may_defer = queue->round == 0 && queue->open > 1};
    const qs_status seen = qs_worklist_look_again(&job->list, file, error);
    if (seen != QS_IO_ERROR) /* which fails this configuration alone, if it lasts */
        QS_TRY(seen);
    char name[2 * QS_PATH_BYTES];
    const bool done = qs_worklist_is_done(&job->list, file, &queue->turn.stamp);
    const qs_life failed_job =
        done ? QS_LIFE_ENDED
             : qs_lock_holder(&job->locks, QS_LOCK_FAILURE, failure_name(queue, name));
    *taken = !done && failed_job == QS_LIFE_ENDED;
    if (*taken)
        return report_note(queue, QS_ITEM_RUNNING, error);
    qs_lock_release(&job->locks, QS_LOCK_GAUGE_FILE);
    if (failed_job != QS_LIFE_UNKNOWN) /* or else it is tried again if that job proves dead */
        close_file(queue, file);
    return QS_OK;
}

/* A job may also have been killed between making a result and telling of it. */
static bool depends_on_others(const qs_queue *queue) {
    const qs_worklist *list = &queue->job->list;
    bool found = queue->open > 0;
    for (int i = 0; !found && list->inventory.jobs > 0 && i < list->count; i++) {
        const qs_item *note = qs_inventory_note_at(&list->inventory, list->places[i]);
        found = note && note->kind == QS_ITEM_RUNNING && qs_part_has(queue->job->part, i);
    }
    return found;
}

/* A job leaves files only to others that are known to live. */
static qs_status end_round(qs_queue *queue, bool *another, qs_error *error) {
    qs_folder_job *job = queue->job;
    const qs_error fault = job->locks.fault;
    job->locks.fault = (qs_error){0};
    const bool faulty = fault.status != QS_OK && queue->open > 0;
    queue->faulty_rounds = faulty && !queue->again ? queue->faulty_rounds + 1 : 0;
    if (queue->faulty_rounds > 1)
        return QS_FAIL(error, fault.status, "%s", fault.message);
    *another = faulty || (queue->again && queue->open > 0);
    if (!*another && depends_on_others(queue))
        QS_TRY(qs_job_wait_for_others(job, queue->busy_until, another, error));
    if (!*another)
        return QS_OK;
    queue->cursor = queue->again = 0;
    /* The other jobs may have found files that have moved. The work can do without that news. */
    const qs_status seen =
        queue->round++ == 0 ? qs_take_stock(&job->list.inventory, &job->locks, &job->journal, error)
                            : QS_OK;
    return seen == QS_IO_ERROR ? QS_OK : seen;
}

/* It may have passed over files because it could take no claim. */
static qs_status rejoin(qs_queue *queue, qs_error *error) {
    queue->again = true;
    return qs_job_rejoin(queue->job, error);
}

qs_status qs_queue_next(qs_queue *queue, qs_error *error) {
    for (bool taken = false, another = true; !taken; queue->cursor++) {
        if (qs_locks_are_lost(&queue->job->locks, false))
            QS_TRY(rejoin(queue, error));
        if (queue->cursor == queue->job->list.count) {
            queue->turn.file = -1;
            QS_TRY(end_round(queue, &another, error));
            if (!another)
                return QS_OK;
        }
        if (!queue->closed[queue->cursor])
            QS_TRY(try_to_take(queue, queue->cursor, &taken, error));
    }
    return QS_OK;
}

double qs_queue_outlook(const qs_queue *queue) {
    const qs_folder_job *job = queue->job;
    if (!job)
        return 0;
    const int groups = job->list.output->settings->parallel.groups;
    return ceil((double)queue->unsolved /
                (job->part.count ? groups : 1 + job->list.inventory.jobs));
}

/* The result file itself says with which settings it was made. */
static qs_status report_entry(qs_queue *queue, const cJSON *entry, qs_error *error) {
    qs_folder_job *job = queue->job;
    const int file = queue->turn.file;
    char name[2 * QS_PATH_BYTES];
    qs_item *known = NULL;
    qs_result_name(job->list.output->names.stems[file], name);
    const qs_status seen = cJSON_HasObjectItem(entry, "result")
                               ? qs_take_stock_of(&job->list.inventory, name, &known, error)
                               : QS_OK;
    if (seen != QS_IO_ERROR) /* the next look at the folder will find it */
        QS_TRY(seen);
    if (cJSON_HasObjectItem(entry, "result") && (!known || known->kind != QS_ITEM_RESULT))
        return report_note(queue, QS_ITEM_WAITING, error);
    qs_item *item = qs_item_of_entry(entry, NULL);
    if (!item || (known && !qs_item_set_key(item, QS_BY_RESULT, name))) {
        qs_item_destroy(item);
        return qs_inventory_allocated(false, error);
    }
    item->gauge_stamp = queue->turn.stamp;
    if (known) {
        item->result_stamp = known->result_stamp;
        item->settings = known->settings;
        item->inherited = known->inherited;
        item->time = known->time;
    }
    if (item->kind == QS_ITEM_FAILED)
        qs_lock_keep(&job->locks, QS_LOCK_FAILURE, failure_name(queue, name));
    return qs_job_report(job, file, item, error);
}

static cJSON *duplicate_entry(const qs_queue *queue) {
    const qs_item *twin =
        qs_inventory_find(&queue->job->list.inventory, QS_BY_RESULT, queue->turn.twin, NULL);
    char message[2 * QS_PATH_BYTES];
    snprintf(message, sizeof message, "the same gauge field as %s, whose result is %s", twin->file,
             queue->turn.twin);
    cJSON *entry = qs_entry_create(path_of(queue, queue->turn.file), "duplicate");
    if (entry && qs_entry_set_text(entry, "message", message) &&
        qs_entry_set_text(entry, "gauge_fingerprint", twin->keys[QS_BY_FIELD]))
        return entry;
    cJSON_Delete(entry);
    return NULL;
}

static qs_status conclude_turn(qs_queue *queue, const cJSON *entry, qs_error *error) {
    QS_TRY(qs_inventory_allocated(entry != NULL, error));
    QS_TRY(report_entry(queue, entry, error));
    close_file(queue, queue->turn.file);
    queue->observer->finished(queue->observer->user, queue->turn.file, entry);
    return QS_OK;
}

qs_status qs_queue_finish(qs_queue *queue, const cJSON *entry, qs_error *error) {
    queue->busy_until = qs_seconds();
    if (qs_locks_are_lost(&queue->job->locks, true)) /* the file is another job's by now */
        return rejoin(queue, error);
    const qs_outcome outcome = queue->turn.outcome;
    cJSON *duplicate = outcome == QS_OUTCOME_DUPLICATE ? duplicate_entry(queue) : NULL;
    const qs_status status =
        outcome == QS_OUTCOME_HELD || outcome == QS_OUTCOME_DEFERRED
            ? report_note(queue, QS_ITEM_WAITING, error)
            : conclude_turn(queue, outcome == QS_OUTCOME_WORKED ? entry : duplicate, error);
    cJSON_Delete(duplicate);
    queue->again |= outcome != QS_OUTCOME_HELD;
    qs_lock_release(&queue->job->locks, QS_LOCK_RESULT);
    qs_lock_release(&queue->job->locks, QS_LOCK_FIELD);
    qs_lock_release(&queue->job->locks, QS_LOCK_GAUGE_FILE);
    return status;
}

#include "src/sweep/queue.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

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
        (qs_queue){job, survey, observer, .closed = calloc((size_t)job->list.count, sizeof(bool))};
    if (!queue->closed)
        return qs_inventory_allocated(false, error);
    for (int i = 0; i < job->list.count; i++) {
        /* The first group tells of those that were done from the start. */
        queue->closed[i] = survey->files[i].done ? job->group > 0 || !qs_part_has(job->part, i)
                                                 : !qs_job_may_take(job, i);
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
    QS_TRY(qs_worklist_look_again(&job->list, file, error));
    char name[2 * QS_PATH_BYTES];
    *taken = !qs_worklist_is_done(&job->list, file, &queue->turn.stamp) &&
             !qs_lock_is_held(&job->locks, QS_LOCK_FAILURE, failure_name(queue, name));
    if (*taken)
        return report_note(queue, QS_ITEM_RUNNING, error);
    qs_lock_release(&job->locks, QS_LOCK_GAUGE_FILE);
    close_file(queue, file);
    return QS_OK;
}

qs_status qs_queue_next(qs_queue *queue, qs_error *error) {
    qs_folder_job *job = queue->job;
    for (bool taken = false; !taken; queue->cursor++) {
        if (queue->cursor == job->list.count) {
            queue->turn.file = -1;
            if (!queue->again || !queue->open)
                return QS_OK;
            queue->cursor = queue->again = 0;
            if (queue->round++ == 0) /* the other jobs may have found files that have moved */
                QS_TRY(qs_take_stock(&job->list.inventory, &job->locks, &job->journal, error));
        }
        if (!queue->closed[queue->cursor])
            QS_TRY(try_to_take(queue, queue->cursor, &taken, error));
    }
    return QS_OK;
}

double qs_queue_outlook(const qs_queue *queue) {
    const bool shared = queue->job && qs_job_trusts_locks(queue->job);
    return ceil((double)queue->unsolved / (shared ? 1 + queue->job->list.inventory.jobs : 1));
}

/* The result file itself says with which settings it was made. */
static qs_status report_entry(qs_queue *queue, const cJSON *entry, qs_error *error) {
    qs_folder_job *job = queue->job;
    const int file = queue->turn.file;
    char name[2 * QS_PATH_BYTES];
    qs_item *known = NULL;
    qs_result_name(job->list.output->names.stems[file], name);
    if (cJSON_HasObjectItem(entry, "result"))
        QS_TRY(qs_take_stock_of(&job->list.inventory, name, &known, error));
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

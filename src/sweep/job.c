#include "src/sweep/job.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/folder.h"
#include "src/results/match.h"
#include "src/results/summary.h"
#include "src/sweep/summary_rows.h"

enum {
    SMALL_FOLDER = 64, /* its summary is written after every configuration */
    PAUSE = 100,       /* between larger ones, in units of what all jobs would take to write one */
    PATIENCE_SECONDS = 2,
    ATTEMPTS = 3
};

static void sleep_for(double seconds) {
    nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * seconds)}, NULL);
}

/* A job that is suspended must not hold up the others for good. */
static bool wait_for_turn(qs_folder_job *job) {
    const double start = qs_seconds();
    while (!qs_lock_take(&job->locks, QS_LOCK_SUMMARY, "")) {
        const double waited = qs_seconds() - start;
        if (waited > PATIENCE_SECONDS)
            return false;
        sleep_for(0.005 + waited / 8);
    }
    return true;
}

static void warn_of_waiting(const qs_folder_job *job, qs_roll_call call) {
    char message[256];
    snprintf(message, sizeof message,
             "waiting for a sign of life from %d job%s on another node; after %.0f s without one, "
             "a job counts as dead",
             call.silent, call.silent == 1 ? "" : "s", call.timeout);
    job->observer->warning(job->observer->user, message);
}

qs_status qs_job_wait_for_others(qs_folder_job *job, double since, bool *any_ended,
                                 qs_error *error) {
    const double start = qs_seconds();
    for (bool warned = false;;) {
        const qs_roll_call call = qs_peers_call(&job->locks.peers, since);
        *any_ended = call.ended > 0;
        if (call.ended || !call.silent)
            return QS_OK;
        if (job->observer->stop(job->observer->user))
            return QS_FAIL(error, QS_INTERRUPTED, "interrupted");
        const double waited = qs_seconds() - start;
        if (!warned && waited > call.timeout / 20) { /* by when a live job would have beaten */
            warn_of_waiting(job, call);
            warned = true;
        }
        sleep_for(fmin(0.01 + waited / 8, 0.5));
    }
}

/* Under --part, the other parts may be jobs of release 0.2.0, which show no claims. */
static bool may_tidy(const qs_folder_job *job, const char *stem) {
    bool own = !job->part.count;
    for (int i = 0; !own && i < job->list.count; i++)
        own = qs_part_has(job->part, i) && strcmp(job->list.output->names.stems[i], stem) == 0;
    return own;
}

static qs_writer_state probe_writer(void *user, const char *stem) {
    qs_folder_job *job = user;
    if (!stem)
        return job->list.inventory.jobs == 0 ? QS_WRITER_DEAD : QS_WRITER_UNKNOWN;
    if (qs_lock_holder(&job->locks, QS_LOCK_RESULT, stem) != QS_LIFE_ENDED)
        return QS_WRITER_LIVES;
    return may_tidy(job, stem) ? QS_WRITER_DEAD : QS_WRITER_UNKNOWN;
}

/* The journals of other jobs, by name. All zero is empty. */
typedef struct journals {
    struct dirent **files;
    int count;
    int cause; /* the errno of a failure to list them, or 0 */
} journals;

static int is_journal(const struct dirent *file) {
    return qs_is_journal_name(file->d_name);
}

static void free_journals(journals *all) {
    for (int i = 0; i < all->count; i++)
        free(all->files[i]);
    free(all->files);
}

/* Keeps those of the live jobs, or those of the dead ones that can be read. */
static journals find_journals(qs_folder_job *job, bool live) {
    journals all = {0};
    const int count = scandir(job->list.output->folder, &all.files, is_journal, NULL);
    all.cause = count < 0 ? errno : 0;
    for (int i = 0; i < count; i++) {
        struct dirent *file = all.files[i];
        qs_journal_reader reader;
        qs_journal_open(&reader, job->list.output->folder, file->d_name, &job->locks);
        const bool wanted = live ? reader.lives : !reader.lives && !reader.cause;
        qs_journal_close(&reader);
        if (wanted && strcmp(file->d_name, job->journal.name) != 0)
            all.files[all.count++] = file;
        else
            free(file);
    }
    return all;
}

/* QS_BAD_INPUT if a job of other settings may live. */
static qs_status look_for_rivals(qs_folder_job *job, qs_error *error) {
    const qs_output *output = job->list.output;
    journals live = find_journals(job, true);
    int cause = live.cause;
    qs_status status = QS_OK;
    for (int i = 0; status == QS_OK && !cause && i < live.count; i++) {
        char key[QS_KEY_BYTES];
        qs_journal_reader reader;
        qs_journal_open(&reader, output->folder, live.files[i]->d_name, &job->locks);
        cause = reader.cause == EACCES ? 0 : reader.cause;
        const cJSON *theirs = cJSON_GetObjectItem(reader.head, "settings");
        if (theirs && qs_identity_compare(output->identity, theirs, key) == QS_CONFLICTS)
            status = QS_FAIL(error, QS_BAD_INPUT,
                             "another run fills the output folder %s, with other settings: it "
                             "differs in %s",
                             output->folder, key);
        qs_journal_close(&reader);
    }
    free_journals(&live);
    return cause ? QS_FAIL(error, QS_IO_ERROR, "%s: cannot read the other jobs' journals: %s",
                           output->folder, strerror(cause))
                 : status;
}

static qs_status check_company(qs_folder_job *job, qs_error *error) {
    const double start = qs_seconds();
    qs_status status = look_for_rivals(job, error);
    for (bool any_ended = true; status == QS_BAD_INPUT && any_ended;) {
        QS_TRY(qs_job_wait_for_others(job, start, &any_ended, error));
        status = look_for_rivals(job, error);
    }
    return status;
}

bool qs_job_awaits(qs_folder_job *job, int file) {
    const qs_item *item = qs_worklist_item(&job->list, file);
    const qs_item *note = qs_inventory_note_at(&job->list.inventory, job->list.places[file]);
    /* A killed job leaves a waiting note even if it had just made the result. */
    const bool made = note && note->kind == QS_ITEM_WAITING && item->kind == QS_ITEM_RESULT;
    if (note && !made)
        return note->kind == QS_ITEM_WAITING || note->kind == QS_ITEM_RUNNING;
    if (!item)
        return false;
    const qs_earlier_kind kind = qs_worklist_judge(&job->list, item)->kind;
    return kind == QS_EARLIER_GROWS || kind == QS_EARLIER_REDO;
}

/* Writes the summary unless it would say what it said when `*signature` was set. */
static qs_status write_if_new(qs_folder_job *job, bool finished, uint64_t *signature, bool *written,
                              qs_error *error) {
    qs_summary_rows rows;
    QS_TRY(qs_take_stock(&job->list.inventory, &job->locks, &job->journal, error));
    qs_status status = qs_summary_rows_init(&rows, &job->list, error);
    for (int i = 0; status == QS_OK && finished && i < job->list.count; i++)
        finished = !qs_job_awaits(job, i);
    const uint64_t said = rows.signature + 2 * (uint64_t)finished; /* odd, and so never 0 */
    *written = status != QS_OK || said != *signature;
    if (status == QS_OK && *written)
        status = qs_summary_write(&job->list.inventory, job->list.output->identity, rows.items,
                                  rows.count, finished, error);
    *signature = status == QS_OK ? said : 0;
    qs_summary_rows_free(&rows);
    return status;
}

/* Unless the job is `alone` at it, another may have written news that this one has just replaced:
 * so it looks again afterwards. Whoever writes last then leaves nothing out. A job that has
 * `finished` will write no more, so it also allows for others that have run out of patience. */
static qs_status publish(qs_folder_job *job, bool finished, bool alone, qs_error *error) {
    const double start = qs_seconds();
    journals dead = find_journals(job, false);
    uint64_t signature = 0;
    qs_status status = QS_OK;
    bool again = true;
    for (int attempt = 0; again && attempt < ATTEMPTS; attempt++) {
        status = write_if_new(job, finished, &signature, &again, error);
        alone = alone && !(finished && job->list.inventory.jobs > 0);
        again = again && (status != QS_OK || !alone);
    }
    char path[QS_PATH_BYTES];
    for (int i = 0; status == QS_OK && i < dead.count; i++)
        unlink(qs_path_in(job->list.output->folder, dead.files[i]->d_name, path));
    free_journals(&dead);
    qs_folder_tidy(job->list.output->folder, probe_writer, job);
    qs_locks_tidy(&job->locks);
    const double now = qs_seconds();
    job->next_summary = now + PAUSE * (1 + job->list.inventory.jobs) * (now - start);
    return status;
}

qs_status qs_job_join(qs_folder_job *job, bool announce, qs_error *error) {
    const qs_output *output = job->list.output;
    QS_TRY(qs_folder_make(output->folder, error));
    qs_locks_close(&job->locks);
    qs_journal_init(&job->journal, output->folder);
    QS_TRY(qs_locks_open(&job->locks, output->folder, job->journal.name, error));
    const bool alone = wait_for_turn(job);
    QS_TRY(check_company(job, error));
    QS_TRY(qs_journal_start(&job->journal, &job->locks, output->identity, error));
    const qs_status status = announce ? publish(job, false, alone, error) : QS_OK;
    qs_lock_release(&job->locks, QS_LOCK_SUMMARY);
    if (status != QS_OK)
        unlink(job->journal.path);
    return status;
}

/* Its old journal stays, and is taken into the summary like any dead job's. */
qs_status qs_job_rejoin(qs_folder_job *job, qs_error *error) {
    job->observer->warning(
        job->observer->user,
        "the claims of this job have gone, as when it is suspended for so long that "
        "another takes it for dead; it drops the work in hand and goes on");
    return qs_job_join(job, false, error);
}

void qs_job_free(qs_folder_job *job) {
    qs_locks_close(&job->locks);
    qs_worklist_free(&job->list);
    *job = (qs_folder_job){0};
}

qs_status qs_job_report(qs_folder_job *job, int file, qs_item *item, qs_error *error) {
    const char *place = job->list.places[file];
    if (!item || !qs_item_set_key(item, QS_BY_PLACE, place)) {
        qs_item_destroy(item);
        return qs_inventory_allocated(false, error);
    }
    item->time = qs_inventory_next_time(&job->list.inventory, place);
    qs_journal_add(&job->journal, item);
    return qs_inventory_put(&job->list.inventory, item, error);
}

qs_status qs_job_update_summary(qs_folder_job *job, qs_error *error) {
    const bool due = job->list.inventory.count <= SMALL_FOLDER || qs_seconds() >= job->next_summary;
    if (!due || !qs_lock_take(&job->locks, QS_LOCK_SUMMARY, ""))
        return QS_OK;
    const qs_status status = publish(job, false, true, error);
    qs_lock_release(&job->locks, QS_LOCK_SUMMARY);
    return status;
}

qs_status qs_job_leave(qs_folder_job *job, bool finished, qs_error *error) {
    const bool alone = wait_for_turn(job);
    const qs_status status = publish(job, finished, alone, error);
    if (status == QS_OK)
        unlink(job->journal.path);
    qs_lock_release(&job->locks, QS_LOCK_SUMMARY);
    return status;
}

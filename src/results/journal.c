#include "src/results/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "lattice/core/escape.h"
#include "lattice/core/random.h"

/* Closing the file is what shows the line to other nodes. Deletes the object. */
static bool add_line(const char *path, int flags, cJSON *object) {
    const int descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | flags, 0666);
    char *line = descriptor >= 0 ? qs_escape_json(cJSON_PrintUnformatted(object)) : NULL;
    if (line)
        dprintf(descriptor, "%s\n", line);
    free(line);
    cJSON_Delete(object);
    if (descriptor >= 0)
        close(descriptor);
    return descriptor >= 0;
}

static uint64_t fresh_id(const qs_journal *journal) {
    char host[256] = "";
    struct timespec now = {0};
    gethostname(host, sizeof host - 1);
    clock_gettime(CLOCK_REALTIME, &now);
    qs_random random = qs_random_stream(qs_name_hash(host) + (uint64_t)getpid(),
                                        (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec,
                                        (uintptr_t)journal);
    return qs_random_bits(&random);
}

void qs_journal_init(qs_journal *journal, const char *folder) {
    snprintf(journal->name, sizeof journal->name, ".job.%016" PRIx64, fresh_id(journal));
    qs_path_in(folder, journal->name, journal->path);
}

qs_status qs_journal_start(const qs_journal *journal, const qs_locks *locks, const cJSON *settings,
                           qs_error *error) {
    cJSON *head = cJSON_CreateObject();
    qs_entry_set_number(head, "format_version", QS_RESULTS_VERSION);
    /* Release 0.2.0 would else take a job without a lock for dead. */
    qs_entry_set(head, "locks", cJSON_CreateBool(locks->peers.lock_file >= 0));
    qs_entry_set(head, "settings", cJSON_Duplicate(settings, true));
    return add_line(journal->path, O_CREAT | O_EXCL, head)
               ? QS_OK
               : qs_cannot_write(journal->path, errno, error);
}

void qs_journal_add(const qs_journal *journal, const qs_item *item) {
    cJSON *line = qs_item_index(item);
    if (item->kind == QS_ITEM_RUNNING)
        qs_entry_set(line, "running", cJSON_CreateTrue());
    qs_entry_set(line, "entry", cJSON_CreateRaw(item->entry));
    add_line(journal->path, 0, line);
}

bool qs_is_journal_name(const char *name) {
    return fnmatch(".job.????????????????", name, 0) == 0;
}

/* One that another job removes meanwhile has been taken into the summary. NFS then says ESTALE. */
static void note_failure(qs_journal_reader *reader) {
    if (errno != ENOENT && errno != ESTALE)
        reader->cause = errno;
}

/* False at the end. */
static bool next_line(qs_journal_reader *reader, cJSON **object) {
    char *line = NULL;
    size_t room = 0;
    const bool found = reader->lines && getline(&line, &room, reader->lines) > 0;
    if (!found && reader->lines && !feof(reader->lines))
        note_failure(reader);
    *object = found ? cJSON_Parse(line) : NULL;
    free(line);
    return found;
}

void qs_journal_open(qs_journal_reader *reader, const char *folder, const char *name,
                     qs_locks *locks) {
    char path[QS_PATH_BYTES];
    /* Asked first: all that a dead job wrote is then there to be read. */
    *reader =
        (qs_journal_reader){.lives = qs_lock_holder(locks, QS_LOCK_JOB, name) != QS_LIFE_ENDED};
    struct stat about;
    const bool found = stat(qs_path_in(folder, name, path), &about) == 0;
    if (!found || (S_ISREG(about.st_mode) && !(reader->lines = fopen(path, "re"))))
        note_failure(reader);
    next_line(reader, &reader->head);
}

qs_item *qs_journal_next(qs_journal_reader *reader) {
    for (cJSON *line; next_line(reader, &line);) {
        const cJSON *entry = cJSON_GetObjectItem(line, "entry");
        qs_item *item = cJSON_IsObject(entry) ? qs_item_of_entry(entry, NULL) : NULL;
        const bool whole = item && qs_item_take_index(item, line);
        if (whole && item->kind == QS_ITEM_WAITING && cJSON_HasObjectItem(line, "running"))
            item->kind = QS_ITEM_RUNNING;
        cJSON_Delete(line);
        if (whole)
            return item;
        qs_item_destroy(item);
    }
    return NULL;
}

void qs_journal_close(qs_journal_reader *reader) {
    if (reader->lines)
        fclose(reader->lines);
    cJSON_Delete(reader->head);
    *reader = (qs_journal_reader){0};
}

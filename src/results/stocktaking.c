#include "src/results/stocktaking.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/identity.h"
#include "src/results/recorded.h"
#include "src/results/summary.h"

static qs_item *by_name(const qs_inventory *inventory, const char *result) {
    return qs_inventory_find(inventory, QS_BY_RESULT, result, NULL);
}

static qs_status cannot_read(const qs_inventory *inventory, const char *name, int cause,
                             qs_error *error) {
    return QS_FAIL(error, QS_IO_ERROR, "%s/%s: cannot read: %s", inventory->folder, name,
                   strerror(cause));
}

/* A file that cannot be asked about counts as there and as changed. `*cause` is then its errno. */
static qs_stamp stamp_in(const qs_inventory *inventory, const char *name, int *cause) {
    char path[QS_PATH_BYTES];
    const qs_stamp stamp = qs_stamp_of(qs_path_in(inventory->folder, name, path));
    *cause = stamp.cause;
    return *cause ? qs_stamp_from_text("unknown") : stamp;
}

/* Marks the file's item, and makes it unread if the file is not as the item knows it. */
static qs_status look_at(qs_inventory *inventory, const char *result, int *cause, qs_error *error) {
    const qs_stamp stamp = stamp_in(inventory, result, cause);
    if (stamp.text[0] && !by_name(inventory, result))
        QS_TRY(qs_inventory_put(inventory, qs_item_of_file(result), error));
    qs_item *item = by_name(inventory, result);
    if (!item)
        return QS_OK;
    item->marked = true;
    if (*cause || strcmp(stamp.text, item->result_stamp.text) != 0) {
        item->kind = stamp.text[0] ? QS_ITEM_UNREAD : QS_ITEM_UNREADABLE;
        item->result_stamp = stamp;
        item->inherited = false;
    }
    return QS_OK;
}

typedef struct folder_listing {
    DIR *folder; /* NULL if there is none */
    int cause;   /* the errno of a failure to read it, or 0 */
} folder_listing;

/* NULL after the last. */
static const char *next_name(folder_listing *listing) {
    errno = 0;
    const struct dirent *file = listing->folder ? readdir(listing->folder) : NULL;
    listing->cause = file ? 0 : errno;
    return file ? file->d_name : NULL;
}

static qs_status look_at_results(qs_inventory *inventory, folder_listing *listing,
                                 qs_error *error) {
    for (int i = 0; i < inventory->count; i++)
        inventory->items[i]->marked = false;
    int cause;
    for (const char *name; (name = next_name(listing));)
        if (fnmatch("*.h5", name, 0) == 0)
            QS_TRY(look_at(inventory, name, &cause, error));
    if (listing->cause)
        return cannot_read(inventory, "", listing->cause, error);
    for (int i = 0; i < inventory->count; i++) {
        qs_item *item = inventory->items[i];
        if (item->kind == QS_ITEM_RUNNING) /* until its journal says so again */
            item->kind = QS_ITEM_WAITING;
        if (!qs_item_is_note(item) && !item->marked)
            QS_TRY(look_at(inventory, item->keys[QS_BY_RESULT], &cause, error));
    }
    return QS_OK;
}

/* Takes over what the summary or a journal says, as far as the result file bears it out. */
static qs_status take_report(qs_inventory *inventory, qs_item *told, qs_error *error) {
    if (qs_item_is_note(told))
        return qs_inventory_put(inventory, told, error);
    const qs_item *known = by_name(inventory, told->keys[QS_BY_RESULT]);
    bool wanted = !known || !*known->entry;
    if (known && qs_stamps_match(&told->result_stamp, &known->result_stamp) &&
        told->settings >= 0) {
        wanted = known->kind != QS_ITEM_RESULT || told->time > known->time;
        told->inherited = known->inherited;
    } else { /* a guess, for as long as the file itself cannot be read */
        told->kind = known ? known->kind : QS_ITEM_UNREADABLE;
        told->result_stamp = known ? known->result_stamp : (qs_stamp){0};
    }
    if (wanted)
        return qs_inventory_put(inventory, told, error);
    qs_item_destroy(told);
    return QS_OK;
}

static qs_status take_reports(qs_inventory *inventory, qs_summary *summary, const int *settings,
                              int settings_count, qs_error *error) {
    for (int i = 0, cause; i < summary->count; i++) {
        qs_item *told = summary->items[i];
        const bool listed = told->settings >= 0 && told->settings < settings_count;
        told->settings = listed ? settings[told->settings] : -1;
        if (!qs_item_is_note(told) && !by_name(inventory, told->keys[QS_BY_RESULT]))
            QS_TRY(look_at(inventory, told->keys[QS_BY_RESULT], &cause, error));
        summary->items[i] = NULL;
        QS_TRY(take_report(inventory, told, error));
    }
    return QS_OK;
}

static qs_status take_summary(qs_inventory *inventory, qs_summary *summary, qs_error *error) {
    const double version = qs_entry_number(summary->head, "format_version");
    if (version > QS_RESULTS_VERSION)
        return QS_FAIL(error, QS_BAD_INPUT, "%s/%s: format version %g needs a newer quarkshift",
                       inventory->folder, QS_SUMMARY_NAME, version);
    cJSON_Delete(inventory->asked);
    inventory->asked = cJSON_DetachItemFromObject(summary->head, "settings");
    const cJSON *list = qs_entry_list(summary->head, "result_settings"), *one;
    int *settings = calloc((size_t)cJSON_GetArraySize(list) + 1, sizeof *settings), count = 0;
    if (!settings)
        return qs_inventory_allocated(false, error);
    cJSON_ArrayForEach(one, list) {
        settings[count++] =
            qs_identity_is_sound(one) ? qs_inventory_add_settings(inventory, one) : -1;
    }
    const qs_status status = take_reports(inventory, summary, settings, count, error);
    free(settings);
    return status;
}

static qs_status read_summary(qs_inventory *inventory, qs_error *error) {
    char path[QS_PATH_BYTES];
    int cause;
    const qs_stamp stamp = stamp_in(inventory, QS_SUMMARY_NAME, &cause);
    if (!cause && qs_stamps_match(&stamp, &inventory->summary_stamp))
        return QS_OK;
    inventory->summary_stamp = stamp;
    inventory->summary_fault = (qs_error){0};
    qs_summary summary;
    qs_status status = qs_summary_read(qs_path_in(inventory->folder, QS_SUMMARY_NAME, path),
                                       &summary, &inventory->summary_fault);
    if (status == QS_OK)
        status = take_summary(inventory, &summary, error);
    else if (status == QS_BAD_INPUT) /* a lost or damaged one is made again */
        status = QS_OK;
    else
        qs_error_set(error, status, "%s: %s", path, inventory->summary_fault.message);
    if (status != QS_OK)
        inventory->summary_stamp = (qs_stamp){0};
    qs_summary_free(&summary);
    return status;
}

/* What later runs have found out about this very result, which was only copied or touched. */
static bool carry_over(qs_item *fresh, const qs_item *old) {
    if (!*old->entry || old->seconds != fresh->seconds ||
        strcmp(old->keys[QS_BY_FIELD], fresh->keys[QS_BY_FIELD]) != 0)
        return true;
    fresh->gauge_stamp = old->gauge_stamp;
    bool whole = qs_item_set_key(fresh, QS_BY_PLACE, old->keys[QS_BY_PLACE]) &&
                 (strcmp(old->file, fresh->file) == 0 || qs_item_amend(fresh, "file", old->file));
    /* Release 0.1.0 recorded neither, and only the gauge field tells. */
    static const char *const learnt[] = {"noise", "time_boundary"};
    cJSON *entry = strstr(fresh->entry, "\"time_boundary\"") ? NULL : cJSON_Parse(old->entry);
    for (size_t i = 0; whole && i < sizeof learnt / sizeof *learnt; i++)
        if (*qs_entry_text(entry, learnt[i]))
            whole = qs_item_amend(fresh, learnt[i], qs_entry_text(entry, learnt[i]));
    cJSON_Delete(entry);
    return whole;
}

static qs_status take_recorded(void *user, const char *name, cJSON *entry, const cJSON *settings,
                               qs_error *error) {
    qs_inventory *inventory = user;
    qs_item *old = by_name(inventory, name);
    if (!entry) {
        old->kind = QS_ITEM_UNREADABLE;
        return QS_OK;
    }
    qs_item *fresh =
        qs_entry_set_text(entry, "result", name) ? qs_item_of_entry(entry, NULL) : NULL;
    if (fresh) {
        fresh->result_stamp = old->result_stamp;
        fresh->time = qs_stamp_time(&old->result_stamp);
        fresh->settings = qs_inventory_add_settings(inventory, settings);
    }
    if (fresh && fresh->settings >= 0 && qs_item_set_key(fresh, QS_BY_RESULT, name) &&
        carry_over(fresh, old))
        return qs_inventory_put(inventory, fresh, error);
    qs_item_destroy(fresh);
    return qs_inventory_allocated(false, error);
}

static qs_status read_unread(qs_inventory *inventory, qs_error *error) {
    char **names = calloc((size_t)inventory->count + 1, sizeof *names);
    if (!names)
        return qs_inventory_allocated(false, error);
    int count = 0;
    for (int i = 0; i < inventory->count; i++)
        if (inventory->items[i]->kind == QS_ITEM_UNREAD)
            names[count++] = inventory->items[i]->keys[QS_BY_RESULT];
    const qs_status status = qs_recorded_read(inventory->folder, names, count, inventory->server,
                                              take_recorded, inventory, error);
    free(names);
    return status;
}

qs_status qs_take_stock_of(qs_inventory *inventory, const char *result, qs_item **item,
                           qs_error *error) {
    char name[QS_NAME_BYTES]; /* `result` may belong to the item that is replaced */
    snprintf(name, sizeof name, "%s", result);
    int cause;
    QS_TRY(look_at(inventory, name, &cause, error));
    *item = by_name(inventory, name);
    if (*item && (*item)->kind == QS_ITEM_UNREAD)
        QS_TRY(qs_recorded_read(inventory->folder, (char *[]){name}, 1, inventory->server,
                                take_recorded, inventory, error));
    *item = by_name(inventory, name);
    if (*item && !(*item)->result_stamp.text[0])
        *item = NULL;
    return cause && *item && (*item)->kind != QS_ITEM_RESULT
               ? cannot_read(inventory, name, cause, error)
               : QS_OK;
}

static qs_status take_line(qs_inventory *inventory, qs_item *told, bool in_hand, qs_error *error) {
    if (told->kind == QS_ITEM_RUNNING) {
        told->kind = in_hand ? QS_ITEM_RUNNING : QS_ITEM_WAITING;
        qs_item *note = qs_inventory_note_at(inventory, told->keys[QS_BY_PLACE]);
        if (note && note->time == told->time)
            note->kind = told->kind;
    }
    if (qs_item_is_note(told))
        return qs_inventory_put(inventory, told, error);
    /* One that has come since the folder was listed waits, or fast jobs would never be caught. */
    const qs_item *known = by_name(inventory, told->keys[QS_BY_RESULT]);
    if (!known || known->kind != QS_ITEM_RESULT) {
        qs_item_destroy(told);
        return QS_OK;
    }
    told->settings = known->settings;
    return take_report(inventory, told, error);
}

static qs_status read_journal(qs_inventory *inventory, const char *name, qs_locks *locks,
                              qs_error *error) {
    qs_journal_reader reader;
    qs_journal_open(&reader, inventory->folder, name, locks);
    inventory->jobs += reader.lives;
    qs_status status = QS_OK;
    qs_item *line = qs_journal_next(&reader);
    while (line && status == QS_OK) {
        qs_item *next = qs_journal_next(&reader);
        status = take_line(inventory, line, reader.lives && !next, error);
        line = next;
    }
    qs_item_destroy(line);
    /* Another user's private journal only delays the news, and is never removed. */
    if (status == QS_OK && reader.cause && reader.cause != EACCES)
        status = cannot_read(inventory, name, reader.cause, error);
    qs_journal_close(&reader);
    return status;
}

static qs_status take_stock(qs_inventory *inventory, folder_listing *listing, qs_locks *locks,
                            const qs_journal *own, qs_error *error) {
    QS_TRY(look_at_results(inventory, listing, error));
    QS_TRY(read_summary(inventory, error));
    QS_TRY(read_unread(inventory, error));
    inventory->jobs = 0;
    if (listing->folder)
        rewinddir(listing->folder);
    for (const char *name; (name = next_name(listing));)
        if (qs_is_journal_name(name) && !(own && strcmp(name, own->name) == 0))
            QS_TRY(read_journal(inventory, name, locks, error));
    if (listing->cause)
        return cannot_read(inventory, "", listing->cause, error);
    for (int i = 0; !inventory->read_before && i < inventory->count; i++)
        inventory->items[i]->inherited = true;
    inventory->read_before = true;
    return QS_OK;
}

qs_status qs_take_stock(qs_inventory *inventory, qs_locks *locks, const qs_journal *own,
                        qs_error *error) {
    folder_listing listing = {.folder = opendir(inventory->folder)};
    if (!listing.folder && !qs_means_absent(errno))
        return cannot_read(inventory, "", errno, error);
    const qs_status status = take_stock(inventory, &listing, locks, own, error);
    if (listing.folder)
        closedir(listing.folder);
    return status;
}

qs_status qs_inventory_read(qs_inventory *inventory, const char *folder, qs_error *error) {
    QS_TRY(qs_inventory_init(inventory, folder, NULL, error));
    if (strlen(folder) + 2 * (size_t)QS_NAME_BYTES > QS_PATH_BYTES)
        return QS_FAIL(error, QS_BAD_INPUT, "%.200s...: the path is too long", folder);
    qs_locks locks;
    qs_locks_watch(&locks, folder);
    const qs_status status = qs_take_stock(inventory, &locks, NULL, error);
    qs_locks_close(&locks);
    QS_TRY(status);
    for (int i = 0; i < inventory->count; i++)
        if (*inventory->items[i]->entry)
            return QS_OK;
    const qs_error *fault = &inventory->summary_fault;
    return QS_FAIL(error, QS_BAD_INPUT, "%s/%s: %s", folder, QS_SUMMARY_NAME,
                   fault->status != QS_OK ? fault->message : "it lists 0 configurations");
}

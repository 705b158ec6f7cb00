#include "src/sweep/placement.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"
#include "src/results/aside.h"
#include "src/sweep/replaced.h"

enum { NEIGHBOURS = 256, MOST_TWINS = 64 };

typedef struct placement {
    qs_worklist *list;
    qs_locks *locks;
    qs_turn *turn;
    const char *place;
    const qs_tracker *tracker;
    qs_record *record;
    char stem[QS_NAME_BYTES]; /* once it is held */
} placement;

static bool is_of_field(const placement *now, const qs_item *item) {
    return strcmp(item->keys[QS_BY_FIELD], now->record->fingerprint) == 0;
}

/* Whether the result's own gauge file is in the run too, unchanged. */
static bool is_spoken_for(const placement *now, const qs_item *item) {
    const char *place = item->keys[QS_BY_PLACE];
    if (strcmp(place, now->place) == 0 || !qs_worklist_has_place(now->list, place))
        return false;
    char path[QS_PATH_BYTES];
    const qs_stamp stamp = qs_stamp_of(qs_place_path(place, path));
    return qs_stamps_match(&stamp, &item->gauge_stamp);
}

static int claim_to(const placement *now, const qs_item *item) {
    const char *place = item->keys[QS_BY_PLACE];
    if (is_spoken_for(now, item))
        return 0;
    if (strcmp(place, now->place) == 0)
        return 3;
    return strcmp(qs_last_part(place), qs_last_part(now->place)) == 0 ? 2 : 1;
}

/* Asks only some, in case a whole ensemble consists of copies. */
static qs_item *best_of_field(const placement *now) {
    const qs_inventory *inventory = &now->list->inventory;
    qs_item *best = qs_inventory_result_at(inventory, now->place), *item = NULL;
    if (best && best->result_stamp.text[0] && is_of_field(now, best))
        return best;
    best = NULL;
    for (int i = 0, most = -1; i < MOST_TWINS; i++) {
        if (!(item = qs_inventory_find(inventory, QS_BY_FIELD, now->record->fingerprint, item)))
            break;
        const int claim = item->result_stamp.text[0] ? claim_to(now, item) : -1;
        best = claim > most ? item : best;
        most = claim > most ? claim : most;
    }
    return best;
}

/* The result of other data that this very file held before, or NULL. A link that now leads to
 * another file is another file. */
static qs_item *outdated_result(const placement *now) {
    qs_item *item = qs_inventory_result_at(&now->list->inventory, now->place);
    if (!item || !item->result_stamp.text[0] || is_of_field(now, item))
        return NULL;
    char own[QS_PATH_BYTES];
    if (strcmp(qs_place_path(now->place, own), now->record->real_path) == 0)
        return item;
    cJSON *entry = cJSON_Parse(item->entry);
    char *path = cJSON_GetStringValue(cJSON_GetObjectItem(entry, "gauge_path"));
    if (path)
        qs_unescape_name(path);
    const bool same = path && strcmp(path, now->record->real_path) == 0;
    cJSON_Delete(entry);
    return same ? item : NULL;
}

static bool hold(placement *now, const char *stem) {
    const bool held = qs_lock_take(now->locks, QS_LOCK_RESULT, stem);
    snprintf(now->stem, sizeof now->stem, "%s", held ? stem : "");
    return held;
}

static qs_status is_free(placement *now, const char *stem, bool *free_name, qs_error *error) {
    char name[QS_NAME_BYTES];
    qs_item *item;
    qs_result_name(stem, name);
    QS_TRY(qs_take_stock_of(&now->list->inventory, name, &item, error));
    *free_name = !item || (item->kind != QS_ITEM_RESULT &&
                           (!*item->keys[QS_BY_FIELD] || is_of_field(now, item)));
    return QS_OK;
}

/* Looks first, so as not to stand in the way of the job that a result belongs to. */
static qs_status hold_if_free(placement *now, const char *stem, qs_error *error) {
    bool free_name;
    QS_TRY(is_free(now, stem, &free_name, error));
    if (!free_name || !hold(now, stem))
        return QS_OK;
    QS_TRY(is_free(now, stem, &free_name, error));
    if (!free_name)
        now->stem[0] = '\0';
    return QS_OK;
}

/* So that a stream's results are named alike: as many folders as the one before it has. */
static int folders_of_neighbour(const placement *now) {
    const size_t folder = (size_t)(qs_last_part(now->place) - now->place);
    for (int i = now->turn->file - 1; i >= 0 && i >= now->turn->file - NEIGHBOURS; i--) {
        const char *place = now->list->places[i];
        const qs_item *item = qs_inventory_result_at(&now->list->inventory, place);
        if (!item || strncmp(place, now->place, folder) != 0 || strchr(place + folder, '/'))
            continue;
        char stem[QS_NAME_BYTES], theirs[QS_NAME_BYTES];
        qs_result_stem(item->keys[QS_BY_RESULT], theirs);
        for (int folders = 0; qs_stem_of(place, folders, stem); folders++)
            if (strcmp(stem, theirs) == 0)
                return folders;
        break;
    }
    return 0;
}

static void last_resort(const placement *now, char stem[QS_NAME_BYTES]) {
    snprintf(stem, QS_NAME_BYTES, "%.180s.%s", qs_last_part(now->place), now->record->fingerprint);
}

/* The name of a stream counts as one, and always stands in front. */
static int folders_in_run(const placement *now) {
    const qs_output *output = now->list->output;
    const int folders = output->names.folders[now->turn->file];
    return *output->settings->gauge.stream ? folders + (folders ? 2 : 1) : folders;
}

static qs_status hold_new_name(placement *now, qs_error *error) {
    const int in_run = folders_in_run(now);
    const int alike = folders_of_neighbour(now);
    char stem[QS_NAME_BYTES];
    for (int folders = in_run > alike ? in_run : alike;
         !now->stem[0] && qs_stem_of(now->place, folders, stem); folders++)
        QS_TRY(hold_if_free(now, stem, error));
    last_resort(now, stem);
    return now->stem[0] ? QS_OK : hold_if_free(now, stem, error);
}

/* Its name must be held. `target` gets the folder that it goes to. */
static qs_status move_aside(placement *now, const qs_item *result, char target[QS_NAME_BYTES],
                            qs_error *error) {
    qs_aside_target(result->keys[QS_BY_FIELD], target);
    QS_TRY(qs_aside_put(now->list->output->folder, now->stem, target, error));
    qs_item *gone;
    return qs_take_stock_of(&now->list->inventory, result->keys[QS_BY_RESULT], &gone, error);
}

/* Under the name that is held. */
static qs_status bring_back(placement *now, const qs_item *result, const char *origin,
                            qs_error *error) {
    QS_TRY(qs_aside_bring_back(&now->list->replaced, result, now->stem, origin, error));
    char name[QS_NAME_BYTES];
    qs_item *item;
    qs_result_name(now->stem, name);
    return qs_take_stock_of(&now->list->inventory, name, &item, error);
}

/* Once a second stream's result has left `origin`, the first one's has its name again. */
static qs_status bring_back_first_stream(placement *now, const char *origin, qs_error *error) {
    const qs_item *holder = qs_inventory_result_at(&now->list->inventory, origin), *first;
    if (holder && holder->result_stamp.text[0])
        return QS_OK;
    QS_TRY(qs_replaced_at(now->list, origin, now->record->fingerprint, &first, error));
    if (!first)
        return QS_OK;
    char stem[QS_NAME_BYTES];
    QS_TRY(hold_if_free(now, qs_result_stem(qs_last_part(first->keys[QS_BY_RESULT]), stem), error));
    if (!now->stem[0])
        return QS_OK;
    QS_TRY(bring_back(now, first, origin, error));
    now->stem[0] = '\0';
    qs_tracker_warn(now->tracker, now->record,
                    "the result of the other stream at this path is back from " QS_REPLACED_NAME
                    ", as %s.h5",
                    stem);
    return QS_OK;
}

/* For a field that has no result in the folder, unless one comes back from `replaced`. It does so
 * under the name and in the stream that a new result would have. */
static qs_status hold_name_and_bring_back(placement *now, qs_error *error) {
    const qs_item *own;
    QS_TRY(qs_replaced_of_field(now->list, now->record->fingerprint, &own, error));
    if (own && !now->stem[0] && qs_places_differ_in_stream(own->origin, now->place)) {
        char origin[QS_PATH_BYTES];
        snprintf(origin, sizeof origin, "%s", own->origin);
        QS_TRY(bring_back_first_stream(now, origin, error));
        QS_TRY(qs_replaced_of_field(now->list, now->record->fingerprint, &own, error));
    }
    QS_TRY(hold_new_name(now, error));
    return own && now->stem[0] ? bring_back(now, own, now->place, error) : QS_OK;
}

/* Its data may only have moved to another of the run's files, so those come first. */
static qs_status replace(placement *now, const qs_item *outdated, qs_error *error) {
    char stem[QS_NAME_BYTES], target[QS_NAME_BYTES];
    qs_result_stem(outdated->keys[QS_BY_RESULT], stem);
    if (now->turn->may_defer)
        now->turn->outcome = QS_OUTCOME_DEFERRED;
    if (now->turn->may_defer || !hold(now, stem))
        return QS_OK;
    QS_TRY(move_aside(now, outdated, target, error));
    qs_tracker_warn(now->tracker, now->record,
                    "the gauge data have changed, so its earlier result goes to %s; if this is a "
                    "second stream, name it with gauge.stream and run again, which keeps both",
                    target);
    return hold_name_and_bring_back(now, error);
}

/* One that was made under the first stream's name leaves that by way of `replaced`, from where the
 * next job would also fetch it after a kill. */
static qs_status keep(placement *now, const qs_item *own, qs_error *error) {
    qs_misnaming naming = QS_WELL_NAMED;
    if (own->kind == QS_ITEM_RESULT)
        QS_TRY(qs_replaced_judge_naming(now->list, own, now->place, &naming, error));
    if (naming == QS_PERHAPS_MISNAMED && now->turn->may_defer) {
        now->turn->outcome = QS_OUTCOME_DEFERRED;
        return QS_OK;
    }
    char stem[QS_NAME_BYTES], target[QS_NAME_BYTES];
    if (hold(now, qs_result_stem(own->keys[QS_BY_RESULT], stem)) && naming == QS_MISNAMED) {
        QS_TRY(move_aside(now, own, target, error));
        now->stem[0] = '\0';
        return hold_name_and_bring_back(now, error);
    }
    if (own->kind == QS_ITEM_RESULT)
        snprintf(now->record->origin, sizeof now->record->origin, "%s", own->origin);
    return QS_OK;
}

static qs_status choose(placement *now, qs_error *error) {
    const qs_item *own = best_of_field(now), *outdated = outdated_result(now);
    if (own && !is_spoken_for(now, own))
        return keep(now, own, error);
    if (outdated)
        return replace(now, outdated, error);
    if (!own)
        return hold_name_and_bring_back(now, error);
    if (own->inherited && own->kind == QS_ITEM_RESULT) {
        now->turn->outcome = QS_OUTCOME_DUPLICATE;
        snprintf(now->turn->twin, sizeof now->turn->twin, "%s", own->keys[QS_BY_RESULT]);
        return QS_OK;
    }
    /* Files that arrive together each get a result, as when formats are compared. */
    qs_tracker_warn(now->tracker, now->record, "it is the same gauge field as %s", own->file);
    return hold_new_name(now, error);
}

/* A system error when the run started may have left a link unresolved, and the place decides the
 * stream. */
static qs_status check_place(const placement *now, qs_error *error) {
    char *again = qs_place_of(now->record->file, now->list->output->settings->gauge.stream);
    const bool same = again && strcmp(again, now->place) == 0;
    free(again);
    return same ? QS_OK
                : QS_FAIL(error, QS_IO_ERROR,
                          "its folder no longer resolves to that of %s; run again", now->place);
}

static qs_status place(placement *now, qs_error *error) {
    qs_record *record = now->record;
    QS_TRY(check_place(now, error));
    snprintf(record->origin, sizeof record->origin, "%s", now->place);
    record->stamp = now->turn->stamp;
    /* Two files of one run never wait for each other: they differ in their first stems. */
    char stem[QS_NAME_BYTES] = "", name[2 * QS_NAME_BYTES];
    qs_stem_of(now->place, folders_in_run(now), stem);
    snprintf(name, sizeof name, "%s %s", record->fingerprint, stem);
    if (!qs_lock_take(now->locks, QS_LOCK_FIELD, name))
        return QS_OK;
    QS_TRY(qs_worklist_look_again(now->list, now->turn->file, error));
    qs_item *item;
    last_resort(now, stem);
    qs_result_name(stem, name);
    QS_TRY(qs_take_stock_of(&now->list->inventory, name, &item, error));
    return choose(now, error);
}

qs_status qs_place_result(qs_queue *queue, qs_names *names, const qs_tracker *tracker,
                          qs_record *record, bool *wanted, qs_error *error) {
    placement now = {.turn = &queue->turn, .tracker = tracker, .record = record};
    qs_status status = QS_OK;
    if (queue->job) {
        now.list = &queue->job->list;
        now.locks = &queue->job->locks;
        now.place = now.list->places[queue->turn.file];
        status = place(&now, error);
        if (status == QS_OK && !now.stem[0] && queue->turn.outcome == QS_OUTCOME_WORKED)
            queue->turn.outcome = QS_OUTCOME_HELD;
    }
    QS_TRY(qs_comm_agree(tracker->group, status, error));
    qs_comm_broadcast(tracker->group, now.stem, sizeof now.stem, 0);
    *wanted = now.stem[0];
    if (!*wanted)
        return QS_OK;
    const bool named = qs_names_set(names, record->configuration, now.stem);
    record->stem = names->stems[record->configuration];
    return qs_comm_allocated(tracker->group, named, "the result's name", error);
}

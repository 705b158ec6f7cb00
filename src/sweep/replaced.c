#include "src/sweep/replaced.h"

#include <string.h>

#include "lattice/core/status.h"
#include "src/results/aside.h"
#include "src/results/match.h"

/* With NULL, all of them; that is done only once, as it takes long. */
static qs_status read_replaced(qs_worklist *list, const char *fingerprint, qs_error *error) {
    qs_inventory *replaced = &list->replaced;
    if (!fingerprint && replaced->read_before)
        return QS_OK;
    QS_TRY(qs_aside_read(replaced, fingerprint, error));
    replaced->read_before |= !fingerprint;
    return QS_OK;
}

/* It may have gone since it was read, or the folder have been turned to other settings. */
static bool can_come_back(const qs_worklist *list, const qs_item *item) {
    char path[QS_PATH_BYTES], key[QS_KEY_BYTES];
    return !qs_is_absent(qs_path_in(list->replaced.folder, item->keys[QS_BY_RESULT], path)) &&
           qs_identity_compare(list->output->identity,
                               qs_inventory_settings_of(&list->replaced, item),
                               key) != QS_CONFLICTS;
}

static const qs_item *oldest_with(const qs_worklist *list, qs_item_key key, const char *text,
                                  const char *unwanted_field) {
    const qs_item *oldest = NULL;
    for (const qs_item *item = NULL; (item = qs_inventory_find(&list->replaced, key, text, item));)
        if (strcmp(item->keys[QS_BY_FIELD], unwanted_field) != 0 && can_come_back(list, item) &&
            (!oldest || item->time < oldest->time))
            oldest = item;
    return oldest;
}

qs_status qs_replaced_of_field(qs_worklist *list, const char *fingerprint, const qs_item **found,
                               qs_error *error) {
    QS_TRY(read_replaced(list, fingerprint, error));
    *found = oldest_with(list, QS_BY_FIELD, fingerprint, "");
    return QS_OK;
}

qs_status qs_replaced_at(qs_worklist *list, const char *origin, const char *fingerprint,
                         const qs_item **found, qs_error *error) {
    QS_TRY(read_replaced(list, NULL, error));
    *found = oldest_with(list, QS_BY_PLACE, origin, fingerprint);
    return QS_OK;
}

static size_t folder_length(const char *place) {
    return (size_t)(qs_last_part(place) - place);
}

/* In the same folder and stream. */
static bool are_neighbours(const char *a, const char *b) {
    return folder_length(a) == folder_length(b) && strncmp(a, b, folder_length(a)) == 0;
}

static const qs_item *result_made_at(const qs_worklist *list, const char *place) {
    const qs_item *item = qs_inventory_result_at(&list->inventory, place);
    return item && item->kind == QS_ITEM_RESULT && strcmp(item->origin, place) == 0 ? item : NULL;
}

/* Whether a file that now lies beside `place` is known to be of a second stream: it has a result
 * in the run's stream, and its path has another in that of `origin`. */
static bool has_second_stream_beside(const qs_worklist *list, const char *place,
                                     const char *origin) {
    for (int i = 0; i < list->count; i++) {
        const char *beside = list->places[i];
        const qs_item *second = are_neighbours(beside, place) ? result_made_at(list, beside) : NULL;
        if (!second)
            continue;
        char first[QS_PATH_BYTES];
        snprintf(first, sizeof first, "%.*s%s", (int)folder_length(origin), origin,
                 qs_last_part(beside));
        if (!result_made_at(list, first))
            continue;
        const qs_stamp stamp = qs_stamp_of(list->output->settings->gauge.files[i]);
        if (qs_stamps_match(&stamp, &second->gauge_stamp))
            return true;
    }
    return false;
}

qs_status qs_replaced_judge_naming(qs_worklist *list, const qs_item *result, const char *place,
                                   qs_misnaming *verdict, qs_error *error) {
    char path[QS_PATH_BYTES];
    *verdict = QS_WELL_NAMED;
    if (!qs_places_differ_in_stream(result->origin, place) || result_made_at(list, place) ||
        qs_is_absent(qs_path_in(list->output->folder, QS_REPLACED_NAME, path)))
        return QS_OK;
    const qs_item *displaced;
    QS_TRY(qs_replaced_at(list, result->origin, result->keys[QS_BY_FIELD], &displaced, error));
    if (displaced || has_second_stream_beside(list, place, result->origin))
        *verdict = QS_MISNAMED;
    for (int i = 0; *verdict == QS_WELL_NAMED && i < list->replaced.count; i++)
        if (are_neighbours(list->replaced.items[i]->origin, result->origin))
            *verdict = QS_PERHAPS_MISNAMED;
    return QS_OK;
}

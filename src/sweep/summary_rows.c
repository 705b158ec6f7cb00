#include "src/sweep/summary_rows.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/random.h"
#include "lattice/core/status.h"

/* A file that the run lists under another stream's name no longer waits under this one. */
static bool has_gauge_file(const qs_worklist *list, const char *place) {
    if (!qs_place_has_file(place))
        return false;
    if (qs_worklist_has_place(list, place))
        return true;
    char path[QS_PATH_BYTES];
    char *renamed = qs_place_of(qs_place_path(place, path), list->output->settings->gauge.stream);
    const bool listed = renamed && qs_places_differ_in_stream(renamed, place) &&
                        qs_worklist_has_place(list, renamed);
    free(renamed);
    return !listed;
}

static bool is_obsolete(const qs_worklist *list, const qs_item *item) {
    const char *place = item->keys[QS_BY_PLACE];
    if (!qs_item_is_note(item))
        return !item->result_stamp.text[0];
    const bool stays =
        item->kind == QS_ITEM_RUNNING ||
        (item->kind == QS_ITEM_FAILED && qs_worklist_has_place(list, place) && !item->inherited);
    return !stays && !has_gauge_file(list, place);
}

/* A gauge file whose result was removed waits again. */
static qs_status forget_obsolete(qs_worklist *list, qs_error *error) {
    qs_inventory *inventory = &list->inventory;
    for (int i = inventory->count; i-- > 0;) {
        qs_item *item = inventory->items[i];
        if (!is_obsolete(list, item))
            continue;
        const bool waits = !qs_item_is_note(item) && has_gauge_file(list, item->keys[QS_BY_PLACE]);
        qs_item *pending = waits ? qs_item_pending(item->file, item->keys[QS_BY_PLACE]) : NULL;
        qs_inventory_remove(inventory, item);
        if (waits)
            QS_TRY(qs_inventory_put(inventory, pending, error));
    }
    return QS_OK;
}

static qs_status note_pending(qs_worklist *list, qs_error *error) {
    for (int i = 0; i < list->count; i++) {
        const char *file = list->output->settings->gauge.files[i];
        if (!qs_worklist_item(list, i) && !qs_is_absent(file))
            QS_TRY(
                qs_inventory_put(&list->inventory, qs_item_pending(file, list->places[i]), error));
    }
    return QS_OK;
}

static void add_row(qs_summary_rows *rows, qs_item *item) {
    if (!item || item->marked)
        return;
    item->marked = true;
    rows->items[rows->count++] = item;
    rows->signature += 2 * qs_mix_bits(qs_name_hash(item->result_stamp.text) +
                                       qs_name_hash(item->keys[QS_BY_PLACE]) +
                                       (qs_item_is_note(item) ? qs_name_hash(item->entry) : 0));
}

static qs_status add_own_rows(qs_summary_rows *rows, qs_worklist *list, qs_error *error) {
    for (int i = 0; i < list->count; i++) {
        const char *file = list->output->settings->gauge.files[i];
        qs_item *item = qs_worklist_item(list, i);
        if (item && strcmp(item->file, file) != 0 && !qs_is_absent(file))
            QS_TRY(qs_inventory_allocated(qs_item_amend(item, "file", file), error));
        add_row(rows, item);
        qs_item *result = qs_inventory_result_at(&list->inventory, list->places[i]);
        if (item && result && result->kind == QS_ITEM_UNREADABLE)
            result->marked = true; /* it is to be made again */
    }
    return QS_OK;
}

qs_status qs_summary_rows_init(qs_summary_rows *rows, qs_worklist *list, qs_error *error) {
    *rows = (qs_summary_rows){.signature = 1};
    QS_TRY(forget_obsolete(list, error));
    QS_TRY(note_pending(list, error));
    const qs_inventory *inventory = &list->inventory;
    rows->items = calloc((size_t)inventory->count + 1, sizeof(qs_item *));
    QS_TRY(qs_inventory_allocated(rows->items != NULL, error));
    for (int i = 0; i < inventory->count; i++)
        inventory->items[i]->marked = false;
    QS_TRY(add_own_rows(rows, list, error));
    if (rows->count == inventory->count)
        return QS_OK;
    qs_ordering ordering;
    const qs_status status = qs_inventory_order(inventory, &ordering, error);
    for (int i = 0; status == QS_OK && i < ordering.count; i++)
        add_row(rows, inventory->items[ordering.places[i].index]);
    qs_ordering_free(&ordering);
    return status;
}

void qs_summary_rows_free(qs_summary_rows *rows) {
    free(rows->items);
    *rows = (qs_summary_rows){0};
}

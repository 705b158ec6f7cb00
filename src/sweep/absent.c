#include "src/sweep/absent.h"

#include <stdio.h>
#include <string.h>

typedef struct absent {
    int count;
    const char *first; /* by name */
} absent;

static void add(absent *all, const qs_item *item) {
    if (all->count++ == 0 || strcmp(item->file, all->first) < 0)
        all->first = item->file;
}

static void warn(const absent *all, const char *what, const qs_observer *observer) {
    char more[32] = "", message[1024];
    if (all->count == 0)
        return;
    if (all->count > 1)
        snprintf(more, sizeof more, " and %d more", all->count - 1);
    snprintf(message, sizeof message,
             "%.700s%s went away %s; unless the run finds the same data elsewhere, stage %s again",
             all->first, more, what, all->count > 1 ? "them" : "it");
    observer->warning(observer->user, message);
}

void qs_warn_of_absent_files(qs_worklist *list, const qs_observer *observer) {
    absent unsolved = {0}, ungrown = {0};
    for (int i = 0; i < list->inventory.count; i++) {
        const qs_item *item = list->inventory.items[i];
        const char *place = item->keys[QS_BY_PLACE];
        if (!*place || item->kind == QS_ITEM_DUPLICATE || qs_place_has_file(place))
            continue;
        /* One that the run lists fails in its turn. */
        if (qs_item_is_note(item) && item->kind != QS_ITEM_RUNNING &&
            !qs_worklist_has_place(list, place) && !qs_inventory_result_at(&list->inventory, place))
            add(&unsolved, item);
        if (item->kind == QS_ITEM_RESULT && qs_worklist_judge(list, item)->kind == QS_EARLIER_GROWS)
            add(&ungrown, item);
    }
    warn(&unsolved, "unsolved, and will no longer count as missing", observer);
    warn(&ungrown, "with results that lack part of what this run asks for", observer);
}

/* Reads the input as the paths of gauge files, one a line, and after a zero byte as order.txt. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/results/names.h"
#include "src/results/stated_order.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MOST_FILES = 256 };

static char folder[] = "/tmp/quarkshift-fuzz-XXXXXX", order_path[QS_PATH_BYTES];

static void remove_folder(void) {
    unlink(order_path);
    rmdir(folder);
}

static void write_order(const uint8_t *data, size_t size) {
    FILE *file = fopen(order_path, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
}

/* Each file comes once, by stream and number. */
static void check(const qs_inventory *inventory, const qs_ordering *ordering) {
    for (int i = 0; i < inventory->count; i++)
        inventory->items[i]->marked = false;
    for (int i = 0; i < ordering->count; i++) {
        const qs_stream_place *now = &ordering->places[i], *before = i ? now - 1 : now;
        qs_item *item = inventory->items[now->index];
        if (item->marked || now->stream >= ordering->streams.count ||
            now->stream < before->stream || (now->number < 0 && !now->order_unknown) ||
            (now->stream == before->stream && now->number < before->number))
            abort();
        item->marked = true;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!*order_path && (!mkdtemp(folder) || atexit(remove_folder) != 0))
        abort();
    qs_path_in(folder, QS_ORDER_NAME, order_path);
    char *paths = strndup((const char *)data, size);
    if (!paths)
        abort();
    const size_t used = strlen(paths), start = used + (used < size);
    write_order(data + start, size - start);
    qs_item *items[MOST_FILES];
    qs_stream_place places[MOST_FILES];
    qs_inventory inventory = {.folder = folder, .items = items};
    for (char *rest = paths; rest && inventory.count < MOST_FILES; inventory.count++) {
        const char *path = strsep(&rest, "\n");
        if (!(items[inventory.count] = qs_item_pending(path, path)))
            abort();
        places[inventory.count] = (qs_stream_place){path, path, .index = inventory.count};
    }
    qs_ordering ordering = {.count = inventory.count, .places = places};
    if (qs_streams_find(places, ordering.count, &ordering.streams, NULL) != QS_OK)
        abort();
    check(&inventory, &ordering);
    if (qs_stated_order_apply(&inventory, &ordering, NULL) == QS_OK)
        check(&inventory, &ordering);
    qs_streams_free(&ordering.streams);
    for (int i = 0; i < inventory.count; i++)
        qs_item_destroy(items[i]);
    free(paths);
    return 0;
}

#include "src/report/store.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"

#define MOST_BYTES ((int64_t)8 << 30)

typedef struct qs_store_slot {
    qs_line_key key;
    double *data; /* [row][extent + 1]: the means, and the number of their terms */
} slot;

/* The key's slot, or the empty one where it belongs. */
static slot *find(const qs_store *store, const qs_line_key *key) {
    const int parts[] = {key->kind,  key->group,   key->channel,
                         key->quark, key->partner, key->momentum};
    uint64_t hash = 0;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        hash = (hash + (uint64_t)parts[i]) * 0x9e3779b97f4a7c15u;
    for (hash >>= 32;; hash++) {
        slot *place = &store->slots[hash % (uint64_t)store->capacity];
        if (!place->data || !memcmp(&place->key, key, sizeof *key))
            return place;
    }
}

static bool widen(qs_store *store) {
    qs_store wider = *store;
    wider.capacity = 2 * store->capacity + 64;
    if (!(wider.slots = calloc((size_t)wider.capacity, sizeof(slot))))
        return false;
    for (int64_t i = 0; i < store->capacity; i++)
        if (store->slots[i].data)
            *find(&wider, &store->slots[i].key) = store->slots[i];
    free(store->slots);
    *store = wider;
    return true;
}

static bool fill(qs_store *store, slot *place, qs_line_key key) {
    const int64_t width = store->extent + 1, length = store->rows * width;
    if ((store->count + 1) * length * (int64_t)sizeof(double) > MOST_BYTES ||
        !(place->data = calloc((size_t)length, sizeof(double))))
        return false;
    place->key = key;
    for (int row = 0; row < store->rows; row++)
        place->data[row * width] = NAN;
    store->count++;
    return true;
}

qs_status qs_store_add(qs_store *store, qs_line_key key, int row, const double *values,
                       qs_error *error) {
    slot *place = 2 * store->count < store->capacity || widen(store) ? find(store, &key) : NULL;
    if (!place || (!place->data && !fill(store, place, key)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY,
                       "no room for the correlators, which may take at most 8 GiB");
    double *mean = place->data + (int64_t)row * (store->extent + 1);
    const double terms = ++mean[store->extent];
    for (int t = 0; t < store->extent; t++)
        mean[t] = terms > 1 ? mean[t] + (values[t] - mean[t]) / terms : values[t];
    return QS_OK;
}

qs_rows qs_store_rows(const qs_store *store, qs_line_key key, int count) {
    const double *data = store->capacity ? find(store, &key)->data : NULL;
    return (qs_rows){data, data ? count : 0, store->extent, store->extent + 1};
}

void qs_store_free(qs_store *store) {
    for (int64_t i = 0; i < store->capacity; i++)
        free(store->slots[i].data);
    free(store->slots);
    *store = (qs_store){0};
}

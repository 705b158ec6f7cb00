/* Correlators by name, each with a row for every configuration. Only what some file holds takes
 * room. */
#ifndef QS_REPORT_STORE_H
#define QS_REPORT_STORE_H

#include "src/statistics/series.h"

/* Indices into the ensemble's lists. */
typedef struct qs_line_key {
    int kind;
    int group;          /* a sink or, for a current, a transition */
    int channel;        /* a qs_channel, or a current */
    int quark, partner; /* quark <= partner */
    int momentum;       /* a shell or, for a current, a transfer */
    int near;           /* 1 if it runs forwards only, and so towards the nearer wall */
} qs_line_key;

typedef struct qs_store {
    int rows, extent;
    int64_t count, capacity;
    struct qs_store_slot *slots;
} qs_store;

/* Takes values[extent] into the mean of that row. Start with only `rows` and `extent` set. */
qs_status qs_store_add(qs_store *store, qs_line_key key, int row, const double *values,
                       qs_error *error);
/* The first `count` rows; none if nothing was added under the key. */
qs_rows qs_store_rows(const qs_store *store, qs_line_key key, int count);
void qs_store_free(qs_store *store);

#endif

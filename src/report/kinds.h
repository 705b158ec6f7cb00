/* Sources are of one kind if their correlators have the same expectation. Only those are averaged.
 */
#ifndef QS_REPORT_KINDS_H
#define QS_REPORT_KINDS_H

#include "src/results/catalogue.h"

typedef struct qs_source_kind {
    int first, count; /* of its sources */
    char name[320];   /* such as "smeared steps=20 alpha=0.1"; "" if the summary does not say */
} qs_source_kind;

typedef struct qs_source_kinds {
    int count; /* at least 1 */
    qs_source_kind *list;
    int *kind_of; /* [source], for every source there can be */
} qs_source_kinds;

/* Call qs_source_kinds_free even if this fails. */
qs_status qs_source_kinds_find(const qs_catalogue *catalogue, qs_source_kinds *kinds,
                               qs_error *error);
void qs_source_kinds_free(qs_source_kinds *kinds);

#endif

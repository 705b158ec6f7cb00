/* Sources are of one kind if their correlators have the same expectation. Only those are averaged.
 */
#ifndef QS_REPORT_KINDS_H
#define QS_REPORT_KINDS_H

#include "src/results/catalogue.h"

/* What ends the quarks' way in time. */
typedef enum qs_walls {
    QS_NO_WALLS,
    QS_CUT_WALLS, /* boundary 0: they live on all slices */
    QS_OPEN_WALLS /* they live on t = 1 .. T - 2 */
} qs_walls;

/* Between walls, a kind's sources are as far from the nearer one, and so may be mirror images. */
typedef struct qs_source_kind {
    int first, count; /* of its sources */
    char name[320];   /* such as "smeared steps=20 alpha=0.1"; "" if the summary does not say */
    int room;         /* the quarks' slices on a source's longer side; 0 without walls */
    int ahead;        /* the most that one of its sources has at later times */
} qs_source_kind;

typedef struct qs_source_kinds {
    int count; /* at least 1 */
    qs_source_kind *list;
    int *kind_of; /* [source], for every source there can be */
    int *ahead;   /* [source]: the quarks' slices between it and the wall at later times */
} qs_source_kinds;

/* Call qs_source_kinds_free even if this fails. */
qs_status qs_source_kinds_find(const qs_catalogue *catalogue, qs_walls walls, int extent,
                               qs_source_kinds *kinds, qs_error *error);
void qs_source_kinds_free(qs_source_kinds *kinds);

#endif

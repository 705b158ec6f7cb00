/* Sources are of one kind if their correlators have the same expectation. Only those are averaged.
 */
#ifndef QS_REPORT_KINDS_H
#define QS_REPORT_KINDS_H

#include "src/measure/source.h"
#include "src/results/entry.h"

/* What ends the quarks' way in time. */
typedef enum qs_walls {
    QS_NO_WALLS,
    QS_CUT_WALLS, /* boundary 0: they live on all slices */
    QS_OPEN_WALLS /* they live on t = 1 .. T - 2 */
} qs_walls;

/* Such as "point" or "smeared steps=20 alpha=0.1". Equal smearings have equal names. */
typedef struct qs_name {
    char text[320];
} qs_name;

/* Of an object with steps, alpha and links. */
qs_name qs_smearing_name(const cJSON *smearing);
/* Of the main sink in the settings' section `measure`. */
qs_name qs_main_sink_name(const cJSON *measure);
bool qs_is_point(const qs_name *smearing);

/* Between walls, a kind's sources are as far from the nearer one, and so may be mirror images. */
typedef struct qs_source_kind {
    cJSON *description;
    qs_name name;        /* "" if the settings do not say */
    qs_name smearing;    /* "" unless a sink can be like it */
    qs_source_type type; /* QS_SOURCE_TYPE_COUNT if it is unknown */
    bool moving;         /* its quarks have a momentum */
    int room;            /* the quarks' slices on a source's longer side; 0 without walls */
    int ahead;           /* the most that one of its sources has at later times */
    int configurations;  /* that have it, */
    int fewest, most;    /* and its sources on one of those */
} qs_source_kind;

typedef struct qs_source_kinds {
    int count;
    qs_source_kind *list;
} qs_source_kinds;

/* One source of one configuration. */
typedef struct qs_placed_source {
    int kind;
    bool near; /* forwards in time it has the nearer wall */
} qs_placed_source;

/* Finds or adds the kind of a source on this time slice. `source` is its object in the settings,
 * or NULL for a point. */
qs_status qs_source_kinds_place(qs_source_kinds *kinds, const cJSON *source, int time,
                                qs_walls walls, int extent, qs_placed_source *placed,
                                qs_error *error);
void qs_source_kinds_free(qs_source_kinds *kinds);

/* Whether it makes hadrons of every momentum. */
bool qs_source_kind_is_local(const qs_source_kind *kind);

#endif

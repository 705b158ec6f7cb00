/* How the masses, sources, sinks and three-point functions that a run asks for lie among those that
 * a result holds. They are matched by value, on the settings as results record them. */
#ifndef QS_RESULTS_MATCH_H
#define QS_RESULTS_MATCH_H

#include "src/results/identity.h"

typedef enum qs_axis_name {
    QS_MASS_AXIS,
    QS_SOURCE_AXIS,
    QS_SINK_AXIS,
    QS_THREE_POINT_AXIS,
    QS_AXIS_COUNT
} qs_axis_name;

enum { QS_NOT_HELD = -1 };

/* The union of two lists: the run's items in its order, then those that only the result has. */
typedef struct qs_axis {
    int asked, held, count; /* the lengths of the run's list, the result's and the union */
    int *origin;            /* [item of the union]: its index in the result, or QS_NOT_HELD */
} qs_axis;

typedef enum qs_relation {
    QS_HOLDS_ALL, /* exactly what the run asks for, or more in any order */
    QS_MUST_GROW, /* it lacks something, or has just the same in another order */
    QS_CONFLICTS  /* another action or the like, or no source in common */
} qs_relation;

/* All zero is empty. */
typedef struct qs_match {
    qs_relation relation;
    char key[QS_KEY_BYTES];       /* of a conflict, such as "action.csw" */
    struct cJSON *asked, *held;   /* the two settings, completed */
    qs_axis axes[QS_AXIS_COUNT];  /* without origins if a key differs that cannot grow */
    bool pairs_asked, pairs_held; /* measure.unequal_masses */
} qs_match;

/* Settings that make no sense, or a lack of memory, are a conflict. End with qs_match_free. */
void qs_match_init(qs_match *match, const struct cJSON *run, const struct cJSON *result);
void qs_match_free(qs_match *match);

/* Whether the result holds something that the run does not ask for. */
bool qs_match_exceeds(const qs_match *match);

/* The run's settings with the unions as their lists. NULL if they cannot be had. */
struct cJSON *qs_match_union(const qs_match *match);

/* The list of that axis in recorded settings; the kappas stand for the masses. */
struct cJSON *qs_axis_list(const struct cJSON *identity, qs_axis_name axis);

/* The same in one call. */
qs_relation qs_identity_compare(const struct cJSON *run, const struct cJSON *result,
                                char key[QS_KEY_BYTES]);
struct cJSON *qs_identity_union(const struct cJSON *first, const struct cJSON *second);

/* The index in `theirs` of that mass of `ours`, or QS_NOT_HELD. */
int qs_identity_find_mass(const struct cJSON *ours, int mass, const struct cJSON *theirs);

#endif

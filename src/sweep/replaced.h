/* Which of the results in `replaced` should come back. docs/long-runs.md has the rules. For a
 * group's first rank. The items last until the next call that can fail. */
#ifndef QS_SWEEP_REPLACED_H
#define QS_SWEEP_REPLACED_H

#include "src/sweep/worklist.h"

/* The one of that field, or NULL. */
qs_status qs_replaced_of_field(qs_worklist *list, const char *fingerprint, const qs_item **found,
                               qs_error *error);

/* The oldest that was made at `origin` from another field than that, or NULL. */
qs_status qs_replaced_at(qs_worklist *list, const char *origin, const char *fingerprint,
                         const qs_item **found, qs_error *error);

typedef enum qs_misnaming {
    QS_WELL_NAMED,
    QS_MISNAMED,        /* it is of a second stream, and was made under the first one's name */
    QS_PERHAPS_MISNAMED /* the run's other files may yet show that */
} qs_misnaming;

/* Of the result of the field that the run has found at `place`. */
qs_status qs_replaced_judge_naming(qs_worklist *list, const qs_item *result, const char *place,
                                   qs_misnaming *verdict, qs_error *error);

#endif

/* The local vector current's time component between two pseudoscalars: Z_V, and its matrix
 * elements. Each is a ratio that is flat between the source and the sink. */
#ifndef QS_REPORT_CURRENT_H
#define QS_REPORT_CURRENT_H

#include "src/report/spectrum.h"

typedef struct qs_current_ratio {
    int mass;     /* the quark that the forward one turns into */
    int transfer; /* in the transition */
    qs_plateau fit;
} qs_current_ratio;

/* One transition, from one kind of source. */
typedef struct qs_current {
    const qs_ensemble *ensemble;
    const qs_chain *chain;
    int kind, transition;
    qs_plateau z_v; /* the conserved current over the local one */
    int count;
    qs_current_ratio
        *ratios; /* by mass, then transfer: the bare <final| V_t |initial> / (2 sqrt(E E')) */
    const char *obstacle; /* why some or all of the ratios are missing, as a clause, or NULL */
} qs_current;

/* Fills in all after `transition`. `symmetric` has the kind's fits with a sink like the source, or
 * is NULL. An empty window is chosen. Call qs_current_free even if this fails. */
qs_status qs_current_fit(qs_current *current, const qs_spectrum *symmetric, qs_window window,
                         qs_error *error);
void qs_current_free(qs_current *current);

/* Whether some configuration has this transition from this kind of source. */
bool qs_current_is_measured(const qs_current *current);

#endif

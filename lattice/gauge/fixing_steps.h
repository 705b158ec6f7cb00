/* How far gauge fixing moves, and along what. Only numbers pass here, never fields.
 *
 * At the present point the gradient is g = div A, and z = g / p^2. With the kept fields v and y,
 *
 *     y <- y + blend (z - y),    v' = momentum v - y,    step = along_old v + along_new v' - push y
 */
#ifndef QS_GAUGE_FIXING_STEPS_H
#define QS_GAUGE_FIXING_STEPS_H

#include <stdbool.h>

typedef struct qs_fixing_step {
    bool conjugate; /* if not, y is z and is not kept */
    double blend, momentum, along_old, along_new, push;
} qs_fixing_step;

/* Sums over a domain's sites. */
typedef struct qs_fixing_sums {
    double functional, gg, gv, gy, gz;
} qs_fixing_sums;

/* Starts as zero. */
typedef struct qs_fixing_course {
    qs_fixing_step step; /* the next one */
    int run;             /* steps since the momentum was dropped */
    int retreats;        /* from conjugate gradients */
    double length;       /* of the trial step along v */
    double slope, norm;  /* g.v and g.y where that step began */
} qs_fixing_course;

void qs_fixing_choose_step(qs_fixing_course *course, const qs_fixing_sums *sums, double theta);

#endif

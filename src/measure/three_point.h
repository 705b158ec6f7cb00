/* Meson three-point functions by a sequential source; docs/measurements.md has the formulae. */
#ifndef QS_MEASURE_THREE_POINT_H
#define QS_MEASURE_THREE_POINT_H

#include "src/measure/smearing.h"

/* Local current n has qs_gamma_product(n); the conserved ones are x, y, z and t. */
enum { QS_LOCAL_CURRENTS = 16, QS_CONSERVED_CURRENTS = 4 };

typedef struct qs_three_point {
    int separation; /* of the sink from the source, in time */
    int sink_momentum[3];
    int spectator, forward; /* indices of masses */
    qs_smearing sink;
} qs_three_point;

#endif

/* Meson three-point functions by a sequential source; docs/measurements.md has the formulae.
 *
 * The source here lacks the g5 that stands to its right there. Its solution Sigma then gives
 * B = Sigma^+ g5, and every trace with B is a sum over the columns. */
#ifndef QS_MEASURE_THREE_POINT_H
#define QS_MEASURE_THREE_POINT_H

#include "src/measure/slab.h"

/* Local current n has qs_gamma_product(n); the conserved ones are x, y, z and t. */
enum { QS_LOCAL_CURRENTS = 16, QS_CONSERVED_CURRENTS = 4 };

typedef struct qs_three_point {
    int separation; /* of the sink from the source, in time */
    int sink_momentum[3];
    int spectator, forward; /* indices of masses */
    qs_smearing sink;
} qs_three_point;

/* W g5 exp(+i p'.(x - x0)) W S on the sink's slice. `gauge` has the links that the sink asks for.
 * Collective. */
qs_status qs_sequential_source(const qs_three_point *wanted, const int source_position[4],
                               const qs_gauge *gauge, const double complex boundary[4],
                               const qs_spinor *spectator, qs_slab *result, qs_error *error);

/* The sum of tr B(y) source(y): the pion of Sigma's mass and the spectator, at the sink.
 * Collective. */
double complex qs_two_point_at_sink(const qs_spinor *sequential, const qs_slab *source);

#endif

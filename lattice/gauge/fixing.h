/* Landau and Coulomb gauge: the transformation that maximises the mean of Re tr U_mu / 3 over all
 * four directions, or over the three of space. */
#ifndef QS_GAUGE_FIXING_H
#define QS_GAUGE_FIXING_H

#include "lattice/gauge/gauge.h"

#define QS_FIX_DEFAULT_TOLERANCE 1e-14
#define QS_FIX_DEFAULT_ITERATIONS 10000

typedef enum qs_gauge_condition { QS_FIX_NONE, QS_FIX_COULOMB, QS_FIX_LANDAU } qs_gauge_condition;

typedef struct qs_fixing_result {
    int iterations;
    double theta;      /* the mean of tr (div A)^2 / 3; in Coulomb gauge, on the worst time slice */
    double functional; /* the mean that is maximised */
} qs_fixing_result;

/* Transforms the field in place until theta <= tolerance. After max_iterations it returns
 * QS_ITERATION_LIMIT, with the field and the result as far as they got; so max_iterations = 0
 * asks whether a field is fixed already. QS_FIX_NONE does nothing. The zero links of an open
 * boundary stay, and count as zero in the means. Collective. */
qs_status qs_gauge_fix(qs_gauge *gauge, qs_gauge_condition condition, double tolerance,
                       int max_iterations, qs_fixing_result *result, qs_error *error);

/* The most that qs_gauge_fix takes on one rank, for either condition. */
int64_t qs_gauge_fix_bytes(const qs_geometry *geometry);

#endif

/* The excited state that the approach to a plateau shows. Early slices measure it well, so it can
 * be followed into a window where it hides under the noise and still moves the fit. */
#ifndef QS_STATISTICS_EXCITED_H
#define QS_STATISTICS_EXCITED_H

#include "src/statistics/linear_fit.h"

/* It adds amplitude qs_excited_shape(t) to the effective value at t. */
typedef struct qs_excited {
    double amplitude, gap;
    int origin;
    int period;        /* of a cosh, else 0 */
    double mass;       /* of a cosh's ground state, roughly */
    bool rising;       /* it comes from a wall after the range; never with a period */
    double anisotropy; /* above 1, gaps may be so much smaller */
} qs_excited;

double qs_excited_shape(const qs_excited *state, int t);
/* A state that is not rising adds amplitude times this to the correlator's logarithm. */
double qs_excited_size(const qs_excited *state, int t);

/* In both, `fit` is on the effective values and has room for three parameters; the range has at
 * least three of them; and all but the state's amplitude, gap and origin are set. */

/* The best constant plus one state over the range. */
void qs_excited_fit(qs_linear_fit *fit, qs_window range, qs_excited *state);

/* The same from as near its cause as it describes the data, with the gap lowered by its error.
 * The amplitude is 0 if the data show no such state. */
qs_status qs_excited_find(qs_linear_fit *fit, qs_window range, qs_excited *state, qs_error *error);

#endif

/* A pseudoscalar's decay constant, normalised so that the pion's is 130 MeV in nature. With
 * C(t) = A (exp(-M t) + exp(-M (T - t))) from point to point, f = m sqrt(2 M A) / (M sinh M).
 *
 * For twisted quarks m = |mu_1| + |mu_2|, and at maximal twist the vector Ward identity spares any
 * renormalisation. Otherwise m is twice the PCAC mass, which makes f the bare matrix element of the
 * local axial current. */
#ifndef QS_REPORT_DECAY_CONSTANT_H
#define QS_REPORT_DECAY_CONSTANT_H

#include "src/report/spectrum.h"

/* Why the kind of source of this index does not give it, as a clause; NULL if it does. */
const char *qs_decay_constant_obstacle(const qs_ensemble *ensemble, int index);
/* Whether a formula holds: both quarks are untwisted, or twisted the same way. */
bool qs_decay_constant_suits(const qs_ensemble *ensemble, int flavour);

/* `local` has the point sink, and `symmetric` the sink that is like the source. f has at best the
 * verdicts of the fits that it rests on. */
qs_status qs_decay_constant(qs_finding *f, const qs_spectrum *local, const qs_spectrum *symmetric,
                            int flavour, qs_error *error);

#endif

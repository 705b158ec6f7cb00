/* The charged pion's decay constant from twisted quarks, normalised so that nature's is 130 MeV.
 * The vector Ward identity gives it without renormalisation: at maximal twist, and with
 * C(t) = A (exp(-M t) + exp(-M (T - t))) from point to point, f = 2 |mu| sqrt(2 M A) / (M sinh M).
 */
#ifndef QS_REPORT_DECAY_CONSTANT_H
#define QS_REPORT_DECAY_CONSTANT_H

#include "src/report/spectrum.h"

/* Why this kind of source does not give it, as a clause; NULL if it does. */
const char *qs_decay_constant_obstacle(const qs_ensemble *ensemble, int kind);
bool qs_decay_constant_applies(const qs_spectrum *spectrum, int mass);

/* From the pion's fit, whose verdict it cannot better. No data where it does not apply. */
qs_status qs_decay_constant(qs_finding *f, const qs_spectrum *spectrum, int mass, qs_error *error);

#endif

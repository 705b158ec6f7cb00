/* Plain three-point functions to judge the program's by. They follow docs/measurements.md step by
 * step, with 12 x 12 matrices on one process. Sources, smearing and solves are the library's. */
#ifndef TESTS_SUPPORT_CURRENTS_H
#define TESTS_SUPPORT_CURRENTS_H

#include "lattice/gauge/gauge.h"
#include "src/measure/momenta.h"
#include "src/runfile/settings.h"

/* Of the first source and the first three-point function. Adds to currents[20][momentum][t], and
 * returns the two-point function at the sink. */
double complex plain_three_point(const qs_settings *settings, const qs_gauge *gauge,
                                 const qs_momenta *momenta, int mass, double complex *currents);

#endif

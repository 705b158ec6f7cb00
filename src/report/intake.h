/* Taking one result file into an ensemble. Masses, sources, sinks and three-point functions are
 * matched by value, and those that are new are added to its lists. */
#ifndef QS_REPORT_INTAKE_H
#define QS_REPORT_INTAKE_H

#include "src/report/ensemble.h"

/* Gives the configuration the next row, and flags it if a mass failed. */
qs_status qs_intake_result(qs_ensemble *ensemble, qs_configuration *configuration,
                           const qs_correlators *result, qs_error *error);

/* Finds or adds a quark. */
qs_status qs_intake_quark(qs_ensemble *ensemble, double mass, double kappa, double twisted_mass,
                          int *index, qs_error *error);

#endif

/* One mass from several correlators, each with its own amplitude and window. To first order their
 * joint least squares give a weighted mean of their own masses, and that is what is taken. */
#ifndef QS_STATISTICS_JOINT_H
#define QS_STATISTICS_JOINT_H

#include "src/statistics/plateau.h"

/* Joins those of the fits that share the best verdict, and reorders the list. The result has no
 * window, amplitude or effective values. Call qs_plateau_free even if this fails. */
qs_status qs_joint_fit(qs_plateau *joint, const qs_chain *chain, int count, const qs_plateau **fits,
                       qs_error *error);

#endif

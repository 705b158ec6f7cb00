/* Two-level aggregation multigrid: a coarse correction, then the smoother. A quark so heavy that
 * the correction would not repay its cost gets the smoother alone. */
#ifndef QS_PRECOND_MULTIGRID_H
#define QS_PRECOND_MULTIGRID_H

#include "src/precond/precond.h"

qs_precond_creator qs_multigrid_create;
double qs_multigrid_site_bytes(const qs_geometry *geometry, const qs_action *action, int width);

/* The time that the coarse correction saves, in hops for each factor e gained, for a quark on which
 * the smoother alone has this rate. Not positive if it saves none. */
double qs_multigrid_saving(double rate);

/* Few test vectors have a short set-up and cheap iterations, and serve one sweep best. The most
 * take fewer iterations, which tells over many solves and near the critical mass. */
enum { QS_FEW_TEST_VECTORS = 12 };

/* In Wilson hops of twelve columns: the set-up's time with few test vectors, and the saving from
 * which the most repay theirs, and from which a thorough set-up does. */
enum { QS_SETUP_HOPS = 60, QS_SAVING_FOR_MOST_VECTORS = 700, QS_SAVING_FOR_THOROUGH_SETUP = 3000 };

#endif

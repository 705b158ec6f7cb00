/* Judging a heavy quark slice by slice. */
#ifndef TESTS_SUPPORT_HEAVY_H
#define TESTS_SUPPORT_HEAVY_H

#include "tests/support/problem.h"

/* As point_spinors, on another time slice. */
qs_spinor *point_spinors_at(const qs_geometry *geometry, int columns, int time);

/* The largest |x_t - s_t| / |s_t| over the slices, where s is the hopping series of the plain
 * operator, summed until no slice changes. `source` is on the whole lattice, and x on this rank's
 * part. Collective. */
double distance_from_series(const test_problem *problem, qs_quark quark, const qs_spinor *source,
                            const qs_spinor *x);

#endif

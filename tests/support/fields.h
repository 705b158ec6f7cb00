/* Seeded fields for tests, the same on any rank grid. Free of Check: a failure aborts. */
#ifndef TESTS_SUPPORT_FIELDS_H
#define TESTS_SUPPORT_FIELDS_H

#include "lattice/gauge/gauge.h"

/* The `disorder` of a gauge field: a link is 1 + disorder * noise, projected to SU(3). */
#define UNIT_FIELD 0.0
#define WEAK_FIELD 0.3
#define RANDOM_FIELD 1e3

/* `comm` and `grid` may be NULL. Free with qs_gauge_destroy. */
qs_gauge *random_gauge(const int extents[4], const qs_comm *comm, const int *grid, double disorder,
                       uint64_t seed) __attribute__((returns_nonnull));

/* Zeroes the time links of the last slice. */
void open_time_boundary(qs_gauge *gauge);

/* [column][local site], zero or with parts uniform in (-1, 1). Free with free. */
qs_spinor *zero_spinors(const qs_geometry *geometry, int columns) __attribute__((returns_nonnull));
qs_spinor *random_spinors(const qs_geometry *geometry, int columns, uint64_t seed)
    __attribute__((returns_nonnull));
/* Column 3 spin + colour is 1 in that component at the origin. At most 12 columns. */
qs_spinor *point_spinors(const qs_geometry *geometry, int columns) __attribute__((returns_nonnull));

/* The random gauge transformation G named by `seed`, at a global position (taken periodically). */
qs_su3 gauge_rotation(const qs_geometry *geometry, const int x[4], uint64_t seed);
/* U_mu(x) <- G(x) U_mu(x) G(x+mu)^+ */
void transform_gauge(qs_gauge *gauge, uint64_t seed);
/* p(x) <- G(x) p(x) */
void transform_spinors(const qs_geometry *geometry, int columns, qs_spinor *spinors, uint64_t seed);

/* The largest |found - expected| / |expected| over the columns; the absolute distance where
 * `expected` is zero, and infinity if there is a NaN. Collective. */
double spinor_distance(const qs_geometry *geometry, int columns, const qs_spinor *found,
                       const qs_spinor *expected);

/* a^+ g5 b on one process. */
double complex g5_product(int64_t volume, const qs_spinor *a, const qs_spinor *b);

#endif

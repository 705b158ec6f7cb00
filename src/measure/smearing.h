/* Gauge-covariant smearing within time slices: `steps` times b <- b + alpha (H b - 6 b), with
 * (H b)(x) = sum over the three spatial mu of U_mu(x) b(x+mu) + U_mu(x-mu)^+ b(x-mu). */
#ifndef QS_MEASURE_SMEARING_H
#define QS_MEASURE_SMEARING_H

#include "lattice/gauge/link_smearing.h"

#define QS_MAX_SMEARING_STEPS 10000
#define QS_DEFAULT_SMEARING_ALPHA 0.1 /* below 1/6, where smearing stops being stable */

typedef struct qs_smearing {
    int steps; /* 0 leaves a field as it is */
    double alpha;
    qs_link_smearing links; /* how the caller is to smear the field that it passes */
} qs_smearing;

qs_status qs_smearing_check(const qs_smearing *smearing, qs_error *error);

/* Smears, in place, `columns` fields that follow one another; 12 smear a propagator's sink.
 * The links that leave the last slice carry the boundary phase. Collective. */
qs_status qs_smear(const qs_smearing *smearing, const qs_gauge *gauge,
                   const double complex boundary[4], int columns, qs_spinor *fields,
                   qs_error *error);

/* The same on global time slice t alone. */
qs_status qs_smear_slice(const qs_smearing *smearing, const qs_gauge *gauge,
                         const double complex boundary[4], int t, qs_spinor *field,
                         qs_error *error);

/* The same on columns that hold nothing but that slice. */
qs_status qs_smear_lone_slice(const qs_smearing *smearing, const qs_gauge *gauge,
                              const double complex boundary[4], int t, int columns,
                              qs_spinor *slices, qs_error *error);

#endif

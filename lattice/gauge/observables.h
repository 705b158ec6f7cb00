/* The plaquette taken apart, which shows how a field is ordered and how it ends. */
#ifndef QS_GAUGE_OBSERVABLES_H
#define QS_GAUGE_OBSERVABLES_H

#include "lattice/gauge/gauge.h"

/* Each is a mean of Re tr / 3. */
typedef struct qs_plaquette_parts {
    double mean;
    double planes[6]; /* xy, xz, xt, yz, yt, zt */
    /* Of the planes along a direction: those that cross the lattice's edge in it, and the rest. */
    double across[4], within[4];
    double slices[4]; /* the spatial planes at t = 0, 1, T/2 and T - 1 */
    /* The most that across[3] could be with constant diagonal links at t = T in place of those at
     * t = 0: the mean modulus of the diagonal of <U_t(x)^+ U_k(x) U_t(x+k)> at t = T - 1. */
    double across_to_wall;
} qs_plaquette_parts;

/* Collective. */
qs_status qs_gauge_plaquette_parts(const qs_gauge *gauge, qs_plaquette_parts *parts,
                                   qs_error *error);

#endif

/* The dispersion relation E^2 = m^2 + c^2 p^2, with E in units of the temporal spacing and p in
 * those of the spatial one. So c is 1 / xi on an anisotropic lattice. */
#ifndef QS_REPORT_DISPERSION_H
#define QS_REPORT_DISPERSION_H

#include "src/report/spectrum.h"

typedef struct qs_dispersion {
    int count;             /* of the momenta in the line, which are the lowest with a fit */
    double highest;        /* p^2 */
    qs_finding slope;      /* c^2 */
    qs_finding anisotropy; /* 1 / c */
    qs_finding rest_mass;
} qs_dispersion;

/* Of QS_PION or QS_NUCLEON. No data if fewer than two momenta have a fit. */
qs_status qs_dispersion_fit(qs_dispersion *line, const qs_spectrum *spectrum, int flavour,
                            qs_channel channel, qs_error *error);

#endif

/* The Dirac operator without its quark: the links of H and the site term, in double precision and
 * in the solver's order of sites. It never changes once made.
 *
 * On an open field the two end slices are cut off, and D is just its diagonal there. So a field
 * that is zero on them stays so. */
#ifndef QS_DIRAC_DIRAC_H
#define QS_DIRAC_DIRAC_H

#include "lattice/dirac/action.h"
#include "lattice/dirac/layout.h"
#include "lattice/kernels/dispatch.h"

struct qs_dirac {
    qs_comm *comm; /* its own, which the layout uses */
    qs_layout layout;
    qs_isa isa;
    qs_action action;
    bool open_time;
    double *links; /* [site] QS_LINK_REALS, with the boundary phases and the anisotropy */
    /* [site] QS_CLOVER_REALS: P, with c - a unless it is exponentiated. NULL if that is zero. */
    double *clover;
    uint64_t fingerprint; /* equal for equal operators */
};

/* How many slices a site of a field on both parities lies from an open end, or INT_MAX. */
int qs_distance_from_end(const qs_dirac *dirac, int64_t site);

/* D - a + H/2 at such a site, as QS_CLOVER_REALS numbers. */
void qs_dirac_site_term(const qs_dirac *dirac, qs_quark quark, int64_t site, double *term);

/* The most that qs_dirac_from_action holds on a rank beside the operator that it makes. */
int64_t qs_dirac_transient_bytes(const qs_action *action, const qs_geometry *geometry);

#endif

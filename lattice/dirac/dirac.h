/* D = (4 + m) + C - H/2 without its mass: the links of H and the clover term C, in double precision
 * and in the solver's order of sites. It never changes once made. */
#ifndef QS_DIRAC_DIRAC_H
#define QS_DIRAC_DIRAC_H

#include "lattice/dirac/layout.h"
#include "lattice/kernels/dispatch.h"

struct qs_dirac {
    qs_comm *comm; /* its own, which the layout uses */
    qs_layout layout;
    qs_isa isa;
    double csw;
    double *links;        /* [site] QS_LINK_REALS, with the boundary phases */
    double *clover;       /* [site] QS_CLOVER_REALS, or NULL if csw = 0 */
    uint64_t fingerprint; /* equal for equal operators */
};

#endif

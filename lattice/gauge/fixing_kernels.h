/* Gauge fixing's work on a run of sites. */
#ifndef QS_GAUGE_FIXING_KERNELS_H
#define QS_GAUGE_FIXING_KERNELS_H

#include "lattice/gauge/fixing_steps.h"
#include "lattice/gauge/folding.h"

/* A traceless hermitian matrix: three entries above the diagonal, then the two diagonal generators'
 * coefficients as one number. tr A B = 2 Re sum conj(a.c) b.c */
enum { QS_ALGEBRA_COMPONENTS = 4 };

typedef struct qs_algebra {
    double complex c[QS_ALGEBRA_COMPONENTS];
} qs_algebra;

typedef struct qs_algebra_lanes {
    qs_complex_lanes c[QS_ALGEBRA_COMPONENTS];
} qs_algebra_lanes;

/* A plane of constant z and t. fixing_steps.h has the letters. */
typedef struct qs_fixing_run {
    int64_t count; /* of blocks */
    int dimensions;
    qs_fixing_step step;
    bool cut; /* the time links are zero */

    /* The rank's whole fields. */
    const qs_padded *rotation;  /* G */
    const qs_padded *potential; /* A_mu of the transformed links */
    qs_su3 *gauge;

    /* The plane's blocks. */
    const qs_block *blocks;
    qs_su3_lanes *links;                  /* [block][mu], a copy of `gauge` */
    qs_algebra_lanes *velocity, *blended; /* v and y */

    /* The plane's sites, in natural order. */
    const double *inverse_p2;
    qs_algebra *gradient; /* g, and later z */
} qs_fixing_run;

typedef void qs_fixing_kernel(const qs_fixing_run *run, qs_fixing_sums *sums);

/* Copies the links, and sets G = 1. */
void qs_fixing_load(const qs_fixing_run *run, qs_fixing_sums *sums);
void qs_fixing_find_potential(const qs_fixing_run *run, qs_fixing_sums *sums);
void qs_fixing_find_divergence(const qs_fixing_run *run, qs_fixing_sums *sums);
/* In momentum space. */
void qs_fixing_divide_by_p2(const qs_fixing_run *run, qs_fixing_sums *sums);
void qs_fixing_take_step(const qs_fixing_run *run, qs_fixing_sums *sums);
/* U_mu(x) <- G(x) U_mu(x) G(x+mu)^+ */
void qs_fixing_transform_links(const qs_fixing_run *run, qs_fixing_sums *sums);

#endif

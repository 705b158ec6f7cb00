/* A site term: two 6x6 blocks, one a chirality, as QS_CLOVER_REALS numbers. */
#ifndef QS_DIRAC_CLOVER_H
#define QS_DIRAC_CLOVER_H

#include "lattice/core/padded.h"

/* P = -(1/2) sum_{mu<nu} weight g_mu g_nu F_munu at the local position x, with one weight for the
 * planes in space and one for those with time. `links` holds four qs_su3 a site. */
void qs_clover_site(const qs_padded *links, const int x[4], double space_weight, double time_weight,
                    double *clover);

/* clover += shift + i twist g5 */
void qs_clover_add(double *clover, double shift, double twist);

/* clover = factor exp(clover / diagonal), for Hermitian blocks. */
void qs_clover_exponentiate(double *clover, double diagonal, double factor);

/* inverse = (1 + clover / diagonal)^-1. A singular block gives numbers that are not finite. */
void qs_clover_invert(const double *clover, double diagonal, double *inverse);

#endif

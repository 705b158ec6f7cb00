/* The even-odd form of (D / a) x = b, in the notation of operator.h:
 *     S x_e = b_e + k H N b_o,     S = N^-1 - k^2 H N H,     x_o = N (b_o + k H x_e).
 * With a clover term it needs N, and so single precision. */
#ifndef QS_DIRAC_SCHUR_H
#define QS_DIRAC_SCHUR_H

#include "lattice/dirac/operator.h"

/* On even sites: out = factor S in, and r = b - S x. A NULL b is zero. */
void qs_schur_apply(const qs_operator *op, double factor, void *out, const void *in);
void qs_schur_residual(const qs_operator *op, void *r, const void *b, const void *x);

/* out = factor (b_e + k H N b_o), from b on both parities. `out` may be b's even part. */
void qs_schur_reduce(const qs_operator *op, double factor, void *out, const void *b);

/* x_odd = N (factor b_odd + k H x_even). `b_odd` may be NULL, or x_odd itself. */
void qs_schur_complete(const qs_operator *op, void *x_odd, const void *x_even, double factor,
                       const void *b_odd);

#endif

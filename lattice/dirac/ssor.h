/* Symmetric successive over-relaxation with Eisenstat's trick (hep-lat/9602019).
 * Its matrices, fields and halos are stored in half precision.
 * In the notation of operator.h, M = N D / a = 1 - L - U, where L takes the neighbours that come
 * earlier in the box order. With the relaxation w,
 *     M^-1 = w (1 - w U)^-1 A^-1 (1 - w L)^-1,
 *     A y  = t + (1 - w L)^-1 (y + (w - 2) t),     t = (1 - w U)^-1 y.
 * A is far better conditioned than the Schur complement, and like it costs one hop. */
#ifndef QS_DIRAC_SSOR_H
#define QS_DIRAC_SSOR_H

#include "lattice/dirac/box_order.h"
#include "lattice/dirac/operator.h"

#define QS_MAX_SSOR_STEPS 16

typedef struct qs_ssor {
    const qs_operator *single; /* whose matrices it copies */
    qs_box_order order;
    uint16_t *links, *inverse;
    uint16_t *y, *t;
    void *sent, *halo;
} qs_ssor;

/* Collective. After a failure it must still be freed. */
qs_status qs_ssor_init(qs_ssor *ssor, const qs_operator *single, qs_error *error);
void qs_ssor_free(qs_ssor *ssor);

/* After the operator's links, or its quark, have changed. */
void qs_ssor_follow_links(qs_ssor *ssor);
void qs_ssor_follow_quark(qs_ssor *ssor);

/* A^-1 ~ factor prod (1 - A / root), with degree - 1 roots. As a product it needs no copy of the
 * right-hand side. */
typedef struct qs_ssor_polynomial {
    double relaxation;
    int degree;
    double complex factor, roots[QS_MAX_SSOR_STEPS];
} qs_ssor_polynomial;

/* out = base + S^-1 in, with that polynomial for A^-1, as the even part of (D / a)^-1 (in, 0). It
 * costs `degree` hops. Columns of `in` have a norm near 1 or below. `base` may be NULL, and `out`
 * may be either. */
void qs_ssor_solve(const qs_ssor *ssor, const qs_ssor_polynomial *polynomial, float *out,
                   const float *base, const float *in);

/* out = (1 - A) in, for one single-precision column of norm 1 on all sites, in the box order. */
void qs_ssor_iterate(const qs_ssor *ssor, double relaxation, float *out, const float *in);

#endif

#include "lattice/dirac/schur.h"

void qs_schur_complete(const qs_operator *op, void *x_odd, const void *x_even, double factor,
                       const void *b_odd) {
    qs_operator_hop(op, QS_ODD,
                    (qs_hop_task){.out = x_odd,
                                  .in = x_even,
                                  .hop = qs_operator_kappa(op),
                                  .y = b_odd,
                                  .y_factor = factor,
                                  .inverse = op->inverse});
}

/* out = y + factor S x */
static void apply_and_add(const qs_operator *op, double factor, void *out, const void *x,
                          const void *y) {
    qs_schur_complete(op, op->odd, x, 0, NULL);
    qs_operator_hop(op, QS_EVEN,
                    (qs_hop_task){.out = out,
                                  .in = op->odd,
                                  .hop = -factor * qs_operator_kappa(op),
                                  .x = x,
                                  .x_factor = factor,
                                  .clover = op->clover,
                                  .clover_factor = factor / op->diagonal,
                                  .y = y,
                                  .y_factor = 1});
}

void qs_schur_apply(const qs_operator *op, double factor, void *out, const void *in) {
    apply_and_add(op, factor, out, in, NULL);
}

void qs_schur_residual(const qs_operator *op, void *r, const void *b, const void *x) {
    apply_and_add(op, -1, r, x, b);
}

void qs_schur_reduce(const qs_operator *op, double factor, void *out, const void *b) {
    const void *odd = qs_operator_part(op, b, QS_ODD);
    if (op->inverse) {
        qs_schur_complete(op, op->odd, NULL, 1, odd);
        odd = op->odd;
    }
    qs_operator_hop(op, QS_EVEN,
                    (qs_hop_task){.out = out,
                                  .in = odd,
                                  .hop = factor * qs_operator_kappa(op),
                                  .y = b,
                                  .y_factor = factor});
}

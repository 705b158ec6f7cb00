/* Double-precision colour matrices of four sites, with the sites in the vector lanes. Lanes never
 * mix, so a site's result does not depend on which others are beside it. */
#ifndef QS_GAUGE_SU3_LANES_H
#define QS_GAUGE_SU3_LANES_H

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "lattice/core/su3.h"
#include "lattice/gauge/lanes.h"

enum { QS_LANES = 4 };

/* Never a function's argument or result: how it is passed depends on the instruction set. */
typedef double qs_real_lanes __attribute__((vector_size(QS_LANES * sizeof(double)), aligned(16)));

typedef struct qs_complex_lanes {
    qs_real_lanes re, im;
} qs_complex_lanes;

typedef struct qs_su3_lanes {
    qs_complex_lanes e[3][3];
} qs_su3_lanes;

/* Keeps the compiler from hoisting a whole matrix out of a loop: it would only be copied to the
 * stack, for want of registers. */
#define QS_RELOAD() __asm__ volatile("" ::: "memory")

#define QS_ABS2(z) ((z).re * (z).re + (z).im * (z).im)

QS_INLINE qs_complex_lanes qs_lanes_conj(qs_complex_lanes a) {
    return (qs_complex_lanes){a.re, -a.im};
}

QS_INLINE qs_complex_lanes qs_lanes_add(qs_complex_lanes a, qs_complex_lanes b) {
    return (qs_complex_lanes){a.re + b.re, a.im + b.im};
}

QS_INLINE qs_complex_lanes qs_lanes_sub(qs_complex_lanes a, qs_complex_lanes b) {
    return (qs_complex_lanes){a.re - b.re, a.im - b.im};
}

QS_INLINE qs_complex_lanes qs_lanes_scale(const qs_real_lanes *factor, qs_complex_lanes a) {
    return (qs_complex_lanes){*factor * a.re, *factor * a.im};
}

QS_INLINE qs_complex_lanes qs_lanes_mul(qs_complex_lanes a, qs_complex_lanes b) {
    return (qs_complex_lanes){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* a conj(b) */
QS_INLINE qs_complex_lanes qs_lanes_mul_conj(qs_complex_lanes a, qs_complex_lanes b) {
    return (qs_complex_lanes){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

/* sum + a b and sum + a conj(b), in the order that fused instructions need. */
QS_INLINE qs_complex_lanes qs_lanes_add_mul(qs_complex_lanes sum, qs_complex_lanes a,
                                            qs_complex_lanes b) {
    return (qs_complex_lanes){sum.re + a.re * b.re - a.im * b.im,
                              sum.im + a.re * b.im + a.im * b.re};
}

QS_INLINE qs_complex_lanes qs_lanes_add_mul_conj(qs_complex_lanes sum, qs_complex_lanes a,
                                                 qs_complex_lanes b) {
    return (qs_complex_lanes){sum.re + a.re * b.re + a.im * b.im,
                              sum.im + a.im * b.re - a.re * b.im};
}

/* x <- 1 / sqrt(x) */
QS_INLINE void qs_lanes_inverse_root(qs_real_lanes *x) {
    double values[QS_LANES];
    memcpy(values, x, sizeof values);
    QS_EACH_LANE(QS_LANES) values[l] = 1 / sqrt(values[l]);
    memcpy(x, values, sizeof values);
}

/* The sum of a[k] conj(b[k]) */
QS_INLINE qs_complex_lanes qs_lanes_row_dot(const qs_complex_lanes a[3],
                                            const qs_complex_lanes b[3]) {
    const qs_complex_lanes first = qs_lanes_mul_conj(a[0], b[0]);
    return qs_lanes_add_mul_conj(qs_lanes_add_mul_conj(first, a[1], b[1]), a[2], b[2]);
}

/* r = conj(a x b): the third row of an SU(3) matrix from the other two. */
QS_INLINE void qs_lanes_cross(qs_complex_lanes r[3], const qs_complex_lanes a[3],
                              const qs_complex_lanes b[3]) {
    QS_UNROLLED
    for (int k = 0; k < 3; k++) {
        const int p = (k + 1) % 3, q = (k + 2) % 3;
        const qs_complex_lanes w = qs_lanes_mul_conj(qs_lanes_conj(a[p]), b[q]);
        r[k] = (qs_complex_lanes){w.re - a[q].re * b[p].re + a[q].im * b[p].im,
                                  w.im + a[q].re * b[p].im + a[q].im * b[p].re};
    }
}

typedef enum qs_lanes_product { QS_A_B, QS_A_B_ADJOINT, QS_A_ADJOINT_B } qs_lanes_product;

/* row += row i of a b, a b^+ or a^+ b */
QS_INLINE void qs_lanes_add_row(qs_complex_lanes row[3], const qs_su3_lanes *a,
                                const qs_su3_lanes *b, qs_lanes_product how, int i) {
    QS_UNROLLED
    for (int k = 0; k < 3; k++) {
        QS_UNROLLED
        for (int j = 0; j < 3; j++)
            row[j] = how == QS_A_B ? qs_lanes_add_mul(row[j], a->e[i][k], b->e[k][j])
                     : how == QS_A_B_ADJOINT
                         ? qs_lanes_add_mul_conj(row[j], a->e[i][k], b->e[j][k])
                         : qs_lanes_add_mul_conj(row[j], b->e[k][j], a->e[k][i]);
    }
}

/* The first `rows` rows of r = the product, or of r += the product. */
QS_INLINE void qs_lanes_mul_rows(qs_su3_lanes *r, const qs_su3_lanes *a, const qs_su3_lanes *b,
                                 qs_lanes_product how, int rows, bool add) {
    for (int i = 0; i < rows; i++) {
        qs_complex_lanes row[3];
        QS_UNROLLED
        for (int j = 0; j < 3; j++) {
            row[j].re = add ? r->e[i][j].re : (qs_real_lanes){0};
            row[j].im = add ? r->e[i][j].im : (qs_real_lanes){0};
        }
        qs_lanes_add_row(row, a, b, how, i);
        QS_UNROLLED
        for (int j = 0; j < 3; j++) {
            r->e[i][j].re = row[j].re;
            r->e[i][j].im = row[j].im;
        }
        QS_RELOAD();
    }
}

QS_INLINE void qs_lanes_mul_su3(qs_su3_lanes *r, const qs_su3_lanes *a, const qs_su3_lanes *b,
                                qs_lanes_product how) {
    qs_lanes_mul_rows(r, a, b, how, 3, false);
}

/* a <- x a + y b */
QS_INLINE void qs_lanes_combine(qs_su3_lanes *a, double x, const qs_su3_lanes *b, double y) {
    for (int i = 0; i < 3; i++) {
        QS_UNROLLED
        for (int j = 0; j < 3; j++)
            a->e[i][j] = (qs_complex_lanes){x * a->e[i][j].re + y * b->e[i][j].re,
                                            x * a->e[i][j].im + y * b->e[i][j].im};
    }
}

typedef double qs_real_pair __attribute__((vector_size(16), aligned(8), may_alias));

/* Complex number k of each lane's array. */
QS_INLINE qs_complex_lanes qs_lanes_load(const void *const from[QS_LANES], int k) {
    const qs_real_pair a = ((const qs_real_pair *)from[0])[k],
                       b = ((const qs_real_pair *)from[1])[k];
    const qs_real_pair c = ((const qs_real_pair *)from[2])[k],
                       d = ((const qs_real_pair *)from[3])[k];
    return (qs_complex_lanes){{a[0], b[0], c[0], d[0]}, {a[1], b[1], c[1], d[1]}};
}

QS_INLINE void qs_lanes_store(qs_complex_lanes z, void *const to[QS_LANES], int k) {
    QS_UNROLLED
    for (int l = 0; l < QS_LANES; l++)
        ((qs_real_pair *)to[l])[k] = (qs_real_pair){z.re[l], z.im[l]};
}

/* From and to field[stride * sites[lane]]. */
QS_INLINE void qs_lanes_gather(qs_su3_lanes *u, const qs_su3 *field, int64_t stride,
                               const int32_t sites[QS_LANES]) {
    const void *const from[QS_LANES] = {field + stride * sites[0], field + stride * sites[1],
                                        field + stride * sites[2], field + stride * sites[3]};
    QS_UNROLLED
    for (int k = 0; k < 9; k++)
        u->e[k / 3][k % 3] = qs_lanes_load(from, k);
}

QS_INLINE void qs_lanes_scatter(const qs_su3_lanes *u, qs_su3 *field, int64_t stride,
                                const int32_t sites[QS_LANES]) {
    void *const to[QS_LANES] = {field + stride * sites[0], field + stride * sites[1],
                                field + stride * sites[2], field + stride * sites[3]};
    QS_UNROLLED
    for (int k = 0; k < 9; k++)
        qs_lanes_store(u->e[k / 3][k % 3], to, k);
}

#endif

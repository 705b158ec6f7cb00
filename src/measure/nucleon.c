/* N = eps_abc (u_a^T C g5 d_b) u_c. In our basis C g5 pairs spin i with i ^ 1 with the sign (-1)^i,
 * so the d quark enters as D[i][j] = (-1)^(i+j) S[i^1][j^1]. With the colour cross product
 * (X x Y)^cc' = eps_abc eps_a'b'c' X^aa' Y^bb', and a dot for the sum over c and c',
 *
 *   C = sum_ij (S[i][j] x D[i][j]) . tr_spin(P S)  +  sum_ijs ((S v_s)[i] x D[i][j]) . (v_s S)[j]
 *
 * where P = (1 + g_t) / 2 = sum_s v_s v_s^T / 2 and v_s = e_s + e_(s+2) for s = 0, 1. */
#include "src/measure/nucleon.h"

#include <math.h>

QS_INLINE void add(qs_colour_batch *restrict sum, const qs_colour_batch *a,
                   const qs_colour_batch *b) {
    for (int k = 0; k < 9; k++)
        QS_EACH_LANE(QS_SITES) {
            sum->e[k].re[l] = a->e[k].re[l] + b->e[k].re[l];
            sum->e[k].im[l] = a->e[k].im[l] + b->e[k].im[l];
        }
}

/* sum += x cross D[i][j] */
QS_INLINE void add_diquark(qs_colour_batch *restrict sum, const qs_colour_batch *x,
                           const qs_propagator_batch *quark, int i, int j) {
    const qs_colour_batch *y = &quark->spin[i ^ 1][j ^ 1];
    const double sign = (i + j) % 2 ? -1 : 1;
    QS_EACH_LANE(QS_SITES) {
        QS_UNROLLED
        for (int k = 0; k < 9; k++) {
            double re = -0.0, im = -0.0;
            QS_UNROLLED
            for (int term = 0; term < 4; term++) {
                const int sink = term / 2, source = term % 2; /* 1 for the odd permutation */
                const int a = 3 * ((k / 3 + 1 + sink) % 3) + (k + 1 + source) % 3;
                const int b = 3 * ((k / 3 + 2 - sink) % 3) + (k + 2 - source) % 3;
                const double xr = x->e[a].re[l], xi = x->e[a].im[l];
                const double yr = y->e[b].re[l], yi = y->e[b].im[l];
                re = sink == source ? re + (xr * yr - xi * yi) : re - (xr * yr - xi * yi);
                im = sink == source ? im + (xr * yi + xi * yr) : im - (xr * yi + xi * yr);
            }
            sum->e[k].re[l] += sign * re;
            sum->e[k].im[l] += sign * im;
        }
    }
}

QS_CLONED static void contract_batch(const qs_propagator_batch *quark, int channels,
                                     double complex *density) {
    /* The terms (i, j) and (i^1, j^1) of the first sum are equal: this is half of it. */
    qs_colour_batch scalar = {0};
    for (int i = 0; i < 4; i += 2)
        for (int j = 0; j < 4; j++)
            add_diquark(&scalar, &quark->spin[i][j], quark, i, j);
    qs_complex_batch direct = {0}, exchange = {0};
    for (int s = 0; s < 2; s++) {
        qs_colour_batch column[4], row;
        for (int i = 0; i < 4; i++)
            add(&column[i], &quark->spin[i][s], &quark->spin[i][s + 2]);
        add(&row, &column[s], &column[s + 2]);
        qs_add_colour_product(&direct, &scalar, &row, 1);
        for (int j = 0; j < 4; j++) {
            qs_colour_batch diquark = {0};
            for (int i = 0; i < 4; i++)
                add_diquark(&diquark, &column[i], quark, i, j);
            add(&row, &quark->spin[s][j], &quark->spin[s + 2][j]);
            qs_add_colour_product(&exchange, &diquark, &row, 1);
        }
    }
    for (int l = 0; l < QS_SITES; l++)
        density[l * channels] =
            CMPLX(direct.re[l] + exchange.re[l] / 2, direct.im[l] + exchange.im[l] / 2);
}

void qs_nucleon_density(const qs_propagator_batch *quark, int channels, double complex *density) {
    contract_batch(quark, channels, density);
}

/* Three quarks pick up the boundary phase cubed round the lattice. In space that shifts the
 * momenta by 3 arg(phase) / L; in time it matters for the slices before the source, unless
 * nothing goes round. */
void qs_nucleon_undo_boundary(const qs_geometry *g, const int source[4],
                              const double complex boundary[4], int channels,
                              double complex *density) {
    double shift[3];
    for (int mu = 0; mu < 3; mu++) /* adding zero makes arg(-1 - 0i) pi, not -pi */
        shift[mu] = 3 * atan2(cimag(boundary[mu]) + 0.0, creal(boundary[mu])) / g->global[mu];
    const double complex wrapped = boundary[3] == 0 ? 1 : boundary[3] * boundary[3] * boundary[3];
#pragma omp parallel for
    for (int64_t site = 0; site < g->volume; site++) {
        int x[4];
        qs_global_position(g, site, x);
        double angle = 0;
        for (int mu = 0; mu < 3; mu++)
            angle -= shift[mu] * (x[mu] - source[mu]);
        if (angle != 0)
            density[site * channels] *= cexp(CMPLX(0, angle));
        if (x[3] < source[3])
            density[site * channels] *= wrapped;
    }
}

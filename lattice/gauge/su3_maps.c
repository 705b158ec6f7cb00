/* A lane that has converged is carried along unchanged, so its bits do not depend on the others.
 * The clones stay behind plain functions, since GCC would export their resolvers. */
#include "lattice/gauge/su3_maps.h"

/* z <- weight [(z - z^+) / 2, less its trace] */
QS_INLINE void take_generator(qs_su3_lanes *z, double weight) {
    const qs_real_lanes mean = (z->e[0][0].im + z->e[1][1].im + z->e[2][2].im) * (1.0 / 3);
    QS_UNROLLED
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const qs_real_lanes re = (z->e[i][j].re - z->e[j][i].re) * (weight / 2);
        const qs_real_lanes im = (z->e[i][j].im + z->e[j][i].im) * (weight / 2);
        z->e[i][j] = (qs_complex_lanes){re, im};
        z->e[j][i] = (qs_complex_lanes){-re, im};
        z->e[i][i] = (qs_complex_lanes){.im = (z->e[i][i].im - mean) * weight};
    }
}

/* exp Z = f[0] + f[1] Z + f[2] Z^2, from Taylor's series and Z^3 = t Z + i d (Cayley-Hamilton).
 * `norm` bounds Z's eigenvalues. */
QS_INLINE void sum_series(qs_complex_lanes f[3], const qs_su3_lanes *z, const qs_su3_lanes *square,
                          double norm) {
    const qs_real_lanes t = (square->e[0][0].re + square->e[1][1].re + square->e[2][2].re) * 0.5;
    qs_real_lanes d = {0};
    for (int i = 0; i < 3; i++)
        d += qs_lanes_row_dot(z->e[i], square->e[i]).im * (1.0 / 3);
    qs_complex_lanes power[3] = {{.re = {1, 1, 1, 1}}};
    memcpy(f, power, sizeof power);
    double coefficient = 1, bound = 1;
    for (int n = 1; bound * coefficient > 1e-17; n++) {
        const qs_complex_lanes top = power[2];
        power[2] = power[1];
        power[1] = qs_lanes_add(power[0], qs_lanes_scale(&t, top));
        power[0] = (qs_complex_lanes){-d * top.im, d * top.re};
        coefficient *= 1.0 / n;
        bound *= norm;
        QS_UNROLLED
        for (int k = 0; k < 3; k++) {
            f[k].re += coefficient * power[k].re;
            f[k].im += coefficient * power[k].im;
        }
    }
}

QS_CLONED_FMA static void exponentiate(qs_su3_lanes *u, const qs_su3_lanes *c, double weight,
                                       int terms) {
    const qs_su3_lanes old = *u;
    qs_su3_lanes z, square;
    qs_complex_lanes f[3];
    qs_lanes_mul_su3(&z, c, &old, QS_A_B_ADJOINT);
    take_generator(&z, weight);
    qs_lanes_mul_su3(&square, &z, &z, QS_A_B);
    sum_series(f, &z, &square, weight * terms * (4.0 / 3));
    for (int i = 0; i < 3; i++) {
        QS_UNROLLED
        for (int j = 0; j < 3; j++)
            z.e[i][j] =
                qs_lanes_add(qs_lanes_mul(f[1], z.e[i][j]), qs_lanes_mul(f[2], square.e[i][j]));
        z.e[i][i] = qs_lanes_add(z.e[i][i], f[0]);
    }
    qs_lanes_mul_su3(u, &z, &old, QS_A_B);
}

void qs_lanes_exponentiate(qs_su3_lanes *u, const qs_su3_lanes *c, double weight, int terms) {
    exponentiate(u, c, weight, terms);
}

/* Below this |det M|, rounding errors would decide the projection. */
#define SINGULAR_DETERMINANT 1e-12

/* The conjugate cofactors, which are conj(det x) x^-+, and the determinant. */
QS_INLINE qs_complex_lanes find_cofactors(qs_su3_lanes *cofactors, const qs_su3_lanes *x) {
    for (int i = 0; i < 3; i++)
        qs_lanes_cross(cofactors->e[i], x->e[(i + 1) % 3], x->e[(i + 2) % 3]);
    return qs_lanes_row_dot(x->e[0], cofactors->e[0]);
}

QS_INLINE void add_squares(qs_real_lanes *sum, const qs_su3_lanes *x) {
    for (int i = 0; i < 3; i++)
        *sum += QS_ABS2(x->e[i][0]) + QS_ABS2(x->e[i][1]) + QS_ABS2(x->e[i][2]);
}

/* Newton's step X <- (X / |X| + X^-+ / |X^-1|) sqrt(3) / 2, in the Frobenius norm. It squares the
 * spread of the singular values; `excess`, |X|^2 |X^-1|^2 / 9 - 1 before the step, is about that
 * square. */
QS_INLINE qs_complex_lanes newton_step(qs_su3_lanes *x, const bool done[QS_LANES],
                                       qs_real_lanes *excess) {
    qs_su3_lanes cofactors;
    const qs_complex_lanes det = find_cofactors(&cofactors, x);
    qs_real_lanes own = {0}, other = {0};
    add_squares(&own, x);
    add_squares(&other, &cofactors);
    *excess = own * other / (9 * QS_ABS2(det)) - 1;
    own *= 4.0 / 3;
    other *= QS_ABS2(det) * (4.0 / 3);
    qs_lanes_inverse_root(&own);
    qs_lanes_inverse_root(&other);
    for (int l = 0; l < QS_LANES; l++)
        if (done[l]) {
            own[l] = 1;
            other[l] = 0;
        }
    const qs_complex_lanes factor = qs_lanes_scale(&other, det);
    for (int i = 0; i < 3; i++) {
        QS_UNROLLED
        for (int j = 0; j < 3; j++)
            x->e[i][j] = qs_lanes_add(qs_lanes_scale(&own, x->e[i][j]),
                                      qs_lanes_mul(factor, cofactors.e[i][j]));
    }
    return det;
}

/* Gives the determinant that the result has, up to a positive factor. */
QS_CLONED_FMA static bool unitarise(qs_su3_lanes *m, qs_complex_lanes *det) {
    enum { MAX_STEPS = 60 };
    bool done[QS_LANES] = {false};
    int left = QS_LANES;
    for (int step = 0; left > 0 && step < MAX_STEPS; step++) {
        qs_real_lanes excess;
        const qs_complex_lanes now = newton_step(m, done, &excess);
        const qs_real_lanes size = QS_ABS2(now);
        for (int l = 0; l < QS_LANES; l++) {
            if (step == 0 && !(size[l] > SINGULAR_DETERMINANT * SINGULAR_DETERMINANT))
                return false;
            if (done[l] || !(excess[l] < 4e-15))
                continue;
            det->re[l] = now.re[l];
            det->im[l] = now.im[l];
            done[l] = true;
            left--;
        }
    }
    return left == 0;
}

bool qs_lanes_project_unitary(qs_su3_lanes *m) {
    qs_complex_lanes det;
    return unitarise(m, &det);
}

QS_CLONED_FMA static void remove_phase(qs_su3_lanes *m, const qs_complex_lanes *det) {
    qs_complex_lanes root = *det;
    for (int l = 0; l < QS_LANES; l++) {
        const double angle = atan2(det->im[l], det->re[l]) / 3;
        root.re[l] = cos(angle);
        root.im[l] = sin(angle);
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            m->e[i][j] = qs_lanes_mul_conj(m->e[i][j], root);
}

bool qs_lanes_project_polar(qs_su3_lanes *m) {
    qs_complex_lanes det;
    if (!unitarise(m, &det))
        return false;
    remove_phase(m, &det);
    return true;
}

/* Turns rows i and j of v by the SU(2) matrix that raises Re tr V^+ M most, but by only `share` of
 * its diagonal part, in the lanes where `active` is 1 and not 0. Adds the square of the slope. */
QS_INLINE void turn_rows(qs_su3_lanes *v, const qs_su3_lanes *m, int i, int j, double share,
                         const qs_real_lanes *active, qs_real_lanes *slope) {
    qs_complex_lanes a =
        qs_lanes_add(qs_lanes_row_dot(m->e[i], v->e[i]), qs_lanes_row_dot(v->e[j], m->e[j]));
    qs_complex_lanes b =
        qs_lanes_sub(qs_lanes_row_dot(m->e[i], v->e[j]), qs_lanes_row_dot(v->e[i], m->e[j]));
    a.im *= share;
    const qs_real_lanes off = a.im * a.im + QS_ABS2(b);
    qs_real_lanes scale = a.re * a.re + off;
    qs_lanes_inverse_root(&scale);
    scale *= *active;
    a = (qs_complex_lanes){scale * a.re + (1 - *active), scale * a.im};
    b = qs_lanes_scale(&scale, b);
    *slope += off;
    QS_RELOAD();
    QS_UNROLLED
    for (int k = 0; k < 3; k++) {
        const qs_complex_lanes x = v->e[i][k], y = v->e[j][k];
        v->e[i][k] = qs_lanes_add_mul(qs_lanes_mul(a, x), b, y);
        v->e[j][k] =
            qs_lanes_add_mul_conj(qs_lanes_mul_conj(y, a), x, (qs_complex_lanes){-b.re, -b.im});
    }
}

/* Stops on the slope: the trace itself would settle with half of V's digits still wrong.
 * The three subgroups share two diagonal generators. For M near a multiple of V, full turns leave
 * an eighth of the error in those at each sweep, and two thirds of the middle turn leave none. */
QS_CLONED_FMA static bool maximise_trace(qs_su3_lanes *v, const qs_su3_lanes *m) {
    enum { MAX_SWEEPS = 100000 };
    qs_real_lanes active = {1, 1, 1, 1}, size = {0};
    add_squares(&size, m);
    int left = QS_LANES;
    for (int sweep = 0; left > 0 && sweep < MAX_SWEEPS; sweep++) {
        qs_real_lanes slope = {0};
        turn_rows(v, m, 0, 1, 1, &active, &slope);
        turn_rows(v, m, 1, 2, 2.0 / 3, &active, &slope);
        turn_rows(v, m, 0, 2, 1, &active, &slope);
        for (int l = 0; l < QS_LANES; l++)
            if (active[l] > 0 && slope[l] < 1e-26 * size[l]) {
                active[l] = 0;
                left--;
            }
    }
    return left == 0;
}

bool qs_lanes_project_max_trace(qs_su3_lanes *m) {
    const qs_su3_lanes target = *m;
    return qs_lanes_project_polar(m) && maximise_trace(m, &target);
}

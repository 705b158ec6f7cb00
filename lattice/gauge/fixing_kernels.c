/* The clones stay behind plain functions, since GCC would export their resolvers. */
#include "lattice/gauge/fixing_kernels.h"

#define TOTAL(v) (((v)[0] + (v)[1]) + ((v)[2] + (v)[3]))
#define OVERLAP(a, b) ((a).re * (b).re + (a).im * (b).im)

QS_INLINE qs_su3_lanes *rotation_at(const qs_fixing_run *run, const qs_block *block) {
    return qs_block_item(run->rotation, block->here[0], 0, sizeof(qs_su3_lanes));
}

QS_INLINE qs_algebra_lanes *potential_at(const qs_fixing_run *run, const qs_block *block, int mu) {
    return qs_block_item(run->potential, block->here[0], mu, sizeof(qs_algebra_lanes));
}

QS_INLINE void locate_gradient(const qs_fixing_run *run, const qs_block *block,
                               void *at[QS_LANES]) {
    QS_UNROLLED
    for (int l = 0; l < QS_LANES; l++)
        at[l] = &run->gradient[block->sites[l] - run->blocks->sites[0]];
}

void qs_fixing_load(const qs_fixing_run *run, qs_fixing_sums *sums) {
    (void)sums;
    for (int64_t n = 0; n < run->count; n++) {
        const qs_block *block = &run->blocks[n];
        for (int i = 0; i < 3; i++)
            rotation_at(run, block)->e[i][i].re = (qs_real_lanes){1, 1, 1, 1};
        for (int mu = 0; mu < run->dimensions; mu++)
            qs_lanes_gather(&run->links[run->dimensions * n + mu], run->gauge + mu, 4,
                            block->sites);
    }
}

/* G(x) U_mu(x) G(x+mu)^+ */
QS_INLINE void transform_link(qs_su3_lanes *result, const qs_fixing_run *run, const qs_block *block,
                              int mu, const qs_su3_lanes *u) {
    qs_su3_lanes spare, left;
    const qs_su3_lanes *ahead =
        qs_block_fetch(run->rotation, block->up[mu], 0, sizeof spare, &spare);
    qs_lanes_mul_rows(&left, rotation_at(run, block), u, QS_A_B, 2, false);
    qs_lanes_mul_rows(result, &left, ahead, QS_A_B_ADJOINT, 2, false);
    qs_lanes_cross(result->e[2], result->e[0], result->e[1]);
}

/* The traceless part of (U - U^+) / 2i */
QS_INLINE void take_potential(qs_algebra_lanes *potential, const qs_su3_lanes *u) {
    QS_UNROLLED
    for (int k = 0; k < 3; k++) {
        const int i = k / 2, j = k ? 2 : 1;
        potential->c[k].re = (u->e[i][j].im + u->e[j][i].im) * 0.5;
        potential->c[k].im = (u->e[j][i].re - u->e[i][j].re) * 0.5;
    }
    const qs_real_lanes a = u->e[0][0].im, b = u->e[1][1].im, c = u->e[2][2].im;
    potential->c[3].re = (a - b) * 0.5;
    potential->c[3].im = (a + b - 2 * c) * (0.5 / sqrt(3));
}

QS_CLONED_FMA static void find_potential(const qs_fixing_run *run, qs_fixing_sums *sums) {
    double trace = 0;
    for (int64_t n = 0; n < run->count; n++)
        for (int mu = 0; mu < run->dimensions; mu++) {
            const qs_su3_lanes *link = &run->links[run->dimensions * n + mu];
            qs_su3_lanes u;
            qs_prefetch(link, 3 * sizeof u, sizeof u);
            qs_prefetch(potential_at(run, &run->blocks[n], mu), 4 * sizeof(qs_algebra_lanes),
                        sizeof(qs_algebra_lanes));
            if (mu >= 2)
                qs_prefetch(qs_block_item(run->rotation, run->blocks[n].up[mu][0], 0, 0), sizeof u,
                            sizeof u);
            transform_link(&u, run, &run->blocks[n], mu, link);
            take_potential(potential_at(run, &run->blocks[n], mu), &u);
            const qs_real_lanes traces = u.e[0][0].re + u.e[1][1].re + u.e[2][2].re;
            trace += TOTAL(traces);
        }
    sums->functional += trace / (3 * run->dimensions);
}

void qs_fixing_find_potential(const qs_fixing_run *run, qs_fixing_sums *sums) {
    find_potential(run, sums);
}

QS_INLINE void add_difference(qs_algebra_lanes *g, const qs_fixing_run *run, const qs_block *block,
                              int mu) {
    qs_algebra_lanes spare;
    const qs_algebra_lanes *here = potential_at(run, block, mu);
    qs_prefetch(here, 8 * (int64_t)run->potential->site_bytes, sizeof spare);
    if (mu >= 2)
        qs_prefetch(qs_block_item(run->potential, block->down[mu][0], mu, sizeof spare),
                    2 * (int64_t)run->potential->site_bytes, sizeof spare);
    const qs_algebra_lanes *behind =
        qs_block_fetch(run->potential, block->down[mu], mu, sizeof spare, &spare);
    QS_UNROLLED
    for (int k = 0; k < QS_ALGEBRA_COMPONENTS; k++) {
        g->c[k].re += here->c[k].re - behind->c[k].re;
        g->c[k].im += here->c[k].im - behind->c[k].im;
    }
}

QS_CLONED_FMA static void find_divergence(const qs_fixing_run *run, qs_fixing_sums *sums) {
    for (int64_t n = 0; n < run->count; n++) {
        qs_algebra_lanes g = {0};
        for (int mu = 0; mu < run->dimensions; mu++)
            add_difference(&g, run, &run->blocks[n], mu);
        void *to[QS_LANES];
        locate_gradient(run, &run->blocks[n], to);
        qs_real_lanes gg = {0}, gv = {0}, gy = {0};
        QS_UNROLLED
        for (int k = 0; k < QS_ALGEBRA_COMPONENTS; k++) {
            qs_lanes_store(g.c[k], to, k);
            gg += QS_ABS2(g.c[k]);
            gv += OVERLAP(g.c[k], run->velocity[n].c[k]);
            if (run->step.conjugate)
                gy += OVERLAP(g.c[k], run->blended[n].c[k]);
        }
        sums->gg += TOTAL(gg);
        sums->gv += TOTAL(gv);
        sums->gy += TOTAL(gy);
    }
}

void qs_fixing_find_divergence(const qs_fixing_run *run, qs_fixing_sums *sums) {
    find_divergence(run, sums);
}

void qs_fixing_divide_by_p2(const qs_fixing_run *run, qs_fixing_sums *sums) {
    qs_real_pair gz = {0};
    for (int64_t site = 0; site < QS_LANES * run->count; site++) {
        qs_real_pair *g = (qs_real_pair *)run->gradient[site].c, norm = {0};
        const double factor = run->inverse_p2[site];
        QS_UNROLLED
        for (int k = 0; k < QS_ALGEBRA_COMPONENTS; k++) {
            norm += g[k] * g[k];
            g[k] *= factor;
        }
        gz += factor * norm;
    }
    sums->gz += gz[0] + gz[1];
}

/* One real component of the step: `w` comes in as z. */
QS_INLINE void advance(const qs_fixing_step *step, qs_real_lanes *w, qs_real_lanes *v,
                       qs_real_lanes *blended) {
    qs_real_lanes y = *w;
    if (step->conjugate)
        *blended = y = step->blend * y + (1 - step->blend) * *blended;
    const qs_real_lanes old = *v;
    *v = step->momentum * old - y;
    *w = step->along_old * old + step->along_new * *v - step->push * y;
}

QS_INLINE void normalise(qs_complex_lanes unit[3], const qs_complex_lanes row[3]) {
    qs_real_lanes scale = QS_ABS2(row[0]) + QS_ABS2(row[1]) + QS_ABS2(row[2]);
    qs_lanes_inverse_root(&scale);
    QS_UNROLLED
    for (int k = 0; k < 3; k++)
        unit[k] = qs_lanes_scale(&scale, row[k]);
}

/* Gram-Schmidt on the first two rows of m, then the third from them. */
QS_INLINE void reunitarise(qs_su3_lanes *g, const qs_su3_lanes *m) {
    normalise(g->e[0], m->e[0]);
    const qs_complex_lanes overlap = qs_lanes_row_dot(m->e[1], g->e[0]);
    qs_complex_lanes row[3];
    QS_UNROLLED
    for (int k = 0; k < 3; k++)
        row[k] = qs_lanes_sub(m->e[1][k], qs_lanes_mul(overlap, g->e[0][k]));
    normalise(g->e[1], row);
    qs_lanes_cross(g->e[2], g->e[0], g->e[1]);
}

/* The first two rows of 1 + i w */
QS_INLINE void make_turn(qs_su3_lanes *turn, const qs_algebra_lanes *w) {
    QS_UNROLLED
    for (int k = 0; k < 3; k++)
        turn->e[k / 2][k ? 2 : 1] = (qs_complex_lanes){-w->c[k].im, w->c[k].re};
    turn->e[1][0] = (qs_complex_lanes){w->c[0].im, w->c[0].re};
    const qs_real_lanes split = w->c[3].re, mean = w->c[3].im * (1 / sqrt(3));
    turn->e[0][0] = (qs_complex_lanes){{1, 1, 1, 1}, mean + split};
    turn->e[1][1] = (qs_complex_lanes){{1, 1, 1, 1}, mean - split};
}

/* G <- (1 + i w) G, projected to SU(3) */
QS_CLONED_FMA static void take_step(const qs_fixing_run *run) {
    for (int64_t n = 0; n < run->count; n++) {
        void *from[QS_LANES];
        locate_gradient(run, &run->blocks[n], from);
        qs_algebra_lanes w, *v = &run->velocity[n], *y = &run->blended[n];
        qs_prefetch(rotation_at(run, &run->blocks[n]), 2 * sizeof(qs_su3_lanes),
                    sizeof(qs_su3_lanes));
        qs_prefetch(v, 2 * sizeof w, sizeof w);
        QS_UNROLLED
        for (int k = 0; k < QS_ALGEBRA_COMPONENTS; k++) {
            w.c[k] = qs_lanes_load((const void *const *)from, k);
            advance(&run->step, &w.c[k].re, &v->c[k].re, &y->c[k].re);
            advance(&run->step, &w.c[k].im, &v->c[k].im, &y->c[k].im);
        }
        qs_su3_lanes turn, turned, *g = rotation_at(run, &run->blocks[n]);
        make_turn(&turn, &w);
        qs_lanes_mul_rows(&turned, &turn, g, QS_A_B, 2, false);
        reunitarise(g, &turned);
    }
}

void qs_fixing_take_step(const qs_fixing_run *run, qs_fixing_sums *sums) {
    (void)sums;
    take_step(run);
}

void qs_fixing_transform_links(const qs_fixing_run *run, qs_fixing_sums *sums) {
    (void)sums;
    for (const qs_block *block = run->blocks; block < run->blocks + run->count; block++)
        for (int mu = 0; mu < (run->cut ? 3 : 4); mu++) {
            qs_su3_lanes old, u;
            qs_lanes_gather(&old, run->gauge + mu, 4, block->sites);
            transform_link(&u, run, block, mu, &old);
            qs_lanes_scatter(&u, run->gauge + mu, 4, block->sites);
        }
}

/* (H p)(x) = sum_mu (1 - g_mu) U_mu(x) p(x+mu) + (1 + g_mu) U_mu(x-mu)^+ p(x-mu)
 *
 * With g_mu = [0 A; A^+ 0] and p = (u, l): (1 -+ g_mu) p = (h, -+ A^+ h), where h = u -+ A l.
 * So a link multiplies h alone. A_t = 1; the others permute a quad with signs, and A^+ = -A. */
#ifndef QS_KERNELS_HOP_H
#define QS_KERNELS_HOP_H

#include "lattice/kernels/cell.h"

/* sum + A v, or sum - A v */
INLINE vec add_spin_matrix(vec sum, int mu, bool subtract, vec v) {
    if (mu == 3)
        return subtract ? v_sub(sum, v) : v_add(sum, v);
    const vec moved = mu == 0   ? V_PERMUTE(v, 3, 2, 1, 0)
                      : mu == 1 ? v_swap_spins(v)
                                : v_swap_parts(v);
    const vec signs = mu == 0   ? v_quad(-1, 1, -1, 1)
                      : mu == 1 ? v_quad(-1, -1, 1, 1)
                                : v_quad(-1, 1, 1, -1);
    return subtract ? v_fnma(moved, signs, sum) : v_fma(moved, signs, sum);
}

/* Ranks may differ in their vectors' width, so a half spinor has one order: that of a site with
 * three rows a cell. */
INLINE int half_offset(int k) {
    return vector_offset(k) - (int)((unsigned)k * VEC_REALS / ROW) * (CELL / 2);
}

INLINE void half_spinor(vec h[3], const stored *cell, int direction) {
    UNROLL
    for (int c = 0; c < 3; c++)
        h[c] = add_spin_matrix(load(cell + c * ROW), direction / 2, direction % 2 == 0,
                               load(cell + (3 + c) * ROW));
}

/* h = link h for `count` links at once, so that many chains of multiply-adds overlap. */
INLINE void multiply_links(vec *h, const real *links, int count) {
    vec product[6];
    UNROLL
    for (int step = 0; step < 6; step++) { /* the imaginary parts, then the real ones */
        UNROLL
        for (int row = 0; row < 3 * count; row++) {
            const vec entry = v_splat(links[6 * row + 2 * (step % 3) + (step < 3)]);
            const vec in = h[row / 3 * 3 + step % 3];
            product[row] = step == 0   ? v_mul(entry, in)
                           : step == 3 ? v_fmaddsub(entry, in, v_swap_parts(product[row]))
                                       : v_fma(entry, in, product[row]);
        }
    }
    UNROLL
    for (int row = 0; row < 3 * count; row++)
        h[row] = product[row];
}

/* sum += (f + b, A^+ (b - f)), where h = (f, b) */
INLINE void reconstruct(vec sum[QS_ROWS], const vec h[6], int mu) {
    UNROLL
    for (int c = 0; c < 3; c++) {
        const vec both = v_add(h[c], h[3 + c]);
        sum[c] = mu == 0 ? both : v_add(sum[c], both);
        sum[3 + c] = add_spin_matrix(sum[3 + c], mu, mu < 3, v_sub(h[3 + c], h[c]));
    }
}

INLINE void multiply_clover(vec v[QS_ROWS], const real *clover) {
    UNROLL
    for (int first = 0; first < QS_ROWS; first += 3) {
        vec p[3] = {v_zero(), v_zero(), v_zero()}, q[3] = {v_zero(), v_zero(), v_zero()};
        UNROLL
        for (int c = 0; c < 3; c++)
            add_matrix_column(p, q, 3, clover + 24 * (first + c), v[first + c]);
        UNROLL
        for (int c = 0; c < 3; c++)
            v[first + c] = v_join(p[c], q[c]);
    }
}

/* A task's factors in the kernel's precision. */
typedef struct factors {
    real hop, x, y, clover, omega_re, omega_im;
} factors;

INLINE factors factors_of(const qs_hop_task *task) {
    return (factors){(real)task->hop,           (real)task->x_factor,     (real)task->y_factor,
                     (real)task->clover_factor, (real)creal(task->omega), (real)cimag(task->omega)};
}

/* Everything after the hopping term, for the vector at `offset` of the fields. */
INLINE void finish(const qs_hop_task *task, const factors *f, const real *inverse,
                   const real *clover, vec t[QS_ROWS], int64_t offset, stored *out) {
    vec x[QS_ROWS];
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        t[r] = v_mul(t[r], v_splat(f->hop));
    if (task->y) {
        UNROLL
        for (int r = 0; r < QS_ROWS; r++)
            t[r] = v_fma(load((const stored *)task->y + offset + r * ROW), v_splat(f->y), t[r]);
    }
    if (inverse)
        multiply_clover(t, inverse);
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        x[r] = v_zero();
    if (task->x) {
        UNROLL
        for (int r = 0; r < QS_ROWS; r++) {
            x[r] = load((const stored *)task->x + offset + r * ROW);
            t[r] = v_fma(x[r], v_splat(f->x), t[r]);
        }
    }
    if (clover) {
        vec product[QS_ROWS] = {x[0], x[1], x[2], x[3], x[4], x[5]};
        multiply_clover(product, clover);
        UNROLL
        for (int r = 0; r < QS_ROWS; r++)
            t[r] = v_fma(product[r], v_splat(f->clover), t[r]);
    }
    if (task->relax) {
        const vec im = v_mul(v_splat(f->omega_im), v_quad(-1, 1, -1, 1));
        UNROLL
        for (int r = 0; r < QS_ROWS; r++)
            t[r] = v_fma(v_swap_parts(t[r]), im, v_fma(t[r], v_splat(f->omega_re), x[r]));
    }
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        store(out + r * ROW, t[r]);
}

enum { MATRIX_REALS = QS_LINK_REALS, SITES_AHEAD = QS_PACK == 1 ? 4 : 1 };
_Static_assert((int)QS_CLOVER_REALS == (int)MATRIX_REALS, "links and clover share one loader");

/* One site's links or clover matrices as reals, through `buffer` if they are stored narrower. */
INLINE const real *site_matrices(const void *all, int64_t site, real *buffer) {
    if (!all)
        return NULL;
    const stored *own = (const stored *)all + site * MATRIX_REALS;
    prefetch(own + SITES_AHEAD * MATRIX_REALS, MATRIX_REALS * sizeof *own);
#if QS_BITS == 16
    widen_reals(buffer, own, MATRIX_REALS);
    __asm__("" : : "r"(buffer) : "memory"); /* broadcasts are cheaper from memory than from lanes */
    return buffer;
#else
    (void)buffer;
    return own;
#endif
}

/* The directions from which a sweep in the layout's order takes sites that are not yet in L1. */
enum { COLD_DIRECTIONS = 0x7c };

/* One site's matrices, and what it is to do. */
typedef struct site_work {
    const qs_hop_task *task;
    const factors *f;
    const real *links, *inverse, *clover;
    int64_t site, site_reals;
    unsigned mask;
    stored *out;
} site_work;

/* The k-th vector of each row. Meanwhile it fetches its share of what a later site will need. */
INLINE void hop_vector(const site_work *w, bool interior, int k) {
    const qs_hop_task *task = w->task;
    const int32_t *neighbours = task->neighbours + w->site * QS_DIRECTIONS;
    const size_t share = QS_ROWS * VEC_REALS * sizeof(stored);
    const int fetched = k * QS_ROWS * VEC_REALS, within = vector_offset(k);
    const stored *in = (const stored *)task->in + within,
                 *coming = (const stored *)task->in + fetched;
    vec sum[QS_ROWS] = {v_zero(), v_zero(), v_zero(), v_zero(), v_zero(), v_zero()};
    UNROLL
    for (int mu = 0; mu < 4; mu++) {
        if (!interior && !(w->mask >> 2 * mu & 3))
            continue;
        vec h[6];
        UNROLL
        for (int back = 0; back < 2; back++) {
            const int d = 2 * mu + back;
            if (COLD_DIRECTIONS >> d & 1)
                prefetch(coming + neighbours[SITES_AHEAD * QS_DIRECTIONS + d] * w->site_reals,
                         share);
            vec *own = h + 3 * back;
            if (!interior && !(w->mask >> d & 1)) {
                own[0] = own[1] = own[2] = v_zero();
            } else if (interior || neighbours[d] >= 0) {
                half_spinor(own, in + neighbours[d] * w->site_reals, d);
            } else {
                const stored *half =
                    (const stored *)task->halo + (-1 - neighbours[d]) * w->site_reals / 2;
                UNROLL
                for (int c = 0; c < 3; c++)
                    own[c] = load(half + half_offset(k) + c * ROW);
            }
            if (VEC_REGISTERS < 32)
                multiply_links(own, w->links + 18 * d, 1);
        }
        if (VEC_REGISTERS >= 32)
            multiply_links(h, w->links + 36 * mu, 2);
        reconstruct(sum, h, mu);
    }
    const int64_t at = w->site * w->site_reals, ahead = at + SITES_AHEAD * w->site_reals + fetched;
    if (task->x)
        prefetch((const stored *)task->x + ahead, share);
    if (task->y)
        prefetch((const stored *)task->y + ahead, share);
    if (task->out != task->x)
        prefetch((const stored *)task->out + ahead, share);
    finish(task, w->f, w->inverse, w->clover, sum, at + within, w->out + within);
}

INLINE void hop_one_site(const qs_hop_task *task, const factors *f, int64_t site, bool interior,
                         unsigned mask, stored *out) {
    _Alignas(CACHE_LINE) real buffers[3][MATRIX_REALS];
    const site_work w = {task,
                         f,
                         site_matrices(mask ? task->links : NULL, site, buffers[0]),
                         site_matrices(task->inverse, site, buffers[1]),
                         site_matrices(task->clover, site, buffers[2]),
                         site,
                         (int64_t)task->groups * CELL,
                         mask,
                         out};
    for (int k = 0; k < task->groups * (ROW / VEC_REALS); k++)
        hop_vector(&w, interior, k);
}

static void hop_interior(const qs_hop_task *shared, int64_t first, int64_t count) {
    const qs_hop_task task = *shared;
    const factors f = factors_of(&task);
    for (int64_t site = first; site < first + count; site++)
        hop_one_site(&task, &f, site, true, QS_ALL_DIRECTIONS,
                     (stored *)task.out + site * task.groups * CELL);
}

static void hop_site(const qs_hop_task *task, int64_t site, unsigned mask, void *out) {
    const factors f = factors_of(task);
    hop_one_site(task, &f, site, false, mask, out);
}

static void project(void *halo, const void *in, const int32_t *sites, int64_t count, int direction,
                    int groups) {
    stored *out = halo;
    for (int64_t i = 0; i < count; i++, out += groups * (CELL / 2))
        for (int k = 0; k < groups * (ROW / VEC_REALS); k++) {
            vec h[3];
            half_spinor(h,
                        (const stored *)in + (int64_t)sites[i] * groups * CELL + vector_offset(k),
                        direction);
            UNROLL
            for (int c = 0; c < 3; c++)
                store(out + half_offset(k) + c * ROW, h[c]);
        }
}

#endif

/* The hopping term on the sites of one parity, with all that a task adds to it. */
#ifndef QS_KERNELS_HOP_H
#define QS_KERNELS_HOP_H

#include "lattice/kernels/spin.h"

/* With f and b the forward and backward products: sum = sum_mu (f + b, A^+ (b - f)). */
INLINE void sum_directions(vec sum[QS_ROWS], carried products, int k) {
    UNROLL
    for (int mu = 3; mu >= 0; mu--) {
        UNROLL
        for (int c = 0; c < 3; c++) {
            const vec f = products[2 * mu][k][c], b = products[2 * mu + 1][k][c];
            sum[c] = mu == 3 ? v_add(f, b) : v_add(sum[c], v_add(f, b));
            sum[3 + c] = mu == 3 ? v_sub(b, f) : add_spin_matrix(sum[3 + c], mu, true, v_sub(b, f));
        }
    }
}

/* A task's factors in the kernel's precision. */
typedef struct factors {
    real hop, x, y, twist, clover;
} factors;

INLINE factors factors_of(const qs_hop_task *task) {
    return (factors){(real)task->hop, (real)task->x_factor, (real)task->y_factor, (real)task->twist,
                     (real)task->clover_factor};
}

/* Everything after the hopping term, for the vector at `offset` of the fields. */
INLINE void finish(const qs_hop_task *task, const factors *f, const real *inverse,
                   const real *clover, const real *y, vec t[QS_ROWS], int64_t offset, real *out) {
    vec x[QS_ROWS];
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        t[r] = v_mul(t[r], v_splat(f->hop));
    if (y) {
        UNROLL
        for (int r = 0; r < QS_ROWS; r++)
            t[r] = v_fma(v_load(y + offset + r * ROW), v_splat(f->y), t[r]);
    }
    if (inverse)
        multiply_clover(t, inverse);
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        x[r] = v_zero();
    if (task->x) {
        UNROLL
        for (int r = 0; r < QS_ROWS; r++) {
            x[r] = v_load((const real *)task->x + offset + r * ROW);
            t[r] = v_fma(x[r], v_splat(f->x), t[r]);
        }
    }
    if (f->twist != 0) {
        const vec upper = v_mul(v_splat(f->twist), v_quad(-1, 1, -1, 1));
        UNROLL
        for (int r = 0; r < QS_ROWS; r++)
            t[r] = r < 3 ? v_fma(v_swap_parts(x[r]), upper, t[r])
                         : v_fnma(v_swap_parts(x[r]), upper, t[r]);
    }
    if (clover) {
        vec product[QS_ROWS] = {x[0], x[1], x[2], x[3], x[4], x[5]};
        multiply_clover(product, clover);
        UNROLL
        for (int r = 0; r < QS_ROWS; r++)
            t[r] = v_fma(product[r], v_splat(f->clover), t[r]);
    }
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        v_store(out + r * ROW, t[r]);
}

/* One site's links or clover matrices. Those of `next` are fetched. */
INLINE const real *site_matrices(const real *all, int64_t site, int64_t next) {
    if (!all)
        return NULL;
    prefetch(all + next * MATRIX_REALS, MATRIX_REALS * sizeof *all);
    return all + site * MATRIX_REALS;
}

/* The directions from which a sweep in the layout's order takes sites that are not yet in L1. */
enum { COLD_DIRECTIONS = 0x7c };

INLINE void hop_one_site(const qs_hop_task *task, const factors *f, int64_t site, bool interior,
                         unsigned mask, real *out) {
    const int64_t next = site + SITES_AHEAD, site_reals = (int64_t)task->groups * CELL;
    const int vectors = task->groups * (ROW / VEC_REALS);
    const real *links = site_matrices(mask ? task->links : NULL, site, next);
    const real *inverse = site_matrices(task->inverse, site, next);
    const real *clover = site_matrices(task->clover, site, next);
    const int32_t *neighbours = task->neighbours + site * QS_DIRECTIONS;
    const real *in = task->in, *y = task->y_sites && !task->y_sites[site] ? NULL : task->y;
    carried products;
    UNROLL
    for (int d = 0; d < QS_DIRECTIONS; d++) {
        if (!interior && !(mask >> d & 1))
            continue;
        if (!interior && neighbours[d] < 0)
            carry_from_halo(products[d], (stored){task->halo, false}, neighbours[d], links + 18 * d,
                            task->groups);
        else
            carry(products[d], (stored){in + neighbours[d] * site_reals, false}, false,
                  links + 18 * d, vectors, d,
                  COLD_DIRECTIONS >> d & 1
                      ? in + neighbours[SITES_AHEAD * QS_DIRECTIONS + d] * site_reals
                      : NULL);
    }
    for (int k = 0; k < vectors; k++) {
        const size_t share = QS_ROWS * VEC_REALS * sizeof(real);
        const int64_t ahead = next * site_reals + k * QS_ROWS * VEC_REALS;
        if (task->x)
            prefetch((const real *)task->x + ahead, share);
        if (y)
            prefetch(y + ahead, share);
        if (task->out && task->out != task->x)
            prefetch((const real *)task->out + ahead, share);
        vec sum[QS_ROWS];
        if (interior)
            sum_directions(sum, products, k);
        else
            sum_masked(sum, products, mask, k);
        finish(task, f, inverse, clover, y, sum, site * site_reals + vector_offset(k),
               out + vector_offset(k));
    }
}

static void hop_interior(const qs_hop_task *shared, int64_t first, int64_t count, void *out) {
    const qs_hop_task task = *shared;
    const factors f = factors_of(&task);
    for (int64_t site = first; site < first + count; site++)
        hop_one_site(&task, &f, site, true, QS_ALL_DIRECTIONS,
                     (real *)out + (site - first) * task.groups * CELL);
}

static void hop_site(const qs_hop_task *task, int64_t site, unsigned mask, void *out) {
    const factors f = factors_of(task);
    hop_one_site(task, &f, site, false, mask, out);
}

#endif

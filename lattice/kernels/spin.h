/* (H p)(x) = sum_mu (1 - g_mu) U_mu(x) p(x+mu) + (1 + g_mu) U_mu(x-mu)^+ p(x-mu)
 *
 * With g_mu = [0 A; A^+ 0] and p = (u, l): (1 -+ g_mu) p = (h, -+ A^+ h), where h = u -+ A l.
 * So a link multiplies h alone. A_t = 1; the others permute a quad with signs, and A^+ = -A. */
#ifndef QS_KERNELS_SPIN_H
#define QS_KERNELS_SPIN_H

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

INLINE void half_spinor(vec h[3], stored cell, int direction) {
    UNROLL
    for (int c = 0; c < 3; c++)
        h[c] = add_spin_matrix(load_stored(cell, c * ROW), direction / 2, direction % 2 == 0,
                               load_stored(cell, (3 + c) * ROW));
}

/* A tile is the vectors that go through a link together: they share its entries, and their chains
 * of multiply-adds overlap. Two fill 16 registers. */
enum { MOST_TILE = 3, MOST_VECTORS = QS_PACK == 1 ? 1 : QS_MAX_COLUMNS * 4 / VEC_REALS };

/* product = link h */
INLINE void multiply_link(vec (*product)[3], const real *link, vec (*h)[3], int tile) {
    UNROLL
    for (int step = 0; step < 6; step++) { /* the imaginary parts, then the real ones */
        UNROLL
        for (int row = 0; row < 3; row++) {
            const vec entry = v_splat(link[6 * row + 2 * (step % 3) + (step < 3)]);
            UNROLL
            for (int k = 0; k < tile; k++) {
                const vec in = h[k][step % 3];
                product[k][row] = step == 0   ? v_mul(entry, in)
                                  : step == 3 ? v_fmaddsub(entry, in, v_swap_parts(product[k][row]))
                                              : v_fma(entry, in, product[k][row]);
            }
        }
    }
}

INLINE void multiply_clover(vec v[QS_ROWS], const real *clover) {
    UNROLL
    for (int first = 0; first < QS_ROWS; first += 3) {
        vec p[3] = {v_zero(), v_zero(), v_zero()}, q[3] = {v_zero(), v_zero(), v_zero()};
        UNROLL
        for (int c = 0; c < 3; c++) {
            FORGET_MEMORY();
            add_matrix_column(p, q, 3, clover + 24 * (first + c), v[first + c]);
        }
        UNROLL
        for (int c = 0; c < 3; c++)
            v[first + c] = v_join(p[c], q[c]);
    }
}

/* What a site takes from each direction: [vector][colour] of link h. */
typedef vec carried[QS_DIRECTIONS][MOST_VECTORS][3];

INLINE void carry_tiles(vec (*out)[3], stored site, bool projected, const real *link, int vectors,
                        int direction, const void *coming, int tile) {
    for (int first = 0; first < vectors; first += tile) {
        vec h[MOST_TILE][3], product[MOST_TILE][3];
        if (coming)
            prefetch((const char *)coming + stored_bytes(site, (size_t)first * QS_ROWS * VEC_REALS),
                     stored_bytes(site, (size_t)tile * QS_ROWS * VEC_REALS));
        const stored start =
            stored_from(site, projected ? half_offset(first) : vector_offset(first));
        UNROLL
        for (int k = 0; k < tile; k++) {
            if (projected) {
                UNROLL
                for (int c = 0; c < 3; c++)
                    h[k][c] = load_stored(start, half_offset(k) + c * ROW);
            } else {
                half_spinor(h[k], stored_from(start, vector_offset(k)), direction);
            }
        }
        FORGET_MEMORY();
        multiply_link(product, link, h, tile);
        UNROLL
        for (int i = 0; i < 3 * tile; i++)
            out[first + i / 3][i % 3] = product[i / 3][i % 3];
    }
}

/* Fetches `coming` meanwhile, unless it is NULL. */
INLINE void carry(vec (*out)[3], stored site, bool projected, const real *link, int vectors,
                  int direction, const void *coming) {
    if (ROW > VEC_REALS)
        carry_tiles(out, site, projected, link, vectors, direction, coming, 2);
    else if ((int)MOST_VECTORS == (int)MOST_TILE && vectors == MOST_TILE)
        carry_tiles(out, site, projected, link, MOST_VECTORS, direction, coming, MOST_TILE);
    else
        carry_tiles(out, site, projected, link, MOST_VECTORS == 1 ? 1 : vectors, direction, coming,
                    1);
}

/* The same for any direction, from the half spinors of a halo. */
static void carry_from_halo(vec (*out)[3], stored halo, int64_t neighbour, const real *link,
                            int groups) {
    const void *site = stored_from(halo, (-1 - neighbour) * groups * (CELL / 2)).start;
    const int vectors = groups * (ROW / VEC_REALS);
    if (halo.is_narrow)
        carry(out, (stored){site, true}, true, link, vectors, 0, NULL);
    else
        carry(out, (stored){site, false}, true, link, vectors, 0, NULL);
}

/* sum += the term of H from direction d, given its link h. */
INLINE void add_direction(vec sum[QS_ROWS], int d, const vec product[3]) {
    UNROLL
    for (int c = 0; c < 3; c++) {
        sum[c] = v_add(sum[c], product[c]);
        sum[3 + c] = add_spin_matrix(sum[3 + c], d / 2, (d < 6) == (d % 2 == 1), product[c]);
    }
}

/* The neighbours in the mask, as in H. */
INLINE void sum_masked(vec sum[QS_ROWS], carried products, unsigned mask, int k) {
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        sum[r] = v_zero();
    UNROLL
    for (int d = 0; d < QS_DIRECTIONS; d++)
        if (mask >> d & 1)
            add_direction(sum, d, products[d][k]);
}

enum { MATRIX_REALS = QS_LINK_REALS, SITES_AHEAD = QS_PACK == 1 ? 4 : 1 };
_Static_assert((int)QS_CLOVER_REALS == (int)MATRIX_REALS, "links and clover share one loader");

static void project(void *halo, const void *in, bool is_narrow, const int32_t *sites, int64_t count,
                    int direction, int groups) {
    for (int64_t i = 0; i < count; i++)
        for (int k = 0; k < groups * (ROW / VEC_REALS); k++) {
            const int64_t from = (int64_t)sites[i] * groups * CELL + vector_offset(k);
            const int64_t to = i * groups * (CELL / 2) + half_offset(k);
            vec h[3];
            half_spinor(h, stored_from((stored){in, is_narrow}, from), direction);
            UNROLL
            for (int c = 0; c < 3; c++)
                if (is_narrow)
                    v_store_narrow((narrow *)halo + to + c * ROW, h[c]);
                else
                    v_store((real *)halo + to + c * ROW, h[c]);
        }
}

#endif

/* The prolongator P of one aggregate: its action, its adjoint, and making it orthonormal. */
#ifndef QS_KERNELS_TRANSFER_H
#define QS_KERNELS_TRANSFER_H

#include <math.h>
#include <string.h>

#include "lattice/kernels/cell.h"

enum {
    VECTOR_REALS = 12, /* of one test vector, site and chirality */
    SITES_AT_ONCE = 8,
    MAX_BASIS_ENTRY = 2 * QS_MAX_TEST_VECTORS * VECTOR_REALS,
    MAX_PASSES = 4 * QS_MAX_COLUMNS / VEC_REALS
};

INLINE int64_t listed(const int32_t *list, int i) {
    return list ? list[i] : i;
}

/* Six test vectors against one chirality of some sites; sums holds v_fold_product's p and q. */
INLINE void restrict_block(vec sums[2][QS_ROWS], const float *basis, int entry_reals,
                           const float *const *sites, int count, int offset) {
    vec p[QS_ROWS], q[QS_ROWS];
    UNROLL
    for (int v = 0; v < QS_ROWS; v++) {
        p[v] = sums[0][v];
        q[v] = sums[1][v];
    }
    for (int i = 0; i < count; i++, basis += entry_reals) {
        UNROLL
        for (int c = 0; c < 3; c++) {
            const vec fine = v_load(sites[i] + offset + c * ROW), swapped = v_swap_parts(fine);
            UNROLL
            for (int v = 0; v < QS_ROWS; v++) {
                const vec entry = v_load_quad(basis + v * VECTOR_REALS + 4 * c);
                p[v] = v_fma(entry, fine, p[v]);
                q[v] = v_fma(entry, swapped, q[v]);
            }
        }
    }
    UNROLL
    for (int v = 0; v < QS_ROWS; v++) {
        sums[0][v] = p[v];
        sums[1][v] = q[v];
    }
}

static void restrict_sites(const qs_transfer_task *task, float *coarse, const float *fine) {
    const int blocks = task->vectors / QS_ROWS, passes = task->groups * ROW / VEC_REALS;
    const int entry_reals = 2 * task->vectors * VECTOR_REALS, site_reals = task->groups * CELL;
    vec sums[2 * QS_MAX_TEST_VECTORS / QS_ROWS * MAX_PASSES][2][QS_ROWS];
    memset(sums, 0, (size_t)(2 * blocks * passes) * sizeof *sums);
    _Alignas(CACHE_LINE) float basis[SITES_AT_ONCE * MAX_BASIS_ENTRY];
    for (int first = 0; first < task->count; first += SITES_AT_ONCE) {
        const int count = task->count - first < SITES_AT_ONCE ? task->count - first : SITES_AT_ONCE;
        const float *sites[SITES_AT_ONCE];
        for (int i = 0; i < count; i++) {
            sites[i] = fine + listed(task->sites, first + i) * site_reals;
            widen_reals(basis + i * entry_reals,
                        task->basis + listed(task->entries, first + i) * entry_reals, entry_reals);
        }
        /* The blocks of the first chirality, then those of the second. */
        for (int block = 0; block < 2 * blocks; block++) {
            const int next = first + SITES_AT_ONCE + block;
            if (block < SITES_AT_ONCE && next < task->count) {
                prefetch_to_l2(fine + listed(task->sites, next) * site_reals,
                               (size_t)site_reals * sizeof *fine);
                prefetch_to_l2(task->basis + listed(task->entries, next) * entry_reals,
                               (size_t)entry_reals * sizeof *task->basis);
            }
            for (int pass = 0; pass < passes; pass++)
                restrict_block(sums[block * passes + pass], basis + block * QS_ROWS * VECTOR_REALS,
                               entry_reals, sites, count,
                               vector_offset(pass) + block / blocks * 3 * ROW);
        }
    }
    for (int block = 0; block < 2 * blocks; block++)
        for (int pass = 0; pass < passes; pass++)
            for (int v = 0; v < QS_ROWS; v++) {
                float *out = coarse + block % blocks * site_reals + vector_offset(pass) +
                             (block / blocks * 3 + v / 2) * ROW;
                const int at = block * passes + pass;
                const vec lanes = v % 2 ? v_quad(0, 0, 1, 1) : v_quad(1, 1, 0, 0);
                v_store(out,
                        v_fma(v_fold_product(sums[at][0][v], sums[at][1][v]), lanes, v_load(out)));
            }
}

/* weights[v] holds re and im of the first chirality, then of the second, each over a whole quad. */
INLINE void prolong_pass(float *out, const float *basis, vec (*weights)[4], int vectors) {
    vec p[QS_ROWS], q[QS_ROWS];
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        p[r] = q[r] = v_zero();
    for (int v = 0; v < vectors; v++) {
        UNROLL
        for (int r = 0; r < QS_ROWS; r++) {
            const vec entry =
                v_load_quad(basis + (r / 3 * vectors + v) * VECTOR_REALS + 4 * (r % 3));
            p[r] = v_fma(entry, weights[v][r / 3 * 2], p[r]);
            q[r] = v_fma(entry, weights[v][r / 3 * 2 + 1], q[r]);
        }
    }
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        v_store(out + r * ROW, v_join(p[r], q[r]));
}

static void prolong_sites(const qs_transfer_task *task, float *fine, const float *coarse) {
    const int vectors = task->vectors, passes = task->groups * ROW / VEC_REALS;
    const int entry_reals = 2 * vectors * VECTOR_REALS, site_reals = task->groups * CELL;
    vec weights[MAX_PASSES * QS_MAX_TEST_VECTORS][4];
    for (int pass = 0; pass < passes; pass++)
        for (int row = 0; row < vectors; row++) {
            const int block = row / QS_ROWS, chirality = row % QS_ROWS / 3;
            const vec in =
                v_load(coarse + block * site_reals + vector_offset(pass) + row % QS_ROWS * ROW);
            vec(*to)[4] = weights + pass * vectors + block * QS_ROWS + row % 3 * 2;
            to[0][2 * chirality] = V_PERMUTE(in, 0, 0, 0, 0);
            to[0][2 * chirality + 1] = V_PERMUTE(in, 1, 1, 1, 1);
            to[1][2 * chirality] = V_PERMUTE(in, 2, 2, 2, 2);
            to[1][2 * chirality + 1] = V_PERMUTE(in, 3, 3, 3, 3);
        }
    _Alignas(CACHE_LINE) float basis[MAX_BASIS_ENTRY];
    for (int i = 0; i < task->count; i++) {
        const uint16_t *entry = task->basis + listed(task->entries, i) * entry_reals;
        widen_reals(basis, entry, entry_reals);
        prefetch_to_l2(entry + 2 * entry_reals, (size_t)entry_reals * sizeof *entry);
        if (i + 2 < task->count)
            prefetch_to_l2(fine + listed(task->sites, i + 2) * site_reals,
                           (size_t)site_reals * sizeof *fine);
        for (int pass = 0; pass < passes; pass++)
            prolong_pass(fine + listed(task->sites, i) * site_reals + vector_offset(pass), basis,
                         weights + pass * vectors, vectors);
    }
}

static float complex inner_product(const float *a, const float *b, int64_t reals) {
    vec p = v_zero(), q = v_zero();
    for (int64_t at = 0; at < reals; at += VEC_REALS) {
        const vec left = v_load(a + at), right = v_load(b + at);
        p = v_fma(left, right, p);
        q = v_fma(left, v_swap_parts(right), q);
    }
    float lanes[VEC_REALS];
    v_store(lanes, v_fold_product(p, q));
    float complex sum = 0;
    for (int i = 0; i < VEC_REALS; i += 4)
        sum += lanes[i] + lanes[i + 1] * I;
    return sum;
}

static void orthonormalise(float *vectors, int count, int64_t reals) {
    for (int j = 0; j < count; j++) {
        float *v = vectors + j * reals;
        for (int i = 0; i < j; i++) {
            const float *earlier = vectors + i * reals;
            const float complex overlap = inner_product(earlier, v, reals);
            const vec re = v_splat(-crealf(overlap)), im = v_splat(-cimagf(overlap));
            for (int64_t at = 0; at < reals; at += VEC_REALS) {
                const vec e = v_load(earlier + at);
                v_store(v + at, v_join(v_fma(e, re, v_load(v + at)), v_mul(e, im)));
            }
        }
        const float norm2 = crealf(inner_product(v, v, reals));
        const vec scale = v_splat(norm2 > 0 ? 1 / sqrtf(norm2) : 0);
        for (int64_t at = 0; at < reals; at += VEC_REALS)
            v_store(v + at, v_mul(v_load(v + at), scale));
    }
}

#endif

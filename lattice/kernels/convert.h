/* Between this precision and the next lower one. */
#ifndef QS_KERNELS_CONVERT_H
#define QS_KERNELS_CONVERT_H

#include <string.h>

#include "lattice/kernels/blas.h"

/* One quad for each column. */
INLINE void spread_scales(real *lanes, const double *scale, int groups) {
    for (int i = 0; i < groups * ROW; i++)
        lanes[i] = (real)scale[i / 4];
}

/* Where those quads have the columns of real i of a site. */
INLINE unsigned lane_of(int i) {
    return (unsigned)i / CELL * ROW + (unsigned)i % ROW;
}

static void narrow_field(void *low, const void *high, const double *scale, int groups,
                         int64_t first, int64_t count) {
    real lanes[QS_MAX_COLUMNS * 4];
    spread_scales(lanes, scale, groups);
    narrow *out = low;
    const real *in = high;
    for (int64_t at = first * groups * CELL, site = 0; site < count; site++)
        for (int i = 0; i < groups * CELL; i += VEC_REALS, at += VEC_REALS) {
            prefetch_to_l2(in + at + STREAM_AHEAD, 1);
            v_store_narrow(out + at, v_mul(v_load(in + at), v_load(lanes + lane_of(i))));
        }
}

static void widen_field(void *high, const void *base, const void *low, const double *scale,
                        int groups, int64_t first, int64_t count) {
    real lanes[QS_MAX_COLUMNS * 4], masks[QS_MAX_COLUMNS * 4];
    spread_scales(lanes, scale, groups);
    for (int i = 0; i < groups * ROW; i++)
        memset(&masks[i], lanes[i] != 0 ? 0xff : 0, sizeof *masks);
    real *out = high;
    const real *old = base;
    const narrow *in = low;
    for (int64_t at = first * groups * CELL, site = 0; site < count; site++)
        for (int i = 0; i < groups * CELL; i += VEC_REALS, at += VEC_REALS) {
            prefetch_to_l2((old ? old : out) + at + STREAM_AHEAD, 1);
            const vec v = v_and(v_load_narrow(in + at), v_load(masks + lane_of(i)));
            v_store(out + at,
                    v_fma(v, v_load(lanes + lane_of(i)), old ? v_load(old + at) : v_zero()));
        }
}

static void narrow_reals(void *low, const void *high, int64_t count) {
    for (int64_t at = 0; at < count; at += VEC_REALS)
        v_store_narrow((narrow *)low + at, v_load((const real *)high + at));
}

#endif

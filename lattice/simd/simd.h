/* The vector operations that kernels are written in. A `vec` holds whole quads; a quad is the four
 * reals (re, im, re, im) of two spins of one column. No operation crosses a quad.
 *
 * The build sets QS_ISA_HEADER, QS_BITS (32 or 64) and QS_PACK (columns
 * stored side by side). Each header supplies:
 *   vec, VEC_REALS, VEC_REGISTERS
 *   v_load, v_store                    VEC_REALS reals
 *   v_load_narrow, v_store_narrow      the same, held in the next lower precision
 *   v_splat, v_load_quad               one real in all lanes; one quad in all quads
 *   v_add, v_sub, v_mul, v_and
 *   v_fma, v_fnma, v_fmaddsub          a b + c; c - a b; a b - c in re and a b + c in im lanes
 *   V_PERMUTE(v, a, b, c, d)           the lanes a, b, c, d of each quad */
#ifndef QS_SIMD_SIMD_H
#define QS_SIMD_SIMD_H

#include <stdint.h>

#if QS_BITS == 64
typedef double real;
typedef float narrow;
#else
typedef float real;
typedef uint16_t narrow;
#endif

#ifndef INLINE
#define INLINE static inline __attribute__((always_inline))
#endif

#include QS_ISA_HEADER

INLINE vec v_zero(void) {
    return v_splat(0);
}
INLINE vec v_quad(real a, real b, real c, real d) {
    real lanes[VEC_REALS]; /* which the compiler folds into a constant, unlike a broadcast */
#pragma GCC unroll 16
    for (int i = 0; i < VEC_REALS; i++)
        lanes[i] = i % 4 == 0 ? a : i % 4 == 1 ? b : i % 4 == 2 ? c : d;
    return v_load(lanes);
}
INLINE vec v_swap_parts(vec v) {
    return V_PERMUTE(v, 1, 0, 3, 2);
}
INLINE vec v_swap_spins(vec v) {
    return V_PERMUTE(v, 2, 3, 0, 1);
}

/* p + i q. A complex product z w is summed as p = re(z) w and q = im(z) w, and joined once. */
INLINE vec v_join(vec p, vec q) {
    return v_fma(v_swap_parts(q), v_quad(-1, 1, -1, 1), p);
}

/* From p = sum a b and q = sum a swap_parts(b), lane by lane: each quad's a^+ b, twice. */
INLINE vec v_fold_product(vec p, vec q) {
    const vec re = v_mul(v_add(p, v_swap_parts(p)), v_quad(1, 0, 1, 0));
    const vec sum = v_fma(v_sub(v_swap_parts(q), q), v_quad(0, 1, 0, 1), re);
    return v_add(sum, v_swap_spins(sum));
}

#endif

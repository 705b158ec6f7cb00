/* simd.h on any processor, through the compiler's own vectors: one column a vector. */
#ifndef QS_SIMD_GENERIC_H
#define QS_SIMD_GENERIC_H

#include <string.h>

#ifndef VEC_REALS
#define VEC_REALS 4
#define VEC_REGISTERS 16
#define EACH_QUAD(quad, ...) quad(0, __VA_ARGS__)
#endif

#define LANES(at, v, a, b, c, d) (v)[(at) + (a)], (v)[(at) + (b)], (v)[(at) + (c)], (v)[(at) + (d)]
#define VALUES(at, a, b, c, d) a, b, c, d
#define V_PERMUTE(v, a, b, c, d) ((vec){EACH_QUAD(LANES, v, a, b, c, d)})

typedef real vec __attribute__((vector_size(VEC_REALS * sizeof(real))));
typedef narrow narrow_vec __attribute__((vector_size(VEC_REALS * sizeof(narrow))));

INLINE vec v_load(const real *p) {
    vec v;
    memcpy(&v, p, sizeof v);
    return v;
}
INLINE void v_store(real *p, vec v) {
    memcpy(p, &v, sizeof v);
}
INLINE vec v_load_quad(const real *p) {
    return (vec){EACH_QUAD(VALUES, p[0], p[1], p[2], p[3])};
}
INLINE vec v_splat(real r) {
    return (vec){EACH_QUAD(VALUES, r, r, r, r)};
}
INLINE vec v_add(vec a, vec b) {
    return a + b;
}
INLINE vec v_sub(vec a, vec b) {
    return a - b;
}
INLINE vec v_mul(vec a, vec b) {
    return a * b;
}
INLINE vec v_fma(vec a, vec b, vec c) {
    return a * b + c;
}
INLINE vec v_fnma(vec a, vec b, vec c) {
    return c - a * b;
}
INLINE vec v_fmaddsub(vec a, vec b, vec c) {
    return a * b + c * (vec){EACH_QUAD(VALUES, -1, 1, -1, 1)};
}

#if QS_BITS == 64
typedef int64_t bits __attribute__((vector_size(sizeof(vec))));
INLINE vec from_narrow(narrow_vec n) {
    return __builtin_convertvector(n, vec);
}
INLINE narrow_vec to_narrow(vec v) {
    return __builtin_convertvector(v, narrow_vec);
}
#else
typedef int32_t bits __attribute__((vector_size(sizeof(vec))));

/* IEEE half precision by hand. Its subnormals count as zero, and overflow saturates. */
enum { EXPONENT_GAP = (127 - 15) << 10, SMALLEST_HALF = 0x0400, LARGEST_HALF = 0x7bff };

INLINE vec from_narrow(narrow_vec n) {
    const bits half = __builtin_convertvector(n, bits), size = half & 0x7fff;
    const bits magnitude = ((size + EXPONENT_GAP) << 13) & (size >= SMALLEST_HALF);
    return (vec)(magnitude | ((half > 0x7fff) & INT32_MIN));
}
INLINE narrow_vec to_narrow(vec v) {
    const bits size = ((((bits)v & INT32_MAX) >> 12) + 1) / 2 - EXPONENT_GAP;
    const bits large = size > LARGEST_HALF;
    const bits magnitude = (size & ~large & (size >= SMALLEST_HALF)) | (large & LARGEST_HALF);
    return __builtin_convertvector(magnitude | (((bits)v < 0) & 0x8000), narrow_vec);
}
#endif

INLINE vec v_and(vec a, vec b) {
    return (vec)((bits)a & (bits)b);
}
INLINE vec v_load_narrow(const narrow *p) {
    narrow_vec n;
    memcpy(&n, p, sizeof n);
    return from_narrow(n);
}
INLINE void v_store_narrow(narrow *p, vec v) {
    const narrow_vec n = to_narrow(v);
    memcpy(p, &n, sizeof n);
}

#endif

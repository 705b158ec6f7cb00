/* Reading and writing the cells of kernels.h in this variant's precision. */
#ifndef QS_KERNELS_CELL_H
#define QS_KERNELS_CELL_H

#include "lattice/kernels/kernels.h"
#include "lattice/simd/simd.h"

/* In reals. A row of a cell is one vector or several, which are then worked on in turn. */
enum { ROW = 4 * QS_PACK, CELL = QS_ROWS * ROW, CACHE_LINE = 64 };

/* Short loops over arrays of vectors must unroll for the arrays to stay in registers. */
#define UNROLL _Pragma("GCC unroll 18")

/* Keeps the compiler from loading matrix entries long before their use, only to spill them. */
#define FORGET_MEMORY() __asm__("" : : : "memory")

INLINE void widen_reals(real *out, const narrow *in, int count) {
    UNROLL
    for (int i = 0; i < count; i += VEC_REALS)
        v_store(out + i, v_load_narrow(in + i));
}

/* A field in this variant's precision, or in the next lower one. */
typedef struct stored {
    const void *start;
    bool is_narrow;
} stored;

INLINE size_t stored_bytes(stored field, size_t reals) {
    return reals * (field.is_narrow ? sizeof(narrow) : sizeof(real));
}

INLINE stored stored_from(stored field, int64_t at) {
    const int64_t bytes = at * (int64_t)stored_bytes(field, 1);
    return (stored){(const char *)field.start + bytes, field.is_narrow};
}

INLINE vec load_stored(stored field, int at) {
    return field.is_narrow ? v_load_narrow((const narrow *)field.start + at)
                           : v_load((const real *)field.start + at);
}

/* Where in a site the k-th vector of the first row starts. */
INLINE int vector_offset(int k) {
    return (int)((unsigned)k * VEC_REALS / ROW * CELL + (unsigned)k * VEC_REALS % ROW);
}

/* The address need not be valid. */
INLINE void prefetch(const void *start, size_t bytes) {
    UNROLL
    for (size_t offset = 0; offset < bytes; offset += CACHE_LINE)
        __builtin_prefetch((const char *)start + offset);
}

/* For what is needed later than L1 would hold it. */
INLINE void prefetch_to_l2(const void *start, size_t bytes) {
    UNROLL
    for (size_t offset = 0; offset < bytes; offset += CACHE_LINE)
        __builtin_prefetch((const char *)start + offset, 0, 2);
}

/* Row k of p + i q gains the 2x2 complex matrix k times each quad of `in`. A matrix is two quads,
 * its columns. */
INLINE void add_matrix_column(vec *p, vec *q, int rows, const real *matrices, vec in) {
    const vec re[2] = {V_PERMUTE(in, 0, 0, 0, 0), V_PERMUTE(in, 2, 2, 2, 2)};
    const vec im[2] = {V_PERMUTE(in, 1, 1, 1, 1), V_PERMUTE(in, 3, 3, 3, 3)};
    UNROLL
    for (int half = 0; half < 2; half++) {
        UNROLL
        for (int k = 0; k < rows; k++) {
            const vec column = v_load_quad(matrices + 8 * k + 4 * half);
            p[k] = v_fma(column, re[half], p[k]);
            q[k] = v_fma(column, im[half], q[k]);
        }
    }
}

#endif

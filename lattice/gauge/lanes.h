/* Loops over a batch of sites that the compiler vectorises. */
#ifndef QS_GAUGE_LANES_H
#define QS_GAUGE_LANES_H

#include <stddef.h>
#include <stdint.h>

/* A function marked QS_CLONED is compiled for each instruction set, with the QS_INLINE functions
 * that it calls, and the loader picks one. QS_CLONED_FMA is for the files that build.mk lets fuse
 * products and sums, whose last bits then depend on whether the processor can. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && defined(__OPTIMIZE__)
#define QS_CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#define QS_CLONED_FMA __attribute__((target_clones("fma", "default")))
#else
#define QS_CLONED
#define QS_CLONED_FMA
#endif
#define QS_INLINE static inline __attribute__((always_inline))

/* Asks for memory that will soon be needed. The address need not be valid. */
QS_INLINE void qs_prefetch(const void *start, int64_t offset, size_t bytes) {
    _Pragma("GCC unroll 16") for (size_t k = 0; k < bytes; k += 64)
        __builtin_prefetch((const char *)start + offset + k);
}

/* Runs the statement that follows for l = 0 .. count - 1; the runs must be independent. */
#define QS_EACH_LANE(count) _Pragma("omp simd") for (int l = 0; l < (count); l++)

/* For a short loop inside QS_EACH_LANE, which vectorises only once that loop is gone. */
#define QS_UNROLLED _Pragma("GCC unroll 16")

#endif

/* generic.h at the width of AVX-512, so that any processor can test what depends on the width. */
#ifndef QS_SIMD_GENERIC512_H
#define QS_SIMD_GENERIC512_H

#define VEC_REGISTERS 32
#if QS_BITS == 64
#define VEC_REALS 8
#define EACH_QUAD(quad, ...) quad(0, __VA_ARGS__), quad(4, __VA_ARGS__)
#else
#define VEC_REALS 16
#define EACH_QUAD(quad, ...)                                                                       \
    quad(0, __VA_ARGS__), quad(4, __VA_ARGS__), quad(8, __VA_ARGS__), quad(12, __VA_ARGS__)
#endif

#include "lattice/simd/generic.h"

#endif

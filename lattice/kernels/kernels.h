/* The innermost loops, as a table for each instruction set, precision and pack. They run on one
 * thread over a range; threads and ranks are their callers' business.
 *
 * A field of `width` columns is stored [site][group][row][column of the pack][quad]. A pack is
 * four columns, or one if the width is 1, and groups = width / pack. The six rows are
 * (chirality, colour), and a quad holds that chirality's two spins. One (site, group) is a cell.
 * A coarse site is stored as vectors / 6 such sites, with six test vectors in the place of spin and
 * colour. So the vector operations and the transfers serve both lattices. */
#ifndef QS_KERNELS_KERNELS_H
#define QS_KERNELS_KERNELS_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Half is a way of storing, for single precision's kernels: it has none of its own. */
typedef enum qs_precision { QS_HALF, QS_SINGLE, QS_DOUBLE } qs_precision;

enum {
    QS_ROWS = 6,
    QS_DIRECTIONS = 8, /* 2 mu is forward, 2 mu + 1 backward */
    QS_ALL_DIRECTIONS = 0xff,
    QS_SPINOR_REALS = 24,
    QS_LINK_REALS = 144,   /* a site's [direction][row][column] complex, backward ones adjoint */
    QS_CLOVER_REALS = 144, /* [chirality][colour in][colour out][spin in] quad of spins out */
    QS_MAX_COLUMNS = 12,
    QS_MAX_TEST_VECTORS = 24
};

static inline size_t qs_real_bytes(qs_precision precision) {
    return (size_t)2 << precision;
}
static inline int qs_pack(int width) {
    return width > 1 ? 4 : 1;
}

/* The index, in reals, of the quad of `row` and `column` in a site. */
static inline int qs_quad_offset(int width, int row, int column) {
    const int pack = qs_pack(width);
    return 4 * ((column / pack * QS_ROWS + row) * pack + column % pack);
}

/* On the sites of one parity, with every NULL term left out:
 *     out = inverse (hop H in + y_factor y) + (x_factor + i twist g5 + clover_factor clover) x
 * `out` may be x or y. A negative neighbour n is the half spinor -1 - n of `halo`. */
typedef struct qs_hop_task {
    void *out;
    const void *in, *x, *y;
    double hop, x_factor, y_factor, twist, clover_factor;
    const void *inverse, *clover;
    const bool *y_sites; /* unless NULL, y is zero on the sites that it does not mark, and is not
                            read there */

    const void *links, *halo;
    const int32_t *neighbours; /* [site][direction] */
    int groups;
} qs_hop_task;

/* With hop times `inverse` H = w L + w U, split by whether a neighbour comes earlier or later:
 *     START    t = (1 - w L)^-1 inverse (scale in),    y = omega t
 *     UPPER    t = (1 - w U)^-1 y
 *     UPDATE   s = (1 - w L)^-1 (y + (w - 2) t),    y += omega (t + s),    t = s
 *     FINISH   as UPPER, and out = base + scale t
 * `in`, `out` and `base` have only the sites in `even_sites`. */
typedef enum qs_ssor_pass {
    QS_SSOR_START,
    QS_SSOR_UPPER,
    QS_SSOR_UPDATE,
    QS_SSOR_FINISH
} qs_ssor_pass;

typedef struct qs_ssor_task {
    uint16_t *y, *t;
    const float *in, *base;
    float *out;
    qs_ssor_pass pass;
    float hop, relaxation, scale;
    float omega[5]; /* its real part, then the quad (-im, im, -im, im) */

    int groups;
    const uint16_t *links, *inverse, *halo;
    const int32_t *neighbours, *even_sites;
    const uint8_t *earlier, *outside; /* [site]: masks of directions */
} qs_ssor_task;

/* out = matrix (hop sum_direction link in + y) + x, on coarse sites of one parity, with every NULL
 * term left out. A matrix is half precision, [row block][row in][row of the block][half in] quad.
 */
typedef struct qs_coarse_task {
    float *out;
    const float *in, *x, *y;
    float hop;
    const uint16_t *matrix;

    const uint16_t *links;
    const float *halo;
    const int32_t *neighbours;
    int groups, vectors;
} qs_coarse_task;

/* Between one coarse site and `count` fine sites. Entry i uses site sites[i] of the fine field and
 * entry entries[i] of the basis; a NULL list is 0, 1, 2, ...
 * An entry of the basis is half precision, [chirality][test vector][colour] quad. */
typedef struct qs_transfer_task {
    const uint16_t *basis;
    const int32_t *sites, *entries;
    int count, groups, vectors;
} qs_transfer_task;

/* One input's share in one output of a linear combination. */
typedef struct qs_term {
    const void *in;
    const void
        *factors; /* [column] quad of (re, im, all bits set unless the factor is 0, unused) */
    bool has_zeros;
} qs_term;

typedef struct qs_combine_task {
    int out_count, groups;
    void *const *out;
    const int *first_term; /* [out_count + 1] */
    const qs_term *terms;
    bool accumulate;
    bool narrow_inputs; /* they have the next lower precision */
} qs_combine_task;

typedef struct qs_kernels {
    /* The half spinors that the neighbours of `sites` take from `direction`. With `is_narrow`, both
     * fields have the next lower precision. */
    void (*project)(void *halo, const void *in, bool is_narrow, const int32_t *sites, int64_t count,
                    int direction, int groups);
    /* Sites first .. first + count, none of which has a neighbour in the halo. Writes them to
     * `out`. */
    void (*hop_interior)(const qs_hop_task *task, int64_t first, int64_t count, void *out);
    /* Any one site, with the directions in `mask` alone. Writes the site to `out`. */
    void (*hop_site)(const qs_hop_task *task, int64_t site, unsigned mask, void *out);

    /* sums[(j * a_count + i) * width + column] += a_i^+ b_j */
    void (*dots)(int a_count, void *const *a, int b_count, void *const *b, int groups,
                 int64_t first, int64_t count, double complex *sums);
    /* `scratch` holds out_count cells. norms2[j * width + column] += |out_j|^2, unless NULL. */
    void (*combine)(const qs_combine_task *task, int64_t first, int64_t count, void *scratch,
                    double *norms2);
    /* Adds each site to the site |buckets[site]| - 1 of `sums`, with the sign of its bucket. */
    void (*add_signed)(void *sums, const void *in, const int8_t *buckets, int groups,
                       int64_t count);
    /* To the next lower precision and back: low = scale high; high = base + scale low. */
    void (*narrow)(void *low, const void *high, const double *scale, int groups, int64_t first,
                   int64_t count);
    void (*widen)(void *high, const void *base, const void *low, const double *scale, int groups,
                  int64_t first, int64_t count);
    /* `count` reals, a multiple of 16, to the next lower precision. */
    void (*narrow_reals)(void *low, const void *high, int64_t count);
    /* Multiply-adds on registers alone; returns the flops done. */
    double (*spin_registers)(int64_t rounds, double *checksum);

    /* The rest is for single precision. */

    /* Sites first .. first + count, rising for L and falling for U. */
    void (*ssor_pass)(const qs_ssor_task *task, int64_t first, int64_t count);
    void (*coarse_site)(const qs_coarse_task *task, int64_t site);
    /* coarse += P^+ fine; fine = P coarse */
    void (*restrict_sites)(const qs_transfer_task *task, float *coarse, const float *fine);
    void (*prolong_sites)(const qs_transfer_task *task, float *fine, const float *coarse);
    /* Gram-Schmidt on `count` complex vectors of `reals` reals, a multiple of 16. */
    void (*orthonormalise)(float *vectors, int count, int64_t reals);
} qs_kernels;

#endif

/* The coarse operator P^+ D P = a + X + Y, with X within a block and Y between neighbours. P keeps
 * g5, so another mass or twisted mass only changes the diagonal, and one set-up serves all quarks.
 * With an exponentiated clover term that is nearly so, which is enough for a preconditioner. As on
 * the fine lattice, P^+ D P / a = N^-1 + Y / a,     N = (1 + X / a)^-1. A row or column of a matrix
 * is 12 (v / 6) + 6 chirality + v % 6, for the test vector v. */
#ifndef QS_PRECOND_COARSE_H
#define QS_PRECOND_COARSE_H

#include "lattice/dirac/operator.h"
#include "src/precond/prolongator.h"

typedef struct qs_coarse {
    const qs_prolongator *prolongator;
    double diagonal, twisted_mass; /* of the present quark */
    uint16_t *within;              /* X: [site] matrices in the kernels' order */
    uint16_t *links;               /* Y: [site][direction] */
    uint16_t *inverse;             /* N: [site] */
    float *sent, *halo;
} qs_coarse;

/* Collective. After a failure it must still be freed. */
qs_status qs_coarse_init(qs_coarse *coarse, const qs_prolongator *prolongator, qs_error *error);
void qs_coarse_free(qs_coarse *coarse);

static inline int64_t qs_coarse_matrix_reals(int vectors) {
    return 8 * vectors * vectors;
}

static inline int qs_coarse_chirality(int index) {
    return index / QS_ROWS % 2;
}

/* The index, in reals, of a matrix's complex entry. */
static inline int qs_coarse_entry(int vectors, int row, int column) {
    const int block = row / 2 / QS_ROWS, within = row / 2 % QS_ROWS;
    return 8 * ((block * vectors + column / 2) * QS_ROWS + within) + 4 * (column % 2) +
           2 * (row % 2);
}

/* The same for a column of a coarse site. */
static inline int qs_coarse_site_entry(int width, int row, int column) {
    return row / 2 / QS_ROWS * width * QS_SPINOR_REALS +
           qs_quad_offset(width, row / 2 % QS_ROWS, column) + 2 * (row % 2);
}

/* Makes X and Y from P. Overwrites `scratch`, a fine field of each parity. Collective. */
qs_status qs_coarse_build(qs_coarse *coarse, const qs_operator *fine, float *const scratch[2],
                          qs_error *error);

/* X of one block in single precision. */
void qs_coarse_widen_within(const qs_coarse *coarse, int64_t block, float *matrix);

/* Makes N. Collective. */
qs_status qs_coarse_set_quark(qs_coarse *coarse, double diagonal, double twisted_mass);

/* out = (X + Y) in, on all blocks. */
void qs_coarse_apply_massless(const qs_coarse *coarse, float *out, const float *in);

/* On the blocks of one parity: out = x + N (b + sign Y in / a), with NULL terms left out. */
void qs_coarse_hop(const qs_coarse *coarse, int parity, float *out, const float *x, const float *b,
                   double sign, const float *in);

#endif

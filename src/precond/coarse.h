/* The coarse operator P^+ D P = a + X + Y, with X within a block and Y between neighbours. P keeps
 * g5, so another mass or twisted mass only changes the diagonal, and one set-up serves all quarks.
 * With an exponentiated clover term that is nearly so, which is enough for a preconditioner. As on
 * the fine lattice, P^+ D P / a = N^-1 + Y / a,     N = (1 + X / a)^-1. A row or column of a matrix
 * is 2 * test vector + chirality. */
#ifndef QS_PRECOND_COARSE_H
#define QS_PRECOND_COARSE_H

#include "lattice/dirac/operator.h"
#include "src/precond/prolongator.h"

typedef struct qs_coarse {
    const qs_prolongator *prolongator;
    double diagonal;
    double twisted_mass; /* that X holds */
    float *within;       /* X: [site] matrices in the kernels' order */
    uint16_t *links;     /* Y: [site][direction] */
    uint16_t *inverse;   /* N: [site] */
    float *sent, *halo;
} qs_coarse;

/* Collective. After a failure it must still be freed. */
qs_status qs_coarse_init(qs_coarse *coarse, const qs_prolongator *prolongator, qs_error *error);
void qs_coarse_free(qs_coarse *coarse);

static inline int64_t qs_coarse_matrix_reals(int vectors) {
    return 8 * vectors * vectors;
}

/* The index, in reals, of a matrix's complex entry. */
static inline int qs_coarse_entry(int vectors, int row, int column) {
    const int block = row / 2 / QS_ROWS, within = row / 2 % QS_ROWS;
    return 8 * ((block * vectors + column / 2) * QS_ROWS + within) + 4 * (column % 2) +
           2 * (row % 2);
}

/* Makes X and Y from P. Overwrites `scratch`, a fine field of each parity. Collective. */
qs_status qs_coarse_build(qs_coarse *coarse, const qs_operator *fine, float *const scratch[2],
                          qs_error *error);

/* Makes N. Collective. */
qs_status qs_coarse_set_quark(qs_coarse *coarse, double diagonal, double twisted_mass);

/* On the blocks of one parity: out = x + N (b + sign Y in / a), with NULL terms left out. */
void qs_coarse_hop(const qs_coarse *coarse, int parity, float *out, const float *x, const float *b,
                   double sign, const float *in);

#endif

#include "lattice/dirac/clover.h"

#include <string.h>

#include "lattice/core/gamma.h"
#include "lattice/core/small_inverse.h"
#include "lattice/core/su3.h"
#include "lattice/kernels/kernels.h"

enum { BLOCK = 6 };

/* Among a site's complex numbers; a row or column of a block is 2 colour + spin. */
static int entry(int chirality, int row, int column) {
    return (((chirality * 3 + column / 2) * 3 + row / 2) * 2 + column % 2) * 2 + row % 2;
}

/* The link from x one step along mu, forward or back; x moves with it. */
static qs_su3 walk(const qs_padded *links, int x[4], int mu, int step) {
    x[mu] -= step < 0;
    const qs_su3 *link = (const qs_su3 *)qs_padded_at(links, x) + mu;
    x[mu] += step > 0;
    return step > 0 ? *link : qs_su3_adjoint(link);
}

/* Q_munu: the loop +mu, +nu, -mu, -nu, begun at each of its four steps. */
static qs_su3 leaves(const qs_padded *links, const int position[4], int mu, int nu) {
    qs_su3 sum = {{{0}}};
    for (int start = 0; start < 4; start++) {
        int x[4];
        memcpy(x, position, sizeof x);
        qs_su3 loop = walk(links, x, start % 2 ? nu : mu, start < 2 ? 1 : -1);
        for (int k = start + 1; k < start + 4; k++) {
            const qs_su3 link = walk(links, x, k % 2 ? nu : mu, k % 4 < 2 ? 1 : -1);
            loop = qs_su3_mul(&loop, &link);
        }
        qs_su3_add(&sum, &loop);
    }
    return sum;
}

void qs_clover_site(const qs_padded *links, const int x[4], double csw, double *clover) {
    double complex *c = memset(clover, 0, QS_CLOVER_REALS * sizeof *clover);
    for (int mu = 0; mu < 4; mu++)
        for (int nu = mu + 1; nu < 4; nu++) {
            const qs_su3 q = leaves(links, x, mu, nu);
            const qs_gamma sigma = qs_gamma_product(1 << mu | 1 << nu);
            for (int spin = 0; spin < 4; spin++)
                for (int i = 0; i < 3; i++)
                    for (int j = 0; j < 3; j++) /* F = (Q - Q^+) / 8 */
                        c[entry(spin / 2, 2 * i + spin % 2, 2 * j + sigma.column[spin] % 2)] -=
                            csw / 16 * sigma.value[spin] * (q.e[i][j] - conj(q.e[j][i]));
        }
}

void qs_clover_invert(const double *clover, double diagonal, double *inverse) {
    const double scale = 1 / diagonal;
    for (int chirality = 0; chirality < 2; chirality++) {
        double complex m[BLOCK][BLOCK];
        for (int i = 0; i < BLOCK; i++)
            for (int j = 0; j < BLOCK; j++)
                m[i][j] =
                    (i == j) + scale * ((const double complex *)clover)[entry(chirality, i, j)];
        qs_invert_small(BLOCK, &m[0][0], (int[BLOCK]){0});
        for (int i = 0; i < BLOCK; i++)
            for (int j = 0; j < BLOCK; j++)
                ((double complex *)inverse)[entry(chirality, i, j)] = m[i][j];
    }
}

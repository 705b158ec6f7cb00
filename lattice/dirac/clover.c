#include "lattice/dirac/clover.h"

#include <math.h>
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

void qs_clover_site(const qs_padded *links, const int x[4], double space_weight, double time_weight,
                    double *clover) {
    double complex *c = memset(clover, 0, QS_CLOVER_REALS * sizeof *clover);
    for (int mu = 0; mu < 4; mu++)
        for (int nu = mu + 1; nu < 4; nu++) {
            const double weight = nu == 3 ? time_weight : space_weight;
            if (weight == 0)
                continue;
            const qs_su3 q = leaves(links, x, mu, nu);
            const qs_gamma sigma = qs_gamma_product(1 << mu | 1 << nu);
            for (int spin = 0; spin < 4; spin++)
                for (int i = 0; i < 3; i++)
                    for (int j = 0; j < 3; j++) /* F = (Q - Q^+) / 8 */
                        c[entry(spin / 2, 2 * i + spin % 2, 2 * j + sigma.column[spin] % 2)] -=
                            weight / 16 * sigma.value[spin] * (q.e[i][j] - conj(q.e[j][i]));
        }
}

void qs_clover_add(double *clover, double shift, double twist) {
    for (int chirality = 0; chirality < 2; chirality++)
        for (int i = 0; i < BLOCK; i++)
            ((double complex *)clover)[entry(chirality, i, i)] +=
                CMPLX(shift, chirality ? -twist : twist);
}

typedef struct block {
    double complex e[BLOCK][BLOCK];
} block;

static block take_block(const double *clover, int chirality, double scale) {
    block m;
    for (int i = 0; i < BLOCK; i++)
        for (int j = 0; j < BLOCK; j++)
            m.e[i][j] = scale * ((const double complex *)clover)[entry(chirality, i, j)];
    return m;
}

static void put_block(double *clover, int chirality, double scale, const block *m) {
    for (int i = 0; i < BLOCK; i++)
        for (int j = 0; j < BLOCK; j++)
            ((double complex *)clover)[entry(chirality, i, j)] = scale * m->e[i][j];
}

void qs_clover_invert(const double *clover, double diagonal, double *inverse) {
    for (int chirality = 0; chirality < 2; chirality++) {
        block m = take_block(clover, chirality, 1 / diagonal);
        for (int i = 0; i < BLOCK; i++)
            m.e[i][i] += 1;
        qs_invert_small(BLOCK, (double complex *)&m, (int[BLOCK]){0});
        put_block(inverse, chirality, 1, &m);
    }
}

/* Hermitian matrices that commute have a Hermitian product. */
static block commuting_product(const block *a, const block *b) {
    block product;
    for (int i = 0; i < BLOCK; i++)
        for (int j = i; j < BLOCK; j++) {
            double complex sum = 0;
            for (int k = 0; k < BLOCK; k++)
                sum += a->e[i][k] * b->e[k][j];
            product.e[j][i] = conj(sum);
            product.e[i][j] = sum;
        }
    return product;
}

/* Taylor's series to 1/19!, which is exact in double precision for |m| <= 1. It is summed as a
 * polynomial in m^4 (Paterson and Stockmeyer). */
static block small_exponential(const block *m) {
    enum { STRIDE = 4, TERMS = 20 };
    block powers[STRIDE + 1] = {[1] = *m}, sum = {{{0}}};
    for (int i = 0; i < BLOCK; i++)
        powers[0].e[i][i] = 1;
    for (int n = 2; n <= STRIDE; n++)
        powers[n] = commuting_product(&powers[n - 1], m);
    double coefficients[TERMS] = {1};
    for (int n = 1; n < TERMS; n++)
        coefficients[n] = coefficients[n - 1] / n;
    for (int n = TERMS - 1; n >= 0; n--) {
        for (int i = 0; i < BLOCK; i++)
            for (int j = 0; j < BLOCK; j++)
                sum.e[i][j] += coefficients[n] * powers[n % STRIDE].e[i][j];
        if (n > 0 && n % STRIDE == 0)
            sum = commuting_product(&sum, &powers[STRIDE]);
    }
    return sum;
}

void qs_clover_exponentiate(double *clover, double diagonal, double factor) {
    for (int chirality = 0; chirality < 2; chirality++) {
        const double *own = clover + chirality * QS_CLOVER_REALS / 2;
        double size2 = 0;
        for (int i = 0; i < QS_CLOVER_REALS / 2; i++)
            size2 += own[i] * own[i];
        const double size = sqrt(size2) / diagonal;
        const int squarings = size > 1 && isfinite(size) ? ilogb(size) + 1 : 0;
        block m = take_block(clover, chirality, ldexp(1 / diagonal, -squarings));
        m = small_exponential(&m);
        for (int i = 0; i < squarings; i++)
            m = commuting_product(&m, &m);
        put_block(clover, chirality, factor, &m);
    }
}

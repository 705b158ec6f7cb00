#include "tests/support/hadrons.h"

#include <math.h>
#include <stdlib.h>

#include "tests/support/harness.h"
#include "tests/support/reference.h"

typedef struct spin_matrix {
    double complex e[4][4];
} spin_matrix;

/* colour[sink][source] */
typedef struct site_propagator {
    spin_matrix colour[3][3];
} site_propagator;

static spin_matrix times(spin_matrix a, spin_matrix b) {
    spin_matrix product = {0};
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 4; j++)
            for (int k = 0; k < 4; k++)
                product.e[i][j] += a.e[i][k] * b.e[k][j];
    return product;
}

static spin_matrix dagger(spin_matrix a) {
    spin_matrix result;
    for (int k = 0; k < 16; k++)
        result.e[k / 4][k % 4] = conj(a.e[k % 4][k / 4]);
    return result;
}

static spin_matrix dense_gamma(int n) {
    spin_matrix product = {{{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}}};
    for (int mu = 0; mu < 4; mu++) {
        spin_matrix factor;
        for (int k = 0; k < 16; k++)
            factor.e[k / 4][k % 4] = reference_gamma[mu][k / 4][k % 4];
        if (n & 1 << mu)
            product = times(product, factor);
    }
    return product;
}

static site_propagator at_site(const qs_spinor *columns, int64_t volume, int64_t site) {
    site_propagator s;
    for (int row = 0; row < 12; row++)
        for (int column = 0; column < 12; column++)
            s.colour[row % 3][column % 3].e[row / 3][column / 3] =
                columns[column * volume + site].e[row / 3][row % 3];
    return s;
}

/* -tr[G_sink S(x, 0) (g_t G_source^+ g_t) S'(0, x)], with S'(0, x) = g5 S'(x, 0)^+ g5. */
static void plain_mesons(const site_propagator *quark, const site_propagator *antiquark,
                         double complex *density) {
    const spin_matrix g5 = dense_gamma(15), gt = dense_gamma(8);
    spin_matrix back[9];
    for (int c = 0; c < 9; c++)
        back[c] = times(g5, times(dagger(antiquark->colour[c / 3][c % 3]), g5));
    for (int n = 0; n <= QS_MESON_AXIAL_PION; n++) {
        const spin_matrix source = n < 16 ? dense_gamma(n) : g5;
        const spin_matrix sink = n < 16 ? source : times(gt, g5);
        const spin_matrix barred = times(gt, times(dagger(source), gt));
        for (int c = 0; c < 9; c++) {
            const spin_matrix loop =
                times(times(sink, quark->colour[c / 3][c % 3]), times(barred, back[c]));
            density[n] -= loop.e[0][0] + loop.e[1][1] + loop.e[2][2] + loop.e[3][3];
        }
    }
    density[QS_MESON_RHO] = (density[1] + density[2] + density[4]) / 3;
}

/* The sum over colours of eps eps' d[b][b'] (u[a][a'] u[c][c'] - u[a][c'] u[c][a']). */
static double complex three_quarks(const site_propagator *s, const int sink[3],
                                   const int source[3]) {
    static const int orders[6][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1},
                                     {1, 0, 2}, {0, 2, 1}, {2, 1, 0}};
    double complex sum = 0;
    for (int k = 0; k < 36; k++) {
        const int *a = orders[k / 6], *b = orders[k % 6];
#define LINE(i, j) s->colour[a[i]][b[j]].e[sink[i]][source[j]]
        const double complex term =
            LINE(1, 1) * (LINE(0, 0) * LINE(2, 2) - LINE(0, 2) * LINE(2, 0));
        sum += (k / 6 < 3) == (k % 6 < 3) ? term : -term;
    }
    return sum;
}

static double complex plain_nucleon(const site_propagator *s) {
    const spin_matrix gt = dense_gamma(8), c_g5 = times(times(dense_gamma(2), gt), dense_gamma(15));
    double complex sum = 0;
    for (int k = 0; k < 4096; k++) {
        const int sink[3] = {k & 3, k >> 2 & 3, k >> 4 & 3};
        const int source[3] = {k >> 6 & 3, k >> 8 & 3, k >> 10};
        const double complex parity = ((sink[2] == source[2]) + gt.e[source[2]][sink[2]]) / 2;
        const double complex weight =
            parity * c_g5.e[sink[0]][sink[1]] * conj(c_g5.e[source[0]][source[1]]);
        if (weight != 0)
            sum += weight * three_quarks(s, sink, source);
    }
    return sum;
}

static hadrons zero_hadrons(const hadron_setup *setup) {
    qs_error error;
    hadrons h = {.times = setup->geometry->global[3]};
    ASSERT_OK(
        qs_momenta_init(&h.momenta, setup->geometry->global, setup->max_momentum_squared, &error));
    h.values = calloc((size_t)h.momenta.count * (size_t)h.times, HADRON_COUNT * sizeof *h.values);
    if (!h.values)
        abort();
    return h;
}

/* Takes each site at its image in the cell that starts at the source. */
static void add_site(hadrons *h, const hadron_setup *setup, int64_t site,
                     const double complex *density) {
    const int *extents = setup->geometry->global;
    int x[4];
    qs_box_position(extents, site, x);
    double complex quark_phase = 1;
    for (int mu = 0; mu < 4; mu++) {
        x[mu] -= setup->source[mu];
        if (x[mu] < 0) {
            x[mu] += extents[mu];
            quark_phase *= setup->boundary[mu];
        }
        if (mu < 3)
            quark_phase *= cexp(-I * carg(setup->boundary[mu]) * x[mu] / extents[mu]);
    }
    for (int p = 0; p < h->momenta.count; p++) {
        double complex wave = 1;
        for (int mu = 0; mu < 3; mu++)
            wave *= cexp(-2 * M_PI * I * h->momenta.n[p][mu] * x[mu] / extents[mu]);
        for (int hadron = 0; hadron < HADRON_COUNT; hadron++)
            *hadron_at(h, hadron, p, x[3]) +=
                wave * density[hadron] * (hadron == NUCLEON ? cpow(quark_phase, 3) : 1);
    }
}

hadrons plain_hadrons(const hadron_setup *setup) {
    hadrons h = zero_hadrons(setup);
    const int64_t volume = setup->geometry->volume;
    for (int64_t site = 0; site < volume; site++) {
        const site_propagator quark = at_site(setup->quark, volume, site);
        const site_propagator antiquark = at_site(setup->antiquark, volume, site);
        double complex density[HADRON_COUNT] = {0};
        plain_mesons(&quark, &antiquark, density);
        density[NUCLEON] = plain_nucleon(&quark);
        add_site(&h, setup, site, density);
    }
    return h;
}

hadrons library_hadrons(const hadron_setup *setup) {
    qs_error error;
    hadrons h = zero_hadrons(setup);
    qs_contractor *contractor;
    ASSERT_OK(qs_contractor_create(setup->geometry, &h.momenta, &contractor, &error));
    qs_contract_hadrons(contractor, setup->source, setup->boundary, setup->quark, h.values);
    if (setup->antiquark != setup->quark)
        qs_contract_mesons(contractor, setup->source, setup->quark, setup->antiquark, h.values);
    qs_contractor_destroy(contractor);
    return h;
}

void free_hadrons(hadrons *h) {
    qs_momenta_free(&h->momenta);
    free(h->values);
}

void assert_same_hadrons(hadrons found, hadrons expected, double tolerance) {
    const int size = expected.momenta.count * expected.times;
    for (int hadron = 0; hadron < HADRON_COUNT; hadron++) {
        const double complex *a = hadron_at(&found, hadron, 0, 0);
        const double complex *b = hadron_at(&expected, hadron, 0, 0);
        double largest = 0;
        for (int k = 0; k < size; k++)
            largest = fmax(largest, cabs(b[k]));
        int k = 0;
        while (k < size && cabs(a[k] - b[k]) <= tolerance * largest)
            k++;
        ck_assert_msg(largest > 0 && k == size, "hadron %d differs at momentum %d, t = %d", hadron,
                      k / expected.times, k % expected.times);
    }
    free_hadrons(&found);
    free_hadrons(&expected);
}

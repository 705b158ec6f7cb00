/* With L = g5 Sigma and S the forward propagator, each site z gives 16 spin products and 8 hops:
 *     tr L_a(z)^+ S_b(z),
 *     ahead = tr L(z)^+ (1 - g_mu) U_mu(z) S(z+mu),  behind = tr L(z)^+ (1 + g_mu) U_mu(z-mu)^+
 * S(z-mu). Only S needs a halo, and it serves all masses. The gamma matrices of the local currents,
 * and J_mu(y) = (behind(y+mu) - ahead(y)) / 2, are applied after the sum over the slice. */
#include "src/measure/currents.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/gamma.h"
#include "lattice/core/memory.h"
#include "lattice/core/padded.h"
#include "lattice/dirac/dirac.h"
#include "lattice/gauge/lanes.h"
#include "src/measure/projection.h"

enum { RE, IM };
enum { PRODUCTS = 16, HOPS = 8 }; /* hop 2 mu is ahead, and 2 mu + 1 behind, as in the operator */
enum { LANES = 4, TILE = 4 };

/* A propagator on one site, with its columns in the vector lanes. */
typedef struct site_lanes {
    _Alignas(32) double e[4][2][3][QS_COLUMNS]; /* [spin][RE or IM][colour][column] */
} site_lanes;

/* 1 + s g = P^+ P, where row h of P takes spin h plus a power of i times another spin. */
typedef struct half_row {
    int other;
    int part;       /* of the other spin, that goes to the real part */
    double sign[2]; /* with which its parts go to the real and the imaginary part */
} half_row;

struct qs_currents {
    qs_contractor *contractor;
    qs_padded forward; /* of site_lanes */
    double g5[4];
    half_row rows[HOPS][2];
    double complex *hops; /* [site][hop] */
    double complex *sums; /* [product or hop][momentum][t] */
};

int64_t qs_currents_bytes(const qs_geometry *geometry) {
    return qs_padded_bytes(geometry, sizeof(site_lanes)) +
           geometry->volume * HOPS * (int64_t)sizeof(double complex);
}

static int64_t correlator_length(const qs_contractor *contractor) {
    return (int64_t)contractor->momenta->count * contractor->geometry.global[3];
}

static void tabulate_spins(qs_currents *self) {
    for (int spin = 0; spin < 4; spin++)
        self->g5[spin] = creal(qs_gamma_product(QS_GAMMA_5).value[spin]);
    for (int hop = 0; hop < HOPS; hop++)
        for (int h = 0; h < 2; h++) {
            const qs_gamma g = qs_gamma_product(1 << hop / 2);
            const double complex v = hop % 2 ? g.value[h] : -g.value[h];
            self->rows[hop][h] = cimag(v) == 0 ? (half_row){g.column[h], RE, {creal(v), creal(v)}}
                                               : (half_row){g.column[h], IM, {-cimag(v), cimag(v)}};
        }
}

qs_status qs_currents_create(qs_contractor *contractor, qs_currents **currents, qs_error *error) {
    const qs_geometry *geometry = &contractor->geometry;
    qs_currents *self = malloc(sizeof *self);
    if (self) {
        *self = (qs_currents){
            contractor, .hops = qs_allocate(geometry->volume, HOPS * sizeof(double complex)),
            .sums = qs_allocate(correlator_length(contractor), PRODUCTS * sizeof(double complex))};
        tabulate_spins(self);
    }
    qs_status status = qs_comm_allocated(geometry->comm, self && self->hops && self->sums,
                                         "the three-point functions", error);
    if (status == QS_OK)
        status = qs_padded_init(&self->forward, geometry, sizeof(site_lanes), error);
    *currents = status == QS_OK ? self : NULL;
    if (status != QS_OK)
        qs_currents_destroy(self);
    return status;
}

void qs_currents_destroy(qs_currents *self) {
    if (!self)
        return;
    qs_padded_free(&self->forward);
    qs_release(self->hops);
    qs_release(self->sums);
    free(self);
}

/* `site` is that of column 0. Each spin is multiplied by its factor. */
QS_INLINE void load_site(site_lanes *restrict to, const qs_spinor *site, int64_t volume,
                         const double factors[4]) {
    for (int column = 0; column < QS_COLUMNS; column++, site += volume) {
        qs_prefetch(site, sizeof *site, sizeof *site);
        QS_UNROLLED
        for (int row = 0; row < 12; row++) {
            const double complex entry = factors[row / 3] * site->e[row / 3][row % 3];
            to->e[row / 3][RE][row % 3][column] = creal(entry);
            to->e[row / 3][IM][row % 3][column] = cimag(entry);
        }
    }
}

void qs_currents_set_forward(qs_currents *self, const qs_spinor *forward) {
    const qs_geometry *g = self->forward.geometry;
#pragma omp parallel for
    for (int64_t site = 0; site < g->volume; site++) {
        int x[4];
        qs_box_position(g->local, site, x);
        load_site(qs_padded_at(&self->forward, x), forward + site, g->volume,
                  (const double[]){1, 1, 1, 1});
    }
    qs_padded_exchange(&self->forward);
}

QS_INLINE double complex sum_of_lanes(const double re[LANES], const double im[LANES]) {
    return CMPLX((re[0] + re[1]) + (re[2] + re[3]), (im[0] + im[1]) + (im[2] + im[3]));
}

QS_INLINE double complex spin_product(const site_lanes *left, int a, const site_lanes *right,
                                      int b) {
    double re[LANES], im[LANES];
    QS_EACH_LANE(LANES) {
        double x = 0, y = 0;
        QS_UNROLLED
        for (int k = 0; k < 3 * QS_COLUMNS / LANES; k++) {
            const int i = k % 3, c = k / 3 * LANES + l;
            x += left->e[a][RE][i][c] * right->e[b][RE][i][c] +
                 left->e[a][IM][i][c] * right->e[b][IM][i][c];
            y += left->e[a][RE][i][c] * right->e[b][IM][i][c] -
                 left->e[a][IM][i][c] * right->e[b][RE][i][c];
        }
        re[l] = x;
        im[l] = y;
    }
    return sum_of_lanes(re, im);
}

QS_INLINE double half_spin(const site_lanes *v, int h, const half_row *row, int part, int colour,
                           int column) {
    return v->e[h][part][colour][column] +
           row->sign[part] * v->e[row->other][row->part ^ part][colour][column];
}

/* tr (P left)^+ U (P right) */
QS_INLINE double complex hop_product(const site_lanes *left, const half_row rows[2],
                                     const qs_su3 *u, const site_lanes *right) {
    double re[LANES] = {0}, im[LANES] = {0};
    for (int h = 0; h < 2; h++)
        for (int first = 0; first < QS_COLUMNS; first += LANES)
            QS_EACH_LANE(LANES) {
                QS_UNROLLED
                for (int i = 0; i < 3; i++) {
                    double x = 0, y = 0;
                    QS_UNROLLED
                    for (int k = 0; k < 3; k++) {
                        const double a = half_spin(right, h, &rows[h], RE, k, first + l);
                        const double b = half_spin(right, h, &rows[h], IM, k, first + l);
                        x += creal(u->e[i][k]) * a - cimag(u->e[i][k]) * b;
                        y += creal(u->e[i][k]) * b + cimag(u->e[i][k]) * a;
                    }
                    const double a = half_spin(left, h, &rows[h], RE, i, first + l);
                    const double b = half_spin(left, h, &rows[h], IM, i, first + l);
                    re[l] += a * x + b * y;
                    im[l] += a * y - b * x;
                }
            }
    return sum_of_lanes(re, im);
}

QS_CLONED static void contract_site(const qs_currents *self, const qs_dirac *dirac,
                                    const qs_spinor *sequential, int x[4]) {
    const qs_geometry *g = self->forward.geometry;
    const int64_t site = qs_box_index(g->local, x);
    const int64_t in_operator =
        qs_parity(g, x) * dirac->layout.sites[QS_EVEN] + dirac->layout.place[site];
    const qs_su3 *links = (const qs_su3 *)(dirac->links + in_operator * QS_LINK_REALS);
    qs_prefetch(links, 0, HOPS * sizeof *links);
    site_lanes left;
    load_site(&left, sequential + site, g->volume, self->g5);
    const site_lanes *here = qs_padded_at(&self->forward, x);
    for (int k = 0; k < PRODUCTS; k++)
        self->contractor->density[site * PRODUCTS + k] = spin_product(&left, k / 4, here, k % 4);
    for (int hop = 0; hop < HOPS; hop++) {
        const int step = hop % 2 ? -1 : 1;
        x[hop / 2] += step;
        self->hops[site * HOPS + hop] =
            hop_product(&left, self->rows[hop], &links[hop], qs_padded_at(&self->forward, x));
        x[hop / 2] -= step;
    }
}

/* Tile by tile along t, so that a site of S is still in cache for its next neighbour. */
static void contract_sites(const qs_currents *self, const qs_dirac *dirac,
                           const qs_spinor *sequential) {
    const int *local = self->forward.geometry->local;
#pragma omp parallel for collapse(3)
    for (int z0 = 0; z0 < local[2]; z0 += TILE)
        for (int y0 = 0; y0 < local[1]; y0 += TILE)
            for (int t = 0; t < local[3]; t++)
                for (int z = z0; z < z0 + TILE && z < local[2]; z++)
                    for (int y = y0; y < y0 + TILE && y < local[1]; y++)
                        for (int x = 0; x < local[0]; x++)
                            contract_site(self, dirac, sequential, (int[]){x, y, z, t});
}

static void combine_products(const qs_currents *self, double complex *local) {
    const int64_t length = correlator_length(self->contractor);
    for (int n = 0; n < QS_LOCAL_CURRENTS; n++) {
        const qs_gamma g = qs_gamma_product(n);
        for (int64_t k = 0; k < length; k++) {
            double complex sum = 0;
            for (int a = 0; a < 4; a++)
                sum += g.value[a] * self->sums[(4 * a + g.column[a]) * length + k];
            local[n * length + k] = sum;
        }
    }
}

/* The step to y + mu is a phase in space, and the next slice in time. */
static void combine_hops(const qs_currents *self, double complex *conserved) {
    const qs_momenta *momenta = self->contractor->momenta;
    const int *extents = self->contractor->geometry.global, times = extents[3];
    const int64_t length = correlator_length(self->contractor);
    for (int mu = 0; mu < QS_CONSERVED_CURRENTS; mu++)
        for (int64_t p = 0; p < momenta->count; p++) {
            const double complex *ahead = self->sums + length * 2 * mu + p * times;
            const double complex *behind = ahead + length;
            const double complex phase =
                mu < 3 ? cexp(CMPLX(0, 2 * M_PI * momenta->n[p][mu] / extents[mu])) : 1;
            for (int t = 0; t < times; t++)
                conserved[mu * length + p * times + t] =
                    (phase * behind[(t + (mu == 3)) % times] - ahead[t]) / 2;
        }
}

void qs_contract_currents(qs_currents *self, const qs_dirac *dirac, const int source_position[4],
                          const qs_spinor *sequential, double complex *correlators) {
    qs_contractor *contractor = self->contractor;
    contract_sites(self, dirac, sequential);
    qs_project_density(contractor, PRODUCTS, source_position, self->sums);
    combine_products(self, correlators);
    memcpy(contractor->density, self->hops,
           (size_t)contractor->geometry.volume * HOPS * sizeof *self->hops);
    qs_project_density(contractor, HOPS, source_position, self->sums);
    combine_hops(self, correlators + QS_LOCAL_CURRENTS * correlator_length(contractor));
}

/* <O_sink(x) O_source^+(0)> = tr[A S B S'^+], A = g5 G_sink, B = -g_t G_source^+ g_t g5.
 *
 * A product of gamma matrices has its entries at (i, i ^ k) for one k. So each channel is a sum
 * with weights of the 16 colour traces tr S[i ^ k_A][j] S'[i][j ^ k_B]^+, and the channels with the
 * same k share those. */
#include "lattice/core/gamma.h"
#include "src/measure/nucleon.h"
#include "src/measure/projection.h"

/* In the density, the nucleon has the place of the rho, which is only a mean of others. */
enum { CONTRACTED = QS_MESON_AXIAL_PION + 1, NUCLEON = QS_MESON_RHO };

typedef struct channel_weights {
    int sink_flip, source_flip; /* k_A and k_B */
    double complex weight[16];  /* [4 i + j] */
} channel_weights;

const char *qs_meson_name(int channel) {
    static const char *const names[QS_MESON_COUNT] = {
        "a0",      "rho_x",   "rho_y", "b1_z",    "rho_z", "b1_y", "b1_x", "pion_2",     "a0_2",
        "rho_2_x", "rho_2_y", "a1_z",  "rho_2_z", "a1_y",  "a1_x", "pion", "axial_pion", "rho"};
    return channel >= 0 && channel < QS_MESON_COUNT ? names[channel] : NULL;
}

static qs_gamma adjoint(const qs_gamma *g) {
    qs_gamma result = *g;
    for (int i = 0; i < 4; i++)
        result.value[i] = conj(g->value[g->column[i]]);
    return result;
}

static channel_weights weigh(int channel) {
    const qs_gamma g5 = qs_gamma_product(QS_GAMMA_5), gt = qs_gamma_product(QS_GAMMA_T);
    const qs_gamma gt_g5 = qs_gamma_mul(&gt, &g5);
    const bool axial = channel == QS_MESON_AXIAL_PION;
    const qs_gamma source = axial ? g5 : qs_gamma_product(channel), sink = axial ? gt_g5 : source;
    const qs_gamma source_adjoint = adjoint(&source), left = qs_gamma_mul(&gt, &source_adjoint);
    const qs_gamma a = qs_gamma_mul(&g5, &sink), minus_b = qs_gamma_mul(&left, &gt_g5);
    channel_weights result = {a.column[0], minus_b.column[0], {0}};
    for (int k = 0; k < 16; k++)
        result.weight[k] = -a.value[k / 4] * minus_b.value[k % 4];
    return result;
}

QS_INLINE void colour_traces(qs_complex_batch traces[16], const channel_weights *channel,
                             const qs_propagator_batch *quark,
                             const qs_propagator_batch *antiquark) {
    for (int k = 0; k < 16; k++) {
        const int i = k / 4, j = k % 4;
        traces[k] = (qs_complex_batch){0};
        qs_add_colour_product(&traces[k], &quark->spin[i ^ channel->sink_flip][j],
                              &antiquark->spin[i][j ^ channel->source_flip], -1);
    }
}

QS_INLINE void store_channel(double complex *density, int count, const channel_weights *channel,
                             const qs_complex_batch traces[16]) {
    qs_complex_batch sum;
    QS_EACH_LANE(QS_SITES) {
        double re = 0, im = 0;
        QS_UNROLLED
        for (int k = 0; k < 16; k++) {
            const double a = creal(channel->weight[k]), b = cimag(channel->weight[k]);
            re += a * traces[k].re[l] - b * traces[k].im[l];
            im += a * traces[k].im[l] + b * traces[k].re[l];
        }
        sum.re[l] = re;
        sum.im[l] = im;
    }
    for (int l = 0; l < QS_SITES; l++)
        density[l * count] = CMPLX(sum.re[l], sum.im[l]);
}

QS_CLONED static void contract_batch(const channel_weights *channels, const qs_spinor *quark,
                                     const qs_spinor *antiquark, int64_t volume, int count,
                                     double complex *density) {
    qs_propagator_batch first, second;
    qs_propagator_batch_load(&first, quark, volume);
    if (antiquark != quark)
        qs_propagator_batch_load(&second, antiquark, volume);
    for (int flips = 0; flips < 16; flips++) {
        qs_complex_batch traces[16];
        bool traced = false;
        for (int c = 0; c < CONTRACTED; c++) {
            if (4 * channels[c].sink_flip + channels[c].source_flip != flips)
                continue;
            if (!traced)
                colour_traces(traces, &channels[c], &first, antiquark != quark ? &second : &first);
            traced = true;
            store_channel(density + c, count, &channels[c], traces);
        }
    }
    if (count > NUCLEON)
        qs_nucleon_density(&first, count, density + NUCLEON);
}

/* A propagator is read once for all channels. The nucleon is left out if `boundary` is NULL. */
static void contract(qs_contractor *contractor, const int source[4], const double complex *boundary,
                     const qs_spinor *quark, const qs_spinor *antiquark,
                     double complex *correlators) {
    const qs_geometry *g = &contractor->geometry;
    const int count = boundary ? NUCLEON + 1 : CONTRACTED;
    channel_weights channels[CONTRACTED];
    for (int c = 0; c < CONTRACTED; c++)
        channels[c] = weigh(c);
#pragma omp parallel for
    for (int64_t site = 0; site < g->volume; site += QS_SITES)
        contract_batch(channels, quark + site, antiquark + site, g->volume, count,
                       contractor->density + site * count);
    if (boundary)
        qs_nucleon_undo_boundary(g, source, boundary, count, contractor->density + NUCLEON);
    qs_project_density(contractor, count, source, correlators);
    const int64_t size = (int64_t)contractor->momenta->count * g->global[3];
    for (int64_t k = 0; k < size; k++) {
        if (boundary)
            correlators[QS_MESON_COUNT * size + k] = correlators[NUCLEON * size + k];
        correlators[QS_MESON_RHO * size + k] =
            (correlators[size + k] + correlators[2 * size + k] + correlators[4 * size + k]) / 3;
    }
}

void qs_contract_mesons(qs_contractor *contractor, const int source_position[4],
                        const qs_spinor *quark, const qs_spinor *antiquark,
                        double complex *correlators) {
    contract(contractor, source_position, NULL, quark, antiquark, correlators);
}

void qs_contract_hadrons(qs_contractor *contractor, const int source_position[4],
                         const double complex boundary[4], const qs_spinor *quark,
                         double complex *correlators) {
    contract(contractor, source_position, boundary, quark, quark, correlators);
}

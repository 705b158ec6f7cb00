/* D        = c + P + i mu g5 - H_t/2 - (nu/xi0) H_s/2,    or with c exp(P / a) for c + P
 * a        = m + 1 + 3 nu/xi0,    c = a, or a + cf - 1 beside an open end
 * P        = -(csw/(2 xi0)) sum_{i<j} g_i g_j F_ij - (csw_t/2) sum_i g_i g_t F_it
 * (H p)(x) = sum_mu (1 - g_mu) U_mu(x) p(x+mu) + (1 + g_mu) U_mu(x-mu)^+ p(x-mu)
 * F_munu   = (Q_munu - Q_munu^+)/8
 * Each site's rows are kept as nine 12x12 blocks: P, and one for each neighbour. */
#include "tests/support/reference.h"

#include <math.h>
#include <stdlib.h>

#include "tests/support/fields.h"

const double complex reference_gamma[4][4][4] = {
    {{0, 0, 0, I}, {0, 0, I, 0}, {0, -I, 0, 0}, {-I, 0, 0, 0}},
    {{0, 0, 0, -1}, {0, 0, 1, 0}, {0, 1, 0, 0}, {-1, 0, 0, 0}},
    {{0, 0, I, 0}, {0, 0, 0, -I}, {-I, 0, 0, 0}, {0, I, 0, 0}},
    {{0, 0, 1, 0}, {0, 0, 0, 1}, {1, 0, 0, 0}, {0, 1, 0, 0}},
};

enum { BLOCKS = 9, OWN_BLOCK = 8 };

typedef struct block {
    int64_t site;        /* that it multiplies */
    qs_su3 colour[4][4]; /* [row spin][column spin] */
    bool occupied[4][4];
} block;

struct reference_operator {
    qs_geometry geometry;
    qs_action action;
    bool open_time;
    double twisted_mass;
    block blocks[][BLOCKS];
};

typedef struct step {
    int mu, sign;
} step;

static void *zeroed(size_t bytes) {
    void *memory = calloc(1, bytes);
    if (!memory)
        abort();
    return memory;
}

/* Moves x one step, and gives the link that is crossed: U_mu(x) forward, U_mu(x-mu)^+ backward.
 * With `boundary`, a link that leaves the last slice carries its phase. */
static qs_su3 cross(const qs_gauge *gauge, const double complex *boundary, int x[4], step way) {
    const int *extents = gauge->geometry.global, mu = way.mu;
    if (way.sign < 0)
        x[mu] = (x[mu] + extents[mu] - 1) % extents[mu];
    const qs_su3 *link = &gauge->links[4 * qs_box_index(extents, x) + mu];
    const double complex phase = boundary && x[mu] == extents[mu] - 1 ? boundary[mu] : 1;
    if (way.sign > 0)
        x[mu] = (x[mu] + 1) % extents[mu];
    qs_su3 crossed;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            crossed.e[i][j] = way.sign > 0 ? phase * link->e[i][j] : conj(phase * link->e[j][i]);
    return crossed;
}

static qs_su3 product(qs_su3 a, qs_su3 b) {
    qs_su3 c = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int k = 0; k < 3; k++)
                c.e[i][j] += a.e[i][k] * b.e[k][j];
    return c;
}

/* The four leaves are the one loop +mu +nu -mu -nu, begun at each of its corners. */
static qs_su3 field_strength(const qs_gauge *gauge, int64_t site, int mu, int nu) {
    const step loop[4] = {{mu, 1}, {nu, 1}, {mu, -1}, {nu, -1}};
    qs_su3 strength = {0};
    for (int corner = 0; corner < 4; corner++) {
        int x[4];
        qs_box_position(gauge->geometry.global, site, x);
        qs_su3 leaf = qs_su3_identity();
        for (int k = 0; k < 4; k++)
            leaf = product(leaf, cross(gauge, NULL, x, loop[(corner + k) % 4]));
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                strength.e[i][j] += (leaf.e[i][j] - conj(leaf.e[j][i])) / 8;
    }
    return strength;
}

static void add_term(block *sum, int row, int column, double complex factor, const qs_su3 *colour) {
    if (factor == 0)
        return;
    sum->occupied[row][column] = true;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sum->colour[row][column].e[i][j] += factor * colour->e[i][j];
}

static void fill_own_block(const qs_gauge *gauge, const qs_action *action, int64_t site,
                           block *own) {
    const double csw_t = isnan(action->csw_t) ? action->csw : action->csw_t;
    for (int mu = 0; mu < 4; mu++)
        for (int nu = mu + 1; nu < 4 && (action->csw != 0 || csw_t != 0); nu++) {
            const qs_su3 strength = field_strength(gauge, site, mu, nu);
            const double csw = nu == 3 ? csw_t : action->csw / action->xi0;
            for (int a = 0; a < 4; a++)
                for (int b = 0; b < 4; b++)
                    for (int c = 0; c < 4; c++)
                        add_term(own, a, c,
                                 -csw / 2 * reference_gamma[mu][a][b] * reference_gamma[nu][b][c],
                                 &strength);
        }
}

static bool lies_on(const reference_operator *reference, int64_t site, int slices_from_end) {
    const int *extents = reference->geometry.global;
    const int64_t t = site / (reference->geometry.volume / extents[3]);
    return reference->open_time && (t == slices_from_end || t == extents[3] - 1 - slices_from_end);
}

static void fill_hop_block(const reference_operator *reference, const qs_gauge *gauge, int64_t site,
                           step way, block *hop) {
    const qs_action *action = &reference->action;
    int x[4];
    qs_box_position(gauge->geometry.global, site, x);
    const qs_su3 link = cross(gauge, action->boundary, x, way);
    hop->site = qs_box_index(gauge->geometry.global, x);
    const double weight = lies_on(reference, hop->site, 0) ? 0
                          : way.mu == 3                    ? 0.5
                                                           : 0.5 * action->nu / action->xi0;
    for (int a = 0; a < 4; a++)
        for (int b = 0; b < 4; b++)
            add_term(hop, a, b, -weight * ((a == b) - way.sign * reference_gamma[way.mu][a][b]),
                     &link);
}

reference_operator *reference_for(const qs_gauge *gauge, const qs_action *action) {
    const int64_t volume = gauge->geometry.volume;
    qs_gauge *smeared;
    if (volume != gauge->geometry.global_volume ||
        qs_gauge_smear(gauge, &action->links, &smeared, NULL) != QS_OK)
        abort();
    reference_operator *made = zeroed(sizeof *made + (size_t)volume * sizeof *made->blocks);
    made->geometry = gauge->geometry;
    made->action = *action;
    made->open_time = gauge->open_time;
    for (int64_t site = 0; site < volume; site++) {
        if (lies_on(made, site, 0))
            continue;
        fill_own_block(action->plain_clover_links ? gauge : smeared, action, site,
                       &made->blocks[site][OWN_BLOCK]);
        for (int k = 0; k < OWN_BLOCK; k++)
            fill_hop_block(made, smeared, site, (step){k / 2, k % 2 ? -1 : 1},
                           &made->blocks[site][k]);
    }
    qs_gauge_destroy(smeared);
    return made;
}

reference_operator *reference_create(const qs_gauge *gauge, double csw, const double *boundary) {
    qs_action action = {
        .csw = csw, .csw_t = csw, .xi0 = 1, .nu = 1, .cf = 1, .boundary = {1, 1, 1, -1}};
    for (int mu = 0; boundary && mu < 4; mu++)
        action.boundary[mu] = CMPLX(boundary[2 * mu], boundary[2 * mu + 1]);
    return reference_for(gauge, &action);
}

void reference_set_twisted_mass(reference_operator *reference, double twisted_mass) {
    reference->twisted_mass = twisted_mass;
}

void reference_destroy(reference_operator *reference) {
    free(reference);
}

static void add_product(const block *factor, const qs_spinor *in, qs_spinor *sum) {
    for (int a = 0; a < 4; a++)
        for (int b = 0; b < 4; b++)
            for (int i = 0; i < 3 && factor->occupied[a][b]; i++)
                for (int j = 0; j < 3; j++)
                    sum->e[a][i] += factor->colour[a][b].e[i][j] * in->e[b][j];
}

/* All that acts within a site, with the exponential as its series. */
static qs_spinor site_product(const reference_operator *reference, double mass, int64_t site,
                              const qs_spinor *in) {
    qs_spinor sum = {{{0}}}, term = *in;
    if (lies_on(reference, site, 0))
        return sum;
    const qs_action *action = &reference->action;
    const block *clover = &reference->blocks[site][OWN_BLOCK];
    const double a = mass + 1 + 3 * action->nu / action->xi0;
    const double c = lies_on(reference, site, 1) ? a + action->cf - 1 : a;
    for (int i = 0; i < 12; i++)
        sum.e[i / 3][i % 3] =
            (c + (i < 6 ? I : -I) * reference->twisted_mass) * in->e[i / 3][i % 3];
    if (action->clover == QS_CLOVER_LINEAR)
        add_product(clover, in, &sum);
    for (int n = 1; action->clover == QS_CLOVER_EXPONENTIAL && n < 25; n++) {
        qs_spinor next = {{{0}}};
        add_product(clover, &term, &next);
        for (int i = 0; i < 12; i++) {
            term.e[i / 3][i % 3] = next.e[i / 3][i % 3] / (a * n);
            sum.e[i / 3][i % 3] += c * term.e[i / 3][i % 3];
        }
    }
    return sum;
}

void reference_apply(const reference_operator *reference, double mass, int columns,
                     const qs_spinor *in, qs_spinor *out) {
    const int64_t volume = reference->geometry.volume;
    for (int64_t site = 0; site < volume; site++)
        for (int64_t start = 0; start < columns * volume; start += volume) {
            qs_spinor sum = site_product(reference, mass, site, &in[start + site]);
            for (int k = 0; k < OWN_BLOCK; k++) {
                const block *factor = &reference->blocks[site][k];
                add_product(factor, &in[start + factor->site], &sum);
            }
            out[start + site] = sum;
        }
}

double reference_residual(const reference_operator *reference, double mass, int columns,
                          const qs_spinor *sources, const qs_spinor *solutions) {
    qs_spinor *image = zero_spinors(&reference->geometry, columns);
    reference_apply(reference, mass, columns, solutions, image);
    const double residual = spinor_distance(&reference->geometry, columns, image, sources);
    free(image);
    return residual;
}

double complex *reference_matrix(const reference_operator *reference, double mass) {
    const int64_t order = 12 * reference->geometry.volume;
    double complex *matrix = zeroed((size_t)(order * order) * sizeof *matrix);
    for (int64_t row = 0; row < order; row++) {
        const int spin = (int)(row % 12 / 3), colour = (int)(row % 3);
        qs_spinor unit = {{{0}}};
        unit.e[spin][colour] = 1;
        const qs_spinor own = site_product(reference, mass, row / 12, &unit);
        for (int i = 0; i < 12; i++)
            matrix[row / 12 * 12 + i + order * row] += own.e[i / 3][i % 3];
        for (int k = 0; k < OWN_BLOCK; k++) {
            const block *part = &reference->blocks[row / 12][k];
            for (int j = 0; j < 12; j++)
                matrix[row + order * (12 * part->site + j)] +=
                    part->colour[spin][j / 3].e[colour][j % 3];
        }
    }
    return matrix;
}

/* A step is a chain of levels. Each makes links V[mu, S] from staples in the set S of directions:
 *
 *     V[mu, S] = rule(U_mu, sum over nu in S of P_mu,nu[V[mu, S - nu], V[nu, S - nu]])
 *
 * The first level takes the step's input U for the V on the right, and the last has all the other
 * directions in S. Stout and APE have only that one; in HYP and HEX, S grows from one direction. */
#include "lattice/gauge/link_smearing.h"

#include "lattice/core/status.h"
#include "lattice/gauge/folding.h"
#include "lattice/gauge/link_smearing_rules.h"

enum { MAX_LEVELS = 3, MAX_LINKS = 12, SETS = 16 };

typedef struct level {
    int links;         /* to make at a site */
    int mu[MAX_LINKS]; /* of each */
    int set[MAX_LINKS];
    int number[4][SETS]; /* of V[mu, S] among a site's links */
    int staples;
    double weight;
    qs_padded field;
} level;

typedef struct smearer {
    const qs_link_smearing *smearing;
    qs_gauge *result;
    int depth;
    level levels[1 + MAX_LEVELS]; /* [0] is the input, and [depth] has the result for its field */
    qs_folding folding;
} smearer;

static void plan_level(level *made, int dimensions, int set_size, double weight) {
    *made = (level){.staples = 2 * set_size, .weight = weight};
    for (int mu = 0; mu < dimensions; mu++)
        for (int set = 0; set < 1 << dimensions; set++)
            if (!(set >> mu & 1) && __builtin_popcount((unsigned)set) == set_size) {
                made->mu[made->links] = mu;
                made->set[made->links] = set;
                made->number[mu][set] = made->links++;
            }
}

static void plan(smearer *s, const qs_link_smearing *smearing) {
    const int dimensions = smearing->space_only ? 3 : 4;
    const bool nested = qs_link_smearing_kind_of((int)smearing->type)->weight_count > 1;
    *s = (smearer){.smearing = smearing, .depth = nested ? dimensions - 1 : 1};
    s->levels[0].links = dimensions;
    for (int k = 0; k < 4 * SETS; k++)
        s->levels[0].number[k / SETS][k % SETS] = k / SETS;
    for (int k = 1; k <= s->depth; k++)
        plan_level(&s->levels[k], dimensions, nested ? k : dimensions - 1,
                   smearing->weights[nested ? MAX_LEVELS - k : 0]);
}

/* sum += B(x) A(x+nu) B(x+mu)^+ + B(x-nu)^+ A(x-nu) B(x-nu+mu), for the links number a and b */
QS_INLINE void add_staples(qs_su3_lanes *sum, const qs_padded *field, int a, int b,
                           const qs_block *block, int mu, int nu) {
    int32_t corner[QS_LANES];
    for (int l = 0; l < QS_LANES; l++)
        corner[l] = block->down[nu][l] + (block->up[mu][l] - block->here[l]);
    const int32_t *const at[6] = {block->here,     block->up[nu],   block->up[mu],
                                  block->down[nu], block->down[nu], corner};
    qs_su3_lanes spare[6], pair;
    const qs_su3_lanes *u[6];
    for (int k = 0; k < 6; k++)
        u[k] = qs_block_fetch(field, at[k], k % 3 == 1 ? a : b, sizeof pair, &spare[k]);
    qs_lanes_mul_su3(&pair, u[0], u[1], QS_A_B);
    qs_lanes_mul_rows(sum, &pair, u[2], QS_A_B_ADJOINT, 3, true);
    qs_lanes_mul_su3(&pair, u[3], u[4], QS_A_ADJOINT_B);
    qs_lanes_mul_rows(sum, &pair, u[5], QS_A_B, 3, true);
}

static qs_su3_lanes *link_at(const level *stage, const qs_block *block, int link) {
    return qs_block_item(&stage->field, block->here[0], link, sizeof(qs_su3_lanes));
}

/* Link number `link` of level k. */
QS_CLONED_FMA static bool make_link(const smearer *s, int k, int link, const qs_block *block) {
    const level *inner = &s->levels[k - 1], *made = &s->levels[k];
    const int mu = made->mu[link], set = made->set[link];
    qs_su3_lanes u = *link_at(&s->levels[0], block, mu), staples = {0};
    for (int nu = 0; nu < 4; nu++) {
        const int rest = set & ~(1 << nu);
        if (rest != set)
            add_staples(&staples, &inner->field, inner->number[mu][rest], inner->number[nu][rest],
                        block, mu, nu);
    }
    const bool exists = qs_link_rule_of(s->smearing->type)(&u, &staples, made->staples,
                                                           made->weight, s->smearing->projection);
    if (k < s->depth)
        *link_at(made, block, link) = u;
    else
        qs_lanes_scatter(&u, s->result->links + mu, 4, block->sites);
    return exists;
}

static void load_input(smearer *s) {
#pragma omp parallel for
    for (int64_t n = 0; n < s->folding.geometry.volume; n++) {
        const qs_block *block = &s->folding.blocks[n];
        for (int mu = 0; mu < s->levels[0].links; mu++)
            qs_lanes_gather(link_at(&s->levels[0], block, mu), s->result->links + mu, 4,
                            block->sites);
    }
    qs_padded_exchange(&s->levels[0].field);
}

/* The time links that an open boundary cuts are never written: they are zero in the result and in
 * a new padded field. */
static qs_status make_level(smearer *s, int k, qs_error *error) {
    const qs_geometry *g = &s->folding.geometry;
    level *made = &s->levels[k];
    const bool cut = s->result->open_time && g->origin[3] + g->local[3] == g->global[3];
    const int64_t first_cut = g->volume - (cut ? g->volume / g->local[3] : 0);
    bool failed = false;
#pragma omp parallel for reduction(|| : failed)
    for (int64_t n = 0; n < g->volume; n++)
        for (int link = 0; link < made->links && !failed; link++)
            if (made->mu[link] < 3 || n < first_cut)
                failed = !make_link(s, k, link, &s->folding.blocks[n]);
    if (qs_comm_any(g->comm, failed))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%s smearing met a singular sum of staples, which has no %s projection",
                       qs_link_smearing_name((int)s->smearing->type),
                       qs_link_projection_name((int)s->smearing->projection));
    if (k < s->depth)
        qs_padded_exchange(&made->field);
    return QS_OK;
}

static qs_status take_steps(smearer *s, qs_error *error) {
    QS_TRY(qs_folding_init(&s->folding, &s->result->geometry, error));
    for (int k = 0; k < s->depth; k++)
        QS_TRY(qs_padded_init(&s->levels[k].field, &s->folding.geometry,
                              (size_t)s->levels[k].links * sizeof(qs_su3_lanes), error));
    for (int step = 0; step < s->smearing->steps; step++) {
        load_input(s);
        for (int k = 1; k <= s->depth; k++)
            QS_TRY(make_level(s, k, error));
    }
    return QS_OK;
}

static qs_status smear_in_place(qs_gauge *gauge, const qs_link_smearing *smearing,
                                qs_error *error) {
    smearer s;
    plan(&s, smearing);
    s.result = gauge;
    const qs_status status = take_steps(&s, error);
    for (int k = 0; k < s.depth; k++)
        qs_padded_free(&s.levels[k].field);
    qs_folding_free(&s.folding);
    return status;
}

/* Gives whether all the links are finite. Collective. */
static bool copy_links(qs_gauge *copy, const qs_gauge *gauge) {
    double sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++) {
        const qs_su3 *u = &gauge->links[link];
        double complex entries = 0;
        for (int i = 0; i < 3; i++)
            entries += u->e[i][0] + u->e[i][1] + u->e[i][2];
        sum += creal(entries) + cimag(entries);
        copy->links[link] = *u;
    }
    return !qs_comm_any(gauge->geometry.comm, !isfinite(sum));
}

qs_status qs_gauge_smear(const qs_gauge *gauge, const qs_link_smearing *smearing,
                         qs_gauge **smeared, qs_error *error) {
    *smeared = NULL;
    QS_TRY(qs_link_smearing_check(smearing, error));
    qs_gauge *made;
    QS_TRY(qs_gauge_create(&gauge->geometry, &made, error));
    made->open_time = gauge->open_time;
    qs_status status = QS_OK;
    if (!copy_links(made, gauge))
        status = QS_FAIL(error, QS_NOT_FINITE, "the links to smear hold a NaN or an infinity");
    else if (qs_link_smearing_is_active(smearing))
        status = smear_in_place(made, smearing, error);
    if (status == QS_OK)
        *smeared = made;
    else
        qs_gauge_destroy(made);
    return status;
}

int64_t qs_link_smearing_bytes(const qs_link_smearing *smearing, const qs_geometry *geometry) {
    const int64_t result = geometry->volume * 4 * (int64_t)sizeof(qs_su3);
    if (!qs_link_smearing_is_active(smearing) || !qs_link_smearing_name((int)smearing->type))
        return result;
    smearer s;
    plan(&s, smearing);
    size_t links = 0;
    for (int k = 0; k < s.depth; k++)
        links += (size_t)s.levels[k].links;
    return result + qs_folding_bytes(geometry, links * sizeof(qs_su3_lanes));
}

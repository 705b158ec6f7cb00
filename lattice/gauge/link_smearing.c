/* A step is a chain of levels. Each makes links V[mu, S] from staples in the set S of directions:
 *
 *     V[mu, S] = rule(U_mu, sum over nu in S of P_mu,nu[V[mu, S - nu], V[nu, S - nu]])
 *
 * The first level takes the step's input U for the V on the right, and the last has all the other
 * directions in S. Stout and APE have only that one; in HYP and HEX, S grows from one direction. */
#include "lattice/gauge/link_smearing.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/gauge/link_smearing_rules.h"
#include "lattice/gauge/site_lanes.h"

enum { MAX_LEVELS = 3, MAX_LINKS = 12, SETS = 16 };

typedef struct level {
    int links;         /* to make at a site */
    int mu[MAX_LINKS]; /* of each */
    int set[MAX_LINKS];
    int place[4][SETS]; /* of V[mu, S] among a site's links */
    int staples;
    double weight;
    qs_padded field;
} level;

typedef struct smearer {
    const qs_link_smearing *smearing;
    qs_gauge *result;
    int depth;
    level levels[1 + MAX_LEVELS]; /* [0] is the input, and [depth] has the result for its field */
    qs_site_lanes *sites;
} smearer;

static void plan_level(level *made, int dimensions, int set_size, double weight) {
    *made = (level){.staples = 2 * set_size, .weight = weight};
    for (int mu = 0; mu < dimensions; mu++)
        for (int set = 0; set < 1 << dimensions; set++)
            if (!(set >> mu & 1) && __builtin_popcount((unsigned)set) == set_size) {
                made->mu[made->links] = mu;
                made->set[made->links] = set;
                made->place[mu][set] = made->links++;
            }
}

static void plan(smearer *s, const qs_link_smearing *smearing) {
    const int dimensions = smearing->space_only ? 3 : 4;
    const bool nested = qs_link_smearing_kind_of((int)smearing->type)->weight_count > 1;
    *s = (smearer){.smearing = smearing, .depth = nested ? dimensions - 1 : 1};
    s->levels[0].links = 4;
    for (int k = 0; k < 4 * SETS; k++)
        s->levels[0].place[k / SETS][k % SETS] = k / SETS;
    for (int k = 1; k <= s->depth; k++)
        plan_level(&s->levels[k], dimensions, nested ? k : dimensions - 1,
                   smearing->weights[nested ? MAX_LEVELS - k : 0]);
}

/* sum += B(x) A(x+nu) B(x+mu)^+ + B(x-nu)^+ A(x-nu) B(x-nu+mu) */
QS_CLONED static void add_staples(qs_su3_lanes *sum, const qs_su3 *a, const qs_su3 *b, int stride,
                                  const qs_site_lanes *sites, int mu, int nu) {
    int32_t corner[QS_LANES];
    for (int l = 0; l < QS_LANES; l++)
        corner[l] = sites->down[nu][l] + (sites->up[mu][l] - sites->here[l]);
    const int32_t *const at[6] = {sites->here,     sites->up[nu],   sites->up[mu],
                                  sites->down[nu], sites->down[nu], corner};
    qs_su3_lanes u[6], pair, upper, lower;
    for (int k = 0; k < 6; k++)
        qs_lanes_gather(&u[k], k % 3 == 1 ? a : b, stride, at[k]);
    qs_lanes_mul_su3(&pair, &u[0], &u[1], QS_A_B);
    qs_lanes_mul_su3(&upper, &pair, &u[2], QS_A_B_ADJOINT);
    qs_lanes_mul_su3(&pair, &u[3], &u[4], QS_A_ADJOINT_B);
    qs_lanes_mul_su3(&lower, &pair, &u[5], QS_A_B);
    for (int i = 0; i < 3; i++) {
        QS_UNROLLED
        for (int j = 0; j < 3; j++)
            sum->e[i][j] = qs_lanes_add(sum->e[i][j], qs_lanes_add(upper.e[i][j], lower.e[i][j]));
    }
}

static qs_su3 *links_of(const level *stage) {
    return (qs_su3 *)stage->field.data;
}

/* Link number `link` of level k, on the four local sites from `first` on. */
QS_CLONED static bool make_link(const smearer *s, int k, int link, int64_t first) {
    const level *inner = &s->levels[k - 1], *made = &s->levels[k];
    const qs_site_lanes *sites = &s->sites[first / QS_LANES];
    const int mu = made->mu[link], set = made->set[link];
    qs_su3_lanes u, staples = {0};
    for (int nu = 0; nu < 4; nu++) {
        const int rest = set & ~(1 << nu);
        if (rest != set)
            add_staples(&staples, links_of(inner) + inner->place[mu][rest],
                        links_of(inner) + inner->place[nu][rest], inner->links, sites, mu, nu);
    }
    qs_lanes_gather(&u, links_of(&s->levels[0]) + mu, 4, sites->here);
    const bool exists = qs_link_rule_of(s->smearing->type)(&u, &staples, made->staples,
                                                           made->weight, s->smearing->projection);
    if (k < s->depth)
        qs_lanes_scatter(&u, links_of(made) + link, made->links, sites->here);
    else
        qs_lanes_scatter(&u, s->result->links + 4 * first + mu, 4, (const int32_t[]){0, 1, 2, 3});
    return exists;
}

/* The first local site whose time link is cut by an open boundary, or the volume. */
static int64_t first_cut_site(const qs_gauge *gauge) {
    const qs_geometry *g = &gauge->geometry;
    const bool cut = gauge->open_time && g->origin[3] + g->local[3] == g->global[3];
    return cut ? g->volume - g->volume / g->local[3] : g->volume;
}

/* Cut links are never written: they are zero in the result and in a new padded field. */
static qs_status make_level(smearer *s, int k, qs_error *error) {
    const qs_geometry *g = &s->result->geometry;
    level *made = &s->levels[k];
    const int64_t cut = first_cut_site(s->result);
    bool failed = false;
#pragma omp parallel for schedule(dynamic, 64) reduction(|| : failed)
    for (int64_t first = 0; first < g->volume; first += QS_LANES)
        for (int link = 0; link < made->links && !failed; link++)
            if (made->mu[link] < 3 || first < cut)
                failed = !make_link(s, k, link, first);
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
    const qs_geometry *g = &s->result->geometry;
    for (int k = 0; k < s->depth; k++)
        QS_TRY(qs_padded_init(&s->levels[k].field, g, (size_t)s->levels[k].links * sizeof(qs_su3),
                              error));
    s->sites = qs_site_lanes_create(&s->levels[0].field);
    QS_TRY(qs_comm_allocated(g->comm, s->sites, "link smearing", error));
    for (int step = 0; step < s->smearing->steps; step++) {
        qs_padded_load(&s->levels[0].field, s->result->links);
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
    qs_release(s.sites);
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

/* Sites of a qs_padded field, with its two buffers for faces. */
static int64_t padded_sites(const qs_geometry *g) {
    int64_t volume = 1, face = 0;
    for (int mu = 0; mu < 4; mu++)
        volume *= g->local[mu] + (g->grid[mu] > 1 ? 2 : 0);
    for (int mu = 0; mu < 4; mu++)
        if (g->grid[mu] > 1 && volume / (g->local[mu] + 2) > face)
            face = volume / (g->local[mu] + 2);
    return volume + 2 * face;
}

int64_t qs_link_smearing_bytes(const qs_link_smearing *smearing, const qs_geometry *geometry) {
    int64_t bytes = geometry->volume * 4 * (int64_t)sizeof(qs_su3);
    if (!qs_link_smearing_is_active(smearing) || !qs_link_smearing_name((int)smearing->type))
        return bytes;
    smearer s;
    plan(&s, smearing);
    for (int k = 0; k < s.depth; k++)
        bytes += padded_sites(geometry) * s.levels[k].links * (int64_t)sizeof(qs_su3);
    return bytes + geometry->volume / QS_LANES * (int64_t)sizeof(qs_site_lanes);
}

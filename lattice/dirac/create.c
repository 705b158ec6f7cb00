/* From a gauge field and an action to a qs_dirac. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/dirac/clover.h"
#include "lattice/dirac/halo_check.h"

/* What multiplies the link that leaves the global slice x_mu = slice. */
static double complex link_factor(const qs_dirac *dirac, int mu, int slice) {
    const int last = dirac->layout.geometry.global[mu] - 1;
    if (mu == 3 && dirac->open_time)
        return slice > 0 && slice < last - 1;
    const double weight = mu == 3 ? 1 : qs_spatial_weight(&dirac->action);
    return slice == last ? weight * dirac->action.boundary[mu] : weight;
}

/* x_mu may be -1. */
static qs_su3 hopping_link(const qs_dirac *dirac, const qs_padded *links, const int x[4], int mu) {
    const qs_geometry *g = links->geometry;
    const double complex factor =
        link_factor(dirac, mu, (x[mu] + g->origin[mu] + g->global[mu]) % g->global[mu]);
    qs_su3 link = ((const qs_su3 *)qs_padded_at(links, x))[mu];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            link.e[i][j] *= factor;
    return link;
}

static void fill_links(qs_dirac *dirac, const qs_padded *links, int64_t site, int x[4]) {
    qs_su3 *own = (qs_su3 *)(dirac->links + site * QS_LINK_REALS);
    for (int mu = 0; mu < 4; mu++) {
        own[2 * mu] = hopping_link(dirac, links, x, mu);
        x[mu]--;
        const qs_su3 behind = hopping_link(dirac, links, x, mu);
        own[2 * mu + 1] = qs_su3_adjoint(&behind);
        x[mu]++;
    }
}

static void fill_clover(qs_dirac *dirac, const qs_padded *links, int64_t site, int x[4]) {
    const qs_action *action = &dirac->action;
    double *own = dirac->clover + site * QS_CLOVER_REALS;
    qs_clover_site(links, x, action->csw / action->xi0, qs_action_csw_t(action), own);
    if (action->clover == QS_CLOVER_LINEAR && qs_distance_from_end(dirac, site) == 1)
        qs_clover_add(own, action->cf - 1, 0);
}

typedef void site_filler(qs_dirac *dirac, const qs_padded *links, int64_t site, int x[4]);

/* The end slices of an open field stay zero. */
static void fill_sites(qs_dirac *dirac, qs_padded *links, const qs_gauge *gauge,
                       site_filler *fill) {
    const qs_sites sites = qs_layout_sites(&dirac->layout, 2);
    qs_padded_load(links, gauge->links);
#pragma omp parallel
    for (int stretch = 0; stretch < sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(sites, stretch);
        for (int64_t site = own.first; site < own.first + own.count; site++) {
            int x[4];
            qs_box_position(gauge->geometry.local, qs_layout_natural(&dirac->layout, site), x);
            if (qs_distance_from_end(dirac, site) > 0)
                fill(dirac, links, site, x);
        }
    }
}

static qs_status fill_matrices(qs_dirac *dirac, const qs_gauge *plain, const qs_gauge *smeared,
                               qs_error *error) {
    const qs_geometry *geometry = &dirac->layout.geometry;
    const bool has_term = qs_site_term_for(&dirac->action, 0, NULL) != QS_NO_SITE_TERM;
    dirac->links = qs_allocate(geometry->volume, QS_LINK_REALS * sizeof(double));
    if (has_term)
        dirac->clover = qs_allocate(geometry->volume, QS_CLOVER_REALS * sizeof(double));
    QS_TRY(qs_comm_allocated(geometry->comm, dirac->links && (dirac->clover || !has_term),
                             "the Dirac operator", error));
    qs_padded links;
    QS_TRY(qs_padded_init(&links, geometry, 4 * sizeof(qs_su3), error));
    fill_sites(dirac, &links, smeared, fill_links);
    if (has_term)
        fill_sites(dirac, &links, dirac->action.plain_clover_links ? plain : smeared, fill_clover);
    qs_padded_free(&links);
    return QS_OK;
}

static uint64_t mix_real(uint64_t hash, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return qs_mix_bits(hash ^ bits);
}

static uint64_t fingerprint(const qs_action *action, const qs_gauge *gauge) {
    const qs_link_smearing *links = &action->links;
    const double numbers[] = {action->csw,       qs_action_csw_t(action),
                              action->clover,    action->plain_clover_links,
                              action->xi0,       action->nu,
                              action->cf,        links->type,
                              links->steps,      links->space_only,
                              links->projection, links->weights[0],
                              links->weights[1], links->weights[2]};
    uint64_t hash = qs_gauge_fingerprint(gauge);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        hash = mix_real(hash, numbers[i]);
    for (int mu = 0; mu < 4; mu++)
        hash = mix_real(mix_real(hash, creal(action->boundary[mu])), cimag(action->boundary[mu]));
    return hash;
}

static qs_status build(qs_dirac *dirac, const qs_gauge *gauge, qs_error *error) {
    const qs_geometry *geometry = &gauge->geometry;
    QS_TRY(qs_comm_agree(geometry->comm, qs_isa_choose(&dirac->isa, error), error));
    QS_TRY(qs_comm_duplicate(geometry->comm, &dirac->comm, error));
    QS_TRY(qs_layout_init(&dirac->layout, geometry, error));
    dirac->layout.geometry.comm = dirac->comm;
    qs_gauge *smeared = NULL;
    if (qs_link_smearing_is_active(&dirac->action.links))
        QS_TRY(qs_gauge_smear(gauge, &dirac->action.links, &smeared, error));
    const qs_status status = fill_matrices(dirac, gauge, smeared ? smeared : gauge, error);
    qs_gauge_destroy(smeared);
    QS_TRY(status);
    dirac->fingerprint = fingerprint(&dirac->action, gauge);
    return qs_check_halos(dirac, error);
}

qs_status qs_dirac_from_action(const qs_gauge *gauge, const qs_action *action, qs_dirac **dirac,
                               qs_error *error) {
    if (dirac)
        *dirac = NULL;
    if (!gauge || !action || !dirac)
        return QS_FAIL(
            error, QS_BAD_INPUT,
            "a Dirac operator needs a gauge field, an action and a place for the result");
    QS_TRY(qs_comm_check_thread(gauge->geometry.comm, error));
    QS_TRY(qs_action_check(action, error));
    QS_TRY(qs_action_check_field(action, gauge->geometry.global, gauge->open_time, error));
    qs_dirac *made = calloc(1, sizeof *made);
    qs_status status = qs_comm_allocated(gauge->geometry.comm, made, "the Dirac operator", error);
    if (status == QS_OK) {
        *made = (qs_dirac){.action = *action, .open_time = gauge->open_time};
        status = build(made, gauge, error);
    }
    if (status == QS_OK)
        *dirac = made;
    else
        qs_dirac_destroy(made);
    return status;
}

qs_status qs_dirac_create(const qs_gauge *gauge, double csw, const double *boundary,
                          qs_dirac **dirac, qs_error *error) {
    qs_action action = qs_action_default();
    action.csw = csw;
    qs_action_set_boundary(&action, boundary);
    return qs_dirac_from_action(gauge, &action, dirac, error);
}

void qs_dirac_destroy(qs_dirac *dirac) {
    if (!dirac)
        return;
    qs_layout_free(&dirac->layout);
    qs_release(dirac->links);
    qs_release(dirac->clover);
    qs_comm_destroy(dirac->comm);
    free(dirac);
}

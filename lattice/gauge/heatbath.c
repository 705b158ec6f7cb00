/* Links of one direction and parity share no plaquette, so they are updated in any order. */
#include "lattice/gauge/heatbath.h"

#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/padded.h"
#include "lattice/core/status.h"
#include "lattice/gauge/link_update.h"

struct qs_heatbath {
    qs_geometry geometry;
    qs_padded links;        /* four qs_short_link a site */
    qs_site_batch *batches; /* [parity][batch] */
    int64_t batch_count;    /* of one parity */
    float beta;
    uint64_t seed, sweeps;
};

static int32_t padded_index(const qs_padded *links, const int x[4]) {
    return (int32_t)(((char *)qs_padded_at(links, x) - links->data) / (int64_t)links->site_bytes);
}

static void describe_batch(const qs_heatbath *chain, int parity, int64_t batch,
                           qs_site_batch *sites) {
    const qs_geometry *geometry = &chain->geometry;
    for (int l = 0; l < QS_BATCH; l++) {
        /* Spare lanes repeat the last site, and write the same link again. */
        const int64_t wanted = 2 * (batch * QS_BATCH + l);
        int x[4];
        qs_box_position(geometry->local, wanted < geometry->volume ? wanted : geometry->volume - 2,
                        x);
        x[0] += (x[1] + x[2] + x[3] + parity) % 2;
        sites->here[l] = padded_index(&chain->links, x);
        sites->global[l] = qs_global_index(geometry, qs_box_index(geometry->local, x));
        for (int mu = 0; mu < 4; mu++) {
            x[mu]++;
            sites->up[mu][l] = padded_index(&chain->links, x) - sites->here[l];
            x[mu] -= 2;
            sites->down[mu][l] = padded_index(&chain->links, x) - sites->here[l];
            x[mu]++;
        }
    }
}

static qs_short_link *site_links(const qs_heatbath *chain, int64_t site) {
    int x[4];
    qs_box_position(chain->geometry.local, site, x);
    return qs_padded_at(&chain->links, x);
}

static void load(qs_heatbath *chain, const qs_gauge *gauge) {
#pragma omp parallel for
    for (int64_t site = 0; site < chain->geometry.volume; site++) {
        qs_short_link *links = site_links(chain, site);
        for (int mu = 0; mu < 4; mu++)
            for (int k = 0; k < 6; k++) {
                const double complex entry = gauge->links[4 * site + mu].e[k / 3][k % 3];
                links[mu].e[2 * k] = (float)creal(entry);
                links[mu].e[2 * k + 1] = (float)cimag(entry);
            }
    }
    qs_padded_exchange(&chain->links);
}

void qs_heatbath_store(const qs_heatbath *chain, qs_gauge *gauge) {
#pragma omp parallel for
    for (int64_t site = 0; site < chain->geometry.volume; site++) {
        const qs_short_link *links = site_links(chain, site);
        for (int mu = 0; mu < 4; mu++) {
            qs_su3 *u = &gauge->links[4 * site + mu];
            for (int k = 0; k < 6; k++)
                u->e[k / 3][k % 3] = CMPLX(links[mu].e[2 * k], links[mu].e[2 * k + 1]);
            qs_su3_project(u);
        }
    }
}

qs_status qs_heatbath_create(const qs_gauge *start, double beta, uint64_t seed, qs_heatbath **chain,
                             qs_error *error) {
    *chain = NULL;
    if (!(beta >= 0 && beta <= QS_MAX_BETA))
        return QS_FAIL(error, QS_BAD_INPUT, "beta is %g; it must be from 0 to %g", beta,
                       QS_MAX_BETA);
    if (start->open_time)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the heatbath cannot continue a field with an open time boundary");
    const int64_t count = (start->geometry.volume / 2 + QS_BATCH - 1) / QS_BATCH;
    qs_heatbath *made = malloc(sizeof *made);
    qs_site_batch *batches = qs_allocate(2 * count, sizeof *batches);
    qs_status status =
        qs_comm_allocated(start->geometry.comm, made && batches, "the heatbath", error);
    if (status == QS_OK) {
        *made = (qs_heatbath){.geometry = start->geometry,
                              .batches = batches,
                              .batch_count = count,
                              .beta = (float)beta,
                              .seed = seed ^ qs_gauge_fingerprint(start)};
        status = qs_padded_init(&made->links, &made->geometry, 4 * sizeof(qs_short_link), error);
    }
    if (status != QS_OK) {
        free(made);
        qs_release(batches);
        return status;
    }
#pragma omp parallel for
    for (int64_t batch = 0; batch < 2 * count; batch++)
        describe_batch(made, batch >= count, batch % count, &batches[batch]);
    load(made, start);
    *chain = made;
    return QS_OK;
}

void qs_heatbath_destroy(qs_heatbath *chain) {
    if (!chain)
        return;
    qs_padded_free(&chain->links);
    qs_release(chain->batches);
    free(chain);
}

static void sweep(qs_heatbath *chain, bool heat) {
    for (int pass = 0; pass < 8; pass++) {
        const int mu = pass / 2, parity = pass % 2;
#pragma omp parallel for
        for (int64_t batch = 0; batch < chain->batch_count; batch++) {
            const qs_site_batch *sites = &chain->batches[parity * chain->batch_count + batch];
            qs_random random[QS_BATCH];
            for (int l = 0; heat && l < QS_BATCH; l++)
                random[l] = qs_random_stream(chain->seed, chain->sweeps,
                                             (uint64_t)(4 * sites->global[l] + mu));
            qs_update_links((qs_short_link *)chain->links.data, sites, mu, chain->beta,
                            heat ? random : NULL);
        }
        qs_padded_exchange(&chain->links);
    }
}

void qs_heatbath_sweep(qs_heatbath *chain) {
    sweep(chain, true);
    chain->sweeps++;
}

void qs_heatbath_overrelax(qs_heatbath *chain) {
    sweep(chain, false);
}

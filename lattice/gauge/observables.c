/* plaquette = mean over sites and planes of Re tr U_mu(x) U_nu(x+mu) U_mu(x+nu)^+ U_nu(x)^+ / 3 */
#include "lattice/gauge/observables.h"

#include <math.h>

#include "lattice/core/padded.h"
#include "lattice/core/status.h"

/* Where each part starts in one array of sums, so that one reduction serves them all. */
enum { PLANES = 0, ACROSS = 6, SLICES = 10, WALL = 14, SUM_COUNT = WALL + 18 };

/* Re tr a b^+ */
static double overlap(const qs_su3 *a, const qs_su3 *b) {
    double sum = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sum += creal(a->e[i][j] * conj(b->e[i][j]));
    return sum;
}

/* The diagonal of a^+ b, as six reals. */
static void add_diagonal(const qs_su3 *a, const qs_su3 *b, double *sums) {
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++) {
            const double complex term = conj(a->e[k][i]) * b->e[k][i];
            sums[2 * i] += creal(term);
            sums[2 * i + 1] += cimag(term);
        }
}

static void add_site(const qs_padded *links, int x[4], double *sums) {
    const qs_geometry *geometry = links->geometry;
    const qs_su3 *here = qs_padded_at(links, x), *ahead[4];
    bool last[4];
    for (int mu = 0; mu < 4; mu++) {
        x[mu]++;
        ahead[mu] = qs_padded_at(links, x);
        last[mu] = geometry->origin[mu] + x[mu] == geometry->global[mu];
        x[mu]--;
    }
    double spatial = 0;
    for (int mu = 0, plane = 0; mu < 4; mu++)
        for (int nu = mu + 1; nu < 4; nu++) {
            const qs_su3 one_way = qs_su3_mul(&here[mu], &ahead[mu][nu]);
            const qs_su3 other_way = qs_su3_mul(&here[nu], &ahead[nu][mu]);
            const double trace = overlap(&one_way, &other_way);
            sums[PLANES + plane++] += trace;
            sums[ACROSS + mu] += last[mu] * trace;
            sums[ACROSS + nu] += last[nu] * trace;
            if (nu < 3)
                spatial += trace;
            else if (last[3])
                add_diagonal(&here[3], &one_way, sums + WALL + 6 * mu);
        }
    const int times[4] = {0, 1, geometry->global[3] / 2, geometry->global[3] - 1};
    for (int i = 0; i < 4; i++)
        if (geometry->origin[3] + x[3] == times[i])
            sums[SLICES + i] += spatial;
}

static qs_plaquette_parts means_of(const qs_geometry *geometry, const double sums[SUM_COUNT]) {
    const double volume = (double)geometry->global_volume, slice = volume / geometry->global[3];
    qs_plaquette_parts parts = {0};
    double along[4] = {0};
    for (int mu = 0, plane = 0; mu < 4; mu++)
        for (int nu = mu + 1; nu < 4; nu++, plane++) {
            parts.planes[plane] = sums[PLANES + plane] / (3 * volume);
            parts.mean += sums[PLANES + plane];
            along[mu] += sums[PLANES + plane];
            along[nu] += sums[PLANES + plane];
        }
    parts.mean /= 18 * volume;
    for (int mu = 0; mu < 4; mu++) {
        const double face = volume / geometry->global[mu];
        parts.across[mu] = sums[ACROSS + mu] / (9 * face);
        parts.within[mu] = (along[mu] - sums[ACROSS + mu]) / (9 * (volume - face));
    }
    for (int i = 0; i < 4; i++)
        parts.slices[i] = sums[SLICES + i] / (9 * slice);
    for (int i = WALL; i < SUM_COUNT; i += 2)
        parts.across_to_wall += hypot(sums[i], sums[i + 1]) / (9 * slice);
    return parts;
}

qs_status qs_gauge_plaquette_parts(const qs_gauge *gauge, qs_plaquette_parts *parts,
                                   qs_error *error) {
    const qs_geometry *geometry = &gauge->geometry;
    qs_padded links;
    QS_TRY(qs_padded_init(&links, geometry, 4 * sizeof(qs_su3), error));
    qs_padded_load(&links, gauge->links);
    double sums[SUM_COUNT] = {0};
#pragma omp parallel for reduction(+ : sums[:SUM_COUNT])
    for (int64_t site = 0; site < geometry->volume; site++) {
        int x[4];
        qs_box_position(geometry->local, site, x);
        add_site(&links, x, sums);
    }
    qs_padded_free(&links);
    qs_comm_sum(geometry->comm, sums, SUM_COUNT);
    *parts = means_of(geometry, sums);
    return QS_OK;
}

qs_status qs_gauge_plaquette(const qs_gauge *gauge, double *plaquette, qs_error *error) {
    if (!gauge || !plaquette)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_gauge_plaquette: an argument is NULL");
    QS_TRY(qs_comm_check_thread(gauge->geometry.comm, error));
    qs_plaquette_parts parts;
    QS_TRY(qs_gauge_plaquette_parts(gauge, &parts, error));
    *plaquette = parts.mean;
    return QS_OK;
}

double qs_gauge_link_trace(const qs_gauge *gauge) {
    double sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++)
        sum += creal(qs_su3_trace(&gauge->links[link]));
    qs_comm_sum(gauge->geometry.comm, &sum, 1);
    return sum / (12 * (double)gauge->geometry.global_volume);
}

/* plaquette = mean over sites and planes of Re tr U_mu(x) U_nu(x+mu) U_mu(x+nu)^+ U_nu(x)^+ / 3 */
#include "lattice/core/padded.h"
#include "lattice/core/status.h"
#include "lattice/gauge/gauge.h"

static double site_plaquettes(const qs_padded *links, int x[4]) {
    const qs_su3 *here = qs_padded_at(links, x), *ahead[4];
    for (int mu = 0; mu < 4; mu++) {
        x[mu]++;
        ahead[mu] = qs_padded_at(links, x);
        x[mu]--;
    }
    double sum = 0;
    for (int mu = 0; mu < 4; mu++)
        for (int nu = mu + 1; nu < 4; nu++) {
            const qs_su3 one_way = qs_su3_mul(&here[mu], &ahead[mu][nu]);
            const qs_su3 other_way = qs_su3_mul(&here[nu], &ahead[nu][mu]);
            for (int i = 0; i < 3; i++)
                for (int j = 0; j < 3; j++)
                    sum += creal(one_way.e[i][j] * conj(other_way.e[i][j]));
        }
    return sum;
}

qs_status qs_gauge_plaquette(const qs_gauge *gauge, double *plaquette, qs_error *error) {
    if (!gauge || !plaquette)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_gauge_plaquette: an argument is NULL");
    const qs_geometry *geometry = &gauge->geometry;
    QS_TRY(qs_comm_check_thread(geometry->comm, error));
    qs_padded links;
    QS_TRY(qs_padded_init(&links, geometry, 4 * sizeof(qs_su3), error));
    qs_padded_load(&links, gauge->links);
    double sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (int64_t site = 0; site < geometry->volume; site++) {
        int x[4];
        qs_box_position(geometry->local, site, x);
        sum += site_plaquettes(&links, x);
    }
    qs_padded_free(&links);
    qs_comm_sum(geometry->comm, &sum, 1);
    *plaquette = sum / (18 * (double)geometry->global_volume);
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

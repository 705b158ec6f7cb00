#include "lattice/dirac/dirac.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "lattice/dirac/clover.h"

int qs_distance_from_end(const qs_dirac *dirac, int64_t site) {
    if (!dirac->open_time)
        return INT_MAX;
    const qs_geometry *g = &dirac->layout.geometry;
    const int64_t slice = g->volume / g->local[3];
    const int t = g->origin[3] + (int)(qs_layout_natural(&dirac->layout, site) / slice);
    return t < g->global[3] - 1 - t ? t : g->global[3] - 1 - t;
}

void qs_dirac_site_term(const qs_dirac *dirac, qs_quark quark, int64_t site, double *term) {
    const qs_action *action = &dirac->action;
    if (dirac->clover)
        memcpy(term, dirac->clover + site * QS_CLOVER_REALS, QS_CLOVER_REALS * sizeof *term);
    else
        memset(term, 0, QS_CLOVER_REALS * sizeof *term);
    if (action->clover == QS_CLOVER_EXPONENTIAL) {
        const double a = qs_diagonal(action, quark);
        const double excess = qs_distance_from_end(dirac, site) == 1 ? action->cf - 1 : 0;
        qs_clover_exponentiate(term, a, a + excess);
        qs_clover_add(term, -a, 0);
    }
    qs_clover_add(term, 0, quark.twisted_mass);
}

int64_t qs_dirac_transient_bytes(const qs_action *action, const qs_geometry *geometry) {
    int64_t padded = 4 * sizeof(qs_su3);
    for (int mu = 0; mu < 4; mu++)
        padded *= geometry->local[mu] + (geometry->grid[mu] > 1 ? 2 : 0);
    if (!qs_link_smearing_is_active(&action->links))
        return padded;
    const int64_t smearing = qs_link_smearing_bytes(&action->links, geometry);
    return smearing > 2 * padded ? smearing : 2 * padded;
}

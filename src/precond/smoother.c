#include "src/precond/smoother.h"

#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

qs_status qs_smoother_init(qs_smoother *smoother, const qs_operator *single, qs_error *error) {
    const qs_geometry *geometry = &single->layout->geometry;
    *smoother =
        (qs_smoother){.room = qs_allocate(geometry->volume, QS_SAMPLE_REALS * sizeof(float))};
    QS_TRY(qs_comm_allocated(geometry->comm, smoother->room, "SSOR", error));
    return qs_ssor_init(&smoother->ssor, single, error);
}

void qs_smoother_free(qs_smoother *smoother) {
    qs_ssor_free(&smoother->ssor);
    qs_release(smoother->room);
    *smoother = (qs_smoother){0};
}

double qs_smoother_site_bytes(const qs_geometry *geometry, bool site_term, int width) {
    const double tables = 48, fields = 3 + (double)qs_surface(geometry) / (double)geometry->volume;
    return tables + sizeof(float) * QS_SAMPLE_REALS +
           sizeof(uint16_t) * (QS_LINK_REALS * (1 + site_term) + fields * QS_SPINOR_REALS * width);
}

/* Over-relaxation gains steadily up to a point, and beyond it the triangular solves blow up. That
 * point comes earlier where hops in time are the stronger, and far earlier beyond the critical
 * mass, so a relaxation that does not work is lowered. */
qs_status qs_smoother_tune(qs_smoother *smoother, const qs_action *action, qs_smoother_role role) {
    static const double relaxations[] = {
        [QS_SMOOTHER_ALONE] = 1.27, [QS_SMOOTHER_WITH_COARSE] = 1.2};
    /* More steps save outer iterations, but leave more of the last one unused. */
    const int degree = smoother->ssor.inverse ? 8 : 10;
    const double worst_residual = 0.3, least_relaxation = 0.25;
    qs_spectrum_sample *sample = &smoother->sample;
    const qs_comm *comm = smoother->ssor.single->layout->geometry.comm;
    const double weight = qs_spatial_weight(action);
    double relaxation = 1 + (relaxations[role] - 1) * (weight < 0.7 || weight > 1.4 ? 0.7 : 1);
    do {
        qs_sample_spectrum(&smoother->ssor, relaxation, degree, smoother->room, sample);
        relaxation *= 0.75;
    } while (qs_comm_any(comm, !(sample->residuals[sample->steps] < worst_residual)) &&
             relaxation > least_relaxation);
    return qs_gmres_polynomial(sample, sample->steps, comm, &smoother->polynomial);
}

/* n steps leave about exp(-rate n) / n of noise. At the critical mass only the finite volume keeps
 * the rate above zero. */
double qs_smoother_rate(const qs_smoother *smoother) {
    const double *residuals = smoother->sample.residuals;
    const int last = smoother->sample.steps, first = 2 * last / 3;
    if (first == 0 || !(residuals[last] > 0))
        return INFINITY;
    const double rate = log(residuals[first] * first / (residuals[last] * last)) / (last - first);
    const double volume = (double)smoother->ssor.single->layout->geometry.global_volume;
    return hypot(fmax(rate, 0), 10 / sqrt(volume));
}

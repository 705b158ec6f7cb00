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
    const double tables = 50, fields = 2 + (double)qs_surface(geometry) / (double)geometry->volume;
    return tables + sizeof(float) * QS_SAMPLE_REALS +
           sizeof(uint16_t) * (QS_LINK_REALS * (1 + site_term) + fields * QS_SPINOR_REALS * width);
}

void qs_smoother_follow_links(qs_smoother *smoother) {
    qs_ssor_follow_links(&smoother->ssor);
    smoother->kept_count = 0;
}

/* n steps leave about exp(-rate n) / n of noise. At the critical mass only the finite volume keeps
 * the rate above zero. */
static double rate_of(const qs_spectrum_sample *sample, double volume) {
    const double *residuals = sample->residuals;
    const int last = sample->steps, first = 2 * last / 3;
    if (first == 0 || !(residuals[last] > 0))
        return INFINITY;
    const double rate = log(residuals[first] * first / (residuals[last] * last)) / (last - first);
    return hypot(fmax(rate, 0), 10 / sqrt(volume));
}

/* Over-relaxation gains steadily up to a point, and beyond it the triangular solves blow up. That
 * point comes earlier where hops in time are the stronger, and far earlier beyond the critical
 * mass, so a relaxation that does not work is lowered. */
static qs_status find_tuning(qs_smoother *smoother, const qs_action *action) {
    /* More steps save outer iterations, but leave more of the last one unused. */
    const int degree = smoother->ssor.inverse ? 8 : 10;
    const double over_relaxation = 0.24, worst_residual = 0.3, least_relaxation = 0.25;
    const qs_geometry *geometry = &smoother->ssor.single->layout->geometry;
    const double weight = qs_spatial_weight(action);
    double relaxation = 1 + over_relaxation * (weight < 0.7 || weight > 1.4 ? 0.7 : 1);
    qs_spectrum_sample sample;
    do {
        qs_sample_spectrum(&smoother->ssor, relaxation, degree, smoother->room, &sample);
        relaxation *= 0.75;
    } while (qs_comm_any(geometry->comm, !(sample.residuals[sample.steps] < worst_residual)) &&
             relaxation > least_relaxation);
    smoother->tuning.quark = smoother->ssor.single->quark;
    smoother->tuning.rate = rate_of(&sample, (double)geometry->global_volume);
    return qs_gmres_polynomial(&sample, sample.steps, geometry->comm, &smoother->tuning.polynomial);
}

qs_status qs_smoother_tune(qs_smoother *smoother, const qs_action *action) {
    for (int i = 0; i < smoother->kept_count; i++)
        if (qs_same_quark(smoother->kept[i].quark, smoother->ssor.single->quark)) {
            smoother->tuning = smoother->kept[i];
            return QS_OK;
        }
    QS_TRY(find_tuning(smoother, action));
    if (smoother->kept_count < QS_KEPT_TUNINGS)
        smoother->kept[smoother->kept_count++] = smoother->tuning;
    return QS_OK;
}

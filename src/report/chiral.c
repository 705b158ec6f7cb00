#include "src/report/chiral.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/krylov/options.h"
#include "src/statistics/line.h"
#include "src/statistics/points.h"

/* Above this mass in units of the spatial spacing, the pion's square is visibly curved in 1 /
 * kappa. */
static const double heaviest_linear_pion = 0.6;

qs_estimate qs_chiral_point(const qs_spectrum *spectrum, int mass, qs_channel channel) {
    const qs_estimate m = spectrum->fits[mass][channel].mass.estimate;
    return channel == QS_PION ? (qs_estimate){m.value * m.value, 2 * m.value * m.error} : m;
}

bool qs_chiral_shares_mu(const qs_chiral_line *line, const qs_ensemble *ensemble, int mass) {
    return fabs(ensemble->twisted_masses[mass]) == line->mu;
}

/* The bare anisotropy stands in for the true one. */
static double heaviest_pion(const qs_spectrum *spectrum) {
    return heaviest_linear_pion / fmax(spectrum->ensemble->catalogue.xi0, 1);
}

static bool is_light(const qs_spectrum *spectrum, int mass) {
    return spectrum->fits[mass][QS_PION].mass.estimate.value <= heaviest_pion(spectrum);
}

/* The lightest distinct masses with a fit: as many as asked, else the light ones but at least 3. */
static int choose_masses(const qs_spectrum *spectrum, const qs_chiral_line *line, int asked,
                         int *chosen) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    int count = 0;
    for (int i = 0; i < ensemble->mass_count; i++) {
        const int mass = ensemble->order[i];
        if (!qs_chiral_shares_mu(line, ensemble, mass))
            continue;
        if (asked ? count == asked : count >= 3 && !is_light(spectrum, mass))
            break;
        if (spectrum->fits[mass][line->channel].fluctuation &&
            (!count || ensemble->kappas[mass] != ensemble->kappas[chosen[count - 1]]))
            chosen[count++] = mass;
    }
    return count;
}

/* The least |mu| above this one; infinite if there is none. */
static double next_mu(const qs_ensemble *ensemble, double mu) {
    double next = INFINITY;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        if (fabs(ensemble->twisted_masses[mass]) > mu)
            next = fmin(next, fabs(ensemble->twisted_masses[mass]));
    return next;
}

static qs_verdict verdict_of_pions(const qs_spectrum *spectrum, int count, const int *chosen) {
    for (int i = 0; i < count; i++)
        if (spectrum->fits[chosen[i]][QS_PION].mass.estimate.value > heaviest_pion(spectrum))
            return QS_VERDICT_HEAVY_PIONS;
    return QS_VERDICT_OK;
}

static qs_status extrapolate(qs_chiral_line *line, const qs_spectrum *spectrum, const int *chosen,
                             qs_points *points, qs_error *error) {
    double x[QS_MAX_SHIFTS];
    const qs_plateau *fits[QS_MAX_SHIFTS];
    for (int i = 0; i < line->count; i++) {
        x[i] = 1 / spectrum->ensemble->kappas[chosen[i]];
        fits[i] = &spectrum->fits[chosen[i]][line->channel];
    }
    qs_line fit;
    QS_TRY(qs_points_init(points, spectrum->chain, line->count, fits, line->channel == QS_PION,
                          error));
    QS_TRY(qs_line_fit(&fit, &points->series, x, points->has_errors, error));
    const qs_estimate root = fit.root.estimate;
    line->slope = fit.slope;
    line->kappa.verdict = QS_VERDICT_FIT_FAILED;
    if (!(fit.slope > 0 && root.value > 0) || root.error > root.value / 2)
        return QS_OK;
    line->kappa = fit.root;
    line->kappa.estimate = (qs_estimate){1 / root.value, root.error / (root.value * root.value)};
    line->kappa.verdict = qs_verdict_worse(qs_verdict_worse(fit.root.verdict, points->verdict),
                                           verdict_of_pions(spectrum, line->count, chosen));
    return QS_OK;
}

qs_status qs_chiral_fit(qs_chiral_line *line, const qs_spectrum *spectrum, qs_channel channel,
                        int lightest, qs_error *error) {
    *line = (qs_chiral_line){.channel = channel, .kappa = qs_finding_none()};
    line->kappa.configurations = spectrum->chain->rows;
    int chosen[QS_MAX_SHIFTS] = {0};
    int count = choose_masses(spectrum, line, lightest, chosen);
    while (count < 2 && channel == QS_PCAC && isfinite(next_mu(spectrum->ensemble, line->mu))) {
        line->mu = next_mu(spectrum->ensemble, line->mu);
        count = choose_masses(spectrum, line, lightest, chosen);
    }
    if (count < 2)
        return QS_OK;
    line->count = count;
    line->least_kappa = spectrum->ensemble->kappas[chosen[count - 1]];
    qs_points points = {0};
    const qs_status status = extrapolate(line, spectrum, chosen, &points, error);
    qs_points_free(&points);
    return status;
}

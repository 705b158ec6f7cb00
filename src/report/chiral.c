#include "src/report/chiral.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/krylov/options.h"
#include "src/statistics/line.h"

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

/* Returns whether all points have errors; if not, they weigh the same. */
static bool fill_points(const qs_spectrum *spectrum, qs_channel channel, const int *chosen,
                        qs_series *points, double *x) {
    bool has_errors = true;
    for (int i = 0; i < points->length; i++) {
        const qs_plateau *fit = &spectrum->fits[chosen[i]][channel];
        const double derivative = channel == QS_PION ? 2 * fit->mass.estimate.value : 1;
        x[i] = 1 / spectrum->ensemble->kappas[chosen[i]];
        points->values[i] = qs_chiral_point(spectrum, chosen[i], channel).value;
        for (int row = 0; row < spectrum->chain->rows; row++)
            qs_series_fluctuation(points, i)[row] = derivative * fit->fluctuation[row];
        has_errors = has_errors && !isnan(fit->mass.estimate.error);
    }
    qs_series_weigh(points, false);
    for (int i = 0; !has_errors && i < points->length; i++)
        points->sigma[i] = 1;
    return has_errors;
}

static qs_verdict verdict_of_points(const qs_spectrum *spectrum, const qs_chiral_line *line,
                                    const int *chosen) {
    qs_verdict verdict = QS_VERDICT_OK;
    for (int i = 0; i < line->count; i++) {
        const qs_verdict own = spectrum->fits[chosen[i]][line->channel].mass.verdict;
        /* A poor fit would be read as the line's. */
        verdict =
            qs_verdict_worse(verdict, own == QS_VERDICT_POOR_FIT ? QS_VERDICT_NO_PLATEAU : own);
        if (spectrum->fits[chosen[i]][QS_PION].mass.estimate.value > heaviest_pion(spectrum))
            verdict = qs_verdict_worse(verdict, QS_VERDICT_HEAVY_PIONS);
    }
    return verdict;
}

static qs_status extrapolate(qs_chiral_line *line, const qs_spectrum *spectrum, const int *chosen,
                             qs_series *points, qs_error *error) {
    double x[QS_MAX_SHIFTS];
    qs_line fit;
    QS_TRY(qs_series_init(points, spectrum->chain, line->count, spectrum->chain->rows, error));
    const bool has_errors = fill_points(spectrum, line->channel, chosen, points, x);
    QS_TRY(qs_line_fit(&fit, points, x, has_errors, error));
    const qs_estimate root = fit.root.estimate;
    line->slope = fit.slope;
    line->kappa.verdict = QS_VERDICT_FIT_FAILED;
    if (!(fit.slope > 0 && root.value > 0) || root.error > root.value / 2)
        return QS_OK;
    line->kappa = fit.root;
    line->kappa.estimate = (qs_estimate){1 / root.value, root.error / (root.value * root.value)};
    line->kappa.verdict =
        qs_verdict_worse(fit.root.verdict, verdict_of_points(spectrum, line, chosen));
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
    qs_series points = {0};
    const qs_status status = extrapolate(line, spectrum, chosen, &points, error);
    qs_series_free(&points);
    return status;
}

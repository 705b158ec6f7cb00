#include "src/report/tuning.h"

#include <math.h>

#include "lattice/core/status.h"

/* To the digits that the report prints. */
static bool matches(double given, double value) {
    return isnan(given) || fabs(given - value) <= 5e-6 * fabs(value) + 1e-12;
}

static qs_status find_partner(const qs_ensemble *ensemble, const qs_target *target, int *partner,
                              qs_error *error) {
    *partner = -1;
    if (isnan(target->kappa) && isnan(target->bare_mass) && isnan(target->twisted_mass))
        return QS_OK;
    int count = 0;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        if (matches(target->kappa, ensemble->kappas[mass]) &&
            matches(target->bare_mass, ensemble->masses[mass]) &&
            matches(target->twisted_mass, ensemble->twisted_masses[mass])) {
            *partner = mass;
            count++;
        }
    if (count != 1)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the partner of the target %g must be one quark of the run, and %d match; "
                       "the lightest has %s",
                       target->mass, count,
                       qs_ensemble_quark(ensemble, ensemble->order[0], false).text);
    if (!ensemble->pair_presence.configurations)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the target %g has a partner, which needs a run with measure.unequal_masses",
                       target->mass);
    return QS_OK;
}

const qs_plateau *qs_tuning_point(const qs_tuning *tuning, const qs_spectrum *spectrum, int mass,
                                  double *x) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    if (tuning->example < 0)
        return NULL;
    const double mu = ensemble->twisted_masses[mass],
                 fixed_mu = ensemble->twisted_masses[tuning->example];
    const bool belongs =
        tuning->varies_mu ? mu * fixed_mu > 0 && qs_is_same_mass(ensemble->masses[mass],
                                                                 ensemble->masses[tuning->example])
                          : qs_is_same_mass(mu, fixed_mu);
    const int flavour =
        qs_ensemble_flavour_of(ensemble, mass, tuning->partner < 0 ? mass : tuning->partner);
    const qs_plateau *fit = &spectrum->fits[flavour][tuning->target.channel];
    *x = tuning->varies_mu ? fabs(mu) : ensemble->masses[mass];
    return belongs && fit->fluctuation ? fit : NULL;
}

static qs_status interpolate(qs_tuning *tuning, const qs_spectrum *spectrum, qs_error *error) {
    double x[QS_MAX_SHIFTS];
    const qs_plateau *fits[QS_MAX_SHIFTS];
    qs_scan scan = {spectrum->chain, 0, x, fits, tuning->target.channel == QS_PION};
    for (int i = 0; i < spectrum->ensemble->mass_count; i++) {
        const int mass = spectrum->ensemble->order[i];
        if (!(fits[scan.count] = qs_tuning_point(tuning, spectrum, mass, &x[scan.count])))
            continue;
        /* Each scan is tried once, for its first quark. */
        if (!scan.count++ && mass != tuning->example)
            break;
    }
    return qs_interpolate(&tuning->at, &scan, tuning->target.mass, error);
}

/* An interpolation goes before an extrapolation, then the sounder, then the one on more points. */
static bool is_better(const qs_interpolation *a, const qs_interpolation *b) {
    return a->x.verdict != b->x.verdict ? a->x.verdict > b->x.verdict : a->count > b->count;
}

static void find_parameter(qs_tuning *tuning, const qs_ensemble *ensemble) {
    const qs_estimate x = tuning->at.x.estimate;
    const double kappa = 1 / (2 * x.value + 8);
    if (tuning->varies_mu ? x.value <= 0 : kappa <= 0)
        qs_finding_fail(&tuning->at.x);
    tuning->parameter = tuning->at.x;
    qs_estimate *found = &tuning->parameter.estimate;
    if (tuning->varies_mu)
        found->value = copysign(found->value, ensemble->twisted_masses[tuning->example]);
    else if (!isnan(found->value))
        *found = (qs_estimate){kappa, 2 * kappa * kappa * x.error};
}

/* A scan is the quarks that share their mu, or their kappa and the sign of mu. */
qs_status qs_tune(qs_tuning *tuning, const qs_spectrum *spectrum, const qs_target *target,
                  qs_error *error) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    *tuning = (qs_tuning){*target, .example = -1, .at = {.x = qs_finding_none(), .shift = NAN}};
    QS_TRY(find_partner(ensemble, target, &tuning->partner, error));
    for (int i = 0; i < 2 * ensemble->mass_count; i++) {
        qs_tuning trial = {*target, tuning->partner, .example = i / 2, .varies_mu = i % 2};
        QS_TRY(interpolate(&trial, spectrum, error));
        if (is_better(&trial.at, &tuning->at))
            *tuning = trial;
    }
    find_parameter(tuning, ensemble);
    return QS_OK;
}

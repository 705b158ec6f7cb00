#include "src/report/decay_constant.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

/* Of |m_PCAC / mu| at maximal twist. */
static const double greatest_ratio = 0.1;

/* How many point sources the correlator sums; 0 if it is no such sum. */
static double points_in(const qs_ensemble *ensemble, int kind) {
    const int *lattice = ensemble->lattice;
    const qs_source source =
        qs_catalogue_source(&ensemble->catalogue, ensemble->kinds.list[kind].first);
    return source.type == QS_SOURCE_Z2 ? (double)lattice[0] * lattice[1] * lattice[2]
                                       : source.type == QS_SOURCE_POINT;
}

const char *qs_decay_constant_obstacle(const qs_ensemble *ensemble, int kind) {
    if (ensemble->walls)
        return "the walls change the correlator's amplitude";
    if (!(points_in(ensemble, kind) > 0) || ensemble->catalogue.sink.steps > 0)
        return "it needs a point or z2 source and a local sink";
    return NULL;
}

bool qs_decay_constant_applies(const qs_spectrum *spectrum, int mass) {
    return spectrum->ensemble->twisted_masses[mass] != 0 &&
           !qs_decay_constant_obstacle(spectrum->ensemble, spectrum->kind);
}

/* At the angle tan w = mu / (Z_A m_PCAC) the formula gives f sin w. Z_A is under 1, and the PCAC
 * mass counts with its uncertainties. */
static bool is_maximal(const qs_plateau *pcac, double mu, qs_estimate f) {
    const qs_estimate m = pcac->mass.estimate;
    const double bound = hypot(m.value, hypot(fmax(m.error, 0), fmax(pcac->excited, 0)));
    return fabs(m.value) <= greatest_ratio * mu &&
           qs_bias_is_allowed(f.value * (hypot(1, bound / mu) - 1), f);
}

/* `slope` is d ln f / dM. */
static qs_status add_error(qs_finding *f, const qs_chain *chain, const qs_plateau *pion,
                           double slope, qs_error *error) {
    double *fluctuation = malloc((size_t)chain->rows * sizeof *fluctuation);
    if (!fluctuation)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the decay constant");
    for (int row = 0; row < chain->rows; row++)
        fluctuation[row] = f->estimate.value *
                           (pion->amplitude.fluctuation[row] / 2 + slope * pion->fluctuation[row]);
    const qs_spread spread = qs_chain_spread(chain, fluctuation);
    free(fluctuation);
    f->estimate.error = spread.error;
    f->tau = spread.tau;
    const qs_series unrelated = {.chain = chain, .configurations = f->configurations};
    f->verdict =
        qs_verdict_worse(f->verdict, qs_verdict_of_chain(&unrelated, (qs_window){0, -1}, f->tau));
    return QS_OK;
}

qs_status qs_decay_constant(qs_finding *f, const qs_spectrum *spectrum, int mass, qs_error *error) {
    const qs_plateau *pion = &spectrum->fits[mass][QS_PION];
    *f = qs_finding_none();
    if (!qs_decay_constant_applies(spectrum, mass))
        return QS_OK;
    *f = pion->mass;
    if (!pion->amplitude.fluctuation)
        return QS_OK;
    const double mu = fabs(spectrum->ensemble->twisted_masses[mass]), m = pion->mass.estimate.value;
    const double amplitude =
        exp(pion->amplitude.logarithm) / points_in(spectrum->ensemble, spectrum->kind);
    const double slope = -0.5 / m - 1 / tanh(m);
    f->estimate.value = 2 * mu * sqrt(2 * m * amplitude) / (m * sinh(m));
    if (!isfinite(f->estimate.value)) {
        *f = qs_finding_none();
        f->verdict = QS_VERDICT_FIT_FAILED;
        return QS_OK;
    }
    if (!isnan(pion->mass.estimate.error))
        QS_TRY(add_error(f, spectrum->chain, pion, slope, error));
    /* An excited state moves A and M the same way. */
    const double shift = fabs(pion->amplitude.excited) / 2 + slope * pion->excited;
    if (!isnan(shift) && !qs_bias_is_allowed(shift * f->estimate.value, f->estimate))
        f->verdict = qs_verdict_worse(f->verdict, QS_VERDICT_NO_PLATEAU);
    if (!is_maximal(&spectrum->fits[mass][QS_PCAC], mu, f->estimate))
        f->verdict = qs_verdict_worse(f->verdict, QS_VERDICT_PARTIAL_TWIST);
    return QS_OK;
}

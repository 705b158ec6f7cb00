#include "src/report/decay_constant.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

/* Of |m_PCAC / mu| at maximal twist. */
static const double greatest_ratio = 0.1;
/* The masses from two sinks may differ by so many errors of the difference. */
static const double allowed_difference = 2.5;

const char *qs_decay_constant_obstacle(const qs_ensemble *ensemble, int index) {
    const qs_source_kind *kind = &ensemble->kinds.list[index];
    if (ensemble->walls)
        return "the walls change the correlator's amplitude";
    if (qs_ensemble_sink(ensemble, &(qs_name){"point"}) < 0)
        return "it needs a local sink";
    if (kind->type == QS_SOURCE_Z2 && ensemble->lattice[0] > 0)
        return NULL;
    if (!*kind->smearing.text)
        return "it needs a point, z2 or smeared source";
    return qs_ensemble_sink(ensemble, &kind->smearing) < 0
               ? "it needs a further sink that is smeared like the source"
               : NULL;
}

bool qs_decay_constant_suits(const qs_ensemble *ensemble, int flavour) {
    const qs_flavour pair = qs_ensemble_flavour(ensemble, flavour);
    const double a = ensemble->twisted_masses[pair.quark],
                 b = ensemble->twisted_masses[pair.partner];
    return (a == 0 && b == 0) || a * b > 0;
}

/* ln f, as a sum over the fits. */
typedef struct logarithm {
    double value;
    double *fluctuation; /* [row] */
    double excited;      /* how far excited states move it */
    int rows;
} logarithm;

/* Adds the fit's fluctuations, given d ln f / d ln A and d ln f / dM. An excited state moves A and
 * M the same way; the shifts of different fits are not trusted to cancel. */
static void add_fit(logarithm *sum, const qs_plateau *fit, double by_amplitude, double by_mass) {
    for (int row = 0; row < sum->rows; row++)
        sum->fluctuation[row] +=
            by_mass * fit->fluctuation[row] +
            (by_amplitude != 0 ? by_amplitude * fit->amplitude.fluctuation[row] : 0);
    const double shift = by_amplitude * fabs(fit->amplitude.excited) + by_mass * fit->excited;
    sum->excited += isnan(shift) ? 0 : fabs(shift);
}

static bool have_one_mass(const qs_chain *chain, const qs_plateau *a, const qs_plateau *b,
                          double *work) {
    for (int row = 0; row < chain->rows; row++)
        work[row] = a->fluctuation[row] - b->fluctuation[row];
    const double difference = a->mass.estimate.value - b->mass.estimate.value;
    return qs_bias_is_allowed(difference, a->mass.estimate) ||
           (!isnan(a->mass.estimate.error) &&
            fabs(difference) <= allowed_difference * qs_chain_spread(chain, work).error);
}

/* Adds ln sqrt(A), with A = A_local^2 / A_symmetric. The latter is taken in the middle of its
 * window and carried to t = 0 with the former's mass, so that the noise of its own cancels. */
static void add_amplitude(logarithm *sum, const qs_plateau *local, const qs_plateau *symmetric,
                          double by_mass) {
    if (symmetric == local) {
        sum->value += local->amplitude.logarithm / 2;
        add_fit(sum, local, 0.5, by_mass);
        return;
    }
    const double middle = (symmetric->window.first + symmetric->window.last) / 2.0;
    const double difference = local->mass.estimate.value - symmetric->mass.estimate.value;
    sum->value +=
        local->amplitude.logarithm - (symmetric->amplitude.logarithm + middle * difference) / 2;
    add_fit(sum, local, 1, by_mass - middle / 2);
    add_fit(sum, symmetric, -0.5, middle / 2);
}

/* At the angle tan w = mu / (Z_A m_PCAC) the formula gives f sin w. Z_A is under 1, and the PCAC
 * mass counts with its uncertainties. */
static bool is_maximal(const qs_plateau *pcac, double mu, qs_estimate f) {
    const qs_estimate m = pcac->mass.estimate;
    const double bound = hypot(m.value, hypot(fmax(m.error, 0), fmax(pcac->excited, 0)));
    return fabs(m.value) <= greatest_ratio * mu &&
           qs_bias_is_allowed(f.value * (hypot(1, bound / mu) - 1), f);
}

/* The meson, and each of its quarks: their angles could cancel in its PCAC mass. */
static bool are_maximal(const qs_spectrum *local, int flavour, double mu, qs_estimate f) {
    const qs_flavour pair = qs_ensemble_flavour(local->ensemble, flavour);
    bool maximal = is_maximal(&local->fits[flavour][QS_PCAC], mu, f);
    for (int i = 0; i < 2; i++) {
        const int quark = i ? pair.partner : pair.quark;
        maximal = maximal && fabs(local->fits[quark][QS_PCAC].mass.estimate.value) <=
                                 greatest_ratio * fabs(local->ensemble->twisted_masses[quark]);
    }
    return maximal;
}

/* How many point sources the correlator sums. */
static double points_in(const qs_spectrum *spectrum) {
    const int *lattice = spectrum->ensemble->lattice;
    return spectrum->ensemble->kinds.list[spectrum->kind].type == QS_SOURCE_Z2
               ? (double)lattice[0] * lattice[1] * lattice[2]
               : 1;
}

/* `mu` is the quarks' mean |mu|. `work` has two fluctuations, zeroed. */
static void evaluate(qs_finding *f, const qs_spectrum *local, const qs_plateau *symmetric,
                     int flavour, double mu, double *work) {
    const qs_plateau *pion = &local->fits[flavour][QS_PION], *pcac = &local->fits[flavour][QS_PCAC];
    const double m = pion->mass.estimate.value, quark = mu > 0 ? mu : pcac->mass.estimate.value;
    logarithm sum = {log(2 * quark * sqrt(2 * m / points_in(local)) / (m * sinh(m))), work, 0,
                     local->chain->rows};
    add_amplitude(&sum, pion, symmetric, -0.5 / m - 1 / tanh(m));
    if (mu == 0)
        add_fit(&sum, pcac, 0, 1 / quark);
    f->estimate = (qs_estimate){exp(sum.value), NAN};
    if (!isnan(pion->mass.estimate.error + symmetric->mass.estimate.error)) {
        qs_spread spread = qs_chain_spread(local->chain, sum.fluctuation);
        spread.error *= f->estimate.value;
        qs_finding_set_spread(f, local->chain, spread);
    }
    if (!qs_bias_is_allowed(sum.excited * f->estimate.value, f->estimate))
        f->verdict = qs_verdict_worse(f->verdict, QS_VERDICT_NO_PLATEAU);
    if (!have_one_mass(local->chain, pion, symmetric, work + sum.rows))
        f->verdict = qs_verdict_worse(f->verdict, QS_VERDICT_INCONSISTENT);
    if (mu > 0 && !are_maximal(local, flavour, mu, f->estimate))
        f->verdict = qs_verdict_worse(f->verdict, QS_VERDICT_PARTIAL_TWIST);
    if (!isfinite(f->estimate.value) || f->estimate.error > f->estimate.value / 2)
        qs_finding_fail(f);
}

qs_status qs_decay_constant(qs_finding *f, const qs_spectrum *local, const qs_spectrum *symmetric,
                            int flavour, qs_error *error) {
    const qs_flavour pair = qs_ensemble_flavour(local->ensemble, flavour);
    const double *mus = local->ensemble->twisted_masses;
    const double mu = (fabs(mus[pair.quark]) + fabs(mus[pair.partner])) / 2;
    const qs_plateau *pion = &local->fits[flavour][QS_PION];
    const qs_plateau *const others[] = {&symmetric->fits[flavour][QS_PION],
                                        mu > 0 ? pion : &local->fits[flavour][QS_PCAC]};
    *f = pion->mass;
    for (int i = 0; i < 2; i++)
        if (others[i] != pion)
            f->verdict =
                qs_verdict_worse(f->verdict, qs_verdict_inherited(others[i]->mass.verdict));
    if (!pion->fluctuation || !others[0]->fluctuation || !others[1]->fluctuation) {
        qs_finding_fail(f);
        return QS_OK;
    }
    double *work = calloc(2 * (size_t)local->chain->rows, sizeof *work);
    if (!work)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the decay constant");
    evaluate(f, local, others[0], flavour, mu, work);
    free(work);
    return QS_OK;
}

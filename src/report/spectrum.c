#include "src/report/spectrum.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/krylov/options.h"

/* Above this mass in lattice units, the pion's square is visibly curved in 1 / kappa. */
static const double heaviest_linear_pion = 0.6;

#define NO_MEMORY(error) QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the spectrum")

/* The first t that the solver's tolerance did not resolve on some configuration. */
static int horizon_of(const qs_ensemble *ensemble, int mass) {
    double horizon = ensemble->lattice[3];
    for (int i = 0; i < ensemble->count; i++)
        if (ensemble->configurations[i].row >= 0)
            horizon = fmin(horizon,
                           qs_entry_number(qs_entry_mass(ensemble->configurations[i].entry, mass),
                                           "unresolved_from"));
    return (int)fmax(horizon, 0);
}

/* m(t) = (A(t + 1) - A(t - 1)) / (4 P(t)), in place of A. At t < 2 it meets the source. */
static void make_pcac_ratio(qs_jackknife *axial, const qs_jackknife *pion) {
    const int extent = axial->width;
    const bool paired = axial->rows == pion->rows && axial->samples == pion->samples;
    for (int64_t s = 0; s < axial->samples; s++) {
        double *a = axial->means + s * extent, before = NAN;
        for (int t = 0; t < extent; t++) {
            const double here = a[t];
            const bool defined = paired && t >= 2 && t + 1 < extent;
            a[t] = defined ? (a[t + 1] - before) / (4 * pion->means[s * extent + t]) : (double)NAN;
            before = here;
        }
    }
}

static qs_status fit_channel(qs_spectrum *spectrum, int mass, qs_channel channel,
                             qs_jackknife *samples, qs_error *error) {
    static const qs_shape shapes[] = {QS_SHAPE_COSH, QS_SHAPE_COSH, QS_SHAPE_EXPONENTIAL,
                                      QS_SHAPE_CONSTANT};
    const qs_rows rows = qs_ensemble_rows(spectrum->ensemble, mass, channel);
    QS_TRY(qs_jackknife_init(&samples[channel], &rows, spectrum->analysis.bin_size, error));
    qs_window window = spectrum->analysis.windows[channel];
    const qs_plateau *pion = &spectrum->fits[mass][QS_PION];
    const bool follows_pion = channel == QS_PCAC && !window.last;
    if (channel == QS_PCAC) {
        make_pcac_ratio(&samples[QS_PCAC], &samples[QS_PION]);
        window = follows_pion ? pion->window : window;
        window.first = window.last && window.first < 2 ? 2 : window.first;
    }
    qs_plateau *fit = &spectrum->fits[mass][channel];
    QS_TRY(qs_plateau_fit(fit, &samples[channel], shapes[channel], window,
                          horizon_of(spectrum->ensemble, mass), error));
    if (follows_pion && fit->verdict == QS_VERDICT_OK && pion->verdict != QS_VERDICT_OK)
        fit->verdict = QS_VERDICT_NO_PLATEAU;
    return QS_OK;
}

static qs_status fit_mass(qs_spectrum *spectrum, int mass, qs_error *error) {
    qs_jackknife samples[QS_CHANNEL_COUNT] = {{0}};
    qs_status status = QS_OK;
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT && status == QS_OK; channel++)
        status = fit_channel(spectrum, mass, channel, samples, error);
    for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
        qs_jackknife_free(&samples[channel]);
    return status;
}

qs_estimate qs_spectrum_chiral_point(const qs_spectrum *spectrum, int mass, qs_channel channel) {
    const qs_estimate m = spectrum->fits[mass][channel].mass;
    return channel == QS_PION ? (qs_estimate){m.value * m.value, 2 * m.value * m.error} : m;
}

/* The lightest distinct masses with a fit: as many as asked, else the light ones but at least 3. */
static int choose_masses(const qs_spectrum *spectrum, qs_channel channel, int *chosen) {
    const double *kappas = spectrum->ensemble->kappas;
    const int asked = spectrum->analysis.lightest;
    int count = 0;
    for (int i = 0; i < spectrum->ensemble->mass_count; i++) {
        const int mass = spectrum->order[i];
        const bool light = spectrum->fits[mass][QS_PION].mass.value <= heaviest_linear_pion;
        if (asked ? count == asked : count >= 3 && !light)
            break;
        if (spectrum->fits[mass][channel].by_bin &&
            (!count || kappas[mass] != kappas[chosen[count - 1]]))
            chosen[count++] = mass;
    }
    return count;
}

/* Every bin is left out of all masses at once, which keeps their correlation. */
static qs_status extrapolate(const qs_spectrum *spectrum, qs_channel channel, qs_chiral_line *line,
                             qs_error *error) {
    int chosen[QS_MAX_SHIFTS];
    const int count = choose_masses(spectrum, channel, chosen);
    if (count < 2)
        return QS_OK;
    double x[QS_MAX_SHIFTS], y[QS_MAX_SHIFTS], sigma[QS_MAX_SHIFTS];
    bool has_errors = true, steady = true;
    for (int i = 0; i < count; i++) {
        x[i] = 1 / spectrum->ensemble->kappas[chosen[i]];
        sigma[i] = qs_spectrum_chiral_point(spectrum, chosen[i], channel).error;
        has_errors = has_errors && !isnan(sigma[i]);
        steady = steady && spectrum->fits[chosen[i]][channel].verdict == QS_VERDICT_OK;
    }
    const int samples = has_errors ? spectrum->fits[chosen[0]][channel].bins + 1 : 1;
    double *kappas = malloc((size_t)samples * sizeof *kappas);
    if (!kappas)
        return NO_MEMORY(error);
    for (int s = samples - 1; s >= 0; s--) {
        for (int i = 0; i < count; i++) {
            y[i] = pow(spectrum->fits[chosen[i]][channel].by_bin[s], channel == QS_PION ? 2 : 1);
            sigma[i] = has_errors ? fmax(sigma[i], 1e-9) : 1;
        }
        const qs_line fit = qs_fit_line(count, x, y, sigma);
        kappas[s] = fit.slope > 0 && fit.root > 0 ? 1 / fit.root : (double)NAN;
        line->slope = fit.slope;
    }
    line->kappa = qs_jackknife_estimate(kappas, samples, 1);
    free(kappas);
    line->count = count;
    line->least_kappa = spectrum->ensemble->kappas[chosen[count - 1]];
    line->verdict = steady ? QS_VERDICT_OK : QS_VERDICT_NO_PLATEAU;
    if (isnan(line->kappa.value))
        line->verdict = QS_VERDICT_FIT_FAILED;
    return QS_OK;
}

static qs_status average_plaquette(qs_spectrum *spectrum, qs_error *error) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    double *values = calloc((size_t)ensemble->rows, sizeof *values);
    if (!values)
        return NO_MEMORY(error);
    for (int i = 0; i < ensemble->count; i++)
        if (ensemble->configurations[i].row >= 0)
            values[ensemble->configurations[i].row] = ensemble->configurations[i].plaquette;
    qs_jackknife samples;
    const qs_status status = qs_jackknife_init(&samples, &(qs_rows){values, ensemble->rows, 1, 1},
                                               spectrum->analysis.bin_size, error);
    if (status == QS_OK)
        spectrum->plaquette = qs_jackknife_estimate(samples.means, samples.samples, 1);
    qs_jackknife_free(&samples);
    free(values);
    return status;
}

static qs_status check_analysis(const qs_ensemble *ensemble, const qs_analysis *analysis,
                                qs_error *error) {
    for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
        if (analysis->windows[channel].last > ensemble->lattice[3] / 2)
            return QS_FAIL(error, QS_BAD_INPUT,
                           "the %s's window ends at t = %d, past half the time extent, %d",
                           qs_channel_names[channel], analysis->windows[channel].last,
                           ensemble->lattice[3] / 2);
    if (analysis->bin_size > 1 && ensemble->rows / analysis->bin_size < 2)
        return QS_FAIL(error, QS_BAD_INPUT, "%d configurations do not fill two bins of %d",
                       ensemble->rows, analysis->bin_size);
    return QS_OK;
}

static void sort_masses(const qs_ensemble *ensemble, int *order) {
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        int i = mass;
        for (; i > 0 && ensemble->masses[order[i - 1]] > ensemble->masses[mass]; i--)
            order[i] = order[i - 1];
        order[i] = mass;
    }
}

qs_status qs_spectrum_compute(const qs_ensemble *ensemble, const qs_analysis *analysis,
                              qs_spectrum *spectrum, qs_error *error) {
    const qs_estimate none = {NAN, NAN};
    *spectrum = (qs_spectrum){.ensemble = ensemble,
                              .analysis = *analysis,
                              .from_pion.kappa = none,
                              .from_pcac.kappa = none,
                              .plaquette = none};
    spectrum->order = calloc((size_t)ensemble->mass_count + 1, sizeof *spectrum->order);
    spectrum->fits = calloc((size_t)ensemble->mass_count + 1, sizeof *spectrum->fits);
    if (!spectrum->order || !spectrum->fits)
        return NO_MEMORY(error);
    sort_masses(ensemble, spectrum->order);
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
            spectrum->fits[mass][channel] = (qs_plateau){.mass = none, .chi2_per_dof = NAN};
    if (!ensemble->rows)
        return QS_OK;
    QS_TRY(check_analysis(ensemble, analysis, error));
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        QS_TRY(fit_mass(spectrum, mass, error));
    QS_TRY(extrapolate(spectrum, QS_PION, &spectrum->from_pion, error));
    QS_TRY(extrapolate(spectrum, QS_PCAC, &spectrum->from_pcac, error));
    return average_plaquette(spectrum, error);
}

void qs_spectrum_free(qs_spectrum *spectrum) {
    for (int mass = 0; spectrum->fits && mass < spectrum->ensemble->mass_count; mass++)
        for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
            qs_plateau_free(&spectrum->fits[mass][channel]);
    free(spectrum->fits);
    free(spectrum->order);
    *spectrum = (qs_spectrum){0};
}

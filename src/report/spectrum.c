#include "src/report/spectrum.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"

/* The first t that the solver's tolerance did not resolve on some configuration, or T. */
static int horizon_of(const qs_ensemble *ensemble, int mass) {
    const int extent = ensemble->lattice[3];
    int horizon = extent;
    for (int i = 0; i < ensemble->count; i++) {
        const qs_listed_mass *listed = &ensemble->catalogue.configurations[i].masses[mass];
        if (ensemble->configurations[i].row < 0 || !listed->converged ||
            listed->unresolved_from <= 0)
            continue;
        const int t = listed->unresolved_from,
                  folded = ensemble->walls || t < extent - t ? t : extent - t;
        horizon = folded > 0 && folded < horizon ? folded : horizon;
    }
    return horizon;
}

/* m(t) = (A(t + 1) - A(t - 1)) / (4 P(t)). At t < 2 it meets the source. */
static qs_status make_pcac_ratio(const qs_series *axial, const qs_series *pion, qs_series *ratio,
                                 qs_error *error) {
    QS_TRY(qs_series_init(ratio, axial->chain, axial->length, axial->configurations, error));
    for (int t = 2; t + 1 < axial->length; t++) {
        const double scale = 1 / (4 * pion->values[t]);
        ratio->values[t] = (axial->values[t + 1] - axial->values[t - 1]) * scale;
        double *fluctuation = qs_series_fluctuation(ratio, t);
        qs_series_propagate(axial, t + 1, scale, fluctuation);
        qs_series_propagate(axial, t - 1, -scale, fluctuation);
        qs_series_propagate(pion, t, -ratio->values[t] / pion->values[t], fluctuation);
    }
    qs_series_weigh(ratio, false);
    return QS_OK;
}

static qs_plateau_task periodic_task(const qs_spectrum *spectrum, int mass, qs_channel channel) {
    const int half = spectrum->ensemble->lattice[3] / 2;
    /* The nucleon's parity partner comes back from the other end. */
    return (qs_plateau_task){.shape = qs_channels[channel].shape,
                             .reach = half,
                             .usable = {1, channel == QS_NUCLEON ? half - 1 - half / 16 : half},
                             .unresolved_from = horizon_of(spectrum->ensemble, mass)};
}

static qs_plateau_task walled_task(const qs_spectrum *spectrum, int mass, qs_channel channel) {
    const int room = qs_channel_room(&spectrum->ensemble->kinds.list[spectrum->kind], channel);
    const int reach = channel == QS_PCAC && room > 0 ? room - 1 : room;
    return (qs_plateau_task){.shape = channel == QS_PCAC ? QS_SHAPE_CONSTANT : QS_SHAPE_EXPONENTIAL,
                             .reach = reach,
                             .usable = {1, reach},
                             .unresolved_from = horizon_of(spectrum->ensemble, mass),
                             .wall = true};
}

static qs_plateau_task task_of(const qs_spectrum *spectrum, int mass, qs_channel channel,
                               qs_window window) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    qs_plateau_task task = (ensemble->walls ? walled_task : periodic_task)(spectrum, mass, channel);
    task.window = window;
    task.anisotropy = ensemble->catalogue.xi0;
    if (channel != QS_PCAC)
        return task;
    /* The ratio needs the next slice too, and means a mass only where the pion dominates. */
    const qs_window pion = spectrum->fits[mass][QS_PION].window;
    task.unresolved_from--;
    task.usable = (qs_window){2, window.last || (task.wall && pion.last) ? task.reach : pion.last};
    task.earliest = pion.first;
    task.latest = pion.last;
    task.scale = fabs(ensemble->twisted_masses[mass]);
    if (window.first == 1)
        task.window.first = 2;
    return task;
}

/* `series` has one for each channel, and one more. */
static qs_status fit_channels(qs_spectrum *spectrum, int mass, const qs_window *windows,
                              qs_series *series, qs_error *error) {
    const bool biased = qs_ensemble_noise(spectrum->ensemble, spectrum->kind) == QS_NOISE_BIASED;
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++) {
        const qs_rows rows = qs_ensemble_rows(spectrum->ensemble, spectrum->kind, mass, channel);
        qs_series *data = &series[channel];
        QS_TRY(qs_series_average(data, spectrum->chain, &rows, error));
        if (channel == QS_PCAC) {
            data = &series[QS_CHANNEL_COUNT];
            QS_TRY(make_pcac_ratio(&series[QS_PCAC], &series[QS_PION], data, error));
        }
        qs_plateau *fit = &spectrum->fits[mass][channel];
        const qs_plateau_task task = task_of(spectrum, mass, channel, windows[channel]);
        QS_TRY(qs_plateau_fit(fit, data, &task, error));
        if (biased)
            fit->mass.verdict = qs_verdict_worse(fit->mass.verdict, QS_VERDICT_BIASED_SOURCE);
    }
    return QS_OK;
}

static qs_status fit_mass(qs_spectrum *spectrum, int mass, const qs_window *windows,
                          qs_error *error) {
    qs_series series[QS_CHANNEL_COUNT + 1] = {{0}};
    const qs_status status = fit_channels(spectrum, mass, windows, series, error);
    for (int i = 0; i <= QS_CHANNEL_COUNT; i++)
        qs_series_free(&series[i]);
    return status;
}

qs_status qs_spectrum_fit(qs_spectrum *spectrum, const qs_ensemble *ensemble, const qs_chain *chain,
                          int kind, const qs_window *windows, qs_error *error) {
    *spectrum = (qs_spectrum){.ensemble = ensemble, .chain = chain, .kind = kind};
    spectrum->fits = calloc((size_t)ensemble->mass_count + 1, sizeof *spectrum->fits);
    if (!spectrum->fits)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the spectrum");
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
            spectrum->fits[mass][channel].mass = qs_finding_none();
        if (ensemble->rows)
            QS_TRY(fit_mass(spectrum, mass, windows, error));
    }
    return QS_OK;
}

void qs_spectrum_free(qs_spectrum *spectrum) {
    for (int mass = 0; spectrum->fits && mass < spectrum->ensemble->mass_count; mass++)
        for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
            qs_plateau_free(&spectrum->fits[mass][channel]);
    free(spectrum->fits);
    *spectrum = (qs_spectrum){0};
}

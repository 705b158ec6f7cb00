#include "src/report/spectrum.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/statistics/joint.h"

#define NO_MEMORY(error) QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the spectrum")

static int horizon_of(const qs_ensemble *ensemble, int flavour) {
    const qs_flavour pair = qs_ensemble_flavour(ensemble, flavour);
    const int a = ensemble->horizons[pair.quark], b = ensemble->horizons[pair.partner];
    return a < b ? a : b;
}

static int place_of(const qs_spectrum *spectrum, int flavour, int shell) {
    return shell * qs_ensemble_flavour_count(spectrum->ensemble) + flavour;
}

static int place_count(const qs_spectrum *spectrum) {
    return place_of(spectrum, 0, spectrum->ensemble->shell_count);
}

const qs_plateau *qs_spectrum_at(const qs_spectrum *spectrum, int flavour, qs_channel channel,
                                 int shell) {
    return &spectrum->fits[place_of(spectrum, flavour, shell)][channel];
}

qs_rows qs_spectrum_rows(const qs_spectrum *spectrum, int flavour, int channel, int shell) {
    const qs_flavour pair = qs_ensemble_flavour(spectrum->ensemble, flavour);
    return qs_ensemble_rows(
        spectrum->ensemble,
        (qs_line_key){spectrum->kind, spectrum->sink, channel, pair.quark, pair.partner, shell, 0});
}

bool qs_spectrum_applies(const qs_spectrum *spectrum, int flavour, qs_channel channel) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    const qs_flavour pair = qs_ensemble_flavour(ensemble, flavour);
    if (spectrum->kind == QS_JOINT)
        return spectrum->fits[flavour][channel].mass.verdict != QS_VERDICT_NO_DATA;
    const bool twisted =
        ensemble->twisted_masses[pair.quark] != 0 || ensemble->twisted_masses[pair.partner] != 0;
    return !qs_channel_obstacle(&ensemble->kinds.list[spectrum->kind],
                                &ensemble->sinks[spectrum->sink].name, channel) &&
           !(twisted && qs_channel_twist_obstacle(channel));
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

static qs_plateau_task periodic_task(const qs_spectrum *spectrum, int flavour, qs_channel channel) {
    const int half = spectrum->ensemble->lattice[3] / 2;
    /* The nucleon's parity partner comes back from the other end. */
    return (qs_plateau_task){.shape = qs_channels[channel].shape,
                             .reach = half,
                             .usable = {1, channel == QS_NUCLEON ? half - 1 - half / 16 : half},
                             .unresolved_from = horizon_of(spectrum->ensemble, flavour)};
}

static qs_plateau_task walled_task(const qs_spectrum *spectrum, int flavour, qs_channel channel) {
    const int room = qs_channel_room(&spectrum->ensemble->kinds.list[spectrum->kind], channel);
    const int reach = channel == QS_PCAC && room > 0 ? room - 1 : room;
    return (qs_plateau_task){.shape = channel == QS_PCAC ? QS_SHAPE_CONSTANT : QS_SHAPE_EXPONENTIAL,
                             .reach = reach,
                             .usable = {1, reach},
                             .unresolved_from = horizon_of(spectrum->ensemble, flavour),
                             .wall = true};
}

static qs_plateau_task task_of(const qs_spectrum *spectrum, int flavour, qs_channel channel,
                               qs_window window) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    qs_plateau_task task =
        (ensemble->walls ? walled_task : periodic_task)(spectrum, flavour, channel);
    task.window = window;
    task.anisotropy = ensemble->catalogue.xi0;
    if (channel != QS_PCAC)
        return task;
    /* The ratio needs the next slice too, and means a mass only where the pion dominates. */
    const qs_window pion = spectrum->fits[flavour][QS_PION].window;
    task.unresolved_from--;
    task.usable = (qs_window){2, window.last || (task.wall && pion.last) ? task.reach : pion.last};
    task.earliest = pion.first;
    task.latest = pion.last;
    const qs_flavour pair = qs_ensemble_flavour(ensemble, flavour);
    task.scale = (fabs(ensemble->twisted_masses[pair.quark]) +
                  fabs(ensemble->twisted_masses[pair.partner])) /
                 2;
    if (window.first == 1)
        task.window.first = 2;
    return task;
}

/* `series` has one for each channel, and one more. */
static qs_status fit_channels(qs_spectrum *spectrum, int flavour, int shell,
                              const qs_window *windows, qs_series *series, qs_error *error) {
    const bool biased = qs_ensemble_noise(spectrum->ensemble, spectrum->kind) == QS_NOISE_BIASED;
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++) {
        const qs_rows rows = qs_spectrum_rows(spectrum, flavour, (int)channel, shell);
        if (!rows.count || !qs_spectrum_applies(spectrum, flavour, channel) ||
            (channel == QS_PCAC && !series[QS_PION].configurations))
            continue;
        qs_series *data = &series[channel];
        QS_TRY(qs_series_average(data, spectrum->chain, &rows, error));
        if (channel == QS_PCAC) {
            data = &series[QS_CHANNEL_COUNT];
            QS_TRY(make_pcac_ratio(&series[QS_PCAC], &series[QS_PION], data, error));
        }
        qs_plateau *fit = &spectrum->fits[place_of(spectrum, flavour, shell)][channel];
        qs_plateau_task task = task_of(spectrum, flavour, channel, windows[channel]);
        /* Only at rest is the pion positive on every configuration. */
        task.pion = shell == 0 && series[QS_PION].configurations ? &series[QS_PION] : NULL;
        QS_TRY(qs_plateau_fit(fit, data, &task, error));
        if (biased)
            fit->mass.verdict = qs_verdict_worse(fit->mass.verdict, QS_VERDICT_BIASED_SOURCE);
    }
    return QS_OK;
}

static qs_status make_room(qs_spectrum *spectrum, qs_error *error) {
    if (!(spectrum->fits = calloc((size_t)place_count(spectrum), sizeof *spectrum->fits)))
        return NO_MEMORY(error);
    for (int place = 0; place < place_count(spectrum); place++)
        for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
            spectrum->fits[place][channel].mass = qs_finding_none();
    return QS_OK;
}

qs_status qs_spectrum_fit(qs_spectrum *spectrum, const qs_window *windows, qs_error *error) {
    const int flavours = qs_ensemble_flavour_count(spectrum->ensemble);
    qs_status status = make_room(spectrum, error);
    for (int place = 0; status == QS_OK && place < place_count(spectrum); place++) {
        qs_series series[QS_CHANNEL_COUNT + 1] = {{0}};
        status = fit_channels(spectrum, place % flavours, place / flavours, windows, series, error);
        for (int i = 0; i <= QS_CHANNEL_COUNT; i++)
            qs_series_free(&series[i]);
    }
    return status;
}

qs_status qs_spectrum_join(qs_spectrum *joint, int count, const qs_spectrum *const *parts,
                           qs_error *error) {
    QS_TRY(make_room(joint, error));
    const qs_plateau **fits = calloc((size_t)count, sizeof(const qs_plateau *));
    qs_status status = fits ? QS_OK : NO_MEMORY(error);
    for (int i = 0; status == QS_OK && i < place_count(joint) * QS_CHANNEL_COUNT; i++) {
        const int place = i / QS_CHANNEL_COUNT, channel = i % QS_CHANNEL_COUNT;
        for (int part = 0; part < count; part++)
            fits[part] = &parts[part]->fits[place][channel];
        status = qs_joint_fit(&joint->fits[place][channel], joint->chain, count, fits, error);
    }
    free(fits);
    return status;
}

void qs_spectrum_free(qs_spectrum *spectrum) {
    for (int place = 0; spectrum->fits && place < place_count(spectrum); place++)
        for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
            qs_plateau_free(&spectrum->fits[place][channel]);
    free(spectrum->fits);
    *spectrum = (qs_spectrum){0};
}

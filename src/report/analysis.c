#include "src/report/analysis.h"

#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/report/decay_constant.h"

#define NO_MEMORY(error) QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the analysis")

/* The last slice that some kind of source can fit. */
static int last_slice(const qs_ensemble *ensemble) {
    int last = ensemble->walls ? 0 : ensemble->lattice[3] / 2;
    for (int kind = 0; kind < ensemble->kinds.count; kind++)
        if (ensemble->kinds.list[kind].room - 1 > last)
            last = ensemble->kinds.list[kind].room - 1;
    return last;
}

static qs_status check_options(const qs_ensemble *ensemble, const qs_analysis_options *options,
                               qs_error *error) {
    for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
        if (options->windows[channel].last > last_slice(ensemble))
            return QS_FAIL(error, QS_BAD_INPUT, "the %s's window ends at t = %d, past %s, %d",
                           qs_channels[channel].name, options->windows[channel].last,
                           ensemble->walls ? "the last slice that is clear of the wall"
                                           : "half the time extent",
                           last_slice(ensemble));
    if (options->bin_size > 1 && ensemble->rows / options->bin_size < 2)
        return QS_FAIL(error, QS_BAD_INPUT, "%d configurations do not fill two bins of %d",
                       ensemble->rows, options->bin_size);
    return QS_OK;
}

static qs_finding mean_of(const qs_series *series) {
    qs_finding mean = qs_finding_none();
    if (!series->configurations)
        return mean;
    mean.configurations = series->configurations;
    mean.estimate = qs_series_estimate(series, 0);
    mean.tau = qs_series_spread(series, qs_series_fluctuation(series, 0)).tau;
    mean.verdict = mean.estimate.error > 1e-12
                       ? qs_verdict_of_chain(series, (qs_window){0, -1}, mean.tau)
                       : QS_VERDICT_OK;
    return mean;
}

static qs_status average_plaquette(qs_analysis *analysis, qs_error *error) {
    const qs_ensemble *ensemble = analysis->ensemble;
    double *values = calloc((size_t)ensemble->rows + 1, sizeof *values);
    if (!values)
        return NO_MEMORY(error);
    for (int i = 0; i < ensemble->count; i++)
        if (ensemble->configurations[i].row >= 0)
            values[ensemble->configurations[i].row] = ensemble->configurations[i].plaquette;
    qs_series series;
    const qs_status status = qs_series_average(&series, &analysis->chain,
                                               &(qs_rows){values, ensemble->rows, 1, 1}, error);
    if (status == QS_OK)
        analysis->plaquette = mean_of(&series);
    qs_series_free(&series);
    free(values);
    return status;
}

static qs_status link_chain(qs_analysis *analysis, qs_error *error) {
    const qs_ensemble *ensemble = analysis->ensemble;
    int *streams = calloc((size_t)ensemble->rows + 1, sizeof *streams);
    if (!streams)
        return NO_MEMORY(error);
    for (int i = 0; i < ensemble->count; i++)
        if (ensemble->configurations[i].row >= 0)
            streams[ensemble->configurations[i].row] = ensemble->catalogue.configurations[i].stream;
    const qs_status status =
        qs_chain_init(&analysis->chain, ensemble->rows, streams, analysis->options.bin_size, error);
    analysis->chain.order_unknown = qs_ensemble_order_unknown(ensemble);
    free(streams);
    return status;
}

static bool is_measured(const qs_spectrum *spectrum) {
    bool found = false;
    for (int mass = 0; mass < spectrum->ensemble->mass_count; mass++)
        found = found || qs_spectrum_rows(spectrum, mass, QS_PION, 0).count;
    return found;
}

static qs_status join_parts(qs_analysis *analysis, qs_error *error) {
    const int count = analysis->part_count++;
    qs_spectrum *joint = &analysis->parts[count].spectrum;
    *joint = (qs_spectrum){analysis->ensemble, &analysis->chain, QS_JOINT, QS_JOINT, NULL};
    const qs_spectrum **parts = calloc((size_t)count, sizeof(const qs_spectrum *));
    if (!parts)
        return NO_MEMORY(error);
    for (int i = 0; i < count; i++)
        parts[i] = &analysis->parts[i].spectrum;
    const qs_status status = qs_spectrum_join(joint, count, parts, error);
    free(parts);
    return status;
}

/* The first source and sink have a part even if all their masses failed. */
static qs_status fit_spectra(qs_analysis *analysis, qs_error *error) {
    const qs_ensemble *ensemble = analysis->ensemble;
    const int sinks = ensemble->sink_count, most = ensemble->kinds.count * sinks;
    if (!(analysis->parts = calloc((size_t)most + 1, sizeof *analysis->parts)))
        return NO_MEMORY(error);
    for (int i = 0; i < most; i++) {
        const qs_spectrum spectrum = {ensemble, &analysis->chain, i / sinks, i % sinks, NULL};
        if (i && !is_measured(&spectrum))
            continue;
        qs_part *part = &analysis->parts[analysis->part_count++];
        part->spectrum = spectrum;
        QS_TRY(qs_spectrum_fit(&part->spectrum, analysis->options.windows, error));
    }
    return analysis->part_count > 1 ? join_parts(analysis, error) : QS_OK;
}

/* The kind's fits with the sink that is like its source, or NULL. */
static const qs_spectrum *find_symmetric(const qs_analysis *analysis, int kind) {
    const qs_source_kind *source = &analysis->ensemble->kinds.list[kind];
    const int sink = qs_ensemble_sink(analysis->ensemble, &source->smearing);
    for (const qs_part *part = analysis->parts; part < analysis->parts + analysis->part_count;
         part++)
        if (part->spectrum.kind == kind && part->spectrum.sink == sink)
            return &part->spectrum;
    return NULL;
}

static qs_status find_decay_constants(const qs_analysis *analysis, qs_part *part, qs_error *error) {
    const qs_ensemble *ensemble = analysis->ensemble;
    const qs_spectrum *local = &part->spectrum;
    if (local->kind == QS_JOINT || !qs_is_point(&ensemble->sinks[local->sink].name) ||
        qs_decay_constant_obstacle(ensemble, local->kind))
        return QS_OK;
    const qs_spectrum *symmetric = ensemble->kinds.list[local->kind].type == QS_SOURCE_Z2
                                       ? local
                                       : find_symmetric(analysis, local->kind);
    const int flavours = qs_ensemble_flavour_count(ensemble);
    if (!(part->decay_constants = calloc((size_t)flavours, sizeof(qs_finding))))
        return NO_MEMORY(error);
    for (int flavour = 0; flavour < flavours; flavour++) {
        part->decay_constants[flavour] = qs_finding_none();
        if (symmetric && qs_decay_constant_suits(ensemble, flavour))
            QS_TRY(qs_decay_constant(&part->decay_constants[flavour], local, symmetric, flavour,
                                     error));
    }
    return QS_OK;
}

static qs_status fit_dispersions(const qs_ensemble *ensemble, qs_part *part, qs_error *error) {
    const qs_spectrum *spectrum = &part->spectrum;
    if (ensemble->shell_count < 2 ||
        (spectrum->kind != QS_JOINT &&
         !qs_source_kind_is_local(&ensemble->kinds.list[spectrum->kind])))
        return QS_OK;
    const int flavours = qs_ensemble_flavour_count(ensemble);
    if (!(part->dispersions = calloc((size_t)flavours, sizeof *part->dispersions)))
        return NO_MEMORY(error);
    for (int i = 0; i < 2 * flavours; i++)
        QS_TRY(qs_dispersion_fit(&part->dispersions[i / 2][i % 2], spectrum, i / 2,
                                 i % 2 ? QS_NUCLEON : QS_PION, error));
    return QS_OK;
}

static qs_status derive(const qs_analysis *analysis, qs_part *part, qs_error *error) {
    const int lightest = analysis->options.lightest;
    QS_TRY(find_decay_constants(analysis, part, error));
    QS_TRY(fit_dispersions(analysis->ensemble, part, error));
    QS_TRY(qs_chiral_fit(&part->from_pion, &part->spectrum, QS_PION, lightest, error));
    return qs_chiral_fit(&part->from_pcac, &part->spectrum, QS_PCAC, lightest, error);
}

static qs_status fit_currents(qs_analysis *analysis, qs_error *error) {
    const qs_ensemble *ensemble = analysis->ensemble;
    const int transitions = ensemble->transition_count, most = ensemble->kinds.count * transitions;
    if (!(analysis->currents = calloc((size_t)most + 1, sizeof *analysis->currents)))
        return NO_MEMORY(error);
    for (int i = 0; i < most; i++) {
        qs_current *current = &analysis->currents[analysis->current_count];
        *current = (qs_current){ensemble, &analysis->chain, .kind = i / transitions,
                                .transition = i % transitions};
        if (!qs_current_is_measured(current))
            continue;
        analysis->current_count++;
        QS_TRY(qs_current_fit(current, find_symmetric(analysis, current->kind),
                              analysis->options.current_window, error));
    }
    return QS_OK;
}

qs_status qs_analyse(qs_analysis *analysis, const qs_ensemble *ensemble,
                     const qs_analysis_options *options, qs_error *error) {
    *analysis = (qs_analysis){.ensemble = ensemble, .options = *options};
    QS_TRY(link_chain(analysis, error));
    QS_TRY(average_plaquette(analysis, error));
    if (!ensemble->rows)
        return QS_OK;
    QS_TRY(check_options(ensemble, options, error));
    QS_TRY(fit_spectra(analysis, error));
    for (int i = 0; i < analysis->part_count; i++)
        QS_TRY(derive(analysis, &analysis->parts[i], error));
    for (int i = 0; i < options->target_count; i++)
        QS_TRY(qs_tune(&analysis->tunings[i], &qs_analysis_best(analysis)->spectrum,
                       &options->targets[i], error));
    return fit_currents(analysis, error);
}

void qs_analysis_free(qs_analysis *analysis) {
    for (int i = 0; i < analysis->part_count; i++) {
        qs_spectrum_free(&analysis->parts[i].spectrum);
        free(analysis->parts[i].decay_constants);
        free(analysis->parts[i].dispersions);
    }
    for (int i = 0; i < analysis->current_count; i++)
        qs_current_free(&analysis->currents[i]);
    free(analysis->parts);
    free(analysis->currents);
    qs_chain_free(&analysis->chain);
    *analysis = (qs_analysis){0};
}

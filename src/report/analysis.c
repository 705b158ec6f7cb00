#include "src/report/analysis.h"

#include <stdlib.h>

#include "lattice/core/status.h"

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

static qs_status analyse_kind(qs_analysis *analysis, int kind, qs_error *error) {
    const qs_analysis_options *options = &analysis->options;
    qs_kind_analysis *part = &analysis->by_kind[kind];
    QS_TRY(qs_spectrum_fit(&part->spectrum, analysis->ensemble, &analysis->chain, kind,
                           options->windows, error));
    const int masses = analysis->ensemble->mass_count;
    if (!(part->decay_constants = calloc((size_t)masses + 1, sizeof(qs_finding))))
        return NO_MEMORY(error);
    for (int mass = 0; mass < masses; mass++)
        QS_TRY(qs_decay_constant(&part->decay_constants[mass], &part->spectrum, mass, error));
    QS_TRY(qs_chiral_fit(&part->from_pion, &part->spectrum, QS_PION, options->lightest, error));
    return qs_chiral_fit(&part->from_pcac, &part->spectrum, QS_PCAC, options->lightest, error);
}

qs_status qs_analyse(qs_analysis *analysis, const qs_ensemble *ensemble,
                     const qs_analysis_options *options, qs_error *error) {
    *analysis = (qs_analysis){.ensemble = ensemble, .options = *options};
    if (ensemble->rows)
        QS_TRY(check_options(ensemble, options, error));
    QS_TRY(qs_chain_init(&analysis->chain, ensemble->rows, NULL, options->bin_size, error));
    analysis->by_kind = calloc((size_t)ensemble->kinds.count, sizeof *analysis->by_kind);
    if (!analysis->by_kind)
        return NO_MEMORY(error);
    for (int kind = 0; kind < ensemble->kinds.count; kind++)
        QS_TRY(analyse_kind(analysis, kind, error));
    return average_plaquette(analysis, error);
}

void qs_analysis_free(qs_analysis *analysis) {
    for (int kind = 0; analysis->by_kind && kind < analysis->ensemble->kinds.count; kind++) {
        qs_spectrum_free(&analysis->by_kind[kind].spectrum);
        free(analysis->by_kind[kind].decay_constants);
    }
    free(analysis->by_kind);
    qs_chain_free(&analysis->chain);
    *analysis = (qs_analysis){0};
}

void qs_analysis_visit(const qs_analysis *analysis,
                       void (*visit)(const qs_finding *finding, void *context), void *context) {
    for (int kind = 0; kind < analysis->ensemble->kinds.count; kind++) {
        const qs_kind_analysis *part = &analysis->by_kind[kind];
        for (int mass = 0; mass < analysis->ensemble->mass_count; mass++) {
            for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
                visit(&part->spectrum.fits[mass][channel].mass, context);
            visit(&part->decay_constants[mass], context);
        }
        visit(&part->from_pion.kappa, context);
        visit(&part->from_pcac.kappa, context);
    }
    visit(&analysis->plaquette, context);
}

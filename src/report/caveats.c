#include "src/report/caveats.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/report/decay_constant.h"
#include "src/report/results.h"
#include "src/report/text.h"
#include "src/results/folder.h"
#include "src/results/stated_order.h"

enum { MOST_WARNINGS = 20, MOST_LACKS = 10 };
/* In units of tau_int. On a shorter chain, tau_int tends to come out too small. */
static const double trusted_length = 50;
/* Errors are not known to better than this anyway. */
static const double notable_widening = 1.1;

/* A sentence that is there already is not added again. */
__attribute__((format(printf, 3, 4))) static void add(qs_caveats *caveats, const char *word,
                                                      const char *format, ...) {
    qs_caveat caveat = {.word = word};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(caveat.text, sizeof caveat.text, format, arguments);
    va_end(arguments);
    for (int i = 0; i < caveats->count; i++)
        if (!strcmp(caveats->list[i].text, caveat.text))
            return;
    qs_caveat *list = realloc(caveats->list, ((size_t)caveats->count + 1) * sizeof *list);
    if (!list) {
        caveats->incomplete = true;
        return;
    }
    caveats->list = list;
    list[caveats->count++] = caveat;
}

typedef struct survey {
    int verdicts[QS_VERDICT_OK + 1];
    int without_error;
    qs_estimate longest_tau;
    double most_widening;
} survey;

static void count_finding(survey *all, const qs_finding *finding) {
    all->verdicts[finding->verdict]++;
    all->without_error += !isnan(finding->estimate.value) && isnan(finding->estimate.error);
    if (finding->tau.value > all->longest_tau.value)
        all->longest_tau = finding->tau;
}

static void take_note(const qs_result *result, void *context) {
    survey *all = context;
    count_finding(all, result->finding);
    if (result->fit)
        all->most_widening = fmax(all->most_widening, result->fit->widening);
}

static void add_verdicts(qs_caveats *caveats, const survey *all) {
    for (qs_verdict verdict = QS_VERDICT_NO_DATA + 1; verdict < QS_VERDICT_OK; verdict++)
        if (all->verdicts[verdict])
            add(caveats, qs_verdict_name(verdict), "%s (%d of the results): %s.",
                qs_verdict_name(verdict), all->verdicts[verdict], qs_verdict_meaning(verdict));
}

static void add_chain(qs_caveats *caveats, const qs_chain *chain, const survey *all) {
    const int rows = chain->rows;
    const qs_estimate tau = all->longest_tau;
    if (rows == 0)
        add(caveats, "no_results", "No configuration has a usable result.");
    else if (rows == 1)
        add(caveats, "no_errors",
            "With one configuration there are no errors to give. The masses describe this field "
            "alone.");
    else if (all->without_error)
        add(caveats, "no_errors",
            "Some results rest on one configuration, or on several that do not differ, so there "
            "are no errors to give.");
    if (all->most_widening > notable_widening)
        add(caveats, "long_tails",
            "The correlators have long tails, which so few configurations sample poorly. The "
            "errors of the fits are widened for this, by up to %.0f%%.",
            100 * (all->most_widening - 1));
    if (chain->order_unknown)
        return;
    if (tau.value > 1 && tau.value - tau.error > 0.5)
        add(caveats, "autocorrelation",
            "Successive configurations are correlated: tau_int reaches %s. The errors allow for "
            "this autocorrelation.",
            qs_label_estimate(tau).text);
    if (rows < trusted_length * tau.value)
        add(caveats, "uncertain_errors",
            "The chain of %d configurations is too short to trust tau_int (under %g times the "
            "largest, %.2g). It may be larger, and the errors with it.",
            rows, trusted_length, tau.value);
}

static void add_flags(qs_caveats *caveats, const qs_ensemble *ensemble) {
    int flagged = 0, outliers = 0, copies = 0;
    for (int i = 0; i < ensemble->count; i++) {
        const qs_configuration *configuration = &ensemble->configurations[i];
        flagged += configuration->flag != NULL;
        outliers += configuration->outlier;
        copies += configuration->copy;
    }
    if (flagged)
        add(caveats, "flagged", "Flagged configurations: %d of %d. The averages leave out %d.",
            flagged, ensemble->count, ensemble->count - ensemble->rows);
    const int aside = qs_folder_count_set_aside(ensemble->catalogue.folder);
    if (aside)
        add(caveats, "replaced",
            "Results in " QS_REPLACED_NAME
            "/, which are left out: %d. Other data came under the names of their "
            "gauge files. If that was a second stream, set gauge.stream and run again.",
            aside);
    if (ensemble->strangers)
        add(caveats, "mixed_boundaries",
            "The folder mixes open and periodic fields. The averages leave out the %d %s; "
            "--exclude the others to see those.",
            ensemble->strangers, ensemble->walls == QS_OPEN_WALLS ? "periodic" : "open");
    if (outliers)
        add(caveats, "outliers", "Outliers in the averages: %d. They may dominate the errors.",
            outliers);
    if (copies)
        add(caveats, "copies",
            "Copies of an earlier gauge field in the averages: %d. They make the errors too small.",
            copies);
}

/* Of a source that is not local. */
static void add_lost_momenta(qs_caveats *caveats, const qs_ensemble *ensemble,
                             const qs_source_kind *kind) {
    const bool fills_slice = kind->type != QS_SOURCE_FILE && kind->type != QS_SOURCE_TYPE_COUNT;
    if (ensemble->has_momenta)
        add(caveats, "momenta",
            "The %s source's two-point functions at nonzero momentum %s left out. Energies and a "
            "dispersion relation need a point, smeared or gaussian source.",
            kind->name.text, fills_slice ? "average to zero, and are" : "are");
    for (int i = 0; i < ensemble->transition_count; i++) {
        const int *p = ensemble->transitions[i].momentum;
        if (p[0] || p[1] || p[2])
            add(caveats, "momenta",
                "The %s source is taken to make mesons at rest only, so a three-point function "
                "with a sink momentum gives it no Z_V.",
                kind->name.text);
    }
}

static void add_kind(qs_caveats *caveats, const qs_ensemble *ensemble, int index) {
    const qs_source_kind *kind = &ensemble->kinds.list[index];
    const qs_noise_verdict noise = qs_ensemble_noise(ensemble, index);
    if (noise != QS_NOISE_SOUND)
        add(caveats, "same_noise", "%s.", qs_noise_caveat(noise));
    if (kind->type == QS_SOURCE_FILE)
        add(caveats, "file_source",
            "The fits take a source from a file to lie on the time slice of its position, and to "
            "make hadrons at rest.");
    /* What only some sinks lack needs no word. */
    const int point = qs_ensemble_sink(ensemble, &(qs_name){"point"});
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++) {
        const char *obstacle =
            qs_channel_obstacle(kind, &ensemble->sinks[point < 0 ? 0 : point].name, channel);
        if (obstacle)
            add(caveats, "left_out", "The %s channel of the %s source is left out: %s.",
                qs_channels[channel].name, kind->name.text, obstacle);
    }
    const char *obstacle = qs_decay_constant_obstacle(ensemble, index);
    if (obstacle && !ensemble->walls)
        add(caveats, "left_out", "The decay constant of the %s source is left out: %s.",
            kind->name.text, obstacle);
    else if (obstacle)
        add(caveats, "left_out", "The decay constant of the mesons is left out: %s.", obstacle);
    if (!qs_source_kind_is_local(kind))
        add_lost_momenta(caveats, ensemble, kind);
}

static void add_walls(qs_caveats *caveats, const qs_ensemble *ensemble) {
    add(caveats, "walls",
        "Time ends in walls (%s), so each fit is one exponential. For mesons t counts from the "
        "source towards the farther wall, for the nucleon forwards. Sources are averaged only at "
        "one distance from a wall.",
        ensemble->walls == QS_OPEN_WALLS ? "open boundaries" : "boundary 0");
}

static void add_twist(qs_caveats *caveats, const qs_analysis *analysis) {
    add(caveats, "twisted",
        "For twisted quarks the pion is the charged one, and the PCAC mass is that of the twisted "
        "basis, which vanishes at maximal twist. Their pions give no critical kappa.");
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        if (qs_channel_twist_obstacle(channel))
            add(caveats, "left_out", "The %s channel of twisted quarks is left out: %s.",
                qs_channels[channel].name, qs_channel_twist_obstacle(channel));
    for (int i = 0; i < analysis->part_count; i++) {
        const qs_chiral_line *line = &analysis->parts[i].from_pcac;
        if (line->count)
            add(caveats, "twisted", "The critical kappa from the PCAC mass is that at |mu| = %g.",
                line->mu);
    }
}

static void add_anisotropy(qs_caveats *caveats, const qs_ensemble *ensemble) {
    add(caveats, "anisotropy",
        "The lattice is anisotropic (xi0 = %g): all masses are in units of the temporal spacing "
        "a_t, and kappa is 1 / (2 m + 8). The true anisotropy xi %s. A decay constant must be "
        "divided by xi^(3/2) to give a_t f.",
        ensemble->catalogue.xi0,
        ensemble->shell_count > 1 ? "is 1 / c of the dispersion relation"
                                  : "needs momenta, and is not measured");
}

static void add_action(qs_caveats *caveats, const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    if (ensemble->walls)
        add_walls(caveats, ensemble);
    if (ensemble->twisted)
        add_twist(caveats, analysis);
    if (ensemble->catalogue.xi0 != 1)
        add_anisotropy(caveats, ensemble);
}

static void add_settings(qs_caveats *caveats, const qs_ensemble *ensemble) {
    if (ensemble->kinds.count > 1)
        add(caveats, "unlike_sources",
            "The sources differ in kind, so the %d kinds are fitted apart, and then jointly. Their "
            "results share the gauge fields, and are not independent.",
            ensemble->kinds.count);
    for (int kind = 0; kind < ensemble->kinds.count; kind++)
        add_kind(caveats, ensemble, kind);
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        if (qs_channel_moves(&ensemble->catalogue, channel))
            add(caveats, "energy",
                "The quarks are twisted or antiperiodic in space, so the %s has a momentum: its "
                "figure is an energy, not a mass.",
                qs_channels[channel].name);
}

static void add_decay_constants(qs_caveats *caveats, const qs_ensemble *ensemble,
                                const qs_part *part) {
    for (int flavour = 0; part->decay_constants && flavour < qs_ensemble_flavour_count(ensemble);
         flavour++)
        if (!qs_decay_constant_suits(ensemble, flavour))
            add(caveats, "left_out",
                "The decay constant of two quarks is left out unless both are untwisted, or their "
                "mu have one sign.");
        else if (ensemble->twisted_masses[qs_ensemble_flavour(ensemble, flavour).quark] == 0)
            add(caveats, "bare",
                "The decay constants of untwisted quarks are bare: they are those of the local "
                "axial current, without Z_A, improvement or a factor for the quark's mass.");
}

static void add_derived(qs_caveats *caveats, const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    for (int i = 0; i < analysis->part_count; i++)
        add_decay_constants(caveats, ensemble, &analysis->parts[i]);
    for (int i = 0; i < analysis->current_count; i++) {
        const qs_current *current = &analysis->currents[i];
        add(caveats, "three_point",
            "Z_V holds at the forward quark's mass, and the vector ratios are bare. Excited states "
            "that are flat between source and sink show only when separations are compared.");
        if (current->obstacle)
            add(caveats, "left_out",
                "Vector ratios of the %s source are left out at separation %d: %s.",
                ensemble->kinds.list[current->kind].name.text,
                ensemble->transitions[current->transition].separation, current->obstacle);
    }
    for (int i = 0; analysis->part_count && i < analysis->options.target_count; i++)
        if (analysis->tunings[i].parameter.verdict == QS_VERDICT_EXTRAPOLATED)
            add(caveats, "extrapolation",
                "The target %s lies outside the measured masses. Take its %s as a guess, and run "
                "again with masses on both sides of it.",
                qs_target_name(ensemble, &analysis->tunings[i], false).text,
                analysis->tunings[i].varies_mu ? "mu" : "kappa");
}

static void add_lack(qs_caveats *caveats, const qs_ensemble *ensemble, int start,
                     int configurations, const char *what, const char *name) {
    if (configurations == ensemble->rows)
        return;
    if (caveats->count < start + MOST_LACKS)
        add(caveats, "incomplete",
            "%d of the %d configurations lack the %s %s. Its results rest on the other %d.",
            ensemble->rows - configurations, ensemble->rows, what, name, configurations);
    else
        add(caveats, "incomplete",
            "More is missing on some configurations; spectrum.csv says how many each result has.");
}

/* A folder may be part of the way through growing. */
static void add_lacks(qs_caveats *caveats, const qs_ensemble *ensemble) {
    const int start = caveats->count;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        add_lack(caveats, ensemble, start, ensemble->quark_presence[mass].configurations, "quark",
                 qs_ensemble_quark(ensemble, mass, false).text);
    if (ensemble->pair_presence.configurations)
        add_lack(caveats, ensemble, start, ensemble->pair_presence.configurations, "measurement",
                 "of unequal masses");
    for (int i = 0; i < ensemble->sink_count; i++)
        add_lack(caveats, ensemble, start, ensemble->sinks[i].presence.configurations, "sink",
                 ensemble->sinks[i].name.text);
    for (int i = 0; i < ensemble->transition_count; i++)
        add_lack(caveats, ensemble, start, ensemble->transitions[i].presence.configurations,
                 "three-point function with",
                 qs_transition_name(ensemble, &ensemble->transitions[i], false).text);
    for (int i = 0; i < ensemble->kinds.count; i++) {
        const qs_source_kind *kind = &ensemble->kinds.list[i];
        add_lack(caveats, ensemble, start, kind->configurations, "source", kind->name.text);
        if (kind->fewest < kind->most && caveats->count < start + MOST_LACKS)
            add(caveats, "incomplete",
                "The configurations have from %d to %d of the %s sources, and all weigh the same.",
                kind->fewest, kind->most, kind->name.text);
    }
}

static void add_streams(qs_caveats *caveats, const qs_ensemble *ensemble, const qs_chain *chain) {
    const int unordered = qs_ensemble_count_unordered(ensemble);
    if (unordered)
        add(caveats, "order",
            "The Monte Carlo order of %d of the %d configurations is not known. So their "
            "autocorrelation is unknown, and the errors may be too small. To state the "
            "order, " QS_ORDER_ADVICE ".",
            unordered, ensemble->rows);
    int streams = chain->bins > 0;
    for (int bin = 1; bin < chain->bins; bin++)
        streams += chain->stream_of[bin] != chain->stream_of[bin - 1];
    if (streams > 1 && !chain->order_unknown)
        add(caveats, "streams",
            "The configurations come from %d streams, which are taken to be independent samples of "
            "one ensemble.",
            streams);
}

/* Each different one, of the configurations in the averages. */
static void add_warnings(qs_caveats *caveats, const qs_ensemble *ensemble) {
    const int start = caveats->count;
    for (int i = 0; i < ensemble->count; i++) {
        const cJSON *warning;
        cJSON_ArrayForEach(warning, ensemble->catalogue.configurations[i].warnings) {
            if (ensemble->configurations[i].row >= 0 && cJSON_IsString(warning))
                add(caveats, "run_warning", "The run warned: %s", warning->valuestring);
            if (caveats->count > start + MOST_WARNINGS) {
                caveats->count--;
                add(caveats, "run_warning", "The run gave more warnings; summary.json has all.");
                return;
            }
        }
    }
}

qs_status qs_caveats_collect(qs_caveats *caveats, const qs_analysis *analysis, qs_error *error) {
    *caveats = (qs_caveats){0};
    survey all = {0};
    qs_results_visit(analysis, take_note, &all);
    count_finding(&all, &analysis->plaquette);
    add_action(caveats, analysis);
    add_settings(caveats, analysis->ensemble);
    add_derived(caveats, analysis);
    add_lacks(caveats, analysis->ensemble);
    add_streams(caveats, analysis->ensemble, &analysis->chain);
    add_chain(caveats, &analysis->chain, &all);
    add_verdicts(caveats, &all);
    add_flags(caveats, analysis->ensemble);
    add_warnings(caveats, analysis->ensemble);
    return caveats->incomplete ? QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the caveats")
                               : QS_OK;
}

void qs_caveats_free(qs_caveats *caveats) {
    free(caveats->list);
    *caveats = (qs_caveats){0};
}

#include "src/report/figures.h"

#include <math.h>
#include <string.h>

#include "src/report/plateau_figure.h"
#include "src/report/results.h"
#include "src/report/text.h"

enum { MAX_HISTORIES = 5, MAX_HISTORY_POINTS = 256 };

static int series_among(int count) {
    return count < QS_PLOT_SERIES ? count : QS_PLOT_SERIES;
}

static int item_of_series(int count, int series) {
    return qs_spread_index(count, series_among(count), series);
}

static int flavour_of_series(const qs_ensemble *ensemble, bool pairs, int series) {
    return qs_ensemble_nth(ensemble, pairs,
                           item_of_series(qs_ensemble_range_size(ensemble, pairs), series));
}

static int series_count(const qs_ensemble *ensemble) {
    return series_among(ensemble->mass_count);
}

static int mass_of_series(const qs_ensemble *ensemble, int series) {
    return flavour_of_series(ensemble, false, series);
}

static int series_of_mass(const qs_ensemble *ensemble, int mass) {
    for (int series = 0; series < series_count(ensemble); series++)
        if (mass_of_series(ensemble, series) == mass)
            return series;
    return QS_PLOT_NEUTRAL;
}

/* The name of the unit of time. */
static const char *spacing_of(const qs_ensemble *ensemble) {
    return ensemble->catalogue.xi0 != 1 ? "aₜ" : "a";
}

static void write_key(FILE *out, int series, const qs_ensemble *ensemble, int mass,
                      const char *more) {
    fputs(series ? "<span>" : "<p class=\"legend\"><span>", out);
    qs_plot_key(out, series);
    fprintf(out, "%s%s</span> ", qs_ensemble_quark(ensemble, mass, true).text, more);
}

static void end_legend(FILE *out, int count, const char *items) {
    if (series_among(count) < count)
        fprintf(out, "<span>(%d of %d %s)</span>", series_among(count), count, items);
    fputs(count ? "</p>\n" : "", out);
}

void qs_figure_legend(FILE *out, const qs_ensemble *ensemble, bool pairs) {
    const int count = qs_ensemble_range_size(ensemble, pairs);
    for (int series = 0; series < series_among(count); series++) {
        const qs_flavour pair =
            qs_ensemble_flavour(ensemble, flavour_of_series(ensemble, pairs, series));
        char partner[sizeof(qs_quark_label) + 8];
        snprintf(partner, sizeof partner, " with %s",
                 qs_ensemble_quark(ensemble, pair.partner, true).text);
        write_key(out, series, ensemble, pair.quark, pairs ? partner : "");
    }
    end_legend(out, count, pairs ? "pairs" : "masses");
}

static const char *title_of(bool pairs, qs_channel channel) {
    if (!pairs)
        return qs_channels[channel].title;
    return channel == QS_PION ? "Pseudoscalars of unequal masses" : "Vectors of unequal masses";
}

/* A ratio is shown all the way from the source to the sink. */
static void draw_plateaus(FILE *out, const qs_ensemble *ensemble, const char *title, const char *y,
                          int count, const qs_plateau *const *fits, double offset, bool ratio) {
    char x[16];
    snprintf(x, sizeof x, "t / %s", spacing_of(ensemble));
    qs_plot plot = {out, title, {.label = x, .whole = true}, {.label = y}};
    for (int series = 0; ratio && series < count; series++)
        for (int t = 0; t < fits[series]->length; t++)
            qs_axis_include_estimate(&plot.y, fits[series]->effective[t]);
    qs_plateau_figure(&plot, count, fits, offset);
}

void qs_figure_effective_mass(FILE *out, const qs_spectrum *spectrum, bool pairs,
                              qs_channel channel) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    const bool moves = qs_channel_moves(&ensemble->catalogue, channel);
    char title[80], y[16];
    snprintf(title, sizeof title, "%s%s", title_of(pairs, channel), moves ? " energy" : "");
    snprintf(y, sizeof y, "%s %s(t)", spacing_of(ensemble), moves ? "E" : "m");
    const int count = series_among(qs_ensemble_range_size(ensemble, pairs));
    const qs_plateau *fits[QS_PLOT_SERIES];
    for (int series = 0; series < count; series++)
        fits[series] = &spectrum->fits[flavour_of_series(ensemble, pairs, series)][channel];
    draw_plateaus(out, ensemble, title, y, count, fits, channel == QS_PCAC ? 0 : 0.5, false);
}

/* Among the ratios that have points to draw; NULL after the last. */
static const qs_current_ratio *nth_ratio(const qs_current *current, int n) {
    for (int i = 0; i < current->count; i++)
        if (current->ratios[i].fit.length && n-- == 0)
            return &current->ratios[i];
    return NULL;
}

void qs_figures_current(FILE *out, const qs_current *current) {
    const qs_ensemble *ensemble = current->ensemble;
    const qs_plateau *fits[QS_PLOT_SERIES];
    int count = 0;
    while (nth_ratio(current, count))
        count++;
    for (int series = 0; series < series_among(count); series++) {
        const qs_current_ratio *ratio = nth_ratio(current, item_of_series(count, series));
        const int *q = ensemble->transitions[current->transition].transfers[ratio->transfer].q;
        char momentum[64];
        snprintf(momentum, sizeof momentum, ", q = (%d, %d, %d)", q[0], q[1], q[2]);
        write_key(out, series, ensemble, ratio->mass, momentum);
        fits[series] = &ratio->fit;
    }
    end_legend(out, count, "ratios");
    fputs("<div class=\"figures\">\n", out);
    if (count)
        draw_plateaus(out, ensemble, "Bare ratios", "R(t)", series_among(count), fits, 0, true);
    fits[0] = &current->z_v;
    draw_plateaus(out, ensemble, "Z<sub>V</sub>", "conserved / local", 1, fits, 0, true);
    fputs("</div>\n", out);
}

/* Fits the axes to one flavour's E^2 - m^2 or, with `draw`, draws it. */
static void trace_dispersion(qs_plot *plot, const qs_part *part, int flavour, qs_channel channel,
                             int series, bool draw) {
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    const qs_dispersion *line = &part->dispersions[flavour][channel == QS_NUCLEON];
    const double mass = line->rest_mass.estimate.value;
    for (int shell = 0; shell < ensemble->shell_count; shell++) {
        const qs_estimate e =
            qs_spectrum_at(&part->spectrum, flavour, channel, shell)->mass.estimate;
        const qs_estimate y = {e.value * e.value - mass * mass, 2 * e.value * e.error};
        const double x = qs_ensemble_shell(ensemble, channel, shell)->squared;
        if (draw)
            qs_plot_point(plot, series, x + series * (plot->x.high - plot->x.low) / 250, y);
        else if (isfinite(y.value)) {
            qs_axis_include(&plot->x, x);
            qs_axis_include_estimate(&plot->y, y);
        }
    }
    if (draw)
        qs_plot_segment(plot, series, (double[]){0, 0},
                        (double[]){line->highest, line->slope.estimate.value * line->highest},
                        false);
}

void qs_figure_dispersion(FILE *out, const qs_part *part, bool pairs, qs_channel channel) {
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    const double xi = ensemble->catalogue.xi0;
    qs_plot plot = {out,
                    title_of(pairs, channel),
                    {.label = xi != 1 ? "(aₛ p)²" : "(a p)²"},
                    {.label = xi != 1 ? "aₜ² (E² − m²)" : "a² (E² − m²)"}};
    const int count = series_among(qs_ensemble_range_size(ensemble, pairs));
    qs_axis_include(&plot.x, 0);
    for (int series = 0; series < count; series++)
        trace_dispersion(&plot, part, flavour_of_series(ensemble, pairs, series), channel, series,
                         false);
    qs_plot_begin(&plot);
    if (plot.y.spans)
        qs_plot_segment(&plot, QS_PLOT_NEUTRAL, (double[]){0, 0},
                        (double[]){plot.x.high, plot.x.high / (xi * xi)}, true);
    for (int series = 0; series < count; series++)
        trace_dispersion(&plot, part, flavour_of_series(ensemble, pairs, series), channel, series,
                         true);
    qs_plot_end(&plot);
}

/* A number with its error, on the horizontal axis. */
static void draw_root(const qs_plot *plot, qs_estimate x, double y) {
    qs_plot_segment(plot, QS_PLOT_ALERT, (double[]){x.value - x.error, y},
                    (double[]){x.value + x.error, y}, false);
    qs_plot_point(plot, QS_PLOT_ALERT, x.value, (qs_estimate){y, NAN});
}

void qs_figure_tuning(FILE *out, const qs_spectrum *spectrum, const qs_tuning *tuning) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    const qs_name title = qs_target_name(ensemble, tuning, true);
    const double target = tuning->target.mass;
    char y[16];
    snprintf(y, sizeof y, "%s m", spacing_of(ensemble));
    qs_plot plot = {
        out, title.text, {.label = tuning->varies_mu ? "|μ|" : "bare mass"}, {.label = y}};
    double x[QS_MAX_SHIFTS];
    const qs_plateau *fits[QS_MAX_SHIFTS];
    int count = 0;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        if ((fits[count] = qs_tuning_point(tuning, spectrum, mass, &x[count]))) {
            qs_axis_include(&plot.x, x[count]);
            qs_axis_include_estimate(&plot.y, fits[count++]->mass.estimate);
        }
    qs_axis_include_estimate(&plot.x, tuning->at.x.estimate);
    qs_axis_include(&plot.y, target);
    qs_plot_begin(&plot);
    if (count)
        qs_plot_segment(&plot, QS_PLOT_ALERT, (double[]){plot.x.low, target},
                        (double[]){plot.x.high, target}, true);
    for (int i = 0; i < count; i++)
        qs_plot_point(&plot, 0, x[i], fits[i]->mass.estimate);
    draw_root(&plot, tuning->at.x.estimate, target);
    qs_plot_end(&plot);
}

/* A mass five times as far from the root as the line's heaviest would squeeze the rest together. */
static bool is_in_view(const qs_chiral_line *line, double kappa) {
    const double root = 1 / line->kappa.estimate.value;
    return !(1 / kappa - root > 5 * fabs(1 / line->least_kappa - root));
}

void qs_figure_chiral(FILE *out, const qs_spectrum *spectrum, const qs_chiral_line *line) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    const qs_channel channel = line->channel;
    const bool fitted = !isnan(line->kappa.estimate.value);
    char title[160];
    snprintf(title, sizeof title, "%s: %s%s%s", qs_channels[channel].title,
             fitted ? "κ<sub>c</sub> = " : "no line",
             fitted ? qs_label_estimate(line->kappa.estimate).text : "",
             fitted && line->kappa.verdict != QS_VERDICT_OK
                 ? " <span class=\"doubt\">(in doubt)</span>"
                 : "");
    char y[16];
    snprintf(y, sizeof y, channel == QS_PION ? "(%s m)²" : "%s m", spacing_of(ensemble));
    qs_plot plot = {out, title, {.label = "1 / κ"}, {.label = y}};
    const double root = 1 / line->kappa.estimate.value, end = 1 / line->least_kappa;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        if (spectrum->fits[mass][channel].fluctuation && is_in_view(line, ensemble->kappas[mass])) {
            qs_axis_include(&plot.x, 1 / ensemble->kappas[mass]);
            qs_axis_include_estimate(&plot.y, qs_chiral_point(spectrum, mass, channel));
        }
    const qs_estimate zero = {root, line->kappa.estimate.error * root * root};
    qs_axis_include_estimate(&plot.x, zero);
    qs_axis_include(&plot.y, 0);
    qs_plot_begin(&plot);
    const double last[2] = {end, line->slope * (end - root)};
    qs_plot_segment(&plot, 0, (double[]){root, 0}, last, false);
    qs_plot_segment(&plot, 0, last, (double[]){plot.x.high, line->slope * (plot.x.high - root)},
                    true);
    draw_root(&plot, zero, 0);
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        const bool taken = ensemble->kappas[mass] >= line->least_kappa &&
                           qs_chiral_shares_mu(line, ensemble, mass);
        qs_plot_point(&plot, taken ? 0 : QS_PLOT_NEUTRAL, 1 / ensemble->kappas[mass],
                      qs_chiral_point(spectrum, mass, channel));
    }
    qs_plot_end(&plot);
}

static qs_estimate twisted_point(const qs_part *part, int mass, bool decay_constant) {
    return decay_constant ? part->decay_constants[mass].estimate
                          : qs_chiral_point(&part->spectrum, mass, QS_PION);
}

void qs_figure_twisted(FILE *out, const qs_part *part, bool decay_constant) {
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    char x[16], y[16];
    snprintf(x, sizeof x, "%s |μ|", spacing_of(ensemble));
    snprintf(y, sizeof y, "(%s m)²", spacing_of(ensemble));
    qs_plot plot = {out,
                    decay_constant ? "Decay constant" : "Charged pseudoscalar",
                    {.label = x},
                    {.label = decay_constant ? "f" : y}};
    qs_axis_include(&plot.x, 0);
    if (!decay_constant)
        qs_axis_include(&plot.y, 0);
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        qs_axis_include(&plot.x, fabs(ensemble->twisted_masses[mass]));
        qs_axis_include_estimate(&plot.y, twisted_point(part, mass, decay_constant));
    }
    qs_plot_begin(&plot);
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        qs_plot_point(&plot, series_of_mass(ensemble, mass), fabs(ensemble->twisted_masses[mass]),
                      twisted_point(part, mass, decay_constant));
    qs_plot_end(&plot);
}

static const cJSON *record_of(const qs_ensemble *ensemble, int configuration, int mass) {
    return qs_entry_find_mass(ensemble->configurations[configuration].entry, ensemble->masses[mass],
                              ensemble->twisted_masses[mass]);
}

/* Fits the axes to the mass's first few histories or, with `draw`, draws them. */
static void trace_histories(qs_plot *plot, const qs_ensemble *ensemble, int series, bool draw) {
    for (int i = 0, traced = 0; i < ensemble->count && traced < MAX_HISTORIES; i++) {
        const cJSON *record = record_of(ensemble, i, mass_of_series(ensemble, series));
        double x[MAX_HISTORY_POINTS], y[MAX_HISTORY_POINTS];
        int count = 0;
        for (const cJSON *pair = cJSON_GetArrayItem(qs_entry_list(record, "history"), 0);
             pair && count < MAX_HISTORY_POINTS; pair = pair->next, count++) {
            x[count] = cJSON_GetNumberValue(cJSON_GetArrayItem(pair, 0));
            y[count] = log10(cJSON_GetNumberValue(cJSON_GetArrayItem(pair, 1)));
            qs_axis_include(&plot->x, x[count]);
            qs_axis_include(&plot->y, y[count]);
        }
        traced += count > 0;
        if (draw && count)
            qs_plot_curve(plot, series, count, x, y);
    }
}

void qs_figure_convergence(FILE *out, const qs_ensemble *ensemble) {
    qs_plot plot = {out,
                    "Convergence on the first configurations",
                    {.label = "iterations that the mass led", .whole = true},
                    {.label = "estimated residual", .powers = true}};
    qs_axis_include(&plot.x, 0);
    for (int series = 0; series < series_count(ensemble); series++)
        trace_histories(&plot, ensemble, series, false);
    qs_plot_begin(&plot);
    for (int series = 0; series < series_count(ensemble); series++)
        trace_histories(&plot, ensemble, series, true);
    qs_plot_end(&plot);
}

qs_cost qs_cost_of(const qs_ensemble *ensemble, int mass) {
    qs_cost cost = {.residual = NAN};
    for (int i = 0; i < ensemble->count; i++) {
        const cJSON *record = record_of(ensemble, i, mass);
        const double iterations = qs_entry_number(record, "iterations");
        const double residual = qs_entry_number(record, "residual");
        if (isnan(iterations) || (iterations == 0 && isnan(residual)))
            continue;
        *(strcmp(qs_entry_text(record, "status"), "converged") ? &cost.failed : &cost.solved) += 1;
        cost.iterations += iterations;
        cost.seconds += qs_entry_number(record, "seconds");
        cost.residual = fmax(cost.residual, residual);
    }
    const double count = cost.solved + cost.failed ? cost.solved + cost.failed : (double)NAN;
    cost.iterations /= count;
    cost.seconds /= count;
    return cost;
}

void qs_figure_cost(FILE *out, const qs_ensemble *ensemble) {
    const bool by_mu =
        ensemble->twisted && ensemble->masses[ensemble->order[0]] ==
                                 ensemble->masses[ensemble->order[ensemble->mass_count - 1]];
    const double *masses = by_mu ? ensemble->twisted_masses : ensemble->masses;
    qs_plot plot = {out,
                    "Cost by mass",
                    {.label = by_mu ? "twisted mass" : "bare mass"},
                    {.label = "mean iterations, all columns"}};
    qs_axis_include(&plot.y, 0);
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        qs_axis_include(&plot.x, masses[mass]);
        qs_axis_include(&plot.y, qs_cost_of(ensemble, mass).iterations);
    }
    qs_plot_begin(&plot);
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        const int series = series_of_mass(ensemble, mass);
        const double x = masses[mass], y = qs_cost_of(ensemble, mass).iterations;
        qs_plot_segment(&plot, series, (double[]){x, 0}, (double[]){x, y}, false);
        qs_plot_point(&plot, series, x, (qs_estimate){y, NAN});
    }
    qs_plot_end(&plot);
}

void qs_figure_sequence(FILE *out, const qs_analysis *analysis, bool pion) {
    const qs_ensemble *ensemble = analysis->ensemble;
    const int which = pion ? ensemble->order[0] : QS_PLAQUETTE;
    qs_plot plot = {out,
                    pion ? "Lightest pseudoscalar at t = T/4" : "Plaquette",
                    {.label = "configuration", .whole = true},
                    {.label = pion ? "ln C(T/4)" : "plaquette"}};
    for (int i = 0; i < ensemble->count; i++) {
        qs_axis_include(&plot.x, i + 1);
        qs_axis_include(&plot.y, qs_ensemble_indicator(ensemble, i, which));
    }
    qs_plot_begin(&plot);
    if (!pion)
        qs_plot_band(&plot, 0, plot.x.low, plot.x.high, analysis->plaquette.estimate);
    for (int i = 0; i < ensemble->count; i++)
        qs_plot_point(&plot, ensemble->configurations[i].flag ? QS_PLOT_ALERT : QS_PLOT_NEUTRAL,
                      i + 1, (qs_estimate){qs_ensemble_indicator(ensemble, i, which), NAN});
    qs_plot_end(&plot);
}

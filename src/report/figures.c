#include "src/report/figures.h"

#include <math.h>
#include <string.h>

#include "src/report/plot.h"
#include "src/report/text.h"

enum { MAX_HISTORIES = 5, MAX_HISTORY_POINTS = 256 };

static int series_count(const qs_ensemble *ensemble) {
    const int count = ensemble->mass_count;
    return count < QS_PLOT_SERIES ? count : QS_PLOT_SERIES;
}

/* Evenly spread from the lightest to the heaviest. */
static int mass_of_series(const qs_ensemble *ensemble, int series) {
    const int last = ensemble->mass_count - 1;
    return ensemble->order[series ? series * last / (series_count(ensemble) - 1) : 0];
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

void qs_figure_legend(FILE *out, const qs_ensemble *ensemble) {
    fputs("<p class=\"legend\">", out);
    for (int series = 0; series < series_count(ensemble); series++) {
        fputs("<span>", out);
        qs_plot_key(out, series);
        fprintf(out, "%s</span> ",
                qs_ensemble_quark(ensemble, mass_of_series(ensemble, series), true).text);
    }
    if (series_count(ensemble) < ensemble->mass_count)
        fprintf(out, "<span>(%d of %d masses)</span>", series_count(ensemble),
                ensemble->mass_count);
    fputs("</p>\n", out);
}

static void include_estimate(qs_axis *axis, qs_estimate y) {
    qs_axis_include(axis, y.value);
    qs_axis_include(axis, y.value - y.error);
    qs_axis_include(axis, y.value + y.error);
}

/* The scale is set by the plateau and the approach to it, not by the first slices or the noise.
 * A PCAC mass may be zero within its errors. */
static void include_plateau(qs_plot *plot, const qs_plateau *fit) {
    const bool fitted = !isnan(fit->mass.estimate.value);
    const int first = fitted ? (fit->window.first + 1) / 2 : 0;
    for (int t = first; t < fit->length && t < fit->resolved && (!fitted || t < fit->window.last);
         t++) {
        const qs_estimate y = fit->effective[t];
        if (!(y.error > fmax(fabs(y.value) / 5, 3 * fit->mass.estimate.error)))
            include_estimate(&plot->y, y);
    }
    include_estimate(&plot->y, fit->mass.estimate);
    qs_axis_include(&plot->x, 0);
    qs_axis_include(&plot->x, fit->length - 0.5);
}

void qs_figure_effective_mass(FILE *out, const qs_spectrum *spectrum, qs_channel channel) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    const bool moves = qs_channel_moves(&ensemble->catalogue, channel);
    char title[80];
    snprintf(title, sizeof title, "%s%s", qs_channels[channel].title, moves ? " energy" : "");
    char x[16], y[16];
    snprintf(x, sizeof x, "t / %s", spacing_of(ensemble));
    snprintf(y, sizeof y, "%s %s(t)", spacing_of(ensemble), moves ? "E" : "m");
    qs_plot plot = {out, title, {.label = x, .whole = true}, {.label = y}};
    const int count = series_count(ensemble);
    for (int series = 0; series < count; series++)
        include_plateau(&plot, &spectrum->fits[mass_of_series(ensemble, series)][channel]);
    qs_plot_begin(&plot);
    for (int series = 0; series < count; series++) {
        const qs_plateau *fit = &spectrum->fits[mass_of_series(ensemble, series)][channel];
        /* Series stand a little apart, so that their error bars do not hide each other. */
        const double shift = (channel == QS_PCAC ? 0 : 0.5) +
                             (series - (count - 1) / 2.0) * fmin(fit->length / 200.0, 0.4 / count);
        qs_plot_band(&plot, series, fit->window.first, fit->window.last, fit->mass.estimate);
        for (int t = 0; t < fit->length && t < fit->resolved; t++)
            qs_plot_point(&plot, series, t + shift, fit->effective[t]);
    }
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
            include_estimate(&plot.y, qs_chiral_point(spectrum, mass, channel));
        }
    const qs_estimate zero = {root, line->kappa.estimate.error * root * root};
    include_estimate(&plot.x, zero);
    qs_axis_include(&plot.y, 0);
    qs_plot_begin(&plot);
    const double last[2] = {end, line->slope * (end - root)};
    qs_plot_segment(&plot, 0, (double[]){root, 0}, last, false);
    qs_plot_segment(&plot, 0, last, (double[]){plot.x.high, line->slope * (plot.x.high - root)},
                    true);
    qs_plot_segment(&plot, QS_PLOT_ALERT, (double[]){root - zero.error, 0},
                    (double[]){root + zero.error, 0}, false);
    qs_plot_point(&plot, QS_PLOT_ALERT, root, (qs_estimate){0, NAN});
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        const bool taken = ensemble->kappas[mass] >= line->least_kappa &&
                           qs_chiral_shares_mu(line, ensemble, mass);
        qs_plot_point(&plot, taken ? 0 : QS_PLOT_NEUTRAL, 1 / ensemble->kappas[mass],
                      qs_chiral_point(spectrum, mass, channel));
    }
    qs_plot_end(&plot);
}

static qs_estimate twisted_point(const qs_kind_analysis *part, int mass, bool decay_constant) {
    return decay_constant ? part->decay_constants[mass].estimate
                          : qs_chiral_point(&part->spectrum, mass, QS_PION);
}

void qs_figure_twisted(FILE *out, const qs_kind_analysis *part, bool decay_constant) {
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    char x[16], y[16];
    snprintf(x, sizeof x, "%s |μ|", spacing_of(ensemble));
    snprintf(y, sizeof y, "(%s m)²", spacing_of(ensemble));
    qs_plot plot = {out,
                    decay_constant ? "Decay constant" : "Charged pion",
                    {.label = x},
                    {.label = decay_constant ? "f" : y}};
    qs_axis_include(&plot.x, 0);
    if (!decay_constant)
        qs_axis_include(&plot.y, 0);
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        qs_axis_include(&plot.x, fabs(ensemble->twisted_masses[mass]));
        include_estimate(&plot.y, twisted_point(part, mass, decay_constant));
    }
    qs_plot_begin(&plot);
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        qs_plot_point(&plot, series_of_mass(ensemble, mass), fabs(ensemble->twisted_masses[mass]),
                      twisted_point(part, mass, decay_constant));
    qs_plot_end(&plot);
}

/* Fits the axes to the mass's first few histories or, with `draw`, draws them. */
static void trace_histories(qs_plot *plot, const qs_ensemble *ensemble, int series, bool draw) {
    for (int i = 0, traced = 0; i < ensemble->count && traced < MAX_HISTORIES; i++) {
        const cJSON *record =
            qs_entry_mass(ensemble->configurations[i].entry, mass_of_series(ensemble, series));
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
        const cJSON *record = qs_entry_mass(ensemble->configurations[i].entry, mass);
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
                    pion ? "Lightest pion at t = T/4" : "Plaquette",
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

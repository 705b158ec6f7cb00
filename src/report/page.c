#include "src/report/page.h"

#include <math.h>
#include <string.h>

#include "src/report/description.h"
#include "src/report/figures.h"
#include "src/report/text.h"

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<meta name=\"generator\" content=\"quarkshift " QS_VERSION "\">\n"
    "<title>Hadron spectrum</title>\n<style>\n"
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2530;background:#fff;max-width:1120px;"
    "margin:0 auto;padding:24px}\n"
    "h1{font-size:28px;margin:0}\n"
    "h2{font-size:20px;margin:36px 0 4px;padding-top:14px;border-top:1px solid #d8dee6}\n"
    "h2 span{font-size:15px;font-weight:400;margin-left:8px}\n"
    "p{margin:6px 0 12px}a{color:#0072b2}\n"
    ".quiet,small,dt{color:#5a6675}small{display:block;font-size:12px}\n"
    ".notes{background:#fff7e6;border-left:4px solid #e08a00;padding:6px 12px 6px 30px}\n"
    "dl{display:flex;flex-wrap:wrap;gap:12px;margin:16px 0}\n"
    "dl div{flex:1 1 170px;background:#f2f5f9;border-radius:8px;padding:10px 16px}\n"
    "dt{font-size:13px}dd{margin:0;font-size:23px;font-weight:600}dd small{font-weight:400}\n"
    ".wide{overflow-x:auto;margin:12px 0}\n"
    "table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}\n"
    "th,td{text-align:left;vertical-align:top;padding:5px 12px;border-bottom:1px solid #e6eaf0}\n"
    "th{background:#f2f5f9}td.text{overflow-wrap:anywhere;min-width:12em}\n"
    "th,td small{white-space:nowrap}\n"
    ".good{color:#00704f}.bad{color:#b81625}.doubt{color:#9a5b00}summary{cursor:pointer}\n"
    ".figures{display:grid;gap:12px 24px;"
    "grid-template-columns:repeat(auto-fit,minmax(min(420px,100%),1fr))}\n"
    "figure{margin:0;break-inside:avoid}figcaption{font-weight:600;margin-left:13%}\n"
    "figure>svg{width:100%;height:auto}text{font-size:12px;fill:#39434f}\n"
    ".label{font-size:13px;text-anchor:middle}.grid{stroke:#eaeef3}\n"
    ".frame{fill:none;stroke:#97a3b1}.curve{fill:none;stroke-width:1.4;opacity:.75}\n"
    ".legend span{white-space:nowrap;margin-right:14px}\n"
    ".key{width:13px;height:13px;margin-right:5px;vertical-align:-1px}\n"
    "</style></head><body>\n<h1>Hadron spectrum</h1>\n";

static void write_verdict(FILE *out, const qs_finding *finding) {
    const qs_verdict verdict = finding->verdict;
    fprintf(out, "<span class=\"%s\" title=\"%s\">",
            verdict == QS_VERDICT_OK         ? "good"
            : verdict == QS_VERDICT_NO_DATA  ? "quiet"
            : isnan(finding->estimate.value) ? "bad"
                                             : "doubt",
            qs_verdict_meaning(verdict));
    for (const char *letter = qs_verdict_name(verdict); *letter; letter++)
        fputc(*letter == '_' ? ' ' : *letter, out);
    fputs("</span>", out);
}

/* What follows the number and its verdict. */
static void write_quality(FILE *out, const qs_finding *finding) {
    const qs_goodness *test = &finding->goodness;
    if (!isnan(test->p))
        fprintf(out, "<small>χ² %s/%s %s, p %s</small>", qs_label_number(test->chi2, 2).text,
                qs_label_number(test->expected, 2).text, test->correlated ? "corr." : "uncorr.",
                qs_label_chance(test->p).text);
}

static void write_tau(FILE *out, const qs_finding *finding) {
    if (!isnan(finding->tau.value))
        fprintf(out, ", τ<sub>int</sub> = %s", qs_label_estimate(finding->tau).text);
}

static void write_critical_kappa(FILE *out, const qs_chiral_line *line, bool twisted) {
    fprintf(out, "<div><dt>Critical kappa from the %s</dt><dd>%s<small>",
            line->channel == QS_PION ? "pion" : "PCAC mass",
            qs_label_estimate(line->kappa.estimate).text);
    write_verdict(out, &line->kappa);
    if (line->count)
        fprintf(out, ": a line through %d masses</small>", line->count);
    else
        fputs(twisted ? (line->channel == QS_PION ? ": needs two untwisted masses</small>"
                                                  : ": needs two kappas at one μ</small>")
                      : ": needs fits at two masses</small>",
              out);
    write_quality(out, &line->kappa);
    fputs("</dd></div>\n", out);
}

/* With several kinds of source, each has its critical kappas in its own part. */
static void write_headline(FILE *out, const qs_analysis *analysis) {
    fprintf(out,
            "<dl><div><dt>Configurations</dt><dd>%d<small>of %d in the run</small></dd></div>\n"
            "<div><dt>Plaquette</dt><dd>%s<small>",
            analysis->ensemble->rows, analysis->ensemble->count,
            qs_label_estimate(analysis->plaquette.estimate).text);
    write_verdict(out, &analysis->plaquette);
    write_tau(out, &analysis->plaquette);
    fputs("</small></dd></div>\n", out);
    if (analysis->ensemble->kinds.count == 1) {
        write_critical_kappa(out, &analysis->by_kind->from_pion, analysis->ensemble->twisted);
        write_critical_kappa(out, &analysis->by_kind->from_pcac, analysis->ensemble->twisted);
    }
    fputs("</dl>\n", out);
}

static void write_caveats(FILE *out, const qs_caveats *caveats) {
    if (!caveats->count)
        return;
    fputs("<ul class=\"notes\">\n", out);
    for (int i = 0; i < caveats->count; i++) {
        fputs("<li>", out);
        qs_write_html(out, caveats->list[i].text);
        fputs("</li>\n", out);
    }
    fputs("</ul>\n", out);
}

/* `titles` are separated by "<th>". */
static void begin_table(FILE *out, const char *titles) {
    fprintf(out, "<div class=\"wide\"><table><tr><th>%s</tr>\n", titles);
}

static void end_table(FILE *out) {
    fputs("</table></div>\n", out);
}

/* With columns for the quark before `titles`. */
static void begin_quark_table(FILE *out, const qs_ensemble *ensemble, const char *titles) {
    char all[300];
    snprintf(all, sizeof all, "κ<th>%s%s", ensemble->twisted ? "μ<th>" : "", titles);
    begin_table(out, all);
}

static void begin_quark_row(FILE *out, const qs_ensemble *ensemble, int mass) {
    fprintf(out, "<tr><td>%.7g", ensemble->kappas[mass]);
    if (ensemble->twisted)
        fprintf(out, "<td>%.6g", ensemble->twisted_masses[mass]);
}

/* A channel that the twist rules out for every quark has no column and no figure. */
static bool is_shown(const qs_ensemble *ensemble, qs_channel channel) {
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        if (ensemble->twisted_masses[mass] == 0)
            return true;
    return !qs_channel_twist_obstacle(channel);
}

static bool has_decay_constants(const qs_spectrum *spectrum) {
    return spectrum->ensemble->twisted &&
           !qs_decay_constant_obstacle(spectrum->ensemble, spectrum->kind);
}

static void write_fit(FILE *out, const qs_finding *mass, qs_window window) {
    fprintf(out, "<td>%s ",
            isnan(mass->estimate.value) ? "" : qs_label_estimate(mass->estimate).text);
    write_verdict(out, mass);
    if (!window.last || mass->verdict == QS_VERDICT_NO_DATA)
        return;
    fprintf(out, "<small>t = %d–%d", window.first, window.last);
    write_tau(out, mass);
    fputs("</small>", out);
    write_quality(out, mass);
}

static void write_heading(FILE *out, const char *title, const qs_spectrum *spectrum) {
    const qs_source_kind *kind = &spectrum->ensemble->kinds.list[spectrum->kind];
    const int type_length = (int)strcspn(kind->name, " ");
    char name[sizeof kind->name + 16] = "";
    if (type_length)
        snprintf(name, sizeof name, "%.*s source%s%s", type_length, kind->name,
                 kind->name[type_length] ? "," : "", kind->name + type_length);
    fprintf(out, "<h2>%s <span class=\"quiet\">", title);
    qs_write_html(out, name);
    fputs("</span></h2>\n", out);
}

static void write_mass_table(FILE *out, const qs_kind_analysis *part) {
    const qs_spectrum *spectrum = &part->spectrum;
    const qs_ensemble *ensemble = spectrum->ensemble;
    char titles[200] = "bare mass<th>fields";
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        if (is_shown(ensemble, channel))
            snprintf(titles + strlen(titles), sizeof titles - strlen(titles), "<th>%s",
                     channel == QS_PCAC ? "PCAC mass"
                                        : qs_channel_label_of(&ensemble->catalogue, channel).text);
    if (has_decay_constants(spectrum))
        snprintf(titles + strlen(titles), sizeof titles - strlen(titles), "<th>decay constant");
    begin_quark_table(out, ensemble, titles);
    for (int i = 0; i < ensemble->mass_count; i++) {
        const int mass = ensemble->order[i];
        const qs_plateau *fits = spectrum->fits[mass];
        begin_quark_row(out, ensemble, mass);
        fprintf(out, "<td>%.6g<td>%d", ensemble->masses[mass], fits[QS_PION].mass.configurations);
        for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
            if (is_shown(ensemble, channel))
                write_fit(out, &fits[channel].mass, fits[channel].window);
        if (has_decay_constants(spectrum))
            write_fit(out, &part->decay_constants[mass], fits[QS_PION].window);
        fputs("</tr>\n", out);
    }
    end_table(out);
}

static void write_masses(FILE *out, const qs_kind_analysis *part, int bin_size) {
    const qs_spectrum *spectrum = &part->spectrum;
    const qs_ensemble *ensemble = spectrum->ensemble;
    const int sources = ensemble->kinds.list[spectrum->kind].count;
    write_heading(out, "Fitted masses", spectrum);
    fputs("<p class=\"quiet\">", out);
    if (sources > 1)
        fprintf(out, "%d sources averaged. ", sources);
    fputs(ensemble->walls                  ? "An exponential for the hadrons"
          : is_shown(ensemble, QS_NUCLEON) ? "A cosh for the mesons, an exponential for the nucleon"
                                           : "A cosh for the pion",
          out);
    fputs(" and a constant for the bare PCAC "
          "mass. Each χ², correlated or uncorrelated, stands over its expected value. Errors are "
          "statistical, by the Γ method",
          out);
    if (bin_size > 1)
        fprintf(out, " on bins of %d", bin_size);
    fputs(". <code>--window</code> sets the time slices.</p>\n", out);
    write_mass_table(out, part);
}

static void write_effective_masses(FILE *out, const qs_spectrum *spectrum) {
    write_heading(out, "Effective masses", spectrum);
    fputs("<p class=\"quiet\">Each band is a fitted mass over its window. A hadron's point stands "
          "between the two time slices that give it.</p>\n",
          out);
    qs_figure_legend(out, spectrum->ensemble);
    fputs("<div class=\"figures\">\n", out);
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        if (is_shown(spectrum->ensemble, channel))
            qs_figure_effective_mass(out, spectrum, channel);
    fputs("</div>\n", out);
}

static void write_twisted(FILE *out, const qs_kind_analysis *part) {
    write_heading(out, "Against the twisted mass", &part->spectrum);
    qs_figure_legend(out, part->spectrum.ensemble);
    fputs("<div class=\"figures\">\n", out);
    qs_figure_twisted(out, part, false);
    if (has_decay_constants(&part->spectrum))
        qs_figure_twisted(out, part, true);
    fputs("</div>\n", out);
}

static void write_chiral_lines(FILE *out, const qs_kind_analysis *part) {
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    write_heading(out, "Critical kappa", &part->spectrum);
    fputs("<p class=\"quiet\">A straight line through the blue points meets zero at the red one. "
          "<code>--lightest</code> sets how many it takes.</p>\n",
          out);
    if (ensemble->kinds.count > 1) {
        fputs("<dl>", out);
        write_critical_kappa(out, &part->from_pion, ensemble->twisted);
        write_critical_kappa(out, &part->from_pcac, ensemble->twisted);
        fputs("</dl>\n", out);
    }
    fputs("<div class=\"figures\">\n", out);
    if (!ensemble->twisted || part->from_pion.count)
        qs_figure_chiral(out, &part->spectrum, &part->from_pion);
    qs_figure_chiral(out, &part->spectrum, &part->from_pcac);
    fputs("</div>\n", out);
}

static void write_solver(FILE *out, const qs_ensemble *ensemble) {
    fputs(
        "<h2>Solver</h2>\n<p class=\"quiet\">A shifted method books an iteration to the mass that "
        "leads it, so the others may start close to their solutions.</p>\n",
        out);
    qs_figure_legend(out, ensemble);
    fputs("<div class=\"figures\">\n", out);
    qs_figure_convergence(out, ensemble);
    qs_figure_cost(out, ensemble);
    fputs("</div>\n", out);
    begin_quark_table(out, ensemble,
                      "converged<th>failed<th>mean iterations<th>mean seconds<th>largest true "
                      "residual");
    for (int i = 0; i < ensemble->mass_count; i++) {
        const qs_cost cost = qs_cost_of(ensemble, ensemble->order[i]);
        begin_quark_row(out, ensemble, ensemble->order[i]);
        fprintf(out, "<td>%d<td%s>%d<td>%s<td>%s<td>%s</tr>\n", cost.solved,
                cost.failed ? " class=\"bad\"" : "", cost.failed,
                qs_label_number(cost.iterations, 4).text, qs_label_number(cost.seconds, 3).text,
                qs_label_number(cost.residual, 2).text);
    }
    end_table(out);
}

static void write_configuration_table(FILE *out, const qs_ensemble *ensemble, bool flagged) {
    bool begun = false;
    for (int i = 0; i < ensemble->count; i++) {
        const qs_configuration *c = &ensemble->configurations[i];
        if ((c->flag != NULL) != flagged)
            continue;
        if (!begun)
            begin_table(out, flagged ? "<th>file<th>flag<th>averaged<th>cause"
                                     : "<th>file<th>plaquette<th>seconds<th>hops");
        begun = true;
        fprintf(out, "<tr><td>%d<td class=\"text\">", i + 1);
        qs_write_html(out, c->file);
        if (flagged) {
            fprintf(out, "<td class=\"bad\">%s<td>%s<td class=\"text\">", c->flag,
                    c->row < 0                       ? "no"
                    : strcmp(c->flag, "mass_failed") ? "yes"
                                                     : "in part");
            qs_write_html(out, c->remark);
        } else
            fprintf(out, "<td>%s<td>%s<td>%s", qs_label_number(c->plaquette, 7).text,
                    qs_label_number(qs_entry_number(c->entry, "seconds"), 3).text,
                    qs_label_number(qs_entry_number(c->entry, "hops"), 4).text);
        fputs("</tr>\n", out);
    }
    if (begun)
        end_table(out);
}

static void write_configurations(FILE *out, const qs_analysis *analysis) {
    fputs("<h2 id=\"configurations\">Configurations</h2>\n<p class=\"quiet\">Flagged ones are red. "
          "Dropping a true fluctuation biases the means, so only <code>--exclude</code> removes a "
          "good result.</p>\n<div class=\"figures\">\n",
          out);
    qs_figure_sequence(out, analysis, false);
    qs_figure_sequence(out, analysis, true);
    fputs("</div>\n", out);
    write_configuration_table(out, analysis->ensemble, true);
    fputs("<details><summary>Configurations without a flag</summary>\n", out);
    write_configuration_table(out, analysis->ensemble, false);
    fputs("</details>\n", out);
}

void qs_page_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats) {
    const qs_ensemble *ensemble = analysis->ensemble;
    fputs(head, out);
    qs_description_write(out, ensemble);
    write_headline(out, analysis);
    write_caveats(out, caveats);
    for (int kind = 0; ensemble->rows && kind < ensemble->kinds.count; kind++) {
        const qs_kind_analysis *part = &analysis->by_kind[kind];
        write_masses(out, part, analysis->options.bin_size);
        write_effective_masses(out, &part->spectrum);
        if (ensemble->twisted)
            write_twisted(out, part);
        if (!ensemble->twisted || part->from_pcac.count || part->from_pion.count)
            write_chiral_lines(out, part);
    }
    write_solver(out, ensemble);
    write_configurations(out, analysis);
    fputs("<p><small>quarkshift " QS_VERSION ". The masses are also in spectrum.csv.</small></p>\n"
          "</body></html>\n",
          out);
}

/* report.html: its style, tables and the order of its parts. It has no script and loads nothing. */
#include <math.h>
#include <string.h>

#include "src/report/figures.h"
#include "src/report/notes.h"
#include "src/report/report.h"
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
    "p{margin:6px 0 12px}a{color:#0072b2}\n"
    ".quiet,small,dt{color:#5a6675}small{display:block;font-size:12px}\n"
    ".note{background:#fff7e6;border-left:4px solid #e08a00;padding:6px 12px;margin:8px 0}\n"
    "dl{display:flex;flex-wrap:wrap;gap:12px;margin:16px 0}\n"
    "dl div{flex:1 1 170px;background:#f2f5f9;border-radius:8px;padding:10px 16px}\n"
    "dt{font-size:13px}dd{margin:0;font-size:23px;font-weight:600}dd small{font-weight:400}\n"
    ".wide{overflow-x:auto;margin:12px 0}\n"
    "table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}\n"
    "th,td{text-align:left;vertical-align:top;padding:5px 12px;border-bottom:1px solid #e6eaf0}\n"
    "th{background:#f2f5f9}td.text{overflow-wrap:anywhere;min-width:12em}\n"
    ".bad{color:#b81625}.doubt{color:#9a5b00}summary{cursor:pointer}\n"
    ".figures{display:grid;gap:12px 24px;"
    "grid-template-columns:repeat(auto-fit,minmax(min(420px,100%),1fr))}\n"
    "figure{margin:0;break-inside:avoid}figcaption{font-weight:600;margin-left:13%}\n"
    "figure>svg{width:100%;height:auto}text{font-size:12px;fill:#39434f}\n"
    ".label{font-size:13px;text-anchor:middle}.grid{stroke:#eaeef3}\n"
    ".frame{fill:none;stroke:#97a3b1}.curve{fill:none;stroke-width:1.4;opacity:.75}\n"
    ".legend span{white-space:nowrap;margin-right:14px}\n"
    ".key{width:13px;height:13px;margin-right:5px;vertical-align:-1px}\n"
    "</style></head><body>\n<h1>Hadron spectrum</h1>\n";

static const char *const verdicts[] = {[QS_VERDICT_NO_DATA] = "no data",
                                       [QS_VERDICT_NO_SIGNAL] = "no signal",
                                       [QS_VERDICT_FIT_FAILED] = "fit failed",
                                       [QS_VERDICT_NO_PLATEAU] = "no plateau"};

static void write_critical_kappa(FILE *out, const char *origin, const qs_chiral_line *line) {
    fprintf(out, "<div><dt>Critical kappa from the %s</dt><dd>%s", origin,
            qs_label_estimate(line->kappa).text);
    if (line->verdict == QS_VERDICT_NO_DATA)
        fputs("<small>needs fits at two masses</small>", out);
    else if (line->verdict == QS_VERDICT_OK)
        fprintf(out, "<small>a line through %d masses</small>", line->count);
    else
        fprintf(out, "<small class=\"doubt\">%s</small>", verdicts[line->verdict]);
    fputs("</dd></div>\n", out);
}

static void write_headline(FILE *out, const qs_spectrum *spectrum) {
    fprintf(out,
            "<dl><div><dt>Configurations</dt><dd>%d<small>of %d in the run</small></dd></div>\n"
            "<div><dt>Plaquette</dt><dd>%s</dd></div>\n",
            spectrum->ensemble->rows, spectrum->ensemble->count,
            qs_label_estimate(spectrum->plaquette).text);
    write_critical_kappa(out, "pion", &spectrum->from_pion);
    write_critical_kappa(out, "PCAC mass", &spectrum->from_pcac);
    fputs("</dl>\n", out);
}

/* `titles` are separated by "<th>". */
static void begin_table(FILE *out, const char *titles) {
    fprintf(out, "<div class=\"wide\"><table><tr><th>%s</tr>\n", titles);
}

static void end_table(FILE *out) {
    fputs("</table></div>\n", out);
}

static void write_fit(FILE *out, const qs_plateau *fit) {
    if (isnan(fit->mass.value))
        fprintf(out, "<td><span class=\"%s\">%s</span>",
                fit->verdict == QS_VERDICT_NO_DATA ? "quiet" : "bad", verdicts[fit->verdict]);
    else
        fprintf(out, "<td>%s", qs_label_estimate(fit->mass).text);
    if (!fit->window.last)
        return;
    fprintf(out, "<small>t = %d–%d", fit->window.first, fit->window.last);
    if (fit->verdict == QS_VERDICT_NO_PLATEAU)
        fprintf(out, ", <span class=\"doubt\">%s</span>", verdicts[fit->verdict]);
    else if (!isnan(fit->chi2_per_dof))
        fprintf(out, ", χ²/dof %.2f", fit->chi2_per_dof);
    fputs("</small>", out);
}

static void write_masses(FILE *out, const qs_spectrum *spectrum) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    fputs(
        "<h2>Fitted masses</h2>\n<p class=\"quiet\">A cosh for the mesons, an exponential for the "
        "nucleon and a constant for the bare PCAC mass, without correlations in χ². ",
        out);
    if (ensemble->rows > 1)
        fprintf(out, "Jackknife errors in bins of %d are statistical only. ",
                spectrum->analysis.bin_size);
    fputs("<code>--window</code> sets the time slices.</p>\n", out);
    begin_table(out, "κ<th>bare mass<th>configurations<th>pion<th>rho<th>nucleon<th>PCAC mass");
    for (int i = 0; i < ensemble->mass_count; i++) {
        const int mass = spectrum->order[i];
        fprintf(out, "<tr><td>%.7g<td>%.6g<td>%d", ensemble->kappas[mass], ensemble->masses[mass],
                spectrum->fits[mass][QS_PION].configurations);
        for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
            write_fit(out, &spectrum->fits[mass][channel]);
        fputs("</tr>\n", out);
    }
    end_table(out);
}

static void write_mass_figures(FILE *out, const qs_spectrum *spectrum) {
    fputs("<h2>Effective masses</h2>\n<p class=\"quiet\">Each band is a fitted mass over its "
          "window. A hadron's point stands between the two time slices that give it.</p>\n",
          out);
    qs_figure_legend(out, spectrum);
    fputs("<div class=\"figures\">\n", out);
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        qs_figure_effective_mass(out, spectrum, channel);
    fputs("</div>\n<h2>Critical kappa</h2>\n<p class=\"quiet\">A straight line through the blue "
          "points meets zero at the red one. <code>--lightest</code> sets how many it takes.</p>\n"
          "<div class=\"figures\">\n",
          out);
    qs_figure_chiral(out, spectrum, QS_PION);
    qs_figure_chiral(out, spectrum, QS_PCAC);
    fputs("</div>\n", out);
}

static void write_solver(FILE *out, const qs_spectrum *spectrum) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    fputs(
        "<h2>Solver</h2>\n<p class=\"quiet\">A shifted method books an iteration to the mass that "
        "leads it, so the others may start close to their solutions.</p>\n",
        out);
    qs_figure_legend(out, spectrum);
    fputs("<div class=\"figures\">\n", out);
    qs_figure_convergence(out, spectrum);
    qs_figure_cost(out, spectrum);
    fputs("</div>\n", out);
    begin_table(out, "κ<th>converged<th>failed<th>mean iterations<th>mean seconds<th>largest true "
                     "residual");
    for (int i = 0; i < ensemble->mass_count; i++) {
        const qs_cost cost = qs_cost_of(ensemble, spectrum->order[i]);
        fprintf(out, "<tr><td>%.7g<td>%d<td%s>%d<td>%s<td>%s<td>%s</tr>\n",
                ensemble->kappas[spectrum->order[i]], cost.solved,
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

static void write_configurations(FILE *out, const qs_spectrum *spectrum) {
    fputs("<h2 id=\"configurations\">Configurations</h2>\n<p class=\"quiet\">Flagged ones are red. "
          "Dropping a true fluctuation biases the means, so only <code>--exclude</code> removes a "
          "good result.</p>\n<div class=\"figures\">\n",
          out);
    qs_figure_sequence(out, spectrum, false);
    qs_figure_sequence(out, spectrum, true);
    fputs("</div>\n", out);
    write_configuration_table(out, spectrum->ensemble, true);
    fputs("<details><summary>Configurations without a flag</summary>\n", out);
    write_configuration_table(out, spectrum->ensemble, false);
    fputs("</details>\n", out);
}

void qs_report_page(FILE *out, const qs_spectrum *spectrum) {
    fputs(head, out);
    qs_page_description(out, spectrum->ensemble);
    write_headline(out, spectrum);
    qs_page_notes(out, spectrum);
    if (spectrum->ensemble->rows) {
        write_masses(out, spectrum);
        write_mass_figures(out, spectrum);
    }
    write_solver(out, spectrum);
    write_configurations(out, spectrum);
    fputs("<p><small>quarkshift " QS_VERSION ". The masses are also in spectrum.csv.</small></p>\n"
          "</body></html>\n",
          out);
}

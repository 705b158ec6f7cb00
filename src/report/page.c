#include "src/report/page.h"

#include <math.h>
#include <string.h>

#include "src/report/description.h"
#include "src/report/figures.h"
#include "src/report/hadron_parts.h"
#include "src/report/markup.h"
#include "src/report/results.h"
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
    "th,td{text-align:left;vertical-align:top;padding:5px 10px;border-bottom:1px solid #e6eaf0}\n"
    "th{background:#f2f5f9}td.text{overflow-wrap:anywhere;min-width:12em}\n"
    "td small,td span{white-space:nowrap}\n"
    ".good{color:#00704f}.bad{color:#b81625}.doubt{color:#9a5b00}"
    "summary{cursor:pointer;margin:8px 0}\n"
    ".figures{display:grid;gap:12px 24px;"
    "grid-template-columns:repeat(auto-fit,minmax(min(420px,100%),1fr))}\n"
    "figure{margin:0;max-width:548px;break-inside:avoid}figcaption{font-weight:600;margin-left:13%}"
    "\n"
    "figure>svg{width:100%;height:auto}text{font-size:12px;fill:#39434f}\n"
    ".label{font-size:13px;text-anchor:middle}.grid{stroke:#eaeef3}\n"
    ".frame{fill:none;stroke:#97a3b1}.curve{fill:none;stroke-width:1.4;opacity:.75}\n"
    ".legend span{white-space:nowrap;margin-right:14px}\n"
    ".key{width:13px;height:13px;margin-right:5px;vertical-align:-1px}\n"
    "</style></head><body>\n<h1>Hadron spectrum</h1>\n";

static void write_headline(FILE *out, const qs_analysis *analysis) {
    fprintf(out,
            "<dl><div><dt>Configurations</dt><dd>%d<small>of %d in the run</small></dd></div>\n"
            "<div><dt>Plaquette</dt><dd>%s<small>",
            analysis->ensemble->rows, analysis->ensemble->count,
            qs_label_estimate(analysis->plaquette.estimate).text);
    qs_markup_verdict(out, &analysis->plaquette);
    qs_markup_tau(out, &analysis->plaquette);
    fputs("</small></dd></div>\n", out);
    if (analysis->part_count)
        qs_critical_kappas_write(out, qs_analysis_best(analysis));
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

static void write_tunings(FILE *out, const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    qs_markup_heading(out, "Tuning", NULL, analysis->part_count > 1 ? "from the joint fits" : "");
    qs_markup_table(out, "target<th>parameter<th>value<th>bare mass<th>origin");
    for (int i = 0; i < analysis->options.target_count; i++) {
        const qs_tuning *tuning = &analysis->tunings[i];
        fprintf(out, "\n<tr><td>%s<td>%s", qs_target_name(ensemble, tuning, true).text,
                tuning->varies_mu ? "μ" : "κ");
        qs_markup_finding(out, &tuning->parameter, "");
        fprintf(out, "<td>%s<td>%s",
                tuning->varies_mu ? "" : qs_label_estimate(tuning->at.x.estimate).text,
                qs_result_of_tuning(ensemble, tuning).note);
    }
    qs_markup_table_end(out);
    fputs("<div class=\"figures\">\n", out);
    for (int i = 0; i < analysis->options.target_count; i++)
        qs_figure_tuning(out, &qs_analysis_best(analysis)->spectrum, &analysis->tunings[i]);
    fputs("</div>\n", out);
}

/* A row for each final quark, and a column for each q. */
static void write_ratios(FILE *out, const qs_current *current) {
    const qs_ensemble *ensemble = current->ensemble;
    bool shown[QS_TRANSFERS] = {0};
    for (int i = 0; i < current->count; i++)
        shown[current->ratios[i].transfer] = true;
    qs_markup_quark_table(out, ensemble, false);
    for (int transfer = 0; transfer < QS_TRANSFERS; transfer++) {
        const int *q = ensemble->transitions[current->transition].transfers[transfer].q;
        if (shown[transfer])
            fprintf(out, "<th>bare ratio at q = (%d, %d, %d)", q[0], q[1], q[2]);
    }
    for (int i = 0; i < current->count;) {
        const int mass = current->ratios[i].mass;
        qs_markup_quark_row(out, ensemble, mass);
        for (int transfer = 0; transfer < QS_TRANSFERS; transfer++) {
            const qs_current_ratio *ratio = &current->ratios[i];
            if (i < current->count && ratio->mass == mass && ratio->transfer == transfer) {
                qs_markup_fit(out, &ratio->fit.mass, &ratio->fit);
                i++;
            } else if (shown[transfer])
                fputs("<td>", out);
        }
    }
    qs_markup_table_end(out);
}

static void write_current(FILE *out, const qs_current *current) {
    const qs_ensemble *ensemble = current->ensemble;
    qs_markup_heading(
        out, "Vector current", &ensemble->kinds.list[current->kind],
        qs_transition_name(ensemble, &ensemble->transitions[current->transition], true).text);
    fputs("<p class=\"quiet\">Z<sub>V</sub> is the conserved current over the local one. The ratio "
          "is "
          "the local V<sub>t</sub> between two pseudoscalars, over 2 √(E E′). It takes the "
          "momentum q "
          "away, and turns the forward quark into that of the row.</p>\n",
          out);
    qs_markup_quark_table(out, ensemble, false);
    fputs("<th>Z<sub>V</sub>", out);
    qs_markup_quark_row(out, ensemble, ensemble->transitions[current->transition].forward);
    qs_markup_fit(out, &current->z_v.mass, &current->z_v);
    qs_markup_table_end(out);
    if (current->count)
        write_ratios(out, current);
    qs_figures_current(out, current);
}

static void write_solver(FILE *out, const qs_ensemble *ensemble) {
    fputs(
        "<h2>Solver</h2>\n<p class=\"quiet\">A shifted method books an iteration to the mass that "
        "leads it, so the others may start close to their solutions.</p>\n",
        out);
    qs_figure_legend(out, ensemble, false);
    fputs("<div class=\"figures\">\n", out);
    qs_figure_convergence(out, ensemble);
    qs_figure_cost(out, ensemble);
    fputs("</div>\n", out);
    qs_markup_quark_table(out, ensemble, false);
    fputs("<th>converged<th>failed<th>mean iterations<th>mean seconds<th>largest true residual",
          out);
    for (int i = 0; i < ensemble->mass_count; i++) {
        const qs_cost cost = qs_cost_of(ensemble, ensemble->order[i]);
        qs_markup_quark_row(out, ensemble, ensemble->order[i]);
        fprintf(out, "<td>%d<td%s>%d<td>%s<td>%s<td>%s", cost.solved,
                cost.failed ? " class=\"bad\"" : "", cost.failed,
                qs_label_number(cost.iterations, 4).text, qs_label_number(cost.seconds, 3).text,
                qs_label_number(cost.residual, 2).text);
    }
    qs_markup_table_end(out);
}

static void write_configuration_table(FILE *out, const qs_ensemble *ensemble, bool flagged) {
    bool begun = false;
    for (int i = 0; i < ensemble->count; i++) {
        const qs_configuration *c = &ensemble->configurations[i];
        if ((c->flag != NULL) != flagged)
            continue;
        if (!begun)
            qs_markup_table(out, flagged ? "<th>file<th>flag<th>averaged<th>cause"
                                         : "<th>file<th>plaquette<th>seconds<th>hops");
        begun = true;
        fprintf(out, "\n<tr><td>%d<td class=\"text\">", i + 1);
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
    }
    if (begun)
        qs_markup_table_end(out);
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
    if (analysis->part_count && analysis->options.target_count)
        write_tunings(out, analysis);
    /* The joint part, which is the last, comes first. */
    for (int i = 0, count = analysis->part_count; i < count; i++)
        qs_hadron_parts_write(out, analysis, &analysis->parts[(i + count - 1) % count]);
    for (int i = 0; i < analysis->current_count; i++)
        write_current(out, &analysis->currents[i]);
    write_solver(out, ensemble);
    write_configurations(out, analysis);
    fputs("<p><small>quarkshift " QS_VERSION ". The masses are also in spectrum.csv.</small></p>\n"
          "</body></html>\n",
          out);
}

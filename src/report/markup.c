#include "src/report/markup.h"

#include <math.h>
#include <string.h>

#include "src/report/text.h"

void qs_markup_verdict(FILE *out, const qs_finding *finding) {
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

void qs_markup_quality(FILE *out, const qs_finding *finding) {
    const qs_goodness *test = &finding->goodness;
    if (!isnan(test->p))
        fprintf(out, "<small>χ² %s/%s %s, p %s</small>", qs_label_number(test->chi2, 2).text,
                qs_label_number(test->expected, 2).text, test->correlated ? "corr." : "uncorr.",
                qs_label_chance(test->p).text);
}

void qs_markup_tau(FILE *out, const qs_finding *finding) {
    if (!isnan(finding->tau.value))
        fprintf(out, ", τ<sub>int</sub> = %s", qs_label_estimate(finding->tau).text);
}

void qs_markup_heading(FILE *out, const char *title, const qs_source_kind *kind,
                       const char *detail) {
    const char *name = kind ? kind->name.text : "";
    const int type_length = (int)strcspn(name, " ");
    char source[sizeof kind->name + 16] = "";
    if (type_length)
        snprintf(source, sizeof source, "%.*s source%s%s%s", type_length, name,
                 name[type_length] ? "," : "", name + type_length, *detail ? " · " : "");
    fprintf(out, "<h2>%s <span class=\"quiet\">", title);
    qs_write_html(out, source);
    qs_write_html(out, detail);
    fputs("</span></h2>\n", out);
}

void qs_markup_table(FILE *out, const char *titles) {
    fprintf(out, "<div class=\"wide\"><table><tr><th>%s", titles);
}

void qs_markup_table_end(FILE *out) {
    fputs("</table></div>\n", out);
}

void qs_markup_quark_table(FILE *out, const qs_ensemble *ensemble, bool pairs) {
    qs_markup_table(out, ensemble->twisted ? "κ<th>μ" : "κ");
    if (pairs)
        fputs(ensemble->twisted ? "<th>κ′<th>μ′" : "<th>κ′", out);
}

static void write_quark(FILE *out, const qs_ensemble *ensemble, int mass) {
    fprintf(out, "<td>%.7g", ensemble->kappas[mass]);
    if (ensemble->twisted)
        fprintf(out, "<td>%.6g", ensemble->twisted_masses[mass]);
}

void qs_markup_quark_row(FILE *out, const qs_ensemble *ensemble, int flavour) {
    const qs_flavour pair = qs_ensemble_flavour(ensemble, flavour);
    fputs("\n<tr>", out);
    write_quark(out, ensemble, pair.quark);
    if (pair.partner != pair.quark)
        write_quark(out, ensemble, pair.partner);
}

void qs_markup_finding(FILE *out, const qs_finding *finding, const char *origin) {
    fprintf(out, "<td>%s ",
            isnan(finding->estimate.value) ? "" : qs_label_estimate(finding->estimate).text);
    qs_markup_verdict(out, finding);
    if (!*origin || finding->verdict == QS_VERDICT_NO_DATA)
        return;
    fprintf(out, "<small>%s", origin);
    qs_markup_tau(out, finding);
    fputs("</small>", out);
    qs_markup_quality(out, finding);
}

void qs_markup_fit(FILE *out, const qs_finding *finding, const qs_plateau *fit) {
    char origin[48] = "";
    if (fit->joined)
        snprintf(origin, sizeof origin, "%d fit%s", fit->joined, fit->joined > 1 ? "s" : "");
    else if (fit->window.last)
        snprintf(origin, sizeof origin, "t = %d–%d", fit->window.first, fit->window.last);
    qs_markup_finding(out, finding, origin);
}

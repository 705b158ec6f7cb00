#include "src/report/long_form.h"

#include <math.h>

#include "src/report/results.h"
#include "src/report/text.h"

#define FIT_COLUMNS "%-19s %-14s %-7s %-21s %-7s %-9s %s\n"

typedef struct printer {
    FILE *out;
    const qs_ensemble *ensemble;
    int topic;  /* of the table that is under way, or -1 */
    bool brief; /* the dispersion relation is left to the joint fits */
} printer;

static void print_quark(const printer *p, const char *kappa, const char *mu) {
    fprintf(p->out, "%-10s ", kappa);
    if (p->ensemble->twisted)
        fprintf(p->out, "%-10s ", mu);
}

static void print_parameters(const printer *p, int quark) {
    print_quark(p, qs_label_number(p->ensemble->kappas[quark], 7).text,
                qs_label_number(p->ensemble->twisted_masses[quark], 6).text);
}

static void begin_table(printer *p, qs_topic topic) {
    p->topic = (int)topic;
    if (topic == QS_TOPIC_PAIR)
        fputc('\n', p->out);
    print_quark(p, "kappa", "mu");
    if (topic == QS_TOPIC_PAIR)
        print_quark(p, "partner", "mu");
    fprintf(p->out, FIT_COLUMNS, "quantity", "value", "window", "chi2/expected", "p", "tau_int",
            "status");
}

static void print_fit(printer *p, const qs_result *r) {
    const qs_goodness *test = &r->finding->goodness;
    char window[32] = "-", chi2[160] = "-";
    if (r->window.last)
        snprintf(window, sizeof window, "%d:%d", r->window.first, r->window.last);
    else if (r->fit && r->fit->joined)
        snprintf(window, sizeof window, "%d fit%s", r->fit->joined, r->fit->joined > 1 ? "s" : "");
    if (!isnan(test->p))
        snprintf(chi2, sizeof chi2, "%s/%s %s", qs_label_number(test->chi2, 2).text,
                 qs_label_number(test->expected, 2).text, test->correlated ? "corr" : "uncorr");
    if (p->topic != (int)r->topic)
        begin_table(p, r->topic);
    print_parameters(p, r->quark);
    if (r->topic == QS_TOPIC_PAIR)
        print_parameters(p, r->partner);
    fprintf(p->out, FIT_COLUMNS, r->label, qs_label_estimate(r->finding->estimate).text, window,
            chi2, qs_label_chance(test->p).text, qs_label_estimate(r->finding->tau).text,
            qs_verdict_name(r->finding->verdict));
}

static void print_overall(FILE *out, const char *name, const qs_finding *finding,
                          const char *origin) {
    fprintf(out, "%-15s %-16s %s", name, qs_label_estimate(finding->estimate).text,
            qs_verdict_name(finding->verdict));
    if (!isnan(finding->goodness.p))
        fprintf(out, ", p %s", qs_label_chance(finding->goodness.p).text);
    if (!isnan(finding->tau.value))
        fprintf(out, ", tau_int %s", qs_label_estimate(finding->tau).text);
    if (origin)
        fprintf(out, " (%s)", origin);
    fputc('\n', out);
}

static void print_result(const qs_result *r, void *context) {
    printer *p = context;
    if (r->topic == QS_TOPIC_CRITICAL)
        print_overall(p->out, "critical kappa", r->finding, r->label);
    else if (r->applies && !(p->brief && r->moving))
        print_fit(p, r);
}

static void print_name(FILE *out, const char *title, const qs_name *name) {
    fprintf(out, "%-15s ", title);
    qs_write_plain(out, name->text);
}

static void print_source(FILE *out, const qs_source_kind *kind) {
    if (!*kind->name.text)
        return;
    print_name(out, "source", &kind->name);
    if (kind->fewest < kind->most)
        fprintf(out, " (%d to %d averaged)", kind->fewest, kind->most);
    else if (kind->most > 1)
        fprintf(out, " (%d averaged)", kind->most);
    fputc('\n', out);
}

static void print_part(FILE *out, const qs_part *part, bool brief) {
    const qs_spectrum *spectrum = &part->spectrum;
    const qs_ensemble *ensemble = spectrum->ensemble;
    fputs(spectrum->kind == QS_JOINT ? "\njoint fits of all sources and sinks\n" : "\n", out);
    if (spectrum->kind != QS_JOINT)
        print_source(out, &ensemble->kinds.list[spectrum->kind]);
    if (spectrum->kind != QS_JOINT &&
        (ensemble->sink_count > 1 || !qs_is_point(&ensemble->sinks->name))) {
        print_name(out, "sink", &ensemble->sinks[spectrum->sink].name);
        fputc('\n', out);
    }
    qs_results_of_part(part, print_result, &(printer){out, ensemble, -1, brief});
}

static void print_current(FILE *out, const qs_current *current) {
    const qs_ensemble *ensemble = current->ensemble;
    const qs_name name =
        qs_transition_name(ensemble, &ensemble->transitions[current->transition], false);
    fputc('\n', out);
    print_source(out, &ensemble->kinds.list[current->kind]);
    print_name(out, "three-point", &name);
    fputc('\n', out);
    qs_results_of_current(current, print_result, &(printer){out, ensemble, -1, false});
}

static void print_tuning(FILE *out, const qs_ensemble *ensemble, const qs_tuning *tuning) {
    const qs_result r = qs_result_of_tuning(ensemble, tuning);
    fprintf(out, "\n%-15s %s %.8g", "target", r.observable, r.target);
    if (r.partner >= 0)
        fprintf(out, " with %s", qs_ensemble_quark(ensemble, r.partner, false).text);
    fputc('\n', out);
    print_overall(out, r.label, r.finding, r.note);
    if (!tuning->varies_mu && !isnan(tuning->at.x.estimate.value))
        fprintf(out, "%-15s %s\n", "bare mass", qs_label_estimate(tuning->at.x.estimate).text);
}

static void print_analysis(FILE *out, const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    fprintf(out, "configurations  %d of %d\n", ensemble->rows, ensemble->count);
    print_overall(out, "plaquette", &analysis->plaquette, NULL);
    for (int i = 0; i < analysis->part_count; i++)
        print_part(out, &analysis->parts[i], i + 1 < analysis->part_count);
    for (int i = 0; i < analysis->current_count; i++)
        print_current(out, &analysis->currents[i]);
    for (int i = 0; i < analysis->options.target_count; i++)
        print_tuning(out, ensemble, &analysis->tunings[i]);
}

void qs_long_form_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats) {
    if (analysis->ensemble->rows)
        print_analysis(out, analysis);
    for (int i = 0; i < caveats->count; i++) {
        fputs(i ? "note: " : "\nnote: ", out);
        qs_write_plain(out, caveats->list[i].text);
        fputc('\n', out);
    }
}

#include "src/report/csv.h"

#include <math.h>

#include "src/report/results.h"
#include "src/report/text.h"

enum { CSV_FORMAT_VERSION = 2 };

/* New columns go at the end. */
static const char header[] =
    "quantity,kappa,bare_mass,value,error,t_min,t_max,chi2_per_dof,configurations,status,file,"
    "remark,source,observable,tau_int,tau_int_error,test,chi2,chi2_expected,p_value,twisted_mass,"
    "sink,partner_kappa,partner_twisted_mass,momentum,momentum_squared,separation,sink_momentum,"
    "spectator_kappa,spectator_twisted_mass,target\n";

typedef struct row {
    const char *quantity, *suffix;
    double kappa, bare_mass, twisted_mass, t_min, t_max, configurations;
    qs_estimate estimate, tau;
    qs_goodness goodness;
    const char *status, *observable;
    const char *file, *remark, *source; /* foreign text, or NULL */
    const qs_ensemble *ensemble; /* with the result, for the columns from `sink` on; or NULL */
    const qs_result *result;
} row;

static row row_of(const char *quantity, double value) {
    return (row){.quantity = quantity,
                 .suffix = "",
                 .kappa = NAN,
                 .bare_mass = NAN,
                 .twisted_mass = NAN,
                 .t_min = NAN,
                 .t_max = NAN,
                 .configurations = NAN,
                 .estimate = {value, NAN},
                 .tau = {NAN, NAN},
                 .goodness = qs_goodness_none(),
                 .status = "",
                 .observable = ""};
}

static void write_numbers(FILE *out, int count, const double *numbers) {
    for (int i = 0; i < count; i++) {
        fputc(',', out);
        if (isfinite(numbers[i]))
            fprintf(out, "%.12g", numbers[i]);
    }
}

static void write_quoted(FILE *out, const char *text) {
    fputc(',', out);
    if (text)
        qs_write_csv(out, text);
}

static void write_quark(FILE *out, const qs_ensemble *ensemble, int quark) {
    if (quark < 0)
        fputs(",,", out);
    else
        write_numbers(out, 2, (double[]){ensemble->kappas[quark], ensemble->twisted_masses[quark]});
}

/* In brackets, so that a leading minus is no formula. */
static void write_momentum(FILE *out, const int *n) {
    fputc(',', out);
    if (n)
        fprintf(out, "(%d %d %d)", n[0], n[1], n[2]);
}

static void write_details(FILE *out, const qs_ensemble *ensemble, const qs_result *result) {
    const qs_transition *transition = result->transition;
    write_quoted(out, transition          ? transition->sink.text
                      : result->sink >= 0 ? ensemble->sinks[result->sink].name.text
                                          : NULL);
    write_quark(out, ensemble, result->partner);
    write_momentum(out, result->momentum);
    write_numbers(
        out, 2,
        (double[]){result->momentum_squared, transition ? transition->separation : (double)NAN});
    write_momentum(out, transition ? transition->momentum : NULL);
    write_quark(out, ensemble, transition ? transition->spectator : -1);
    write_numbers(out, 1, &result->target);
}

static void write_row(FILE *out, const row *r) {
    const qs_goodness *test = &r->goodness;
    fprintf(out, "%s%s", r->quantity, r->suffix);
    write_numbers(out, 8,
                  (double[]){r->kappa, r->bare_mass, r->estimate.value, r->estimate.error, r->t_min,
                             r->t_max, test->plain_per_dof, r->configurations});
    fprintf(out, ",%s", r->status);
    write_quoted(out, r->file);
    write_quoted(out, r->remark);
    write_quoted(out, r->source);
    fprintf(out, ",%s", r->observable);
    write_numbers(out, 2, (double[]){r->tau.value, r->tau.error});
    fprintf(out, ",%s", isnan(test->p) ? "" : test->correlated ? "correlated" : "uncorrelated");
    write_numbers(out, 4, (double[]){test->chi2, test->expected, test->p, r->twisted_mass});
    if (r->result)
        write_details(out, r->ensemble, r->result);
    else
        fputs(",,,,,,,,,,", out);
    fputc('\n', out);
}

static void set_finding(row *r, const qs_finding *finding) {
    r->estimate = finding->estimate;
    r->tau = finding->tau;
    r->goodness = finding->goodness;
    r->configurations = finding->configurations;
    r->status = qs_verdict_name(finding->verdict);
    if (finding->verdict != QS_VERDICT_OK)
        r->remark = qs_verdict_meaning(finding->verdict);
    else if (finding->configurations == 1)
        r->remark = "one configuration: no errors to give";
}

typedef struct table {
    FILE *out;
    const qs_ensemble *ensemble;
} table;

static row row_of_result(const qs_ensemble *ensemble, const qs_result *result) {
    row r = row_of(result->quantity, NAN);
    r.ensemble = ensemble;
    r.result = result;
    r.kappa = result->kappa;
    r.bare_mass = result->bare_mass;
    r.twisted_mass = result->twisted_mass;
    r.configurations = result->finding->configurations;
    r.source = result->kind >= 0 ? ensemble->kinds.list[result->kind].name.text : NULL;
    r.observable = result->observable;
    return r;
}

static void write_result(const qs_result *result, void *context) {
    const table *to = context;
    row r = row_of_result(to->ensemble, result);
    set_finding(&r, result->finding);
    if (result->window.last) {
        r.t_min = result->window.first;
        r.t_max = result->window.last;
    }
    char remark[2 * sizeof result->note];
    snprintf(remark, sizeof remark, "%s%s%s", result->note, r.remark ? "; " : "",
             r.remark ? r.remark : "");
    if (*result->note)
        r.remark = remark;
    write_row(to->out, &r);
}

static void write_effective_values(const qs_result *result, void *context) {
    const table *to = context;
    const qs_plateau *fit = result->fit;
    row r = row_of_result(to->ensemble, result);
    r.suffix = "_effective";
    for (int t = 0; fit && t < fit->length; t++) {
        r.estimate = fit->effective[t];
        r.t_min = t;
        r.t_max = t + result->span;
        r.status = t < fit->resolved ? "" : qs_verdict_name(QS_VERDICT_UNRESOLVED);
        if (!isnan(r.estimate.value))
            write_row(to->out, &r);
    }
}

static void write_caveat(FILE *out, const qs_caveat *caveat) {
    row r = row_of("caveat", NAN);
    r.status = caveat->word;
    r.remark = caveat->text;
    write_row(out, &r);
}

static void write_configuration(FILE *out, const qs_configuration *configuration) {
    row r = row_of("configuration", configuration->plaquette);
    r.configurations = configuration->row >= 0;
    r.status = configuration->flag ? configuration->flag : "ok";
    r.file = configuration->file;
    r.remark = configuration->flag ? configuration->remark : NULL;
    write_row(out, &r);
}

void qs_csv_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats) {
    const qs_ensemble *ensemble = analysis->ensemble;
    fputs(header, out);
    qs_results_visit(analysis, write_result, &(table){out, ensemble});
    row plaquette = row_of("plaquette", NAN);
    set_finding(&plaquette, &analysis->plaquette);
    write_row(out, &plaquette);
    for (int i = 0; i < caveats->count; i++)
        write_caveat(out, &caveats->list[i]);
    qs_results_visit(analysis, write_effective_values, &(table){out, ensemble});
    for (int i = 0; i < ensemble->count; i++)
        write_configuration(out, &ensemble->configurations[i]);
    const row version = row_of("format_version", CSV_FORMAT_VERSION);
    write_row(out, &version);
}

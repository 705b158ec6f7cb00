#include "src/report/csv.h"

#include <math.h>

#include "src/report/text.h"

enum { CSV_FORMAT_VERSION = 2 };

/* New columns go at the end. */
static const char header[] =
    "quantity,kappa,bare_mass,value,error,t_min,t_max,chi2_per_dof,configurations,status,file,"
    "remark,source,observable,tau_int,tau_int_error,test,chi2,chi2_expected,p_value,twisted_mass\n";

typedef struct row {
    const char *quantity, *suffix;
    double kappa, bare_mass, twisted_mass, t_min, t_max, configurations;
    qs_estimate estimate, tau;
    qs_goodness goodness;
    const char *status, *observable;
    const char *file, *remark, *source; /* foreign text, or NULL */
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

static void set_window(row *r, qs_window window) {
    if (window.last) {
        r->t_min = window.first;
        r->t_max = window.last;
    }
}

static const char *source_of(const qs_spectrum *spectrum) {
    return spectrum->ensemble->kinds.list[spectrum->kind].name;
}

static row row_of_fit(const qs_spectrum *spectrum, int mass, qs_channel channel) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    row r = row_of(qs_channels[channel].name, NAN);
    r.kappa = ensemble->kappas[mass];
    r.bare_mass = ensemble->masses[mass];
    r.twisted_mass = ensemble->twisted_masses[mass];
    r.configurations = spectrum->fits[mass][channel].mass.configurations;
    r.source = source_of(spectrum);
    r.observable = qs_channel_moves(&ensemble->catalogue, channel) ? "energy" : "mass";
    return r;
}

static void write_fit(FILE *out, const qs_spectrum *spectrum, int mass, qs_channel channel) {
    const qs_plateau *fit = &spectrum->fits[mass][channel];
    row r = row_of_fit(spectrum, mass, channel);
    set_finding(&r, &fit->mass);
    set_window(&r, fit->window);
    char remark[200];
    snprintf(remark, sizeof remark, "an energy, not a mass%s%s", r.remark ? "; " : "",
             r.remark ? r.remark : "");
    if (qs_channel_moves(&spectrum->ensemble->catalogue, channel))
        r.remark = remark;
    write_row(out, &r);
}

static void write_decay_constant(FILE *out, const qs_kind_analysis *part, int mass) {
    row r = row_of_fit(&part->spectrum, mass, QS_PION);
    r.quantity = r.observable = "decay_constant";
    set_finding(&r, &part->decay_constants[mass]);
    if (qs_decay_constant_applies(&part->spectrum, mass))
        set_window(&r, part->spectrum.fits[mass][QS_PION].window);
    write_row(out, &r);
}

static void write_effective_masses(FILE *out, const qs_spectrum *spectrum, int mass,
                                   qs_channel channel) {
    const qs_plateau *fit = &spectrum->fits[mass][channel];
    row r = row_of_fit(spectrum, mass, channel);
    r.suffix = "_effective";
    for (int t = 0; t < fit->length; t++) {
        r.estimate = fit->effective[t];
        r.t_min = t;
        r.t_max = t + (channel != QS_PCAC);
        r.status = t < fit->resolved ? "" : qs_verdict_name(QS_VERDICT_UNRESOLVED);
        if (!isnan(r.estimate.value))
            write_row(out, &r);
    }
}

static void write_each(FILE *out, const qs_spectrum *spectrum,
                       void (*write)(FILE *, const qs_spectrum *, int, qs_channel)) {
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        for (int mass = 0; mass < spectrum->ensemble->mass_count; mass++)
            write(out, spectrum, mass, channel);
}

static void write_overall(FILE *out, const char *quantity, const qs_finding *finding,
                          const char *source, double twisted_mass) {
    row r = row_of(quantity, NAN);
    r.twisted_mass = twisted_mass;
    set_finding(&r, finding);
    r.source = source;
    write_row(out, &r);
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
    for (int kind = 0; kind < ensemble->kinds.count; kind++) {
        const qs_kind_analysis *part = &analysis->by_kind[kind];
        const char *source = source_of(&part->spectrum);
        write_each(out, &part->spectrum, write_fit);
        for (int mass = 0; ensemble->twisted && mass < ensemble->mass_count; mass++)
            write_decay_constant(out, part, mass);
        write_overall(out, "critical_kappa", &part->from_pion.kappa, source, 0);
        write_overall(out, "critical_kappa_pcac", &part->from_pcac.kappa, source,
                      part->from_pcac.count ? part->from_pcac.mu : (double)NAN);
    }
    write_overall(out, "plaquette", &analysis->plaquette, NULL, NAN);
    for (int i = 0; i < caveats->count; i++)
        write_caveat(out, &caveats->list[i]);
    for (int kind = 0; kind < ensemble->kinds.count; kind++)
        write_each(out, &analysis->by_kind[kind].spectrum, write_effective_masses);
    for (int i = 0; i < ensemble->count; i++)
        write_configuration(out, &ensemble->configurations[i]);
    const row version = row_of("format_version", CSV_FORMAT_VERSION);
    write_row(out, &version);
}

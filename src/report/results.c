#include "src/report/results.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "src/report/decay_constant.h"

#define APPEND(array, ...) append(array, sizeof(array), __VA_ARGS__)

__attribute__((format(printf, 3, 4))) static void append(char *text, size_t room,
                                                         const char *format, ...) {
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, room - used, format, arguments);
    va_end(arguments);
}

typedef struct walk {
    const qs_part *part;
    qs_result_visitor *visit;
    void *context;
} walk;

static qs_result result_of(qs_topic topic, const qs_finding *finding, const char *observable) {
    return (qs_result){.topic = topic,
                       .observable = observable,
                       .finding = finding,
                       .applies = true,
                       .kind = QS_JOINT,
                       .sink = QS_JOINT,
                       .quark = -1,
                       .partner = -1,
                       .kappa = NAN,
                       .bare_mass = NAN,
                       .twisted_mass = NAN,
                       .momentum_squared = NAN,
                       .target = NAN};
}

static void set_quark(qs_result *r, const qs_ensemble *ensemble, int quark) {
    r->quark = quark;
    r->kappa = ensemble->kappas[quark];
    r->bare_mass = ensemble->masses[quark];
    r->twisted_mass = ensemble->twisted_masses[quark];
}

/* Of two quarks, the earlier in the run comes first. */
static qs_result hadron_result(const walk *w, int flavour, const qs_finding *finding,
                               const char *observable) {
    const qs_flavour pair = qs_ensemble_flavour(w->part->spectrum.ensemble, flavour);
    const bool unequal = pair.quark != pair.partner;
    qs_result r = result_of(unequal ? QS_TOPIC_PAIR : QS_TOPIC_HADRON, finding, observable);
    set_quark(&r, w->part->spectrum.ensemble, pair.quark);
    r.partner = unequal ? pair.partner : -1;
    return r;
}

/* New kinds of row have names of their own, so that a script never takes one for a pion. */
static void emit(const walk *w, qs_result *r, const char *name, const char *detail) {
    r->kind = w->part->spectrum.kind;
    r->sink = w->part->spectrum.sink;
    APPEND(r->quantity, "%s%s%s%s", name, r->topic == QS_TOPIC_PAIR ? "_unequal" : "", detail,
           r->kind == QS_JOINT ? "_joint" : "");
    if (r->applies || (r->topic == QS_TOPIC_HADRON && r->kind != QS_JOINT && !*detail))
        w->visit(r, w->context);
}

static void visit_fit(const walk *w, int flavour, qs_channel channel, int shell) {
    const qs_spectrum *spectrum = &w->part->spectrum;
    const qs_ensemble *ensemble = spectrum->ensemble;
    const qs_plateau *fit = qs_spectrum_at(spectrum, flavour, channel, shell);
    const bool twisted = qs_channel_moves(&ensemble->catalogue, channel);
    qs_result r = hadron_result(w, flavour, &fit->mass, shell || twisted ? "energy" : "mass");
    r.fit = fit;
    r.window = fit->window;
    r.channel = channel;
    r.span = channel != QS_PCAC;
    r.moving = shell > 0;
    r.applies = shell || r.topic == QS_TOPIC_PAIR ? fit->mass.verdict != QS_VERDICT_NO_DATA
                                                  : qs_spectrum_applies(spectrum, flavour, channel);
    const qs_shell *p = qs_ensemble_shell(ensemble, channel, shell);
    if (shell || (twisted && p->squared > 0)) {
        r.momentum = p->n;
        r.momentum_squared = p->squared;
    }
    if (shell)
        APPEND(r.label, "%s p=%d,%d,%d", qs_channels[channel].name, p->n[0], p->n[1], p->n[2]);
    else
        APPEND(r.label, "%s%s", qs_channels[channel].name, twisted ? " energy" : "");
    if (twisted && !shell)
        APPEND(r.note, "an energy, not a mass");
    if (fit->joined)
        APPEND(r.note, "%sfrom %d of the pairs of source and sink", *r.note ? "; " : "",
               fit->joined);
    emit(w, &r, qs_channels[channel].name, shell ? "_moving" : "");
}

static void visit_decay_constant(const walk *w, int flavour) {
    const qs_part *part = w->part;
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    const qs_finding none = qs_finding_none();
    const qs_finding *f = part->decay_constants ? &part->decay_constants[flavour] : &none;
    qs_result r = hadron_result(w, flavour, f, "decay_constant");
    const bool bare = r.twisted_mass == 0;
    if ((r.applies = f->verdict != QS_VERDICT_NO_DATA))
        r.window = part->spectrum.fits[flavour][QS_PION].window;
    APPEND(r.label, "%sdecay constant", bare ? "bare " : "");
    if (bare)
        APPEND(r.note, "bare: without Z_A or improvement");
    if (r.applies || (ensemble->twisted && !bare))
        emit(w, &r, bare ? "decay_constant_bare" : "decay_constant", "");
}

static void visit_dispersion(const walk *w, int flavour, qs_channel channel) {
    const qs_catalogue *catalogue = &w->part->spectrum.ensemble->catalogue;
    const qs_dispersion *line = &w->part->dispersions[flavour][channel == QS_NUCLEON];
    const struct {
        const qs_finding *finding;
        const char *detail, *observable, *property;
        bool wanted;
    } all[] = {
        {&line->slope, "_dispersion", "c_squared", "c^2", true},
        {&line->anisotropy, "_anisotropy", "anisotropy", "xi", catalogue->xi0 != 1},
        {&line->rest_mass, "_at_rest", "mass", "at rest", qs_channel_moves(catalogue, channel)}};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        qs_result r = hadron_result(w, flavour, all[i].finding, all[i].observable);
        r.channel = channel;
        r.property = all[i].property;
        r.moving = true;
        r.applies = all[i].wanted && line->count;
        APPEND(r.label, "%s %s", qs_channels[channel].name, all[i].property);
        APPEND(r.note, "from E^2 at %d momenta, up to p^2 = %.4g", line->count, line->highest);
        emit(w, &r, qs_channels[channel].name, all[i].detail);
    }
}

static void visit_flavours(const walk *w, int first, int end) {
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        for (int flavour = first; flavour < end; flavour++)
            visit_fit(w, flavour, channel, 0);
    for (int flavour = first; flavour < end; flavour++)
        visit_decay_constant(w, flavour);
    for (int i = 0; w->part->dispersions && i < 2; i++)
        for (int flavour = first; flavour < end; flavour++) {
            for (int shell = 1; shell < w->part->spectrum.ensemble->shell_count; shell++)
                visit_fit(w, flavour, i ? QS_NUCLEON : QS_PION, shell);
            visit_dispersion(w, flavour, i ? QS_NUCLEON : QS_PION);
        }
}

static void visit_critical_kappa(const walk *w, const qs_chiral_line *line) {
    const bool pion = line->channel == QS_PION;
    qs_result r = result_of(QS_TOPIC_CRITICAL, &line->kappa, "");
    r.twisted_mass = pion || line->count ? line->mu : (double)NAN;
    APPEND(r.label, "from the %s", pion ? "pion" : "PCAC mass");
    emit(w, &r, pion ? "critical_kappa" : "critical_kappa_pcac", "");
}

void qs_results_of_part(const qs_part *part, qs_result_visitor *visit, void *context) {
    const walk w = {part, visit, context};
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    visit_flavours(&w, 0, ensemble->mass_count);
    visit_critical_kappa(&w, &part->from_pion);
    visit_critical_kappa(&w, &part->from_pcac);
    visit_flavours(&w, ensemble->mass_count, qs_ensemble_flavour_count(ensemble));
}

static qs_result current_result(const qs_current *current, const qs_plateau *fit, int mass,
                                int transfer, const char *name) {
    const qs_ensemble *ensemble = current->ensemble;
    qs_result r = result_of(QS_TOPIC_CURRENT, &fit->mass, name);
    set_quark(&r, ensemble, mass);
    r.transition = &ensemble->transitions[current->transition];
    r.partner = r.transition->forward;
    r.kind = current->kind;
    r.fit = fit;
    r.window = fit->window;
    r.momentum = r.transition->transfers[transfer].q;
    r.momentum_squared = ensemble->shells[0].list[transfer / QS_SHELLS].squared;
    APPEND(r.quantity, "%s", name);
    return r;
}

void qs_results_of_current(const qs_current *current, qs_result_visitor *visit, void *context) {
    const int forward = current->ensemble->transitions[current->transition].forward;
    qs_result r = current_result(current, &current->z_v, forward, 0, "z_v");
    APPEND(r.label, "Z_V");
    visit(&r, context);
    for (const qs_current_ratio *ratio = current->ratios;
         ratio && ratio < current->ratios + current->count; ratio++) {
        r = current_result(current, &ratio->fit, ratio->mass, ratio->transfer, "vector_ratio");
        APPEND(r.label, "ratio q=%d,%d,%d", r.momentum[0], r.momentum[1], r.momentum[2]);
        APPEND(r.note, "bare: without Z_V");
        visit(&r, context);
    }
}

qs_result qs_result_of_tuning(const qs_ensemble *ensemble, const qs_tuning *tuning) {
    qs_result r =
        result_of(QS_TOPIC_TARGET, &tuning->parameter, qs_channels[tuning->target.channel].name);
    r.partner = tuning->partner;
    r.target = tuning->target.mass;
    APPEND(r.quantity, "tuned_%s", tuning->varies_mu ? "twisted_mass" : "kappa");
    APPEND(r.label, "%s", tuning->varies_mu ? "mu" : "kappa");
    if (tuning->example < 0) {
        APPEND(r.note, "it needs fits at two kappas with one mu, or at two mu with one kappa");
        return r;
    }
    if (tuning->varies_mu) {
        r.kappa = ensemble->kappas[tuning->example];
        r.bare_mass = ensemble->masses[tuning->example];
        APPEND(r.note, "at kappa %.8g, ", r.kappa);
    } else if ((r.twisted_mass = ensemble->twisted_masses[tuning->example]) != 0)
        APPEND(r.note, "at mu %.6g, ", r.twisted_mass);
    APPEND(r.note, "from %d masses", tuning->at.count);
    const double kappa = tuning->parameter.estimate.value;
    if (isfinite(tuning->at.shift))
        APPEND(r.note, "; one fewer moves %s by %.1e", r.label,
               fabs(tuning->at.shift) * (tuning->varies_mu ? 1 : 2 * kappa * kappa));
    return r;
}

void qs_results_visit(const qs_analysis *analysis, qs_result_visitor *visit, void *context) {
    for (int i = 0; i < analysis->part_count; i++)
        qs_results_of_part(&analysis->parts[i], visit, context);
    for (int i = 0; i < analysis->current_count; i++)
        qs_results_of_current(&analysis->currents[i], visit, context);
    for (int i = 0; analysis->part_count && i < analysis->options.target_count; i++) {
        const qs_result r = qs_result_of_tuning(analysis->ensemble, &analysis->tunings[i]);
        visit(&r, context);
    }
}

qs_label qs_channel_heading(const qs_ensemble *ensemble, qs_channel channel) {
    qs_label heading = {""};
    APPEND(heading.text, "%s", qs_channels[channel].label);
    if (qs_channel_moves(&ensemble->catalogue, channel))
        APPEND(heading.text, " energy");
    if (qs_channel_is_meson(channel) && !qs_ensemble_range_size(ensemble, true))
        APPEND(heading.text, " (%s)", qs_channels[channel].name);
    return heading;
}

qs_name qs_target_name(const qs_ensemble *ensemble, const qs_tuning *tuning, bool greek) {
    qs_name name = {""};
    APPEND(name.text, "%s %.8g", qs_channels[tuning->target.channel].label, tuning->target.mass);
    if (tuning->partner >= 0)
        APPEND(name.text, " of the tuned quark and %s",
               qs_ensemble_quark(ensemble, tuning->partner, greek).text);
    else if (qs_channel_is_meson(tuning->target.channel))
        APPEND(name.text, " of two tuned quarks");
    return name;
}

qs_name qs_transition_name(const qs_ensemble *ensemble, const qs_transition *transition,
                           bool greek) {
    const int *p = transition->momentum;
    qs_name name = {""};
    APPEND(name.text, "separation %d, forward %s, spectator %s", transition->separation,
           qs_ensemble_quark(ensemble, transition->forward, greek).text,
           qs_ensemble_quark(ensemble, transition->spectator, greek).text);
    if (p[0] || p[1] || p[2])
        APPEND(name.text, ", sink momentum %d,%d,%d", p[0], p[1], p[2]);
    APPEND(name.text, ", sink %s", transition->sink.text);
    return name;
}

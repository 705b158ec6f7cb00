#include "src/report/current.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"

/* A correlator with a larger relative error makes no sound denominator. */
static const double noise_limit = 0.25;

/* What one ratio is made of. */
typedef struct terms {
    qs_series local, conserved, initial, final, ratio;
} terms;

static void free_terms(terms *all) {
    qs_series_free(&all->local);
    qs_series_free(&all->conserved);
    qs_series_free(&all->initial);
    qs_series_free(&all->final);
    qs_series_free(&all->ratio);
}

static const qs_transition *transition_of(const qs_current *current) {
    return &current->ensemble->transitions[current->transition];
}

static qs_rows rows_of(const qs_current *current, int channel, int mass, int transfer) {
    return qs_ensemble_rows(current->ensemble, (qs_line_key){current->kind, current->transition,
                                                             channel, mass, mass, transfer, 0});
}

bool qs_current_is_measured(const qs_current *current) {
    bool found = false;
    for (int mass = 0; mass < current->ensemble->mass_count; mass++)
        found = found || rows_of(current, QS_LOCAL_CURRENT, mass, 0).count;
    return found;
}

static qs_status average(const qs_current *current, qs_rows rows, qs_series *series,
                         qs_error *error) {
    return qs_series_average(series, current->chain, &rows, error);
}

/* The sink is a wall, in that it has excited states of its own. */
static qs_status fit_ratio(const qs_current *current, int mass, qs_series *ratio, qs_window window,
                           qs_plateau *fit, qs_error *error) {
    const qs_ensemble *ensemble = current->ensemble;
    const qs_transition *transition = transition_of(current);
    const int reach = transition->separation - 1, extent = ensemble->lattice[3];
    const qs_plateau_task task = {.shape = QS_SHAPE_CONSTANT,
                                  .reach = reach,
                                  .usable = {1, reach},
                                  .unresolved_from = extent,
                                  .window = window,
                                  .wall = true,
                                  .anisotropy = ensemble->catalogue.xi0};
    qs_series_weigh(ratio, false);
    QS_TRY(qs_plateau_fit(fit, ratio, &task, error));
    const int farthest = ensemble->walls || reach < extent / 2 ? reach + 1 : extent / 2;
    const int quarks[] = {mass, transition->forward, transition->spectator};
    qs_verdict *verdict = &fit->mass.verdict;
    for (int i = 0; i < 3; i++)
        if (ensemble->horizons[quarks[i]] <= farthest)
            *verdict = qs_verdict_worse(*verdict, QS_VERDICT_UNRESOLVED);
    if (qs_ensemble_noise(ensemble, current->kind) == QS_NOISE_BIASED)
        *verdict = qs_verdict_worse(*verdict, QS_VERDICT_BIASED_SOURCE);
    if (fit->mass.estimate.error > fabs(fit->mass.estimate.value) / 2)
        qs_finding_fail(&fit->mass);
    return QS_OK;
}

static bool has_signal(const qs_series *series, int last) {
    bool clear = true;
    for (int t = 1; t <= last; t++)
        clear = clear && series->sigma[t] < noise_limit * series->values[t];
    return clear;
}

/* A source that fills its slice makes mesons at rest only. */
static bool makes_the_meson(const qs_current *current) {
    const int *p = transition_of(current)->momentum;
    return qs_source_kind_is_local(&current->ensemble->kinds.list[current->kind]) ||
           !(p[0] || p[1] || p[2]);
}

/* The conserved current lies on the links, so two of them are averaged. */
static qs_status fit_z_v(qs_current *current, qs_window window, terms *all, qs_error *error) {
    const qs_transition *transition = transition_of(current);
    const int mass = transition->forward;
    const qs_series *local = &all->local, *conserved = &all->conserved;
    QS_TRY(average(current, rows_of(current, QS_LOCAL_CURRENT, mass, 0), &all->local, error));
    QS_TRY(
        average(current, rows_of(current, QS_CONSERVED_CURRENT, mass, 0), &all->conserved, error));
    current->z_v.mass = qs_finding_none();
    if (!local->configurations || !conserved->configurations)
        return QS_OK;
    if (!makes_the_meson(current) || !has_signal(local, transition->separation - 1)) {
        current->z_v.mass.verdict = QS_VERDICT_NO_SIGNAL;
        current->z_v.mass.configurations = local->configurations;
        return QS_OK;
    }
    QS_TRY(
        qs_series_init(&all->ratio, current->chain, local->length, local->configurations, error));
    for (int t = 1; t < transition->separation; t++) {
        const double scale = 0.5 / local->values[t];
        double *fluctuation = qs_series_fluctuation(&all->ratio, t);
        all->ratio.values[t] = (conserved->values[t - 1] + conserved->values[t]) * scale;
        qs_series_propagate(conserved, t - 1, scale, fluctuation);
        qs_series_propagate(conserved, t, scale, fluctuation);
        qs_series_propagate(local, t, -all->ratio.values[t] / local->values[t], fluctuation);
    }
    return fit_ratio(current, mass, &all->ratio, window, &current->z_v, error);
}

/* A meson's two-point function. On a periodic lattice its fit tells what came round the back. */
typedef struct meson {
    const qs_series *series;
    const qs_plateau *fit;
    int period;
} meson;

/* Returns the forward part of C(t) to this power, and adds its logarithm's fluctuation. */
static double forward_power(const meson *m, int t, double power, double *fluctuation) {
    const int lag = m->period - 2 * t;
    const double back = m->period ? exp(-m->fit->mass.estimate.value * lag) : 0;
    qs_series_propagate(m->series, t, power / m->series->values[t], fluctuation);
    for (int row = 0; m->period && row < m->series->chain->rows; row++)
        fluctuation[row] += power * lag * back / (1 + back) * m->fit->fluctuation[row];
    return pow(m->series->values[t] / (1 + back), power);
}

/* R(t) = C3(t) sqrt[ Ci(s - t) Cf(t) / (Ci(t) Cf(s - t) Ci(s) Cf(s)) ], at the separation s. */
static void make_ratio(const meson *initial, const meson *final, int s, terms *all) {
    for (int t = 1; t < s; t++) {
        double *fluctuation = qs_series_fluctuation(&all->ratio, t), factor = 1;
        for (int i = 0; i < 2; i++) {
            const meson *m = i ? final : initial;
            factor *= forward_power(m, s, -0.5, fluctuation) *
                      forward_power(m, t, i - 0.5, fluctuation) *
                      forward_power(m, s - t, 0.5 - i, fluctuation);
        }
        const double ratio = all->ratio.values[t] = factor * all->local.values[t];
        for (int row = 0; row < all->ratio.chain->rows; row++)
            fluctuation[row] *= ratio;
        qs_series_propagate(&all->local, t, factor, fluctuation);
    }
}

/* Adds the ratio, unless a part of it was not measured. */
static qs_status add_ratio(qs_current *current, const qs_spectrum *symmetric, int mass,
                           int transfer, qs_window window, terms *all, qs_error *error) {
    const qs_ensemble *ensemble = current->ensemble;
    const qs_transition *transition = transition_of(current);
    const int flavours[] = {
        qs_ensemble_flavour_of(ensemble, transition->forward, transition->spectator),
        qs_ensemble_flavour_of(ensemble, mass, transition->spectator)};
    const int shells[] = {transition->transfers[transfer].source_shell,
                          transition->transfers[0].source_shell};
    meson mesons[2];
    bool clear = true;
    for (int i = 0; i < 2; i++) {
        if (flavours[i] < 0)
            current->obstacle = "they need measure.unequal_masses";
        if (flavours[i] < 0 || shells[i] >= ensemble->shell_count)
            return QS_OK;
        qs_series *series = i ? &all->final : &all->initial;
        QS_TRY(average(current,
                       qs_spectrum_rows(symmetric, flavours[i], QS_UNFOLDED_PION, shells[i]),
                       series, error));
        if (!series->configurations)
            return QS_OK;
        mesons[i] = (meson){series, qs_spectrum_at(symmetric, flavours[i], QS_PION, shells[i]),
                            ensemble->walls ? 0 : ensemble->lattice[3]};
        clear = clear && mesons[i].fit->fluctuation && has_signal(series, transition->separation);
    }
    QS_TRY(
        average(current, rows_of(current, QS_LOCAL_CURRENT, mass, transfer), &all->local, error));
    qs_current_ratio *ratio = &current->ratios[current->count++];
    *ratio = (qs_current_ratio){mass, transfer, {.mass = qs_finding_none()}};
    ratio->fit.mass.verdict = QS_VERDICT_NO_SIGNAL;
    ratio->fit.mass.configurations = all->local.configurations;
    for (int i = 0; i < 2; i++)
        if (mesons[i].fit->mass.verdict == QS_VERDICT_NOTHING_RESOLVED)
            ratio->fit.mass.verdict = QS_VERDICT_NOTHING_RESOLVED;
    if (!clear)
        return QS_OK;
    QS_TRY(qs_series_init(&all->ratio, current->chain, all->local.length, all->local.configurations,
                          error));
    make_ratio(&mesons[0], &mesons[1], transition->separation, all);
    QS_TRY(fit_ratio(current, mass, &all->ratio, window, &ratio->fit, error));
    /* A flat ratio proves little while the mesons themselves show no plateau. */
    qs_verdict *verdict = &ratio->fit.mass.verdict;
    for (int i = 0; i < 2; i++)
        *verdict = qs_verdict_worse(*verdict, qs_verdict_inherited(mesons[i].fit->mass.verdict));
    return QS_OK;
}

/* The overlaps cancel only if both ends are alike. */
static const char *find_obstacle(const qs_current *current, const qs_spectrum *symmetric) {
    const qs_source_kind *kind = &current->ensemble->kinds.list[current->kind];
    const qs_transition *transition = transition_of(current);
    if (strcmp(kind->smearing.text, transition->sink.text) != 0)
        return "they need a point or smeared source, and a three-point sink like it";
    if (!symmetric)
        return "they need a sink in measure.sinks that is like the source";
    if (kind->ahead < kind->room)
        return "the source must have the farther wall before it";
    if (transition->transfers[0].source_shell >= current->ensemble->shell_count)
        return "max_momentum_squared must reach the sink's momentum";
    return NULL;
}

static qs_status fit_ratios(qs_current *current, const qs_spectrum *symmetric, qs_window window,
                            qs_error *error) {
    const qs_ensemble *ensemble = current->ensemble;
    size_t transfers = 1;
    for (int transfer = 0; transfer < QS_TRANSFERS; transfer++)
        transfers += transition_of(current)->transfers[transfer].measured;
    if (!(current->ratios =
              calloc(transfers * (size_t)ensemble->mass_count, sizeof *current->ratios)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the currents");
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        for (int transfer = 0; transfer < QS_TRANSFERS; transfer++) {
            if (!rows_of(current, QS_LOCAL_CURRENT, mass, transfer).count)
                continue;
            terms all = {0};
            const qs_status status =
                add_ratio(current, symmetric, mass, transfer, window, &all, error);
            free_terms(&all);
            QS_TRY(status);
        }
    return QS_OK;
}

qs_status qs_current_fit(qs_current *current, const qs_spectrum *symmetric, qs_window window,
                         qs_error *error) {
    terms all = {0};
    const qs_status status = fit_z_v(current, window, &all, error);
    free_terms(&all);
    QS_TRY(status);
    current->obstacle = find_obstacle(current, symmetric);
    return current->obstacle ? QS_OK : fit_ratios(current, symmetric, window, error);
}

void qs_current_free(qs_current *current) {
    qs_plateau_free(&current->z_v);
    for (int i = 0; i < current->count; i++)
        qs_plateau_free(&current->ratios[i].fit);
    free(current->ratios);
    *current = (qs_current){0};
}

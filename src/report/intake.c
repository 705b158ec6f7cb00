#include "src/report/intake.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/datasets.h"

/* With more masses, the pairs are kept at rest only. */
enum { MOST_MASSES_FOR_MOVING_PAIRS = 16 };

#define NO_MEMORY(error) QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the results")

/* What the file's indices are in the ensemble. */
typedef struct intake {
    qs_ensemble *ensemble;
    const qs_correlators *result;
    int row;
    int quarks[QS_MAX_SHIFTS];
    bool usable[QS_MAX_SHIFTS];
    qs_placed_source sources[QS_MAX_SOURCES];
    int shells[2][QS_READ_MOMENTA]; /* of mesons, and of the nucleon */
} intake;

static void note_row(qs_presence *presence, int row) {
    presence->configurations += presence->rows_seen <= row;
    presence->rows_seen = row + 1;
}

qs_status qs_intake_quark(qs_ensemble *ensemble, double mass, double kappa, double twisted_mass,
                          int *index, qs_error *error) {
    for (*index = 0; *index < ensemble->mass_count; ++*index)
        if (qs_is_same_mass(ensemble->masses[*index], mass) &&
            qs_is_same_mass(ensemble->twisted_masses[*index], twisted_mass))
            return QS_OK;
    if (*index == QS_MAX_SHIFTS)
        return QS_FAIL(error, QS_BAD_INPUT, "the results have over %d masses", QS_MAX_SHIFTS);
    ensemble->mass_count++;
    ensemble->masses[*index] = mass;
    ensemble->kappas[*index] = isfinite(kappa) ? kappa : 1 / (2 * mass + 8);
    ensemble->twisted_masses[*index] = twisted_mass;
    ensemble->horizons[*index] = QS_MAX_EXTENT;
    ensemble->twisted = ensemble->twisted || twisted_mass != 0;
    return QS_OK;
}

static bool has_finite_pions(const qs_correlator_file *file, int mass) {
    bool finite = true;
    for (const qs_correlator_block *b = file->blocks; b < file->blocks + file->block_count; b++)
        for (int t = 0; b->channel == QS_PION && !b->unequal && t < file->lattice[3]; t++)
            finite =
                finite && isfinite(b->values[(int64_t)mass * b->momenta * file->lattice[3] + t]);
    return finite;
}

static qs_status take_quark(intake *in, qs_configuration *configuration, int mass,
                            qs_error *error) {
    qs_ensemble *ensemble = in->ensemble;
    const qs_correlator_file *file = &in->result->file;
    const cJSON *record =
        qs_entry_find_mass(in->result->record, file->masses[mass], file->twisted_masses[mass]);
    QS_TRY(qs_intake_quark(ensemble, file->masses[mass], qs_entry_number(record, "kappa"),
                           file->twisted_masses[mass], &in->quarks[mass], error));
    note_row(&ensemble->quark_presence[in->quarks[mass]], in->row);
    const bool converged = qs_entry_has_status(record, "converged");
    if (!(in->usable[mass] = converged && has_finite_pions(file, mass)))
        qs_configuration_flag(configuration, "mass_failed", "%s left out (%.40s)",
                              qs_ensemble_quark(ensemble, in->quarks[mass], false).text,
                              converged ? "correlator not finite"
                                        : qs_entry_text(record, "status"));
    const double t = qs_entry_number(record, "unresolved_from");
    const double folded = ensemble->walls ? t : fmin(t, ensemble->lattice[3] - t);
    int *horizon = &ensemble->horizons[in->quarks[mass]];
    if (in->usable[mass] && folded >= 1 && folded < *horizon)
        *horizon = (int)folded;
    return QS_OK;
}

static qs_status take_sources(intake *in, qs_error *error) {
    qs_ensemble *ensemble = in->ensemble;
    const qs_correlator_file *file = &in->result->file;
    const cJSON *source = cJSON_GetArrayItem(qs_entry_list(in->result->settings, "source"), 0);
    for (int i = 0; i < file->source_count; i++, source = source ? source->next : NULL)
        QS_TRY(qs_source_kinds_place(&ensemble->kinds, source, file->positions[i][3],
                                     ensemble->walls, ensemble->lattice[3], &in->sources[i],
                                     error));
    for (int index = 0; index < ensemble->kinds.count; index++) {
        qs_source_kind *kind = &ensemble->kinds.list[index];
        int count = 0;
        for (int i = 0; i < file->source_count; i++)
            count += in->sources[i].kind == index;
        if (count && (!kind->configurations++ || count < kind->fewest))
            kind->fewest = count;
        kind->most = count > kind->most ? count : kind->most;
    }
    return QS_OK;
}

/* The object measure.<key>[index] of the file's settings. */
static const cJSON *measure_item(const intake *in, const char *key, int index) {
    return cJSON_GetArrayItem(
        qs_entry_list(cJSON_GetObjectItem(in->result->settings, "measure"), key), index);
}

/* The index is -1 if the settings do not describe it. */
static qs_status take_sink(const intake *in, int sink, int *index, qs_error *error) {
    qs_ensemble *ensemble = in->ensemble;
    const cJSON *item = sink == QS_MAIN_SINK ? NULL : measure_item(in, "sinks", sink);
    *index = -1;
    if (sink != QS_MAIN_SINK && !item)
        return QS_OK;
    const qs_name name =
        item ? qs_smearing_name(item)
             : qs_main_sink_name(cJSON_GetObjectItem(in->result->settings, "measure"));
    if ((*index = qs_ensemble_sink(ensemble, &name)) < 0) {
        qs_sink *list = realloc(ensemble->sinks, ((size_t)ensemble->sink_count + 1) * sizeof *list);
        if (!list)
            return NO_MEMORY(error);
        ensemble->sinks = list;
        list[ *index = ensemble->sink_count++] = (qs_sink){.name = name};
    }
    note_row(&ensemble->sinks[*index].presence, in->row);
    return QS_OK;
}

static bool is_index(double value, int count) {
    return value >= 0 && value < count;
}

static bool read_transition(const intake *in, const cJSON *item, qs_transition *transition) {
    const int masses = in->result->file.mass_count;
    const double separation = qs_entry_number(item, "separation");
    const double spectator = qs_entry_number(item, "spectator");
    const double forward = qs_entry_number(item, "forward");
    if (!is_index(separation - 1, in->ensemble->lattice[3] - 1) || !is_index(spectator, masses) ||
        !is_index(forward, masses))
        return false;
    *transition = (qs_transition){.separation = (int)separation,
                                  .spectator = in->quarks[(int)spectator],
                                  .forward = in->quarks[(int)forward],
                                  .sink = qs_smearing_name(cJSON_GetObjectItem(item, "sink"))};
    for (int mu = 0; mu < 3; mu++) {
        const cJSON *n = cJSON_GetArrayItem(qs_entry_list(item, "sink_momentum"), mu);
        transition->momentum[mu] = n ? n->valueint % (2 * QS_MAX_EXTENT) : 0;
    }
    return true;
}

static bool is_same_transition(const qs_transition *a, const qs_transition *b) {
    return a->separation == b->separation && a->spectator == b->spectator &&
           a->forward == b->forward && !memcmp(a->momentum, b->momentum, sizeof a->momentum) &&
           !strcmp(a->sink.text, b->sink.text);
}

/* The index is -1 if the settings do not describe it. */
static qs_status take_transition(const intake *in, int entry, int *index, qs_error *error) {
    qs_ensemble *ensemble = in->ensemble;
    qs_transition transition;
    *index = -1;
    if (!read_transition(in, measure_item(in, "three_point", entry), &transition))
        return QS_OK;
    for (*index = 0; *index < ensemble->transition_count; ++*index)
        if (is_same_transition(&ensemble->transitions[*index], &transition))
            break;
    if (*index == ensemble->transition_count) {
        qs_transition *list = realloc(ensemble->transitions, ((size_t)*index + 1) * sizeof *list);
        if (!list)
            return NO_MEMORY(error);
        ensemble->transitions = list;
        list[ensemble->transition_count++] = transition;
    }
    note_row(&ensemble->transitions[*index].presence, in->row);
    return QS_OK;
}

/* The class of the current's momentum q, or -1 if it is not kept. The source's meson has p' + q. */
static int take_transfer(const intake *in, int index, int momentum) {
    qs_transition *transition = &in->ensemble->transitions[index];
    const int *q = in->result->file.momenta[momentum], *last = transition->momentum;
    const int first = qs_shells_find(&in->ensemble->shells[0],
                                     (int[]){last[0] + q[0], last[1] + q[1], last[2] + q[2]});
    if (momentum && (first == QS_SHELLS || in->shells[0][momentum] == QS_SHELLS))
        return -1;
    const int transfer = momentum ? in->shells[0][momentum] * QS_SHELLS + first : 0;
    if (!transition->transfers[transfer].measured)
        transition->transfers[transfer] = (qs_transfer_class){true, first, {q[0], q[1], q[2]}};
    return transfer;
}

/* The key's momentum for this one of the block, or -1 if it is not kept. */
static int momentum_of(const intake *in, const qs_correlator_block *block, qs_line_key key,
                       int momentum) {
    if (momentum &&
        (!qs_source_kind_is_local(&in->ensemble->kinds.list[key.kind]) ||
         block->channel == QS_CONSERVED_CURRENT ||
         (block->unequal && in->result->file.mass_count > MOST_MASSES_FOR_MOVING_PAIRS)))
        return -1;
    if (block->channel >= QS_CHANNEL_COUNT)
        return take_transfer(in, key.group, momentum);
    const int shell = in->shells[block->channel == QS_NUCLEON][momentum];
    if (shell < QS_SHELLS && shell >= in->ensemble->shell_count)
        in->ensemble->shell_count = shell + 1;
    return shell < QS_SHELLS ? shell : -1;
}

/* Mesons are averaged over t and T - t or, between walls, turned towards the farther one. Returns
 * whether all is finite. */
static bool fold(const qs_ensemble *ensemble, int parity, bool near, const double *in,
                 double *out) {
    const int extent = ensemble->lattice[3];
    const double backward = !parity ? 0 : ensemble->walls ? near : 0.5;
    bool finite = true;
    for (int t = 0; t < extent; t++) {
        out[t] = (1 - backward) * in[t] + backward * parity * in[(extent - t) % extent];
        finite = finite && isfinite(out[t]);
    }
    return finite;
}

/* `key` lacks only the quarks. */
static qs_status take_lines(const intake *in, const qs_correlator_block *block, qs_line_key key,
                            int momentum, qs_error *error) {
    qs_ensemble *ensemble = in->ensemble;
    const int parity = key.channel < QS_CHANNEL_COUNT ? qs_channels[key.channel].parity : 0;
    const bool near = in->sources[block->source].near;
    key.near = near && !parity;
    for (int line = 0; line < block->lines; line++) {
        const int *pair = block->unequal ? in->result->file.pairs[line] : (int[]){line, line};
        const int a = in->quarks[pair[0]], b = in->quarks[pair[1]];
        const double *values =
            block->values + ((int64_t)line * block->momenta + momentum) * ensemble->lattice[3];
        double folded[QS_MAX_EXTENT];
        if (!in->usable[pair[0]] || !in->usable[pair[1]] || (block->unequal && a == b) ||
            !fold(ensemble, parity, near, values, folded))
            continue;
        key.quark = a < b ? a : b;
        key.partner = a < b ? b : a;
        QS_TRY(qs_store_add(&ensemble->store, key, in->row, folded, error));
    }
    return QS_OK;
}

static qs_status take_block(const intake *in, const qs_correlator_block *block, qs_error *error) {
    qs_line_key key = {.kind = in->sources[block->source].kind, .channel = block->channel};
    QS_TRY((block->channel < QS_CHANNEL_COUNT ? take_sink : take_transition)(in, block->group,
                                                                             &key.group, error));
    const bool for_currents = block->channel == QS_PION && measure_item(in, "three_point", 0);
    for (int momentum = 0; key.group >= 0 && momentum < block->momenta; momentum++) {
        if ((key.momentum = momentum_of(in, block, key, momentum)) < 0)
            continue;
        QS_TRY(take_lines(in, block, key, momentum, error));
        qs_line_key unfolded = key;
        unfolded.channel = QS_UNFOLDED_PION;
        if (for_currents)
            QS_TRY(take_lines(in, block, unfolded, momentum, error));
    }
    return QS_OK;
}

/* The first result fixes the lattice. Three quarks feel a boundary's phase three times; between a
 * quark and an antiquark it cancels. */
static qs_status take_lattice(qs_ensemble *ensemble, const int lattice[4], qs_error *error) {
    memcpy(ensemble->lattice, lattice, sizeof ensemble->lattice);
    ensemble->store = (qs_store){.rows = ensemble->count, .extent = lattice[3]};
    double phases[3];
    for (int mu = 0; mu < 3; mu++)
        phases[mu] =
            qs_channels[QS_NUCLEON].net_quarks * qs_boundary_angle(&ensemble->catalogue, mu);
    QS_TRY(qs_shells_init(&ensemble->shells[0], lattice, (double[3]){0}, error));
    return qs_shells_init(&ensemble->shells[1], lattice, phases, error);
}

qs_status qs_intake_result(qs_ensemble *ensemble, qs_configuration *configuration,
                           const qs_correlators *result, qs_error *error) {
    const qs_correlator_file *file = &result->file;
    if (!ensemble->rows)
        QS_TRY(take_lattice(ensemble, file->lattice, error));
    intake in = {.ensemble = ensemble, .result = result, .row = ensemble->rows++};
    configuration->row = in.row;
    for (int mass = 0; mass < file->mass_count; mass++)
        QS_TRY(take_quark(&in, configuration, mass, error));
    if (file->pair_count)
        note_row(&ensemble->pair_presence, in.row);
    QS_TRY(take_sources(&in, error));
    ensemble->has_momenta = ensemble->has_momenta || file->momentum_count > 1;
    for (int i = 0; i < 2 * file->momentum_count; i++)
        in.shells[i % 2][i / 2] = qs_shells_find(&ensemble->shells[i % 2], file->momenta[i / 2]);
    for (int i = 0; i < file->block_count; i++)
        QS_TRY(take_block(&in, &file->blocks[i], error));
    return QS_OK;
}

#include "src/report/summary_tables.h"

#include <string.h>

#include "src/report/results.h"
#include "src/report/text.h"
#include "src/report/text_table.h"

/* Six quarks make 21 mesons. */
enum { MOST_QUARKS = 10, MOST_PAIRED_QUARKS = 6, MOST_FINAL_QUARKS = 6, MOST_TRANSFERS = 3 };

/* A table with a row for each of some flavours. */
typedef struct flavour_table {
    const qs_ensemble *ensemble;
    int flavours[QS_TABLE_ROWS];
    int quark_columns; /* the first ones, which name the row's quarks */
    qs_text_table text;
} flavour_table;

static int shown_count(const qs_ensemble *ensemble, int most) {
    return ensemble->mass_count < most ? ensemble->mass_count : most;
}

static int shown_quark(const qs_ensemble *ensemble, int count, int n) {
    return ensemble->order[qs_spread_index(ensemble->mass_count, count, n)];
}

static void set_quark(flavour_table *table, int row, const char *kappa, const char *mu, int quark) {
    const qs_ensemble *ensemble = table->ensemble;
    qs_text_table_set(&table->text, row, kappa, qs_label_number(ensemble->kappas[quark], 7).text);
    if (ensemble->twisted)
        qs_text_table_set(&table->text, row, mu,
                          qs_label_number(ensemble->twisted_masses[quark], 6).text);
    table->quark_columns = table->text.columns;
}

static void add_quark_rows(flavour_table *table, int count) {
    for (int row = 0; row < count; row++) {
        table->flavours[row] = shown_quark(table->ensemble, count, row);
        set_quark(table, row, "kappa", "mu", table->flavours[row]);
    }
}

/* A row for each measured meson of the shown quarks, with its lighter quark first. */
static void add_meson_rows(flavour_table *table, int count) {
    const qs_ensemble *ensemble = table->ensemble;
    for (int i = 0; i < count; i++)
        for (int j = i; j < count; j++) {
            const int light = shown_quark(ensemble, count, i);
            const int heavy = shown_quark(ensemble, count, j);
            const int flavour = qs_ensemble_flavour_of(ensemble, light, heavy);
            const int row = table->text.rows;
            if (flavour < 0)
                continue;
            table->flavours[row] = flavour;
            set_quark(table, row, "kappa", "mu", light);
            set_quark(table, row, "kappa'", "mu'", heavy);
        }
}

/* Does nothing if the flavour has no row. */
static void set_finding(flavour_table *table, int flavour, const char *title,
                        const qs_finding *finding) {
    for (int row = 0; row < table->text.rows; row++)
        if (table->flavours[row] == flavour)
            qs_text_table_set(&table->text, row, title, qs_label_finding(finding).text);
}

static bool has_results(const flavour_table *table) {
    return table->text.columns > table->quark_columns;
}

static void write_table(FILE *out, const flavour_table *table, const char *title, int quarks) {
    fputs(title, out);
    if (quarks < table->ensemble->mass_count)
        fprintf(out, " (for %d of the %d quarks)", quarks, table->ensemble->mass_count);
    fputs(":\n", out);
    qs_text_table_write(out, &table->text);
}

/* ---- Hadrons ---- */

typedef struct hadron_tables {
    flavour_table mesons, others;
} hadron_tables;

static bool is_decay_constant(const qs_result *r) {
    return !strcmp(r->observable, "decay_constant");
}

static int flavour_of(const qs_ensemble *ensemble, const qs_result *r) {
    return qs_ensemble_flavour_of(ensemble, r->quark, r->partner < 0 ? r->quark : r->partner);
}

/* The energies at further momenta are summed up by c^2, or by xi on an anisotropic lattice. */
static void place_hadron(const qs_result *r, void *context) {
    hadron_tables *tables = context;
    const qs_ensemble *ensemble = tables->mesons.ensemble;
    if (r->topic == QS_TOPIC_CRITICAL || !r->applies || is_decay_constant(r) ||
        (r->fit && r->moving) ||
        (ensemble->catalogue.xi0 != 1 && !strcmp(r->observable, "c_squared")))
        return;
    const bool meson = qs_channel_is_meson(r->channel);
    const qs_label heading = qs_channel_heading(ensemble, r->channel);
    const char *title = r->fit ? heading.text : meson ? r->property : r->label;
    set_finding(meson ? &tables->mesons : &tables->others, flavour_of(ensemble, r), title,
                r->finding);
}

static void place_decay_constant(const qs_result *r, void *context) {
    flavour_table *mesons = context;
    if (is_decay_constant(r) && r->applies)
        set_finding(mesons, flavour_of(mesons->ensemble, r), r->label, r->finding);
}

/* Decay constants are not fitted jointly. Of the parts that give them, this is the first with the
 * most that are ok; NULL if there is none. */
static const qs_part *decay_constant_part(const qs_analysis *analysis) {
    const qs_part *best = NULL;
    int most = -1;
    for (const qs_part *part = analysis->parts; part < analysis->parts + analysis->part_count;
         part++) {
        if (!part->decay_constants)
            continue;
        int ok = 0;
        for (int flavour = 0; flavour < qs_ensemble_flavour_count(analysis->ensemble); flavour++)
            ok += part->decay_constants[flavour].verdict == QS_VERDICT_OK;
        if (ok > most) {
            most = ok;
            best = part;
        }
    }
    return best;
}

void qs_summary_hadrons_write(FILE *out, const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    const bool pairs = qs_ensemble_range_size(ensemble, true) > 0;
    const int quarks = shown_count(ensemble, pairs ? MOST_PAIRED_QUARKS : MOST_QUARKS);
    const qs_part *decay = decay_constant_part(analysis);
    hadron_tables tables = {{.ensemble = ensemble}, {.ensemble = ensemble}};
    add_meson_rows(&tables.mesons, quarks);
    add_quark_rows(&tables.others, quarks);
    qs_results_of_part(qs_analysis_best(analysis), place_hadron, &tables);
    if (decay)
        qs_results_of_part(decay, place_decay_constant, &tables.mesons);

    write_table(out, &tables.mesons, "\nMesons of the quarks kappa and kappa'", quarks);
    if (decay && ensemble->kinds.count > 1) {
        fputs("The decay constants are from the source ", out);
        qs_write_plain(out, ensemble->kinds.list[decay->spectrum.kind].name.text);
        fputs(".\n", out);
    }
    if (has_results(&tables.others))
        write_table(out, &tables.others, "\nAt one quark mass", quarks);
}

/* ---- Three-point functions ---- */

/* Whether at most MOST_TRANSFERS - 1 of the measured momenta come before this one. */
static bool is_low_transfer(const qs_transition *transition, int transfer) {
    int before = 0;
    for (int i = 0; i < transfer; i++)
        before += transition->transfers[i].measured;
    return before < MOST_TRANSFERS;
}

void qs_summary_ratios_write(FILE *out, const qs_current *current) {
    const qs_transition *transition = &current->ensemble->transitions[current->transition];
    const int quarks = shown_count(current->ensemble, MOST_FINAL_QUARKS);
    flavour_table table = {.ensemble = current->ensemble};
    add_quark_rows(&table, quarks);
    for (int i = 0; i < current->count; i++) {
        const qs_current_ratio *ratio = &current->ratios[i];
        const int *q = transition->transfers[ratio->transfer].q;
        char title[QS_TABLE_CELL_BYTES];
        snprintf(title, sizeof title, "q=%d,%d,%d", q[0], q[1], q[2]);
        if (is_low_transfer(transition, ratio->transfer))
            set_finding(&table, ratio->mass, title, &ratio->fit.mass);
    }
    if (has_results(&table))
        write_table(out, &table, "Bare vector ratios, from the forward quark to kappa", quarks);
}

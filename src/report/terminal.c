#include "src/report/terminal.h"

#include <string.h>

#include "src/report/long_form.h"
#include "src/report/results.h"
#include "src/report/summary_tables.h"
#include "src/report/text.h"

enum { MOST_CURRENTS = 2, MOST_NOTES = 12 };

/* The text may be foreign. */
static void write_item(FILE *out, const char *name, const char *text) {
    fprintf(out, "%-15s ", name);
    qs_write_plain(out, text);
    fputc('\n', out);
}

static void write_overview(FILE *out, const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    const qs_spectrum *best = &qs_analysis_best(analysis)->spectrum;
    fprintf(out, "configurations  %d of %d\n", ensemble->rows, ensemble->count);
    write_item(out, "plaquette", qs_label_finding(&analysis->plaquette).text);
    if (best->kind == QS_JOINT) {
        fprintf(out, "joint fits      of %d pairs of source and sink\n", analysis->part_count - 1);
        return;
    }
    if (*ensemble->kinds.list[best->kind].name.text)
        write_item(out, "source", ensemble->kinds.list[best->kind].name.text);
    if (!qs_is_point(&ensemble->sinks[best->sink].name))
        write_item(out, "sink", ensemble->sinks[best->sink].name.text);
}

static void write_critical_kappa(const qs_result *r, void *context) {
    if (r->topic == QS_TOPIC_CRITICAL && r->finding->verdict != QS_VERDICT_NO_DATA)
        fprintf(context, "critical kappa  %s (%s)\n", qs_label_finding(r->finding).text, r->label);
}

static void write_tunings(FILE *out, const qs_analysis *analysis) {
    for (int i = 0; i < analysis->options.target_count; i++) {
        const qs_tuning *tuning = &analysis->tunings[i];
        const qs_result r = qs_result_of_tuning(analysis->ensemble, tuning);
        fprintf(out, "tuned %-9s %s (for %s)\n", r.label, qs_label_finding(r.finding).text,
                qs_target_name(analysis->ensemble, tuning, false).text);
    }
}

static void write_currents(FILE *out, const qs_analysis *analysis) {
    const qs_ensemble *ensemble = analysis->ensemble;
    for (int i = 0; i < analysis->current_count && i < MOST_CURRENTS; i++) {
        const qs_current *current = &analysis->currents[i];
        const qs_transition *transition = &ensemble->transitions[current->transition];
        fputc('\n', out);
        write_item(out, "three-point", qs_transition_name(ensemble, transition, false).text);
        if (ensemble->kinds.count > 1)
            write_item(out, "source", ensemble->kinds.list[current->kind].name.text);
        write_item(out, "Z_V", qs_label_finding(&current->z_v.mass).text);
        qs_summary_ratios_write(out, current);
    }
    if (analysis->current_count > MOST_CURRENTS)
        fprintf(out, "These are %d of the %d three-point functions.\n", MOST_CURRENTS,
                analysis->current_count);
}

/* How many of the caveats before `end` have the keyword of this one. */
static int count_alike(const qs_caveats *caveats, int index, int end) {
    int count = 0;
    for (int i = 0; i < end; i++)
        count += !strcmp(caveats->list[i].word, caveats->list[index].word);
    return count;
}

static int count_shown(const qs_caveats *caveats, int most_alike) {
    int count = 0;
    for (int i = 0; i < caveats->count; i++)
        count += count_alike(caveats, i, i) < most_alike;
    return count;
}

/* Of too many caveats, those that share a keyword are cut to the first few. Every keyword keeps
 * one, so that no kind of doubt is hidden. */
static void write_notes(FILE *out, const qs_caveats *caveats) {
    int most_alike = MOST_NOTES;
    while (most_alike > 1 && count_shown(caveats, most_alike) > MOST_NOTES)
        most_alike--;
    for (int i = 0; i < caveats->count; i++) {
        const int place = count_alike(caveats, i, i) + 1;
        const int left_out = count_alike(caveats, i, caveats->count) - most_alike;
        if (place > most_alike)
            continue;
        fputs(i ? "note: " : "\nnote: ", out);
        qs_write_plain(out, caveats->list[i].text);
        if (place == most_alike && left_out > 0)
            fprintf(out, " (And %d more of this kind.)", left_out);
        fputc('\n', out);
    }
}

static void write_summary(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats) {
    if (analysis->ensemble->rows) {
        write_overview(out, analysis);
        qs_results_of_part(qs_analysis_best(analysis), write_critical_kappa, out);
        write_tunings(out, analysis);
        qs_summary_hadrons_write(out, analysis);
        write_currents(out, analysis);
    }
    write_notes(out, caveats);
    fputs("\nThis is a summary. For each fit and its tests, see report.html, spectrum.csv or "
          "--long.\n",
          out);
}

void qs_terminal_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats) {
    if (analysis->options.long_form)
        qs_long_form_write(out, analysis, caveats);
    else
        write_summary(out, analysis, caveats);
}

#include "src/report/hadron_parts.h"

#include <math.h>

#include "src/report/figures.h"
#include "src/report/markup.h"
#include "src/report/results.h"
#include "src/report/text.h"

static void write_critical_kappa(FILE *out, const qs_chiral_line *line, bool twisted) {
    fprintf(out, "<div><dt>Critical kappa from the %s</dt><dd>%s<small>",
            line->channel == QS_PION ? "pion" : "PCAC mass",
            qs_label_estimate(line->kappa.estimate).text);
    qs_markup_verdict(out, &line->kappa);
    if (line->count)
        fprintf(out, ": a line through %d masses</small>", line->count);
    else
        fputs(twisted ? (line->channel == QS_PION ? ": needs two untwisted masses</small>"
                                                  : ": needs two kappas at one μ</small>")
                      : ": needs fits at two masses</small>",
              out);
    qs_markup_quality(out, &line->kappa);
    fputs("</dd></div>\n", out);
}

void qs_critical_kappas_write(FILE *out, const qs_part *part) {
    write_critical_kappa(out, &part->from_pion, part->spectrum.ensemble->twisted);
    write_critical_kappa(out, &part->from_pcac, part->spectrum.ensemble->twisted);
}

static void write_heading(FILE *out, const char *title, const qs_spectrum *spectrum) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    if (spectrum->kind == QS_JOINT) {
        qs_markup_heading(out, title, NULL, "all sources and sinks together");
        return;
    }
    char sink[sizeof(qs_name) + 8] = "";
    if (ensemble->sink_count > 1)
        snprintf(sink, sizeof sink, "sink %s", ensemble->sinks[spectrum->sink].name.text);
    qs_markup_heading(out, title, &ensemble->kinds.list[spectrum->kind], sink);
}

static bool has_data(const qs_spectrum *spectrum, bool pairs, qs_channel channel, int shell) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    bool found = false;
    for (int i = 0; i < qs_ensemble_range_size(ensemble, pairs); i++)
        found =
            found || qs_spectrum_at(spectrum, qs_ensemble_nth(ensemble, pairs, i), channel, shell)
                             ->mass.verdict != QS_VERDICT_NO_DATA;
    return found;
}

/* A long table of pairs starts folded. */
static void begin_pairs(FILE *out, const qs_ensemble *ensemble, const char *title) {
    const int count = qs_ensemble_range_size(ensemble, true);
    fprintf(out, "<details%s><summary><b>%s</b> (%d)</summary>\n", count > 15 ? "" : " open", title,
            count);
}

static const char *decay_constant_title(const qs_ensemble *ensemble) {
    int twisted = 0;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        twisted += ensemble->twisted_masses[mass] != 0;
    if (twisted == ensemble->mass_count)
        return "decay constant";
    return twisted ? "decay constant, bare at μ = 0" : "bare decay constant";
}

/* A channel that no flavour has gets no column. */
static void write_mass_table(FILE *out, const qs_part *part, bool pairs) {
    const qs_spectrum *spectrum = &part->spectrum;
    const qs_ensemble *ensemble = spectrum->ensemble;
    bool shown[QS_CHANNEL_COUNT];
    qs_markup_quark_table(out, ensemble, pairs);
    fputs(pairs ? "<th>fields" : "<th>bare mass<th>fields", out);
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
        if ((shown[channel] = channel == QS_PION || has_data(spectrum, pairs, channel, 0)))
            fprintf(out, "<th>%s", qs_channel_heading(ensemble, channel).text);
    if (part->decay_constants)
        fprintf(out, "<th>%s", decay_constant_title(ensemble));
    for (int i = 0; i < qs_ensemble_range_size(ensemble, pairs); i++) {
        const int flavour = qs_ensemble_nth(ensemble, pairs, i);
        const qs_plateau *fits = spectrum->fits[flavour];
        qs_markup_quark_row(out, ensemble, flavour);
        if (!pairs)
            fprintf(out, "<td>%.6g", ensemble->masses[flavour]);
        fprintf(out, "<td>%d", fits[QS_PION].mass.configurations);
        for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
            if (shown[channel])
                qs_markup_fit(out, &fits[channel].mass, &fits[channel]);
        if (part->decay_constants)
            qs_markup_finding(out, &part->decay_constants[flavour], "");
    }
    qs_markup_table_end(out);
}

static void write_method(FILE *out, const qs_spectrum *spectrum, int bin_size) {
    const qs_ensemble *ensemble = spectrum->ensemble;
    const qs_source_kind *kind = &ensemble->kinds.list[spectrum->kind];
    if (kind->most > 1)
        fprintf(out, "%s%d sources averaged. ", kind->fewest < kind->most ? "Up to " : "",
                kind->most);
    fputs(ensemble->walls ? "An exponential for the hadrons"
          : has_data(spectrum, false, QS_NUCLEON, 0)
              ? "A cosh for the mesons, an exponential for the nucleon"
              : "A cosh for the mesons",
          out);
    if (has_data(spectrum, false, QS_PCAC, 0))
        fputs(" and a constant for the bare PCAC mass", out);
    fputs(". Each χ², correlated or uncorrelated, stands over its expected value. Errors are "
          "statistical, by the Γ method",
          out);
    if (bin_size > 1)
        fprintf(out, " on bins of %d", bin_size);
    fputs(". <code>--window</code> sets the time slices.", out);
}

static void write_masses(FILE *out, const qs_part *part, int bin_size) {
    write_heading(out, "Fitted masses", &part->spectrum);
    fputs("<p class=\"quiet\">", out);
    if (part->spectrum.kind == QS_JOINT)
        fputs("Each mass joins the fits below that share the best status. Its χ² tests that they "
              "agree, and its error allows for their correlation.",
              out);
    else
        write_method(out, &part->spectrum, bin_size);
    fputs(" Each quark has the row's κ, unless a κ′ names the second.</p>\n", out);
    write_mass_table(out, part, false);
    if (has_data(&part->spectrum, true, QS_PION, 0)) {
        begin_pairs(out, part->spectrum.ensemble, "Mesons of unequal masses");
        write_mass_table(out, part, true);
        fputs("</details>\n", out);
    }
}

static void write_effective_masses(FILE *out, const qs_spectrum *spectrum) {
    write_heading(out, "Effective masses", spectrum);
    fputs("<p class=\"quiet\">Each band is a fitted mass over its window. A hadron's point stands "
          "between the two time slices that give it.</p>\n",
          out);
    for (int pairs = 0; pairs < 2 && has_data(spectrum, pairs, QS_PION, 0); pairs++) {
        qs_figure_legend(out, spectrum->ensemble, pairs);
        fputs("<div class=\"figures\">\n", out);
        for (qs_channel channel = QS_PION; channel < (pairs ? QS_NUCLEON : QS_CHANNEL_COUNT);
             channel++)
            if (has_data(spectrum, pairs, channel, 0))
                qs_figure_effective_mass(out, spectrum, pairs, channel);
        fputs("</div>\n", out);
    }
}

static void write_dispersion_table(FILE *out, const qs_part *part, bool pairs, qs_channel channel) {
    bool shown[QS_SHELLS];
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    const bool anisotropic = ensemble->catalogue.xi0 != 1;
    const bool moves = qs_channel_moves(&ensemble->catalogue, channel);
    qs_markup_quark_table(out, ensemble, pairs);
    fprintf(out, "<th>%s c²%s%s", qs_channels[channel].label, anisotropic ? "<th>ξ" : "",
            moves ? "<th>mass at rest" : "");
    for (int shell = 1; shell < ensemble->shell_count; shell++) {
        const int *n = qs_ensemble_shell(ensemble, channel, shell)->n;
        if ((shown[shell] = has_data(&part->spectrum, pairs, channel, shell)))
            fprintf(out, "<th>E at (%d, %d, %d)", n[0], n[1], n[2]);
    }
    for (int i = 0; i < qs_ensemble_range_size(ensemble, pairs); i++) {
        const int flavour = qs_ensemble_nth(ensemble, pairs, i);
        const qs_dispersion *line = &part->dispersions[flavour][channel == QS_NUCLEON];
        char origin[32];
        snprintf(origin, sizeof origin, "%d momenta", line->count);
        qs_markup_quark_row(out, ensemble, flavour);
        qs_markup_finding(out, &line->slope, origin);
        if (anisotropic)
            qs_markup_finding(out, &line->anisotropy, "");
        if (moves)
            qs_markup_finding(out, &line->rest_mass, "");
        for (int shell = 1; shell < ensemble->shell_count; shell++) {
            const qs_plateau *fit = qs_spectrum_at(&part->spectrum, flavour, channel, shell);
            if (shown[shell])
                qs_markup_fit(out, &fit->mass, fit);
        }
    }
    qs_markup_table_end(out);
}

static bool has_momenta(const qs_spectrum *spectrum, bool pairs, qs_channel channel) {
    bool found = false;
    for (int shell = 1; shell < spectrum->ensemble->shell_count; shell++)
        found = found || has_data(spectrum, pairs, channel, shell);
    return found;
}

static void write_dispersion(FILE *out, const qs_part *part, bool pairs) {
    const qs_channel channels[] = {QS_PION, QS_NUCLEON};
    if (!has_momenta(&part->spectrum, pairs, QS_PION))
        return;
    const int count = has_momenta(&part->spectrum, pairs, QS_NUCLEON) ? 2 : 1;
    if (pairs)
        begin_pairs(out, part->spectrum.ensemble, "Pseudoscalars of unequal masses");
    qs_figure_legend(out, part->spectrum.ensemble, pairs);
    fputs("<div class=\"figures\">\n", out);
    for (int i = 0; i < count; i++)
        qs_figure_dispersion(out, part, pairs, channels[i]);
    fputs("</div>\n", out);
    for (int i = 0; i < count; i++)
        write_dispersion_table(out, part, pairs, channels[i]);
    fputs(pairs ? "</details>\n" : "", out);
}

static void write_dispersions(FILE *out, const qs_part *part) {
    write_heading(out, "Dispersion relation", &part->spectrum);
    fputs("<p class=\"quiet\">E² = m² + c² p², from the energies averaged over equivalent momenta, "
          "which are named in units of 2π/L. The dashed line has ",
          out);
    fputs(part->spectrum.ensemble->catalogue.xi0 != 1 ? "c = 1/ξ<sub>0</sub>.</p>\n"
                                                      : "c = 1.</p>\n",
          out);
    write_dispersion(out, part, false);
    write_dispersion(out, part, true);
}

static void write_twisted(FILE *out, const qs_part *part) {
    write_heading(out, "Against the twisted mass", &part->spectrum);
    qs_figure_legend(out, part->spectrum.ensemble, false);
    fputs("<div class=\"figures\">\n", out);
    qs_figure_twisted(out, part, false);
    if (part->decay_constants)
        qs_figure_twisted(out, part, true);
    fputs("</div>\n", out);
}

static void write_chiral_lines(FILE *out, const qs_part *part, bool with_tiles) {
    const qs_ensemble *ensemble = part->spectrum.ensemble;
    write_heading(out, "Critical kappa", &part->spectrum);
    fputs("<p class=\"quiet\">A straight line through the blue points meets zero at the red one. "
          "<code>--lightest</code> sets how many it takes.</p>\n",
          out);
    if (with_tiles) {
        fputs("<dl>", out);
        qs_critical_kappas_write(out, part);
        fputs("</dl>\n", out);
    }
    fputs("<div class=\"figures\">\n", out);
    if (!ensemble->twisted || part->from_pion.count)
        qs_figure_chiral(out, &part->spectrum, &part->from_pion);
    qs_figure_chiral(out, &part->spectrum, &part->from_pcac);
    fputs("</div>\n", out);
}

/* Where there are joint fits, what follows from one source and sink alone is folded away. */
void qs_hadron_parts_write(FILE *out, const qs_analysis *analysis, const qs_part *part) {
    const bool folded = part != qs_analysis_best(analysis), twisted = analysis->ensemble->twisted;
    write_masses(out, part, analysis->options.bin_size);
    if (part->spectrum.kind != QS_JOINT)
        write_effective_masses(out, &part->spectrum);
    if (folded)
        fputs("<details><summary>More from this source and sink</summary>\n", out);
    if (twisted)
        write_twisted(out, part);
    if (part->dispersions)
        write_dispersions(out, part);
    if (!twisted || part->from_pcac.count || part->from_pion.count)
        write_chiral_lines(out, part, folded);
    if (folded)
        fputs("</details>\n", out);
}

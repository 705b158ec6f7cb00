/* The terminal's summary: its length, its numbers and its names. */
#include <stdlib.h>

#include "src/report/terminal.h"
#include "src/report/text.h"
#include "tests/support/csv.h"
#include "tests/support/model.h"
#include "tests/support/sweeps.h"
#include "tests/support/synthetic.h"

enum { TWO_SCREENS = 90, MODEL_PAIRS = MODEL_MASSES * (MODEL_MASSES - 1) / 2 };

/* With one space for each run of them. */
static const char *squeezed(const char *whole) {
    char *result = text("%s", whole), *end = result;
    for (const char *at = whole; *at; at++)
        if (at[0] != ' ' || at[1] != ' ')
            *end++ = *at;
    *end = '\0';
    return result;
}

static const char *summary_of(const char *folder, const char *option, const char *value) {
    const program_result result = RUN_PROGRAM("report", folder, option, value);
    assert_exit(result, 0);
    ck_assert_int_le(count_occurrences(result.out, "\n"), TWO_SCREENS);
    assert_contains(result.out, "report.html, spectrum.csv or --long");
    return squeezed(result.out);
}

/* What the summary should show for a row of spectrum.csv. */
static const char *cell_of(const char *folder, const char *start, int skip) {
    const qs_estimate found = {strtod(csv_text(folder, start, skip, "value"), NULL),
                               strtod(csv_text(folder, start, skip, "error"), NULL)};
    return text("%s %s", qs_label_estimate(found).text, csv_text(folder, start, skip, "status"));
}

START_TEST(one_source_gives_its_own_fits) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 12, .noise = 0.03});
    const char *summary = summary_of(folder, NULL, NULL);
    assert_contains(summary, "\nkappa kappa' pseudoscalar (pion) vector (rho)");
    assert_contains(summary, "\nkappa nucleon PCAC mass\n");
    for (int i = 0; i < SYNTHETIC_MASSES; i++) {
        const double kappa = synthetic_kappas[i];
        assert_contains(summary, text("\n%g %g %s %s", kappa, kappa,
                                      cell_of(folder, text("pion,%g", kappa), 0),
                                      cell_of(folder, text("rho,%g", kappa), 0)));
        assert_contains(summary,
                        text("\n%g %s %s\n", kappa, cell_of(folder, text("nucleon,%g", kappa), 0),
                             cell_of(folder, text("pcac,%g", kappa), 0)));
    }
    assert_contains(
        summary, text("critical kappa %s (from the pion)\n", cell_of(folder, "critical_kappa", 0)));
}
END_TEST

/* Of the decay constants of the model's source 0 or 1. */
static int count_ok_decay_constants(const char *folder, int source) {
    int ok = 0;
    for (int i = 0; i < MODEL_MASSES; i++)
        ok += !strcmp(csv_text(folder, "decay_constant_bare", source * MODEL_MASSES + i, "status"),
                      "ok");
    for (int i = 0; i < MODEL_PAIRS; i++)
        ok += !strcmp(
            csv_text(folder, "decay_constant_bare_unequal", source * MODEL_PAIRS + i, "status"),
            "ok");
    return ok;
}

/* The model's first pair is its second lightest quark with its lightest. */
START_TEST(several_sources_give_the_joint_fits) {
    const char *folder = model_folder(&(model_run){.count = 12});
    const char *summary = summary_of(folder, "--target", "0.5,mass=0.02");
    const char *light = "0.1243781", *next = "0.1231527";
    const int source = count_ok_decay_constants(folder, 1) > count_ok_decay_constants(folder, 0);
    assert_contains(summary, "joint fits of 4 pairs of source and sink");
    assert_contains(summary, "\nkappa kappa' pseudoscalar c^2 bare decay constant\n");
    assert_contains(
        summary, text("\n%s %s %s %s %s\n", light, next, cell_of(folder, "pion_unequal_joint", 0),
                      cell_of(folder, "pion_unequal_dispersion_joint", 0),
                      cell_of(folder, "decay_constant_bare_unequal", source * MODEL_PAIRS)));
    assert_contains(
        summary, text("The decay constants are from the source %s", source ? "smeared" : "point"));
    assert_contains(summary, text("\nZ_V %s\n", cell_of(folder, "z_v", 1)));
    assert_contains(summary, text("\nkappa q=0,0,0 q=1,0,0 q=1,1,0\n%s %s ", light,
                                  cell_of(folder, text("vector_ratio,%.12g", 1 / 8.04), 0)));
    assert_contains(summary,
                    text("tuned kappa %s (for pseudoscalar 0.5 of the tuned quark and kappa %s",
                         cell_of(folder, "tuned_kappa", 0), light));

    /* Only the line to the critical kappa is of pions. */
    ck_assert(!strstr(summary, "(pion)") && !strstr(summary, "pion 0."));
    for (const char *const *name = ARGUMENTS("<th>pion", "<td>pion", ">Pion", ">pion 0."); *name;
         name++)
        ck_assert_msg(!strstr(page_of(folder), *name), "the page has %s", *name);
    assert_contains(page_of(folder), "<td>pseudoscalar 0.5 of the tuned quark and κ = 0.1243781");
}
END_TEST

START_TEST(an_anisotropic_and_twisted_lattice_has_its_own_columns) {
    const char *folder = model_folder(&(model_run){.count = 4, .xi = 1.3, .twist = 0.2});
    const char *summary = summary_of(folder, NULL, NULL);
    assert_contains(summary, "\nkappa kappa' pseudoscalar xi bare decay constant\n");
    assert_contains(summary, "\nkappa nucleon energy PCAC mass nucleon xi nucleon at rest\n");
}
END_TEST

static const struct {
    const char *sections, *parts[3];
} large_runs[] = {
    {"action: {kappas: {from: 0.05, to: 0.1, count: 256}}",
     {"(for 10 of the 256 quarks)", "\n0.1 0.1 ", "\n0.05 0.05 "}},
    {"action: {kappas: 0.1, twisted_masses: {from: 0.1, to: 0.9, count: 12}}",
     {"\nkappa mu kappa' mu' pseudoscalar", "\n0.1 0.9 0.1 0.9 ", "\nkappa mu PCAC mass\n"}},
    {"action: {kappas: {from: 0.1, to: 0.05, count: 8}}\n"
     "source: [{type: point}, {type: smeared, steps: 1}]\n"
     "measure: {unequal_masses: true, max_momentum_squared: 3, sinks: [{steps: 1}, {steps: 2}],\n"
     "  three_point: [{separation: 3}, {separation: 4}, {separation: 4, forward: 1}]}",
     {"(for 6 of the 8 quarks)", "\n0.1 0.05 ", "2 of the 6 three-point functions"}}};

START_TEST(a_large_run_fits_two_screens) {
    const char *top = sweep_folder((int[]){2, 2, 2, 8}, 1), *folder = text("%s/large", top);
    assert_exit(run_with(top, "large", large_runs[_i].sections), 0);
    const char *summary = summary_of(folder, NULL, NULL);
    for (int i = 0; i < 3; i++)
        assert_contains(summary, large_runs[_i].parts[i]);
}
END_TEST

/* Of `count` caveats, the last has a keyword of its own. */
static const char *notes_of(int count) {
    static qs_caveat list[40];
    static const qs_ensemble empty;
    for (int i = 0; i < count; i++) {
        list[i].word = i + 1 == count ? "last" : i % 2 ? "odd" : "even";
        snprintf(list[i].text, sizeof list[i].text, "Number %d.", i);
    }
    const char *path = text("%s/notes", scratch_folder());
    FILE *out = fopen(path, "w");
    ck_assert_ptr_nonnull(out);
    qs_terminal_write(out, &(qs_analysis){.ensemble = &empty},
                      &(qs_caveats){.count = count, .list = list});
    ck_assert_int_eq(fclose(out), 0);
    return read_file(path, NULL);
}

START_TEST(many_caveats_are_counted_and_no_kind_is_hidden) {
    ck_assert_int_eq(count_occurrences(notes_of(12), ".\nnote: "), 11);
    ck_assert(!strstr(notes_of(12), "more"));
    const char *notes = notes_of(40);
    ck_assert_int_eq(count_occurrences(notes, "note: "), 11);
    assert_contains(notes, "note: Number 8. (And 15 more of this kind.)\n"
                           "note: Number 9. (And 14 more of this kind.)\n"
                           "note: Number 39.\n");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, one_source_gives_its_own_fits);
    tcase_add_test(tests, several_sources_give_the_joint_fits);
    tcase_add_test(tests, an_anisotropic_and_twisted_lattice_has_its_own_columns);
    tcase_add_loop_test(tests, a_large_run_fits_two_screens, 0,
                        sizeof large_runs / sizeof *large_runs);
    tcase_add_test(tests, many_caveats_are_counted_and_no_kind_is_hidden);
}

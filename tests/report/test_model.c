/* Sinks, unequal masses, decay constants, dispersion, currents and tuning, where the truth is
 * known. QUARKSHIFT_FOLDERS sets the number of ensembles; the log has the shares. Of 100, 97% of
 * decay constants and 98% of dispersions are ok, and 96% of those within two errors; z_v has 34%
 * and 94%, and vector_ratio 50% and 93%.
 */
#include <math.h>
#include <stdlib.h>

#include "src/report/report.h"
#include "src/report/results.h"
#include "src/report/text.h"
#include "tests/support/csv.h"
#include "tests/support/model.h"
#include "tests/support/sweeps.h"
#include "tests/support/synthetic.h"

enum { MASS, JOINT, ENERGY, DISPERSION, DECAY, Z_V, RATIO, TUNING, SORTS };
static const char *const sort_names[SORTS] = {"masses",     "joint masses",    "energies",
                                              "dispersion", "decay constants", "Z_V",
                                              "ratios",     "tuning"};

typedef struct tally {
    int all, ok, covered;
    double worst; /* of the ok, in errors */
} tally;

typedef struct judge {
    const qs_ensemble *ensemble;
    const model_run *run;
    tally *tallies;
} judge;

static const double tuned_mass = 0.09;

/* Returns the sort, or SORTS if the model does not say. */
static int find_truth(const judge *j, const qs_result *r, double *truth) {
    const double a = r->bare_mass, b = r->partner < 0 ? a : j->ensemble->masses[r->partner];
    const double xi = j->run->xi > 0 ? j->run->xi : 1, slope = MODEL_C_SQUARED / (xi * xi);
    const double mass = strstr(r->quantity, "nucleon") ? model_nucleon_mass(a) : model_mass(a, b);
    const struct {
        bool matches;
        int sort;
        double truth;
    } cases[] = {
        {r->topic == QS_TOPIC_CRITICAL || strstr(r->quantity, "pcac"), SORTS, NAN},
        {r->topic == QS_TOPIC_TARGET, TUNING, 1 / (2 * tuned_mass + 8)},
        {!strcmp(r->observable, "z_v"), Z_V, model_z_v(a)},
        {r->topic == QS_TOPIC_CURRENT, RATIO, model_ratio(b, a, r->momentum_squared)},
        {!strcmp(r->observable, "decay_constant"), DECAY, model_decay_constant(a, b)},
        {!strcmp(r->observable, "c_squared"), DISPERSION, slope},
        {!strcmp(r->observable, "anisotropy"), DISPERSION, 1 / sqrt(slope)},
        {!strcmp(r->observable, "energy"), ENERGY, sqrt(mass * mass + slope * r->momentum_squared)},
        {true, r->kind == QS_JOINT ? JOINT : MASS, mass}};
    size_t i = 0;
    while (!cases[i].matches)
        i++;
    *truth = cases[i].truth;
    return cases[i].sort;
}

static void judge_result(const qs_result *r, void *context) {
    const judge *j = context;
    double truth;
    const int sort = find_truth(j, r, &truth);
    if (sort == SORTS || r->finding->verdict == QS_VERDICT_NO_DATA)
        return;
    tally *t = &j->tallies[sort];
    t->all++;
    if (r->finding->verdict != QS_VERDICT_OK)
        return;
    const double pull = fabs(r->finding->estimate.value - truth) / r->finding->estimate.error;
    ck_assert_double_lt(r->finding->estimate.error, truth / 8);
    t->ok++;
    t->covered += pull <= 2;
    t->worst = fmax(t->worst, pull);
}

static void judge_folder(const model_run *run, tally *tallies) {
    qs_report_request request = {model_folder(run), .options = {.bin_size = 1, .target_count = 2}};
    request.options.targets[0] =
        (qs_target){QS_PION, model_mass(tuned_mass, tuned_mass), NAN, NAN, NAN};
    request.options.targets[1] = (qs_target){QS_PION, model_mass(tuned_mass, 0.02), NAN, 0.02, NAN};
    qs_report made;
    qs_error error;
    ASSERT_OK(qs_report_make(&made, &request, &error));
    qs_results_visit(&made.analysis, judge_result, &(judge){&made.ensemble, run, tallies});
    qs_report_free(&made);
}

/* Every other ensemble is anisotropic and twisted in space, and has a sink that moves. */
START_TEST(ok_numbers_hold_the_truth) {
    const char *asked = getenv("QUARKSHIFT_FOLDERS");
    tally tallies[SORTS] = {{0}};
    for (long i = 0; i < (asked ? strtol(asked, NULL, 10) : 2); i++) {
        const model_run plain = {24, .seed = (uint64_t)i};
        const model_run odd = {24, (uint64_t)i, .xi = 1.3, .twist = 0.2, .sink_momentum = 1};
        judge_folder(i % 2 ? &odd : &plain, tallies);
    }
    for (int sort = 0; sort < SORTS; sort++) {
        const tally t = tallies[sort];
        printf("%-16s %6d  ok %.3f, covered %.3f, worst %.1f\n", sort_names[sort], t.all,
               (double)t.ok / t.all, (double)t.covered / t.ok, t.worst);
    }
    fflush(stdout);
    for (const tally *t = tallies; t < tallies + SORTS; t++) {
        /* A short separation often cannot rule out an excited state. */
        const bool current = t == &tallies[Z_V] || t == &tallies[RATIO];
        ck_assert_double_ge(t->ok, (current ? 0.25 : 0.85) * t->all);
        ck_assert_int_ge(4 * t->covered, 3 * t->ok);
        ck_assert(asked || t->worst < 5);
    }
}
END_TEST

START_TEST(all_reaches_the_terminal_the_table_and_the_page) {
    const char *folder = model_folder(&(model_run){.count = 12});
    const char *terminal = report_with(folder, "--target", "0.9,mass=0.02");
    for (const char *const *part =
             ARGUMENTS("joint fits", "sink            smeared steps=20", "partner",
                       "bare decay constant", "pion p=1,1,0", "nucleon c^2", "Z_V", "ratio q=1,0,0",
                       "pion 0.9 with kappa 0.12437811");
         *part; part++)
        assert_contains(terminal, *part);
    for (const char *const *row = ARGUMENTS(
             "pion_unequal", "pion_unequal_joint", "pion_moving_joint", "pion_dispersion_joint",
             "decay_constant_bare_unequal", "z_v", "vector_ratio", "tuned_kappa");
         *row; row++) {
        const qs_estimate found = {csv_number(folder, *row, "value"),
                                   csv_number(folder, *row, "error")};
        assert_contains(terminal, qs_label_estimate(found).text);
        assert_contains(page_of(folder), qs_label_estimate(found).text);
    }
    ck_assert_pstr_eq(csv_text(folder, "pion", MODEL_MASSES, "sink"), "smeared steps=20 alpha=0.1");
    ck_assert_pstr_eq(csv_text(folder, "pion_moving", 1, "momentum"), "(1 1 0)");
    ck_assert_double_eq_tol(csv_number(folder, "pion_moving", "momentum_squared"),
                            pow(M_PI / 12, 2), 1e-9);
    ck_assert_double_eq_tol(csv_number(folder, "pion_unequal", "partner_kappa"), 1 / 8.04, 1e-9);
    ck_assert_double_eq(csv_number(folder, "z_v", "separation"), 14);
    assert_status(folder, "tuned_kappa", "extrapolated");
    for (const char *const *word = ARGUMENTS("extrapolation", "bare", "three_point", "left_out");
         *word; word++)
        assert_caveat(folder, *word, true);
    assert_caveat(folder, "incomplete", false);
    ck_assert(!strstr(page_of(folder), "nan"));
}
END_TEST

START_TEST(each_test_can_fail) {
    const char *folder = model_folder(&(model_run){.count = 12, .heavier = 0.03, .bend = 3});
    report_with(folder, "--window", "current=1:5");
    assert_status(folder, "pion", "ok");
    assert_status(folder, "pion_joint", "inconsistent");
    assert_status(folder, "pion_dispersion", "poor_fit");
    ck_assert_str_ne(csv_text(folder, "z_v", 0, "status"), "ok");
    ck_assert_double_eq(csv_number(folder, "z_v", "t_max"), 5);
}
END_TEST

START_TEST(bad_targets_are_refused) {
    static const char *const cases[][2] = {{"-1", "positive mass"},
                                           {"pcac=0.1", "positive mass"},
                                           {"0.5,", "positive mass"},
                                           {"0.5,kappa=", "positive mass"},
                                           {"nan", "positive mass"},
                                           {"nucleon=1,kappa=0.153", "positive mass"},
                                           {"0.5,kappa=0.154", "0 match"},
                                           {"0.5,mu=0", "3 match"},
                                           {"0.5,kappa=0.153", "unequal_masses"}};
    const char *folder = synthetic_folder(&(synthetic_run){.count = 1});
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const program_result result = RUN_PROGRAM("report", folder, "--target", cases[i][0]);
        assert_exit(result, 2);
        assert_contains(result.err, cases[i][1]);
    }
    ck_assert(!file_exists(text("%s/spectrum.csv", folder)));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, ok_numbers_hold_the_truth);
    tcase_add_test(tests, all_reaches_the_terminal_the_table_and_the_page);
    tcase_add_test(tests, each_test_can_fail);
    tcase_add_test(tests, bad_targets_are_refused);
}

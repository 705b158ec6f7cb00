/* No doubtful number is called `ok`, and every caveat is seen. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/csv.h"
#include "tests/support/sweeps.h"
#include "tests/support/synthetic.h"

START_TEST(a_given_window_is_tested_like_a_chosen_one) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 40, .noise = 0.1});
    const char *terminal = report_with(folder, "--window", "1:8");
    assert_contains(terminal, " 1:8 ");
    assert_contains(terminal, "chi2/expected");
    for (const char *const *row = ARGUMENTS("pion", "rho", "nucleon", "critical_kappa"); *row;
         row++)
        ck_assert_str_ne(csv_text(folder, *row, 0, "status"), "ok");
    ck_assert_double_lt(csv_number(folder, "pion", "p_value"), 1e-6);
    assert_caveat(folder, "no_plateau", true);
    report_with(folder, "--window", "12:16");
    assert_status(folder, "rho", "ok");
    assert_status(folder, "nucleon", "ok");
    assert_status(folder, "critical_kappa_pcac", "ok");
    report_with(folder, "--window", "13:14");
    assert_status(folder, "pion", "untested");
}
END_TEST

START_TEST(the_free_pion_is_right_or_not_ok) {
    const char *top = scratch_folder(), *folder = text("%s/out", top);
    write_gauge(text("%s/unit", top), (int[]){2, 2, 2, 64}, 0, 0);
    write_text(text("%s/run.yaml", top), "gauge: {files: unit}\naction: {masses: [2]}\n");
    assert_exit(SWEEP(top, NULL), 0);
    report(folder);
    assert_status(folder, "pion", "ok");
    ck_assert_double_eq_tol(csv_number(folder, "pion", "value"), 2 * log(3), 1e-4);
    report_with(folder, "--window", "1:6");
    assert_status(folder, "pion", "no_plateau");
    report_with(folder, "--window", "22:30");
    ck_assert(strcmp(csv_text(folder, "pion", 0, "status"), "ok") != 0 ||
              fabs(csv_number(folder, "pion", "value") - 2 * log(3)) < 2e-3);
}
END_TEST

START_TEST(unresolved_slices_are_never_ok) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 1, .unresolved_from = 16});
    report_with(folder, "--window", "13:16");
    assert_status(folder, "pion,0.153", "unresolved");
    assert_status(folder, "critical_kappa", "unresolved");
    assert_caveat(folder, "unresolved", true);
    ck_assert_pstr_eq(csv_text(folder, "pion_effective,0.153", 14, "status"), "");
    ck_assert_pstr_eq(csv_text(folder, "pion_effective,0.153", 15, "status"), "unresolved");
    report(folder);
    ck_assert_double_eq(csv_number(folder, "pion,0.153", "t_max"), 15);
    ck_assert_double_eq(csv_number(folder, "pcac,0.153", "t_max"), 14);
}
END_TEST

/* The tolerance leaves no slice to fit, or only some that excited states still fill. */
START_TEST(a_loose_tolerance_is_not_taken_for_noise) {
    const int from = (int[]){1, 2, 6}[_i];
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = 12, .noise = 0.01, .unresolved_from = from});
    report(folder);
    for (const char *const *row = ARGUMENTS("pion", "rho", "nucleon", "pcac"); *row; row++)
        assert_status(folder, text("%s,0.153", *row), "unresolved");
    ck_assert(isnan(csv_number(folder, "pion,0.153", "value")) == (from < 3));
    assert_caveat(folder, "no_signal", false);
}
END_TEST

START_TEST(what_a_real_run_leaves_unresolved_is_called_so) {
    const char *top = sweep_folder((int[]){2, 2, 2, 16}, 2), *folder = text("%s/out", top);
    assert_exit(SWEEP(top, "--set", "solver.tolerance=0.01", "--set",
                      "measure.three_point=[{separation: 6}]"),
                0);
    report(folder);
    for (const char *const *row = ARGUMENTS("pion", "pcac", "vector_ratio"); *row; row++)
        assert_status(folder, *row, "unresolved");
    assert_caveat(folder, "no_signal", false);
}
END_TEST

START_TEST(momenta_that_average_to_zero_get_a_note) {
    static const char *const types[] = {"point", "z2", "wall"};
    const char *top = sweep_folder(tiny_lattice, 1), *folder = text("%s/out", top);
    assert_exit(SWEEP(top, "--set", text("source.type=%s", types[_i]), "--set",
                      "measure.max_momentum_squared=1"),
                0);
    ck_assert((strstr(report(folder), "at nonzero momentum average to zero") != NULL) == (_i > 0));
    ck_assert((strstr(csv_of(folder), "\npion_moving,") != NULL) == (_i == 0));
}
END_TEST

START_TEST(errors_that_are_widened_for_a_long_tail_get_a_note) {
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = 20, .noise = 0.1, .outlier = 20 * _i});
    report(folder);
    assert_caveat(folder, "long_tails", _i);
}
END_TEST

START_TEST(few_or_correlated_configurations_are_not_enough) {
    const char *folder = synthetic_folder(
        &(synthetic_run){.count = _i ? 16 : 4, .noise = 0.03, .memory = _i ? 0.9 : 0});
    report(folder);
    ck_assert(!strstr(csv_of(folder), ",ok,,,\"\""));
    assert_caveat(folder, "short_chain", true);
    assert_caveat(folder, "uncertain_errors", true);
}
END_TEST

START_TEST(heavy_pions_mark_the_critical_kappa) {
    const char *folder = synthetic_folder(
        &(synthetic_run){.count = 40,
                         .noise = 0.1,
                         .sources = 2,
                         .heavier = 2,
                         .settings = "{\"source\":[{\"type\":\"point\"},{\"type\":\"wall\"}]}"});
    assert_contains(report(folder), "heavy_pions");
    ck_assert_pstr_eq(csv_text(folder, "critical_kappa", 0, "status"), "ok");
    ck_assert_pstr_eq(csv_text(folder, "critical_kappa", 1, "status"), "heavy_pions");
}
END_TEST

static const struct {
    const char *first, *second, *name;
} pairs[] = {{"\"point\"", "\"smeared\",\"steps\":20,\"alpha\":0.1", "smeared steps=20 alpha=0.1"},
             {"\"smeared\",\"steps\":10", "\"smeared\",\"steps\":20", "smeared steps=20"},
             {"\"smeared\"", "\"smeared\",\"links\":{\"steps\":2}", "smeared links="},
             {"\"file\",\"file\":\"a.h5\"", "\"file\",\"file\":\"b.h5\"", "file file=b.h5"},
             {"\"z2\",\"seed\":\"1\"", "\"z2\",\"seed\":\"2\"", NULL},
             {"\"wall\",\"position\":[0,0,0,0]", "\"wall\",\"position\":[0,0,0,9]", NULL}};

/* The second source's states are a tenth heavier, which no real source could do. */
START_TEST(only_like_sources_are_averaged) {
    const char *settings =
        text("{\"source\":[{\"type\":%s},{\"type\":%s}]}", pairs[_i].first, pairs[_i].second);
    const char *folder = synthetic_folder(
        &(synthetic_run){.count = 1, .sources = 2, .heavier = 1.1, .settings = settings});
    const char *terminal = report(folder), *second = csv_text(folder, "pion,0.153", 1, "value");
    assert_caveat(folder, "unlike_sources", pairs[_i].name != NULL);
    if (!pairs[_i].name) {
        ck_assert_ptr_null(second);
        assert_contains(terminal, "2 averaged");
        return;
    }
    const double truth = synthetic_mass("pion", 0.153);
    ck_assert_double_eq_tol(csv_number(folder, "pion,0.153", "value"), truth, 3e-3);
    ck_assert_double_eq_tol(strtod(second, NULL), 1.1 * truth, 3e-3);
    assert_contains(csv_text(folder, "pion,0.153", 1, "source"), pairs[_i].name);
    assert_contains(terminal, pairs[_i].name);
    assert_contains(page_of(folder), text("source,%s", strchr(pairs[_i].name, ' ')));
}
END_TEST

START_TEST(a_nucleon_that_moves_has_an_energy) {
    static const char *const actions[] = {"\"twist\":[0,0.3,0,0]", "\"boundary\":[1,1,-1,-1]",
                                          "\"twist\":[0,0,0,0.3]",
                                          "\"twist\":[1,0,0,0],\"boundary\":[-1,1,1,1]"};
    const bool moves = _i < 2;
    const char *folder = synthetic_folder(
        &(synthetic_run){.count = 1, .settings = text("{\"action\":{%s}}", actions[_i])});
    ck_assert((strstr(report(folder), "nucleon energy") != NULL) == moves);
    ck_assert((strstr(page_of(folder), "nucleon energy") != NULL) == moves);
    ck_assert_pstr_eq(csv_text(folder, "nucleon", 0, "observable"), moves ? "energy" : "mass");
    ck_assert_pstr_eq(csv_text(folder, "pion", 0, "observable"), "mass");
    assert_caveat(folder, "energy", moves);
}
END_TEST

START_TEST(one_noise_vector_in_a_fixed_gauge_is_biased) {
    const char *folder = synthetic_folder(&(synthetic_run){
        .count = 12, .noise = 0.03, .settings = "{\"source\":[{\"type\":\"z2\"}]}", .fixed = true});
    report(folder);
    assert_status(folder, "pion", "biased_source");
    assert_status(folder, "critical_kappa", "biased_source");
    assert_caveat(folder, "same_noise", true);
    assert_caveat(folder, "left_out", true);
}
END_TEST

START_TEST(the_warning_of_any_configuration_is_repeated) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 3, .warning = "bad sum"});
    assert_contains(report(folder), "The run warned: bad sum");
    assert_caveat(folder, "no_errors", true);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_given_window_is_tested_like_a_chosen_one);
    tcase_add_test(tests, the_free_pion_is_right_or_not_ok);
    tcase_add_test(tests, unresolved_slices_are_never_ok);
    tcase_add_loop_test(tests, a_loose_tolerance_is_not_taken_for_noise, 0, 3);
    tcase_add_test(tests, what_a_real_run_leaves_unresolved_is_called_so);
    tcase_add_loop_test(tests, momenta_that_average_to_zero_get_a_note, 0, 3);
    tcase_add_loop_test(tests, errors_that_are_widened_for_a_long_tail_get_a_note, 0, 2);
    tcase_add_loop_test(tests, few_or_correlated_configurations_are_not_enough, 0, 2);
    tcase_add_test(tests, heavy_pions_mark_the_critical_kappa);
    tcase_add_loop_test(tests, only_like_sources_are_averaged, 0, sizeof pairs / sizeof *pairs);
    tcase_add_loop_test(tests, a_nucleon_that_moves_has_an_energy, 0, 4);
    tcase_add_test(tests, one_noise_vector_in_a_fixed_gauge_is_biased);
    tcase_add_test(tests, the_warning_of_any_configuration_is_repeated);
}

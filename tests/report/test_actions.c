/* The report on walls in time, twisted quarks and anisotropic lattices. */
#include <math.h>

#include "tests/support/csv.h"
#include "tests/support/sweeps.h"
#include "tests/support/synthetic.h"

static void assert_right(const char *folder, const char *start, double truth) {
    assert_status(folder, start, "ok");
    const double error = csv_number(folder, start, "error");
    ck_assert_double_lt(error, truth / 30);
    ck_assert_double_eq_tol(csv_number(folder, start, "value"), truth, 3 * error);
}

static const char *walled_folder(int open, int first, int second) {
    const char *source = "{\"type\":\"point\",\"position\":[0,0,0,";
    return synthetic_folder(&(synthetic_run){
        .count = 20,
        .noise = 0.03,
        .open = open,
        .sources = 2,
        .heavier = 1,
        .times = {first, second},
        .settings = text("{\"source\":[%s%d]},%s%d]}]}", source, first, source, second)});
}

START_TEST(mirror_images_are_averaged) {
    const char *folder = walled_folder(20, 29, 2);
    assert_contains(report(folder), "wall_distance=2 (2 averaged)");
    assert_caveat(folder, "walls", true);
    for (const char *const *name = ARGUMENTS("pion", "rho", "nucleon", "pcac"); *name; name++) {
        assert_right(folder, text("%s,0.153", *name), synthetic_mass(*name, 0.153));
        ck_assert_double_le(csv_number(folder, *name, "t_max"), 21);
    }
    report_with(folder, "--window", "12:27");
    assert_status(folder, "pion", "no_plateau");
    const program_result refused = RUN_PROGRAM("report", folder, "--window", "12:28");
    assert_exit(refused, 2);
    assert_contains(refused.err, "wall");
}
END_TEST

START_TEST(other_distances_and_boundaries_are_not) {
    const char *folder = walled_folder(17, 1, 21);
    report_with(folder, "--window", "10:20");
    assert_caveat(folder, "unlike_sources", true);
    assert_caveat(folder, "mixed_boundaries", true);
    ck_assert_int_eq(count_occurrences(csv_of(folder), ",0,other_boundary,"), 3);
    ck_assert_double_eq(csv_number(folder, "pion", "configurations"), 17);
    assert_right(folder, "pion,0.153", synthetic_mass("pion", 0.153));
    ck_assert_pstr_eq(csv_text(folder, "pion,0.153", 1, "status"), "at_wall");
    ck_assert_pstr_eq(csv_text(folder, "pion,0.153", 1, "value"), "");
}
END_TEST

/* The synthetic amplitude is 1, and m_PCAC / mu is 0.06 at kappa 0.155 and 0.19 at 0.151. */
START_TEST(the_decay_constant_needs_maximal_twist) {
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = 24, .noise = 0.03, .twisted_mass = -0.6});
    const char *terminal = report(folder);
    const double m = synthetic_mass("pion", 0.155);
    assert_right(folder, "decay_constant,0.155", 1.2 * sqrt(2 * m) / (m * sinh(m)));
    assert_status(folder, "decay_constant,0.151", "partial_twist");
    assert_right(folder, "critical_kappa_pcac", SYNTHETIC_CRITICAL_KAPPA);
    for (const char *const *name = ARGUMENTS("rho", "nucleon", "critical_kappa"); *name; name++)
        assert_status(folder, *name, "no_data");
    assert_contains(terminal, "The nucleon channel of twisted quarks is left out");
    assert_contains(terminal, "0.155      -0.6       pion");
    assert_contains(page_of(folder), "κ = 0.155, μ = -0.6");
    ck_assert_double_eq(csv_number(folder, "pion", "twisted_mass"), -0.6);
    report_with(folder, "--window", "2:16");
    ck_assert_str_ne(csv_text(folder, "decay_constant,0.155", 0, "status"), "ok");
}
END_TEST

START_TEST(the_decay_constant_needs_a_known_normalisation) {
    static const char *const settings[] = {"{\"source\":[{\"type\":\"smeared\",\"steps\":2}]}",
                                           "{\"measure\":{\"sink_steps\":2}}",
                                           "{\"action\":{\"boundary\":[1,1,1,0]}}"};
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = 1, .twisted_mass = 1, .settings = settings[_i]});
    assert_contains(report(folder), "The decay constant of the");
    assert_status(folder, "decay_constant", "no_data");
}
END_TEST

START_TEST(light_in_temporal_units_may_be_heavy) {
    const char *folder = synthetic_folder(
        &(synthetic_run){.count = 24, .noise = 0.03, .settings = "{\"action\":{\"xi0\":4.3}}"});
    assert_contains(report(folder), "units of the temporal spacing");
    assert_status(folder, "critical_kappa", "heavy_pions");
}
END_TEST

/* Runs and reports on the unit field of 2 x 2 x 2 x `extent`. */
static const char *free_run(int extent, const char *settings) {
    const char *top = scratch_folder(), *folder = text("%s/out", top);
    write_gauge(text("%s/unit", top), (int[]){2, 2, 2, extent}, 0, 0);
    write_text(text("%s/run.yaml", top), text("gauge: {files: unit}\n%s\n", settings));
    assert_exit(SWEEP(top, NULL), 0);
    report(folder);
    return folder;
}

/* With cosh E = 1 + m and sinh E = mu the twist is maximal. Then M = 2 E and
 * A = 6 / (volume cosh^2 E). */
START_TEST(free_twisted_quarks_have_a_known_decay_constant) {
    const char *folder = free_run(32, "action: {masses: [0.25], twisted_masses: [0.75, 0.5]}");
    const double m = 2 * log(2), f = 1.5 * sqrt(2 * m * 6 / (8 * 1.25 * 1.25)) / (m * sinh(m));
    assert_status(folder, "decay_constant", "ok");
    ck_assert_double_eq_tol(csv_number(folder, "decay_constant", "value"), f, 1e-3 * f);
    ck_assert_double_eq_tol(csv_number(folder, "pcac", "value"), 0, 1e-4);
    ck_assert_pstr_eq(csv_text(folder, "decay_constant", 1, "status"), "partial_twist");
    assert_status(folder, "critical_kappa_pcac", "no_data");
}
END_TEST

/* At rest a free quark has exp(E) = 1 + m whatever the anisotropy, and m_PCAC = sinh(2 E) / 2. */
START_TEST(free_quarks_run_backwards_from_a_late_source) {
    const char *folder =
        free_run(48, "action: {masses: [0.25], boundary: [1, 1, 1, 0], xi0: 1.5, "
                     "links: {type: stout, rho: 0.1}, csw: 1, clover: exponential}\n"
                     "source: {position: [0, 0, 0, 46]}");
    const double m = 2 * log(1.25);
    assert_status(folder, "pion", "ok");
    ck_assert_double_eq_tol(csv_number(folder, "pion", "value"), m, 1e-3 * m);
    ck_assert_double_eq_tol(csv_number(folder, "pcac", "value"), sinh(m) / 2, 1e-3 * m);
    assert_status(folder, "nucleon", "no_data");
    assert_caveat(folder, "run_warning", false);
    for (const char *const *part = ARGUMENTS("exponentiated clover", "stout links (rho 0.1",
                                             "boundary 0", "ξ<sub>0</sub> = 1.5");
         *part; part++)
        assert_contains(page_of(folder), *part);
}
END_TEST

/* A free quark at rest has the propagator exp(-E t) (1 + g_t) / (2 volume (1 + m)), with
 * exp(E) = 1 + m. */
START_TEST(free_quarks_have_known_mesons_and_currents) {
    const char *folder =
        free_run(48, text("action: {masses: [0.3, 0.5], boundary: [1, 1, 1, %d]}\nmeasure: "
                          "{unequal_masses: true, "
                          "three_point: [{separation: 20, spectator: 1, forward: 0}]}",
                          _i - 1));
    const double m = log(1.3 * 1.5), amplitude = 6 / (8 * 1.3 * 1.5);
    const struct {
        const char *row;
        double truth;
    } rows[] = {{"pion_unequal", m},
                {"z_v", 1.3},
                {"vector_ratio,0.116279069767", 1 / 1.3},
                {"vector_ratio,0.111111111111", 1 / sqrt(1.3 * 1.5)},
                {"decay_constant_bare_unequal", sqrt(2 * amplitude / m)}};
    /* Between walls there is no decay constant. */
    for (int i = 0; i < 5 - _i; i++) {
        assert_status(folder, rows[i].row, "ok");
        ck_assert_double_eq_tol(csv_number(folder, rows[i].row, "value"), rows[i].truth,
                                2e-3 * rows[i].truth);
    }
}
END_TEST

/* As above, with cosh E = 1.25 and 5 / 3. */
START_TEST(free_twisted_pairs_have_a_known_decay_constant) {
    const char *folder = free_run(32, text("action: {masses: [0.25, %.15f, 0.25], twisted_masses: "
                                           "[0.75, %.15f, -0.75]}\nmeasure: {unequal_masses: true}",
                                           2.0 / 3, 4.0 / 3));
    const double m = log(2 * 3), amplitude = 6 / (8 * 1.25 * 5 / 3);
    const double f = (0.75 + 4.0 / 3) * sqrt(2 * m * amplitude) / (m * sinh(m));
    assert_status(folder, "decay_constant_unequal", "ok");
    ck_assert_double_eq_tol(csv_number(folder, "decay_constant_unequal", "value"), f, 1e-3 * f);
    ck_assert_ptr_null(csv_text(folder, "decay_constant_unequal", 1, "value"));
    assert_contains(csv_of(folder), "their mu have one sign");
}
END_TEST

/* Free quarks have cosh E = 1 + (m^2 + mu^2) / (2 + 2 m), and the pion 2 E. */
START_TEST(mu_is_tuned_where_kappa_is_fixed) {
    const char *folder =
        free_run(32, "action: {masses: [0.25], twisted_masses: [-0.7, -0.8, -0.75, -0.85, 0.77]}");
    report_with(folder, "--target", text("%.9f", 2 * acosh(1 + (0.0625 + 0.78 * 0.78) / 2.5)));
    assert_status(folder, "tuned_twisted_mass", "ok");
    ck_assert_double_eq_tol(csv_number(folder, "tuned_twisted_mass", "value"), -0.78, 1e-3);
    ck_assert_double_eq(csv_number(folder, "tuned_twisted_mass", "bare_mass"), 0.25);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, free_quarks_have_known_mesons_and_currents, 0, 2);
    tcase_add_test(tests, free_twisted_pairs_have_a_known_decay_constant);
    tcase_add_test(tests, mu_is_tuned_where_kappa_is_fixed);
    tcase_add_test(tests, mirror_images_are_averaged);
    tcase_add_test(tests, other_distances_and_boundaries_are_not);
    tcase_add_test(tests, the_decay_constant_needs_maximal_twist);
    tcase_add_loop_test(tests, the_decay_constant_needs_a_known_normalisation, 0, 3);
    tcase_add_test(tests, light_in_temporal_units_may_be_heavy);
    tcase_add_test(tests, free_twisted_quarks_have_a_known_decay_constant);
    tcase_add_test(tests, free_quarks_run_backwards_from_a_late_source);
}

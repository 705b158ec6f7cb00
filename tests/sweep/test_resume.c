/* Running the same command again. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "src/results/catalogue.h"
#include "tests/support/campaigns.h"
#include "tests/support/grown.h"

static bool was_resumed(const char *folder, int configuration) {
    return cJSON_HasObjectItem(summary_entry(sweep_summary(folder, "out"), configuration),
                               "resumed");
}

START_TEST(whole_results_are_kept_and_the_rest_made) {
    const char *folder = sweep_folder(tiny_lattice, 5), *scidac = "output.propagators=scidac";
    assert_exit(SWEEP(folder, "--set", scidac), 0);
    const char *stamp = file_stamp(folder, "out/conf.0.h5"), *all = folder_listing(folder, "out");
    const double hops = qs_entry_number(summary_entry(sweep_summary(folder, "out"), 0), "hops");
    ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    ck_assert_int_eq(unlink(text("%s/out/conf.1.h5", folder)), 0);
    ck_assert_int_eq(truncate(text("%s/out/conf.2.h5", folder), 10000), 0);
    write_gauge(text("%s/conf.4", folder), tiny_lattice, WEAK_FIELD, 0);

    const program_result again = SWEEP(folder, "--set", scidac, "--set", "solver.method=gmres");
    assert_exit(again, 0);
    assert_contains(again.err, "the gauge data have changed");
    for (int i = 0; i < 5; i++)
        ck_assert(was_resumed(folder, i) == (i == 0 || i == 3));
    ck_assert_str_eq(file_stamp(folder, "out/conf.0.h5"), stamp);
    const int before_summary = (int)(strlen(all) - strlen("summary.json"));
    ck_assert_str_eq(folder_listing(folder, "out"),
                     text("%.*sdamaged replaced summary.json", before_summary, all));
    ck_assert_double_eq(qs_entry_number(summary_entry(sweep_summary(folder, "out"), 0), "hops"),
                        hops);
    assert_same_results(folder, "out/conf.4.h5", "out/conf.0.h5");
}
END_TEST

#define SCIDAC "--set=output.propagators=scidac"

START_TEST(deleted_propagators_leave_the_correlators_done) {
    const char *folder = sweep_folder(tiny_lattice, 1), *out = text("%s/out", folder);
    assert_exit(SWEEP(folder, SCIDAC), 0);
    const char *stamp = file_stamp(out, "conf.0.h5");
    for (int mass = 0; mass < 2; mass++)
        ck_assert_int_eq(unlink(text("%s/conf.0.m%d.lime", out, mass)), 0);
    ck_assert_str_eq(counts_of(status_of(folder)), "1 0 0 0");
    for (int lost = 0; lost < 2; lost++) {
        ck_assert(!lost || unlink(text("%s/summary.json", out)) == 0);
        const program_result run = SWEEP(folder, SCIDAC, lost ? "--force" : NULL);
        assert_exit(run, 0);
        ck_assert_int_eq(count_solved(run), 0);
        ck_assert_str_eq(file_stamp(out, "conf.0.h5"), stamp);
    }

    /* A new mass needs none of them, and the one that is left gets its new index. */
    const char *before = snapshot(out), *masses = "--set=action.masses=[2, 0.5, 0.2, 1]";
    assert_exit(SWEEP(folder, SCIDAC, masses), 0);
    ck_assert_str_eq(folder_listing(out, "."),
                     "conf.0.h5 conf.0.m0.lime conf.0.m3.lime summary.json");
    assert_bits_kept(before, out, "conf.0");

    /* A new sink needs them all. */
    const char *sink = "--set=measure.sinks=[{steps: 2}]";
    assert_exit(SWEEP(folder, SCIDAC, masses, sink), 0);
    assert_exit(SWEEP(folder, SCIDAC, masses, sink, "--set=output.directory=anew"), 0);
    assert_reads_like(out, text("%s/anew", folder), "conf.0");
}
END_TEST

/* The first two are kappa 0.12 to 13 digits, and the last is not. */
static const struct {
    const char *mass;
    int solved;
} respellings[] = {{"0.1666666666667", 0}, {"0.1666666666666", 0}, {"0.16666666667", 1}};

static int count_reported_masses(const char *folder) {
    qs_error error;
    qs_catalogue catalogue;
    ASSERT_OK(qs_catalogue_read(text("%s/out", folder), &catalogue, &error));
    int distinct = 1;
    for (int i = 1; i < catalogue.mass_count; i++)
        distinct += !qs_is_same_mass(catalogue.masses[0], catalogue.masses[i]);
    ck_assert_int_eq(distinct, catalogue.mass_count);
    qs_catalogue_free(&catalogue);
    return distinct;
}

START_TEST(a_kappa_and_its_mass_are_one_quark) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(run_with(folder, "out", "action: {kappas: [0.12]}"), 0);
    const program_result run =
        run_with(folder, "out", text("action: {masses: [%s]}", respellings[_i].mass));
    assert_exit(run, 0);
    ck_assert_int_eq(count_solved(run), respellings[_i].solved);
    ck_assert_str_eq(counts_of(status_of(folder)), "1 0 0 0");
    ck_assert_int_eq(count_reported_masses(folder), 1 + respellings[_i].solved);
}
END_TEST

/* Each of the two is within the tolerance of the first value, but not of the other. */
START_TEST(a_mass_keeps_its_value_as_the_result_grows) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(run_with(folder, "out", "action: {masses: [1]}"), 0);
    assert_exit(run_with(folder, "out", "action: {masses: [1.0000000000015, 2]}"), 0);
    assert_exit(run_with(folder, "out", "action: {masses: [0.9999999999985, 3]}"), 0);
    ck_assert_uint_eq(read_dataset(folder, "out/conf.0.h5", "mesons/pion").rows, 3);
    assert_exit(RUN_PROGRAM("report", text("%s/out", folder)), 0);
}
END_TEST

static const struct {
    const char *setting, *key;
} changes[] = {{"action.csw=1", "action.csw"},
               {"action.twist=[0, 0.1, 0, 0]", "action.twist"},
               {"source.position=[0, 0, 0, 1]", "source.position"},
               {"source.type=z2", "source.type"},
               {"gauge.fix=landau", "gauge.fix"},
               {"measure.sink_steps=1", "measure.sink_steps"},
               {"solver.tolerance=1e-11", "solver.tolerance"},
               {"output.propagators=hdf5", "output.propagators"}};

START_TEST(results_of_other_settings_are_neither_used_nor_touched) {
    const char *folder = sweep_folder(tiny_lattice, 2);
    assert_exit(SWEEP(folder, "--set", "gauge.files=conf.0"), 0);
    const char *result = file_stamp(folder, "out/conf.0.h5");
    const char *summary = file_stamp(folder, "out/summary.json");
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        const program_result run = SWEEP(folder, "--set", changes[i].setting);
        assert_exit(run, 2);
        assert_contains(run.err, changes[i].key);
        assert_contains(run.err, "--force");
    }
    assert_exit(SWEEP(folder, "--set", "gauge.files=conf.1", "--set", "action.csw=1"), 2);
    ck_assert_str_eq(file_stamp(folder, "out/conf.0.h5"), result);
    ck_assert_str_eq(file_stamp(folder, "out/summary.json"), summary);
    ck_assert_str_eq(folder_listing(folder, "out"), "conf.0.h5 summary.json");
}
END_TEST

START_TEST(force_replaces_other_settings_and_still_resumes) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(SWEEP(folder, "--set", "output.propagators=scidac"), 0);
    assert_exit(SWEEP(folder, "--set", "action.masses=0.3", "--force"), 0);
    ck_assert_str_eq(folder_listing(folder, "out"), "conf.0.h5 summary.json");
    ck_assert_uint_eq(read_dataset(folder, "out/conf.0.h5", "/mesons/pion").rows, 1);
    assert_exit(SWEEP(folder, "--set", "action.masses=0.3", "--force"), 0);
    ck_assert(was_resumed(folder, 0));
    assert_exit(
        SWEEP(folder, "--set", "action.masses=0.3", "--set", "solver.method=gmres", "--force"), 0);
    ck_assert(!was_resumed(folder, 0));
}
END_TEST

START_TEST(a_failed_mass_is_tried_again_by_another_solver) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    for (int round = 0; round < 2; round++) {
        assert_exit(SWEEP(folder, "--set", "solver.max_iterations=1"), 1);
        ck_assert_str_eq(summary_statuses(sweep_summary(folder, "out")), "iteration_limit");
        ck_assert(was_resumed(folder, 0) == round);
    }
    assert_exit(SWEEP(folder, NULL), 0);
}
END_TEST

START_TEST(a_changed_source_file_is_another_setting) {
    const char *folder = sweep_folder(tiny_lattice, 2);
    assert_exit(SWEEP(folder, "--set", "output.propagators=hdf5", "--set", "action.masses=1",
                      "--set", "output.directory=made"),
                0);
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(rename(text("%s/made/conf.%d.h5", folder, i), text("%s/b.h5", folder)), 0);
        const program_result run = SWEEP(folder, "--set", "source.type=file", "--set",
                                         "source.file=b.h5", "--set", "gauge.files=conf.0");
        assert_exit(run, i ? 2 : 0);
        ck_assert_int_eq(count_occurrences(run.err, "source.file_crc32"), i);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, whole_results_are_kept_and_the_rest_made);
    tcase_add_test(tests, deleted_propagators_leave_the_correlators_done);
    tcase_add_loop_test(tests, a_kappa_and_its_mass_are_one_quark, 0,
                        sizeof respellings / sizeof *respellings);
    tcase_add_test(tests, a_mass_keeps_its_value_as_the_result_grows);
    tcase_add_test(tests, results_of_other_settings_are_neither_used_nor_touched);
    tcase_add_test(tests, force_replaces_other_settings_and_still_resumes);
    tcase_add_test(tests, a_failed_mass_is_tried_again_by_another_solver);
    tcase_add_test(tests, a_changed_source_file_is_another_setting);
}

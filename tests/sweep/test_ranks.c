/* The program under a launcher gives what one process gives. */
#include <stdio.h>
#include <sys/stat.h>

#include "tests/support/sweeps.h"

static const int cube[4] = {4, 4, 4, 4};

static void assert_same_field(const cJSON *found, const cJSON *expected) {
    ck_assert_str_eq(qs_entry_text(found, "gauge_checksum"),
                     qs_entry_text(expected, "gauge_checksum"));
    ck_assert_str_eq(qs_entry_text(found, "gauge_fingerprint"),
                     qs_entry_text(expected, "gauge_fingerprint"));
    ck_assert_double_eq_tol(qs_entry_number(found, "plaquette"),
                            qs_entry_number(expected, "plaquette"), 1e-13);
}

START_TEST(the_grid_does_not_change_the_results) {
    static const struct {
        int ranks;
        const char *grid;
    } ways[] = {{0, "auto"}, {1, "auto"}, {2, "[1, 1, 1, 2]"}, {4, "[2, 1, 2, 1]"}};
    static const char *const datasets[] = {"/sources/0/propagator", "/sources/0/unequal_mesons/rho",
                                           "/sources/1/propagator", "/sources/1/mesons/pion",
                                           "/sources/1/baryons/nucleon"};
    const char *folder = sweep_folder(cube, 1);
    write_text(text("%s/run.yaml", folder),
               "gauge: {files: conf.0}\naction: {masses: [2, 3], csw: 1}\n"
               "source: [{type: z2}, {type: smeared, steps: 2, position: [3, 1, 2, 3]}]\n"
               "measure: {max_momentum_squared: 1, unequal_masses: true, sink_steps: 1}\n"
               "output: {propagators: hdf5}\n");
    for (int i = 0; i < 4; i++) {
        const char *output = text("way%d", i);
        assert_exit(SWEEP_ON_RANKS(ways[i].ranks, folder, "--set",
                                   text("parallel.grid=%s", ways[i].grid), "--set",
                                   text("output.directory=%s", output)),
                    0);
        for (int set = 0; i > 0 && set < 5; set++)
            assert_same_dataset(read_dataset(folder, text("%s/conf.0.h5", output), datasets[set]),
                                read_dataset(folder, "way0/conf.0.h5", datasets[set]), 1e-8);
        const cJSON *entry = summary_entry(sweep_summary(folder, output), 0);
        assert_same_field(entry, summary_entry(sweep_summary(folder, "way0"), 0));
        const double sent = qs_entry_number(cJSON_GetObjectItem(entry, "communication"), "bytes");
        ck_assert((sent > 0) == (ways[i].ranks > 1));
    }
}
END_TEST

/* One file is damaged, and a folder stands where another's result should go. */
START_TEST(groups_share_an_ensemble_and_one_summary) {
    const char *folder = sweep_folder(tiny_lattice, 5);
    assert_exit(SWEEP(folder, "--set", "output.directory=alone"), 0);
    write_text(text("%s/conf.3", folder), "not a gauge field");
    ck_assert_int_eq(mkdir(text("%s/out", folder), 0700), 0);
    ck_assert_int_eq(mkdir(text("%s/out/conf.2.h5", folder), 0700), 0);
    const program_result run = SWEEP_ON_RANKS(4, folder, "--set", "parallel.groups=2");
    ck_assert_int_ne(run.status, 0);
    ck_assert_int_eq(count_occurrences(run.err, "conf.3: bad_input"), 1);
    ck_assert_int_eq(count_occurrences(run.err, "2 of 5 configurations failed"), 1);
    const cJSON *summary = sweep_summary(folder, "out");
    ck_assert_str_eq(summary_statuses(summary), "converged converged io_error bad_input converged");
    ck_assert_double_eq(qs_entry_number(summary_entry(summary, 1), "ranks"), 2);

    write_gauge(text("%s/conf.3", folder), tiny_lattice, WEAK_FIELD, 3);
    ck_assert_int_eq(remove(text("%s/out/conf.2.h5", folder)), 0);
    const program_result resumed = SWEEP_ON_RANKS(2, folder, "--set", "parallel.groups=2");
    assert_exit(resumed, 0);
    ck_assert_int_eq(count_occurrences(resumed.err, "skipped"), 3);
    ck_assert_str_eq(folder_listing(folder, "out"), folder_listing(folder, "alone"));
    for (int i = 0; i < 5; i++)
        assert_same_results(folder, text("out/conf.%d.h5", i), text("alone/conf.%d.h5", i));
}
END_TEST

START_TEST(bad_input_gives_one_message) {
    static const char *const settings[] = {"parallel.grid=[2, 1, 1, 1]", "output.directory=conf.0"};
    const char *folder = sweep_folder(tiny_lattice, 1);
    const program_result run = SWEEP_ON_RANKS(2, folder, "--set", settings[_i]);
    assert_exit(run, 2);
    ck_assert_int_eq(count_occurrences(run.err, "quarkshift run:"), 1);
}
END_TEST

void add_tests(TCase *tests) {
    add_tests_on_ranks(tests, the_grid_does_not_change_the_results, 1);
    add_tests_on_ranks(tests, groups_share_an_ensemble_and_one_summary, 1);
    add_tests_on_ranks(tests, bad_input_gives_one_message, 2);
}

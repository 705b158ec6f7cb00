/* The report reads what a run writes. */
#include "tests/support/csv.h"
#include "tests/support/sweeps.h"

static const struct {
    const char *override, *present, *absent, *page;
} cases[] = {
    {"source=[{}, {position: [0, 0, 0, 1]}]", "nucleon_effective", "duplicate", "2 sources"},
    {"source.type=z2", "pcac_effective", "nucleon_effective", "z2 source"},
    {"measure.sink_steps=2", "rho_effective", "pcac_effective", "smeared sink"},
};

START_TEST(channels_follow_the_settings) {
    const char *folder = sweep_folder((int[]){2, 2, 2, 8}, 2);
    assert_exit(SWEEP(folder, "--set", cases[_i].override), 0);
    assert_exit(RUN_PROGRAM("report", text("%s/out", folder)), 0);
    const char *csv = read_file(text("%s/out/spectrum.csv", folder), NULL);
    assert_contains(csv, "\npion_effective,0.1,1,");
    assert_contains(csv, cases[_i].present);
    ck_assert(!strstr(csv, cases[_i].absent));
    const char *page = read_file(text("%s/out/report.html", folder), NULL);
    assert_contains(page, "2 × 2 × 2 × 8");
    assert_contains(page, "<polyline");
    assert_contains(page, cases[_i].page);
}
END_TEST

START_TEST(a_copy_and_a_damaged_gauge_file_are_flagged) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    size_t bytes;
    const char *content = read_file(text("%s/conf.0", folder), &bytes);
    write_file(text("%s/conf.1", folder), content, bytes);
    write_file(text("%s/conf.2", folder), content, bytes - 8);
    assert_exit(SWEEP(folder, NULL), 1);
    const program_result result = RUN_PROGRAM("report", text("%s/out", folder));
    assert_exit(result, 0);
    assert_contains(result.err, text("duplicate: %s/conf.1", folder));
    assert_contains(result.err, text("failed: %s/conf.2", folder));
}
END_TEST

START_TEST(fresh_noise_in_a_fixed_gauge_is_sound) {
    const char *top = sweep_folder((int[]){2, 2, 2, 8}, 2), *folder = text("%s/out", top);
    assert_exit(SWEEP(top, "--set", "source.type=z2", "--set", "gauge.fix=landau"), 0);
    ck_assert(!strstr(report(folder), "biased_source"));
    assert_caveat(folder, "same_noise", false);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, fresh_noise_in_a_fixed_gauge_is_sound);
    tcase_add_loop_test(tests, channels_follow_the_settings, 0, sizeof cases / sizeof *cases);
    tcase_add_test(tests, a_copy_and_a_damaged_gauge_file_are_flagged);
}

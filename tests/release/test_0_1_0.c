/* What release 0.1.0 wrote still opens, reports and resumes, and what it read still works. */
#include <stdlib.h>
#include <string.h>

#include "lattice/formats/gauge_file.h"
#include "src/results/catalogue.h"
#include "src/results/provenance.h"
#include "tests/support/grown.h"
#include "tests/support/releases.h"

#define RELEASE "0.1.0"

START_TEST(its_gauge_files_hold_the_same_field) {
    assert_gauge_files_hold_one_field(RELEASE, 0.5972466624122974);
}
END_TEST

static const struct {
    const char *name, *result;
    const char *datasets[6];
} runs[] = {{"sources",
             "nersc.64.h5",
             {"sources/0/mesons/pion", "sources/0/baryons/nucleon", "sources/1/unequal_mesons/rho",
              "sources/2/mesons/pion", "sources/2/unequal_mesons/pion"}},
            {"hdf5", "ildg.32.h5", {"mesons/pion", "propagator"}},
            {"scidac", "openqcd.64.h5", {"mesons/pion"}},
            {"interrupted", "milc.32.h5", {"mesons/pion", "mesons/axial_pion"}}};

START_TEST(its_results_report_and_resume) {
    enter_copy_of_release(RELEASE);
    const char *name = runs[_i].name;
    const cJSON *old = summary_entry(sweep_summary(".", name), 0);
    assert_exit(RUN_PROGRAM("report", name), 0);
    assert_contains(read_file(text("%s/spectrum.csv", name), NULL), "\npion_effective,");

    const program_result run = RUN_PROGRAM("run", text("%s.yaml", name));
    assert_exit(run, 0);
    ck_assert_int_eq(count_occurrences(run.err, "skipped"), 1);
    assert_untouched(text("%s/%s", name, runs[_i].result));
    if (cJSON_HasObjectItem(old, "propagator_bytes"))
        assert_untouched("scidac/openqcd.64.m0.lime");
    const cJSON *entry = summary_entry(sweep_summary(".", name), 0);
    for (const cJSON *item = old->child; item; item = item->next)
        ck_assert_msg(cJSON_IsString(item)
                          ? cJSON_HasObjectItem(entry, item->string)
                          : cJSON_Compare(item, cJSON_GetObjectItem(entry, item->string), true),
                      "%s has changed", item->string);
    assert_exit(RUN_PROGRAM("report", name), 0);
}
END_TEST

START_TEST(its_run_files_give_the_same_numbers_and_keys) {
    enter_copy_of_release(RELEASE);
    const char *name = runs[_i].name;
    assert_exit(RUN_PROGRAM("run", text("%s.yaml", name), "--set", "output.directory=anew"), 0);
    assert_keys_kept(sweep_summary(".", name), sweep_summary(".", "anew"), "summary");
    for (const char *const *set = runs[_i].datasets; *set; set++)
        assert_same_dataset(read_dataset("anew", runs[_i].result, *set),
                            read_dataset(name, runs[_i].result, *set),
                            strcmp(*set, "propagator") ? 1e-8 : 1e-6);
}
END_TEST

static const struct {
    const char *name, *gauge, *masses, *sources;
} growths[] = {{"sources", "nersc.64", "action.kappas=[0.1, 0.11, 0.12]",
                "source=[{type: z2, seed: 7}, {type: z2}, {type: point, position: [1, 0, 1, 2]}, "
                "{type: smeared, steps: 3, alpha: 0.1}]"},
               {"hdf5", "ildg.32", "action.masses=[0.5, 0.3]",
                "source=[{type: gaussian, radius: 1.5}, {type: z2}]"},
               {"scidac", "openqcd.64", "action.masses=[0.5, 0.3]",
                "source=[{type: point}, {type: momentum, momentum: [1, 0, 0]}]"}};

START_TEST(its_results_grow) {
    enter_copy_of_release(RELEASE);
    const char *name = growths[_i].name;
    for (int anew = 0; anew < 2; anew++)
        assert_exit(RUN_PROGRAM("run", text("%s.yaml", name), "--set", growths[_i].masses, "--set",
                                growths[_i].sources, "--set",
                                text("output.directory=%s", anew ? "anew" : name)),
                    0);
    assert_reads_like(name, "anew", growths[_i].gauge);
    assert_bits_kept(frozen_path(name), name, growths[_i].gauge);
    assert_exit(RUN_PROGRAM("report", name), 0);
}
END_TEST

static double csv_value(const char *csv, const char *start) {
    const char *row = strstr(csv, text("\n%s", start));
    ck_assert_msg(row, "no row starts with %s", start);
    return strtod(row + 1 + strlen(start), NULL);
}

START_TEST(its_report_has_the_same_columns_and_numbers) {
    enter_copy_of_release(RELEASE);
    const char *old = read_file("interrupted/spectrum.csv", NULL);
    assert_exit(RUN_PROGRAM("report", "interrupted", "--window", "1:2"), 0);
    const char *now = read_file("interrupted/spectrum.csv", NULL);
    ck_assert_mem_eq(now, old, strcspn(old, "\r\n"));
    for (const char *const *quantity =
             ARGUMENTS("pion", "rho", "pion_effective", "nucleon_effective", "pcac_effective");
         *quantity; quantity++) {
        const char *start = text("%s,0.116279069767,0.3,", *quantity);
        ck_assert_double_eq_tol(csv_value(now, start), csv_value(old, start), 1e-8);
    }
}
END_TEST

static qs_noise_verdict verdict_on(const char *folder) {
    qs_error error;
    qs_catalogue catalogue;
    ASSERT_OK(qs_catalogue_read(folder, &catalogue, &error));
    const qs_noise_verdict verdict = catalogue.configurations[0].noise;
    qs_catalogue_free(&catalogue);
    return verdict;
}

START_TEST(its_biased_noise_is_kept_but_never_resumed) {
    enter_copy_of_release(RELEASE);
    const char *name = _i ? "noise-fixed-in-file" : "noise-fixed-by-run",
               *run_file = text("%s.yaml", name);
    ck_assert_int_eq(verdict_on(name), _i ? QS_NOISE_UNCHECKED : QS_NOISE_BIASED);
    const program_result report = RUN_PROGRAM("report", name);
    assert_contains(text("%s%s", report.out, report.err), "same z2 noise");
    const program_result refused = RUN_PROGRAM("run", run_file);
    assert_exit(refused, _i ? 1 : 2);
    assert_contains(refused.err, "same z2 noise");
    assert_exit(RUN_PROGRAM("run", run_file, "--set", "action.masses=[0.3, 1]"), _i ? 1 : 2);
    assert_untouched(text("%s/%s", name, _i ? "conf.0000.h5" : "nersc.64.h5"));

    const program_result forced = RUN_PROGRAM("run", run_file, "--force");
    assert_exit(forced, 0);
    ck_assert_ptr_null(strstr(forced.err, "skipped"));
    ck_assert_int_eq(verdict_on(name), QS_NOISE_SOUND);
    assert_contains(RUN_PROGRAM("run", run_file).err, "skipped");
}
END_TEST

/* Its result has no signature, and its fixing took another number of steps. */
START_TEST(its_gribov_copy_is_recognised) {
    qs_error error;
    qs_gauge *gauge;
    qs_record record = {0};
    ASSERT_OK(qs_gauge_load("tests/release/0.1.0/gauge/nersc.64", NULL, &gauge, NULL, &error));
    ASSERT_OK(qs_gauge_fix(gauge, QS_FIX_COULOMB, 1e-10, 5000, &record.fixing, &error));
    qs_gauge_destroy(gauge);
    const cJSON *fixing = cJSON_GetObjectItem(
        result_json("tests/release/0.1.0/noise-fixed-by-run", "nersc.64", "record"),
        "gauge_fixing");
    ck_assert(qs_entry_number(fixing, "iterations") != record.fixing.iterations);
    ck_assert(qs_is_same_gauge_copy(fixing, &record));
    record.fixing.functional += 1e-7;
    ck_assert(!qs_is_same_gauge_copy(fixing, &record));
}
END_TEST

START_TEST(resuming_clears_its_noise_on_an_unfixed_field) {
    enter_copy_of_release(RELEASE);
    ck_assert_int_eq(verdict_on("sources"), QS_NOISE_UNCHECKED);
    assert_exit(RUN_PROGRAM("run", "sources.yaml"), 0);
    ck_assert_int_eq(verdict_on("sources"), QS_NOISE_SOUND);
}
END_TEST

START_TEST(its_flags_and_printed_keys_work) {
    enter_copy_of_release(RELEASE);
    ck_assert_int_eq(run_frozen_commands(), 4);
}
END_TEST

void add_tests(TCase *tests) {
    const int run_count = sizeof runs / sizeof *runs;
    tcase_add_test(tests, its_gauge_files_hold_the_same_field);
    tcase_add_loop_test(tests, its_results_report_and_resume, 0, run_count);
    tcase_add_loop_test(tests, its_run_files_give_the_same_numbers_and_keys, 0, run_count);
    tcase_add_loop_test(tests, its_results_grow, 0, sizeof growths / sizeof *growths);
    tcase_add_test(tests, its_report_has_the_same_columns_and_numbers);
    tcase_add_loop_test(tests, its_biased_noise_is_kept_but_never_resumed, 0, 2);
    tcase_add_test(tests, its_gribov_copy_is_recognised);
    tcase_add_test(tests, resuming_clears_its_noise_on_an_unfixed_field);
    tcase_add_test(tests, its_flags_and_printed_keys_work);
}

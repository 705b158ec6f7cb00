/* What release 0.2.0 wrote still opens, reports, resumes and grows, and what it read still works.
 */
#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/campaigns.h"
#include "tests/support/grown.h"
#include "tests/support/releases.h"

#define RELEASE "0.2.0"

START_TEST(its_gauge_files_hold_the_same_field) {
    assert_gauge_files_hold_one_field(RELEASE, 0.586133498815455);
}
END_TEST

static const cJSON *status_in(const char *name) {
    const program_result status = RUN_PROGRAM("status", name, "--json");
    assert_exit(status, 0);
    return lasting_json(status.out);
}

static void assert_results_untouched(const char *name) {
    glob_t files;
    ck_assert_int_eq(glob(frozen_path(text("%s/*.h5", name)), 0, NULL, &files), 0);
    glob(frozen_path(text("%s/*.lime", name)), GLOB_APPEND, NULL, &files);
    glob(frozen_path(text("%s/replaced/*/*", name)), GLOB_APPEND, NULL, &files);
    for (size_t i = 0; i < files.gl_pathc; i++)
        assert_untouched(files.gl_pathv[i] + strlen(frozen_path("")));
    globfree(&files);
}

static const struct {
    const char *name, *counts; /* done, running, failed, missing */
} finished[] = {{"grown", "2 0 0 0"},     {"twisted", "1 0 0 0"},      {"scidac", "1 0 0 0"},
                {"failed", "0 0 1 0"},    {"close-masses", "1 0 0 0"}, {"streams", "4 0 0 0"},
                {"displaced", "2 0 0 0"}, {"job-numbers", "4 0 0 0"}};

START_TEST(its_finished_folders_open_and_are_left_alone) {
    enter_copy_of_release(RELEASE);
    const char *name = finished[_i].name;
    for (int resumed = 0; resumed < 2; resumed++) {
        if (resumed) {
            const program_result run = RUN_PROGRAM("run", text("%s.yaml", name));
            assert_exit(run, strcmp(name, "failed") == 0);
            ck_assert_int_eq(count_solved(run), 0);
        }
        ck_assert_str_eq(counts_of(status_in(name)), finished[_i].counts);
        assert_exit(RUN_PROGRAM("report", name), 0);
        assert_contains(read_file(text("%s/spectrum.csv", name), NULL), "\npion_effective,");
        assert_results_untouched(name);
    }
}
END_TEST

START_TEST(its_named_streams_stay_apart) {
    enter_copy_of_release(RELEASE);
    assert_exit(RUN_PROGRAM("run", "streams.yaml"), 0);
    const cJSON *streams = qs_entry_list(status_in("streams"), "streams");
    ck_assert_int_eq(cJSON_GetArraySize(streams), 2);
    ck_assert_str_eq(counts_of(streams->child), "2 0 0 0");
}
END_TEST

static const struct {
    const char *name, *datasets[8];
} runs[] = {
    {"grown",
     {"sources/0/baryons/nucleon", "sources/0/three_point/0/local", "sources/1/sinks/0/mesons/rho",
      "sources/1/three_point/0/conserved", "sources/2/unequal_mesons/pion",
      "sources/3/mesons/axial_pion", "sources/3/three_point/0/two_point"}},
    {"twisted", {"mesons/pion", "propagator"}},
    {"scidac", {"mesons/pion", "baryons/nucleon"}}};

START_TEST(its_run_files_give_the_same_numbers_and_keys) {
    enter_copy_of_release(RELEASE);
    const char *name = runs[_i].name;
    assert_exit(RUN_PROGRAM("run", text("%s.yaml", name), "--set", "output.directory=anew"), 0);
    assert_keys_kept(sweep_summary(".", name), sweep_summary(".", "anew"), "summary");
    for (const char *const *set = runs[_i].datasets; *set; set++)
        assert_same_dataset(read_dataset("anew", "conf.0000.h5", *set),
                            read_dataset(name, "conf.0000.h5", *set), 1e-7);
}
END_TEST

/* The sinks are measured on the stored propagators. */
static const char *const growths[][2] = {{"grown", "action.kappas=[0.105, 0.12, 0.1, 0.11]"},
                                         {"twisted", "measure.sinks=[{steps: 2}]"},
                                         {"scidac", "measure.sinks=[{steps: 2}]"},
                                         {"scidac", "action.masses=[0.5, 0.3]"}};

START_TEST(its_results_grow) {
    enter_copy_of_release(RELEASE);
    const char *name = growths[_i][0], *run_file = text("%s.yaml", name);
    /* The three-point function names its masses by their places in the list. */
    const char *same = _i == 0 ? "measure.three_point.0.forward=3" : "solver.method=auto";
    for (int anew = 0; anew < 2; anew++) {
        const program_result run =
            RUN_PROGRAM("run", run_file, "--set", growths[_i][1], "--set", same, "--set",
                        text("output.directory=%s", anew ? "anew" : name));
        assert_exit(run, 0);
        ck_assert_ptr_null(strstr(run.err, "solved again"));
    }
    assert_reads_like(name, "anew", "conf.0000");
    assert_bits_kept(frozen_path(name), name, "conf.0000");
}
END_TEST

START_TEST(its_killed_job_is_taken_up) {
    enter_copy_of_release(RELEASE);
    ck_assert_str_eq(counts_of(status_in("killed")), "1 0 0 2");
    const program_result run = RUN_PROGRAM("run", "killed.yaml");
    assert_exit(run, 0);
    ck_assert_int_eq(count_solved(run), 2);
    assert_untouched("killed/conf.0000.h5");
    ck_assert_str_eq(folder_listing(".", "killed"),
                     "conf.0000.h5 conf.0001.h5 conf.0002.h5 summary.json");
}
END_TEST

/* One was killed before it had saved its list of renamings, the other halfway through them. */
START_TEST(its_half_finished_growth_is_completed) {
    enter_copy_of_release(RELEASE);
    const char *name = _i ? "growing-late" : "growing-early", *run_file = text("%s.yaml", name);
    assert_exit(RUN_PROGRAM("report", name), 0);
    assert_exit(RUN_PROGRAM("run", run_file), 0);
    assert_exit(RUN_PROGRAM("run", run_file, "--set", "output.directory=anew"), 0);
    assert_exit(RUN_PROGRAM("report", "anew"), 0);
    assert_reads_like(name, "anew", "conf.0000");
    assert_bits_kept(frozen_path(name), name, "conf.0000");
    assert_same_as_frozen(text("%s/conf.0000.m1.lime", name), "growing-early/conf.0000.m0.lime");
}
END_TEST

/* The start of the next cell. No cell before the value is quoted. */
static const char *after_cells(const char *row, int count) {
    for (; count > 0; count--)
        row = strchr(row, ',') + 1;
    return row;
}

/* Whether a row starts with the same quantity, kappa and mass, and has the same value. */
static bool has_row_like(const char *csv, const char *old) {
    const char *value = after_cells(old, 3), *start = text("\n%.*s", (int)(value - old), old);
    for (const char *row = csv; (row = strstr(row, start)); row++)
        if (fabs(strtod(row + strlen(start), NULL) - strtod(value, NULL)) <=
            1e-8 * fabs(strtod(value, NULL)))
            return true;
    return false;
}

START_TEST(its_flags_printed_keys_and_report_rows_are_kept) {
    enter_copy_of_release(RELEASE);
    char *old = read_file("grown/spectrum.csv", NULL);
    ck_assert_int_eq(remove("grown/spectrum.csv"), 0);
    ck_assert_int_eq(run_frozen_commands(), 4);
    const char *now = read_file("grown/spectrum.csv", NULL), *columns = strsep(&old, "\n");
    ck_assert_mem_eq(now, columns, strcspn(columns, "\r"));
    int rows = 0;
    for (const char *row; (row = strsep(&old, "\n")) && *row; rows++)
        ck_assert_msg(has_row_like(now, row), "this row is gone: %s", row);
    ck_assert_int_gt(rows, 100);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, its_gauge_files_hold_the_same_field);
    tcase_add_loop_test(tests, its_finished_folders_open_and_are_left_alone, 0,
                        sizeof finished / sizeof *finished);
    tcase_add_test(tests, its_named_streams_stay_apart);
    tcase_add_loop_test(tests, its_run_files_give_the_same_numbers_and_keys, 0,
                        sizeof runs / sizeof *runs);
    tcase_add_loop_test(tests, its_results_grow, 0, sizeof growths / sizeof *growths);
    tcase_add_test(tests, its_killed_job_is_taken_up);
    tcase_add_loop_test(tests, its_half_finished_growth_is_completed, 0, 2);
    tcase_add_test(tests, its_flags_printed_keys_and_report_rows_are_kept);
}

/* quarkshift report, on folders of known content. */
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/csv.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/synthetic.h"

static void assert_agrees(const char *folder, const char *start, double truth, double most_error) {
    const double error = csv_number(folder, start, "error");
    ck_assert_msg(error > 0 && error < most_error, "%s has the error %g", start, error);
    ck_assert_double_eq_tol(csv_number(folder, start, "value"), truth, 3.5 * error);
}

static void assert_true_spectrum(const char *folder) {
    for (const char *const *channel = ARGUMENTS("pion", "rho", "nucleon", "pcac"); *channel;
         channel++)
        for (int i = 0; i < SYNTHETIC_MASSES; i++) {
            const double truth = synthetic_mass(*channel, synthetic_kappas[i]);
            assert_agrees(folder, text("%s,%g", *channel, synthetic_kappas[i]), truth, truth / 50);
        }
    assert_agrees(folder, "critical_kappa", SYNTHETIC_CRITICAL_KAPPA, 1e-4);
    assert_agrees(folder, "critical_kappa_pcac", SYNTHETIC_CRITICAL_KAPPA, 1e-4);
}

START_TEST(known_masses_come_out) {
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = 24, .sources = _i, .noise = 0.03});
    const program_result result = RUN_PROGRAM("report", folder);
    assert_exit(result, 0);
    assert_contains(result.out, "critical kappa  0.15");
    assert_true_spectrum(folder);
    assert_contains(csv_of(folder), "quantity,kappa,bare_mass,value,error,t_min,t_max,chi2_per_dof,"
                                    "configurations,status,file,remark,");
    ck_assert_double_eq(csv_number(folder, "format_version", "value"), 2);
    ck_assert_double_eq_tol(csv_number(folder, "plaquette", "value"), 0.591, 1e-12);
    ck_assert_double_eq_tol(csv_number(folder, "plaquette", "error"),
                            sqrt(16e-6 * (1 + 3.0 / 24)) / 24, 1e-12);
    for (const char *const *part =
             ARGUMENTS("http:", "https:", "src=", "<script", "nan", "lagged c");
         *part; part++)
        ck_assert_msg(!strstr(page_of(folder), *part), "the page has %s", *part);
}
END_TEST

START_TEST(one_configuration_has_no_errors) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 1});
    assert_contains(RUN_PROGRAM("report", folder).out, "no errors to give");
    assert_contains(page_of(folder), "no errors to give");
    ck_assert_double_eq_tol(csv_number(folder, "pion,0.153", "value"),
                            synthetic_mass("pion", 0.153), 3e-3);
    ck_assert(isnan(csv_number(folder, "pion", "error")) &&
              isnan(csv_number(folder, "critical_kappa", "error")));
}
END_TEST

START_TEST(options_take_effect) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 12, .noise = 0.03});
    assert_exit(RUN_PROGRAM("report", folder, "--window", "nucleon=7:10", "--window", "1:4",
                            "--bin", "3", "--lightest", "2"),
                0);
    ck_assert(csv_number(folder, "nucleon", "t_min") == 7 &&
              csv_number(folder, "rho", "t_max") == 4);
    ck_assert_double_gt(csv_number(folder, "pion", "value"), synthetic_mass("pion", 0.153) + 0.1);
    ck_assert_double_lt(csv_number(folder, "plaquette", "error"), 1e-12); /* its period is 3 */
    assert_contains(page_of(folder), "t = 7–10");
    assert_contains(page_of(folder), "through 2 masses");
}
END_TEST

START_TEST(bad_options_write_nothing) {
    static const char *const cases[][3] = {{"--window", "4:17", "past half"},
                                           {"--window", "kaon=1:4", "pion="},
                                           {"--window", "5:5", "FIRST < LAST"},
                                           {"--bin", "2", "two bins"},
                                           {"--exclude", "other.*", "matches"}};
    const char *folder = synthetic_folder(&(synthetic_run){.count = 3});
    const program_result result = RUN_PROGRAM("report", folder, cases[_i][0], cases[_i][1]);
    assert_exit(result, 2);
    assert_contains(result.err, cases[_i][2]);
    ck_assert(!file_exists(text("%s/spectrum.csv", folder)));
}
END_TEST

START_TEST(failures_and_outliers_are_flagged) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 20,
                                                           .noise = 0.03,
                                                           .failed = 1,
                                                           .failed_mass = 2,
                                                           .outlier = 7,
                                                           .name_of_failed = "\"=<img a=\\\"b,\""});
    assert_exit(RUN_PROGRAM("report", folder), 0);
    assert_contains(csv_of(folder), ",0,failed,\"'=<img a=\"\"b,\",");
    assert_contains(csv_of(folder), ",1,mass_failed,\"ensemble/conf.2\",\"kappa 0.153 left out");
    assert_contains(csv_of(folder), ",1,outlier,\"ensemble/conf.7\"");
    ck_assert(!strstr(page_of(folder), "<img"));
    assert_contains(page_of(folder), "=&lt;img a=&quot;b,");
    assert_contains(page_of(folder), "Flagged configurations: 3 of 20");
    ck_assert_double_eq(csv_number(folder, "pion,0.155", "configurations"), 19);

    assert_exit(RUN_PROGRAM("report", folder, "--exclude", "conf.7"), 0);
    ck_assert_double_eq(csv_number(folder, "pion,0.155", "configurations"), 18);
    ck_assert_double_eq(csv_number(folder, "pion,0.153", "configurations"), 17);
    assert_true_spectrum(folder);
}
END_TEST

START_TEST(noise_gives_no_number) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 12, .noise = 1e3});
    assert_exit(RUN_PROGRAM("report", folder, "--window", "4:12"), 0);
    ck_assert(isnan(csv_number(folder, "pion", "value")) &&
              isnan(csv_number(folder, "critical_kappa", "value")));
    assert_contains(page_of(folder), "fit failed");
}
END_TEST

START_TEST(damaged_results_fail_alone) {
    enum { COUNT = 40 };
    const char *folder = synthetic_folder(&(synthetic_run){.count = COUNT, .noise = 0.03});
    size_t bytes;
    qs_random random = {5};
    for (int number = 5; number <= COUNT; number++) {
        const char *path = text("%s/conf.%d.h5", folder, number);
        char *content = read_file(path, &bytes);
        for (int i = 0; number > 5 && i < 8; i++)
            content[qs_random_bits(&random) % 2000] = (char)qs_random_bits(&random);
        write_file(path, content, number > 5 ? bytes : bytes / 2);
    }
    ck_assert_int_eq(unlink(text("%s/conf.1.h5", folder)), 0);
    assert_exit(RUN_PROGRAM("report", folder), 1);
    assert_contains(csv_of(folder), "unreadable,\"ensemble/conf.1\",\"conf.1.h5: No such file");
    assert_contains(csv_of(folder), "unreadable,\"ensemble/conf.5\",\"conf.5.h5: it does not open");
    ck_assert_double_ge(csv_number(folder, "pion", "configurations"), 3);
}
END_TEST

static const struct {
    const char *summary, *message;
    int status;
} summaries[] = {
    {"", "not valid JSON", 2},
    {"{\"configurations\": [{\"file\"", "not valid JSON", 2},
    {"[1, 2]", "no object", 2},
    {"{}", "0 configurations", 2},
    {"{\"format_version\": 2}", "newer", 2},
    {"{\"configurations\": [{\"masses\": [{\"kappa\": \"a\"}]}]}", "masses[0]", 2},
    {"{\"configurations\": [1, null, {\"file\": 2, \"masses\": 3}], \"settings\": [[]]}",
     "no configuration has a usable result", 1},
    {"{\"configurations\": [{\"result\": \"conf.1.h5\", \"masses\": [{\"mass\": 1, \"kappa\": 0.1,"
     " \"history\": [[1e308, -1], 2, []]}]}]}",
     "its masses are not the summary's", 1}};

START_TEST(damaged_summaries_give_a_message) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 1});
    write_text(text("%s/summary.json", folder), summaries[_i].summary);
    const program_result result = RUN_PROGRAM("report", folder);
    assert_exit(result, summaries[_i].status);
    assert_contains(result.err, summaries[_i].message);
}
END_TEST

START_TEST(a_missing_folder_and_a_failed_write) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 1});
    assert_exit(RUN_PROGRAM("report", text("%s/lost", folder)), 2);
    ck_assert_int_eq(mkdir(text("%s/report.html", folder), 0700), 0);
    const program_result result = RUN_PROGRAM("report", folder);
    assert_exit(result, 1);
    assert_contains(result.err, "report.html");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, known_masses_come_out, 1, 3);
    tcase_add_test(tests, one_configuration_has_no_errors);
    tcase_add_test(tests, options_take_effect);
    tcase_add_loop_test(tests, bad_options_write_nothing, 0, 5);
    tcase_add_test(tests, failures_and_outliers_are_flagged);
    tcase_add_test(tests, noise_gives_no_number);
    tcase_add_test(tests, damaged_results_fail_alone);
    tcase_add_loop_test(tests, damaged_summaries_give_a_message, 0,
                        sizeof summaries / sizeof *summaries);
    tcase_add_test(tests, a_missing_folder_and_a_failed_write);
}

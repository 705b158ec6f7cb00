/* What happens to a run that is left alone: kills, signals, rivals and limits. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "src/results/folder.h"
#include "tests/support/sweeps.h"

/* Lattices this small gain nothing from threads. */
static void one_thread(void) {
    setenv("OMP_NUM_THREADS", "1", 1);
}

static program_process start_in(const char *folder, const char *output, void (*prepare)(void)) {
    return program_start(0,
                         SWEEP_ARGUMENTS(folder, "--set", "output.propagators=scidac", "--set",
                                         "action.masses=[3, 2]", "--set",
                                         text("output.directory=%s", output)),
                         prepare);
}

static void wait_for_file(const char *folder, const char *name) {
    const char *path = text("%s/%s", folder, name);
    while (!file_exists(path))
        usleep(200);
}

static void assert_as_unbroken(const char *folder, const char *output, int configurations) {
    ck_assert_str_eq(folder_listing(folder, output), folder_listing(folder, "unbroken"));
    const cJSON *summary = sweep_summary(folder, output);
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(summary, "complete")));
    ck_assert_int_eq(count_occurrences(summary_statuses(summary), "converged"), configurations);
    for (int i = 0; i < configurations; i++)
        assert_same_results(folder, text("%s/conf.%d.h5", output, i),
                            text("unbroken/conf.%d.h5", i));
}

/* Each kill comes a random share of one configuration's time after a random milestone. */
START_TEST(fifty_kills_change_nothing) {
    static const char *const milestones[] = {".", "summary.json", "conf.0.m0.lime", "conf.0.h5",
                                             "conf.1.h5"};
    const char *folder = sweep_folder(tiny_lattice, 3);
    assert_exit(program_wait(start_in(folder, "unbroken", one_thread)), 0);
    const double span =
        qs_entry_number(summary_entry(sweep_summary(folder, "unbroken"), 1), "seconds");
    qs_random random = qs_random_stream(8, 0, 0);
    for (int round = 0, kills = 0; kills < 50; round++) {
        const char *output = text("round%d", round);
        const program_process victim = start_in(folder, output, one_thread);
        wait_for_file(folder, text("%s/%s", output, milestones[qs_random_bits(&random) % 5]));
        usleep((useconds_t)(1e6 * span * qs_random_uniform(&random)));
        kill(victim.pid, SIGKILL);
        kills += program_wait(victim).status == 128 + SIGKILL;
        if (file_exists(text("%s/%s/summary.json", folder, output)))
            summary_entry(sweep_summary(folder, output), 2);
        const program_result resumed = program_wait(start_in(folder, output, one_thread));
        assert_exit(resumed, 0);
        ck_assert_msg(!strstr(resumed.err, "damaged"), "%s", resumed.err);
        assert_as_unbroken(folder, output, 3);
    }
}
END_TEST

/* A run of minutes, for the tests that end it. */
static const char *endless_folder(void) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    write_gauge(text("%s/conf.1", folder), (int[4]){8, 8, 8, 8}, WEAK_FIELD, 1);
    write_text(text("%s/run.yaml", folder),
               "gauge: {files: conf.*}\naction: {masses: [-0.6, -0.61, -0.62, -0.63, -0.64]}\n"
               "solver: {method: gmres, preconditioner: none}\n");
    return folder;
}

START_TEST(a_signal_ends_the_run_and_keeps_finished_work) {
    const char *folder = endless_folder();
    const program_process run = program_start(0, SWEEP_ARGUMENTS(folder, NULL), one_thread);
    wait_for_file(folder, "out/conf.0.h5");
    usleep(100000);
    kill(run.pid, _i ? SIGINT : SIGTERM);
    const program_result result = program_wait(run);
    assert_exit(result, 1);
    assert_contains(result.err, "interrupted with 1 of 2");
    ck_assert_str_eq(folder_listing(folder, "out"), "conf.0.h5 summary.json");
    const cJSON *summary = sweep_summary(folder, "out");
    ck_assert(qs_entry_has_status(summary_entry(summary, 0), "converged"));
    ck_assert(cJSON_IsFalse(cJSON_GetObjectItem(summary, "complete")));
}
END_TEST

START_TEST(a_run_of_other_settings_is_turned_away) {
    const char *folder = endless_folder();
    const program_process first = program_start(0, SWEEP_ARGUMENTS(folder, NULL), one_thread);
    wait_for_file(folder, "out/summary.json");
    kill(first.pid, SIGSTOP);
    const program_result second = SWEEP(folder, "--force", "--set", "action.csw=1");
    kill(first.pid, SIGKILL);
    program_wait(first);
    assert_exit(second, 2);
    assert_contains(second.err, "another run");
    assert_exit(SWEEP(folder, "--set", "gauge.files=conf.0"), 0);
}
END_TEST

static void limit_file_size(void) {
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){400 << 10, 400 << 10});
}

/* The limit lets the files of the tiny lattices through, and stops the others part way. */
START_TEST(a_full_disk_leaves_no_partial_file) {
    const char *folder = sweep_folder(tiny_lattice, 3);
    write_gauge(text("%s/conf.1", folder), (int[4]){4, 4, 4, 4}, WEAK_FIELD, 1);
    const char *const *arguments =
        SWEEP_ARGUMENTS(folder, "--set", "action.masses=1", "--set",
                        _i ? "output.propagators=scidac" : "output.propagators=hdf5");
    const program_result run = program_wait(program_start(0, arguments, limit_file_size));
    assert_exit(run, 1);
    assert_contains(run.err, "File too large");
    ck_assert_str_eq(summary_statuses(sweep_summary(folder, "out")),
                     "converged io_error converged");
    ck_assert_ptr_null(strstr(folder_listing(folder, "out"), "conf.1"));
    assert_exit(program_wait(program_start(0, arguments, NULL)), 0);
}
END_TEST

START_TEST(a_read_only_folder_is_refused) {
    const char *folder = sweep_folder(tiny_lattice, 0);
    ck_assert(chmod(folder, 0555) == 0);
    /* The superuser may write anywhere, so this test's own process stops being it for a moment. */
    const bool superuser = getuid() == 0;
    ck_assert(!superuser || setreuid(65534, 0) == 0);
    qs_error error;
    const qs_status status = qs_folder_check(text("%s/out/deeper", folder), &error);
    ck_assert(!superuser || setreuid(0, 0) == 0);
    ck_assert(chmod(folder, 0700) == 0);
    ck_assert_int_eq(status, QS_IO_ERROR);
    assert_contains(error.message, "Permission denied");
}
END_TEST

/* AddressSanitizer reserves more addresses than any limit allows, and holds freed memory back. */
#ifndef __SANITIZE_ADDRESS__
static void limit_data(void) {
    one_thread();
    setrlimit(RLIMIT_DATA, &(struct rlimit){200 << 20, 200 << 20});
}

START_TEST(a_field_beyond_the_data_limit_is_refused_before_any_work) {
    const char *folder = sweep_folder(tiny_lattice, 3);
    write_gauge(text("%s/conf.1", folder), (int[4]){8, 8, 8, 16}, UNIT_FIELD, 1);
    const char *const *arguments =
        SWEEP_ARGUMENTS(folder, "--set", "action.masses=[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]",
                        "--set", "measure.unequal_masses=true");
    const program_result run = program_wait(program_start(0, arguments, limit_data));
    assert_exit(run, 2);
    assert_contains(run.err, "conf.1: the run does not fit in memory");
    ck_assert(!file_exists(text("%s/out", folder)));
}
END_TEST

/* A configuration's gauge field alone has 18 KiB, and its line in the summary under 3. */
START_TEST(memory_stays_flat_over_200_configurations) {
    const char *folder = sweep_folder(tiny_lattice, 200);
    assert_exit(program_wait(program_start(
                    0, SWEEP_ARGUMENTS(folder, "--set", "action.masses=[3, 2]"), one_thread)),
                0);
    const cJSON *summary = sweep_summary(folder, "out");
    const double early = qs_entry_number(summary_entry(summary, 19), "peak_memory");
    const double late = qs_entry_number(summary_entry(summary, 199), "peak_memory");
    ck_assert_double_gt(early, 1 << 20);
    ck_assert_double_lt(late - early, 180 * (8 << 10));
}
END_TEST
#endif

void add_tests(TCase *tests) {
    tcase_add_test(tests, fifty_kills_change_nothing);
    tcase_add_loop_test(tests, a_signal_ends_the_run_and_keeps_finished_work, 0, 2);
    tcase_add_test(tests, a_run_of_other_settings_is_turned_away);
    tcase_add_loop_test(tests, a_full_disk_leaves_no_partial_file, 0, 2);
    tcase_add_test(tests, a_read_only_folder_is_refused);
#ifndef __SANITIZE_ADDRESS__
    tcase_add_test(tests, a_field_beyond_the_data_limit_is_refused_before_any_work);
    tcase_add_test(tests, memory_stays_flat_over_200_configurations);
#endif
}

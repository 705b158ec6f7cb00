/* A folder over months: gauge files come, move and go, and the summary is lost. */
#include <fcntl.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "src/results/catalogue.h"
#include "src/results/h5.h"
#include "src/results/names.h"
#include "tests/support/campaigns.h"

#define FILES(pattern) "--set", text("gauge.files=%s", pattern)

static void assert_solves(program_result run, int count) {
    assert_exit(run, 0);
    ck_assert_msg(count_solved(run) == count, "not %d solved: %s", count, run.err);
}

static const char *result_stamps(const char *folder, int first, int count) {
    const char *all = "";
    for (int i = first; i < first + count; i++)
        all = text("%s %s", all, file_stamp(folder, text("out/conf.%d.h5", i)));
    return all;
}

static void copy_file(const char *folder, const char *from, const char *to) {
    size_t bytes;
    const char *content = read_file(text("%s/%s", folder, from), &bytes);
    write_file(text("%s/%s", folder, to), content, bytes);
}

START_TEST(staged_batches_add_up_in_monte_carlo_order) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 10, 2, 0);
    assert_solves(SWEEP(folder, NULL), 2);
    unstage(folder, "a", 10, 2);
    assert_solves(SWEEP(folder, NULL), 0);
    stage(folder, "a", 8, 2, 2);
    assert_solves(SWEEP(folder, FILES("[a/conf.11, a/conf.9, a/conf.8]")), 2);
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 8 9 10 11");
    const cJSON *summary = sweep_summary(folder, "out");
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(summary, "complete")));
    for (int i = 0; i < 4; i++)
        ck_assert_str_eq(qs_entry_text(summary_entry(summary, i), "result"),
                         text("conf.%d.h5", (int[]){11, 9, 8, 10}[i]));
    for (const char *const *files = ARGUMENTS("a/conf.12", "a/cnof.*"); *files; files++) {
        const program_result typo = SWEEP(folder, "--set", text("gauge.files=%s", *files));
        assert_exit(typo, 2);
        assert_contains(typo.err, *files);
    }
    stage(folder, "a", 10, 2, 0);
    assert_solves(SWEEP(folder, NULL), 0);
}
END_TEST

START_TEST(files_that_go_too_early_are_named) {
    const char *folder = campaign_folder("a/conf.*"), *out = text("%s/out", folder);
    const char *more = "action.masses=[3, 4]";
    stage(folder, "a", 0, 4, 0);
    assert_solves(SWEEP(folder, "--part", "1/2"), 2);
    unstage(folder, "a", 0, 2);
    assert_contains(RUN_PROGRAM("status", out).out, "conf.1: its gauge file has gone");
    const program_result next = SWEEP(folder, NULL);
    assert_solves(next, 1);
    assert_contains(next.err, "conf.1 went away unsolved");
    ck_assert_int_eq(count_occurrences(next.err, "went away"), 1);
    assert_contains(SWEEP(folder, "--set", more, "--dry-run").err,
                    "conf.0 went away with results that lack");
    assert_solves(SWEEP(folder, "--set", more), 2);
    assert_contains(RUN_PROGRAM("status", out).out, "conf.0: its result has yet to grow, so stage");
    stage(folder, "a", 0, 2, 0);
    assert_solves(SWEEP(folder, "--set", more), 2);
    ck_assert_str_eq(counts_of(status_of(folder)), "4 0 0 0");
}
END_TEST

START_TEST(a_file_that_moves_is_not_solved_again) {
    const char *folder = campaign_folder("'[ab]/*'");
    stage(folder, "a", 0, 3, 0);
    assert_solves(SWEEP(folder, NULL), 3);
    const char *stamps = result_stamps(folder, 0, 3);
    move_file(folder, "a", "b");
    move_file(folder, "b/conf.1", "b/renamed");
    assert_solves(SWEEP(folder, NULL), 0);
    ck_assert_str_eq(qs_entry_text(summary_entry(sweep_summary(folder, "out"), 2), "file"),
                     text("%s/b/renamed", folder));
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 0 1 2");

    move_file(folder, "b/conf.2", "b/conf.3"); /* each name now holds another's data */
    move_file(folder, "b/conf.0", "b/conf.2");
    stage(folder, "b", 0, 1, 50);
    assert_solves(SWEEP(folder, NULL), 1);
    ck_assert_str_eq(result_stamps(folder, 0, 3), stamps);
    ck_assert_str_eq(counts_of(status_of(folder)), "4 0 0 0");
}
END_TEST

START_TEST(a_copy_is_neither_solved_nor_counted) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 1, 2, 0);
    assert_solves(SWEEP(folder, NULL), 2);
    copy_file(folder, "a/conf.2", "a/conf.0");
    for (int round = 0; round < 2; round++) {
        const program_result run = SWEEP(folder, NULL);
        assert_solves(run, 0);
        assert_contains(run.err, "whose result is conf.2.h5");
        ck_assert_str_eq(summary_statuses(sweep_summary(folder, "out")),
                         "duplicate converged converged");
    }
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 1 2");
    ck_assert_str_eq(counts_of(status_of(folder)), "2 0 0 0");
    unstage(folder, "a", 2, 1);
    assert_solves(SWEEP(folder, "--set", "action.masses=[3, 4]"), 2);
    ck_assert_uint_eq(read_dataset(folder, "out/conf.2.h5", "/mesons/pion").rows, 2);
}
END_TEST

START_TEST(a_second_stream_changes_none_of_the_first) {
    const char *folder = campaign_folder("'[ab]/conf.*'");
    stage(folder, "a", 0, 2, 0);
    assert_solves(SWEEP(folder, NULL), 2);
    const char *stamps = result_stamps(folder, 0, 2);
    if (_i)
        unstage(folder, "a", 0, 2);
    stage(folder, "b", 0, 3, 10);
    assert_solves(SWEEP(folder, NULL), 3);
    assert_solves(SWEEP(folder, FILES("b/conf.*")), 0);
    ck_assert_str_eq(result_stamps(folder, 0, 2), stamps);
    ck_assert_str_eq(folder_listing(folder, "out"),
                     "b_conf.0.h5 b_conf.1.h5 b_conf.2.h5 conf.0.h5 conf.1.h5 summary.json");
    assert_solves(SWEEP(folder, FILES("b/conf.1"), "--set", "output.directory=apart"), 1);
    assert_same_results(folder, "out/b_conf.1.h5", "apart/conf.1.h5");
    ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 0 1; b/conf.*: 0 1 2");
    assert_contains(RUN_PROGRAM("status", text("%s/out", folder)).out, "b/conf.*: 3 of 3 done");
}
END_TEST

START_TEST(changed_data_are_noticed_and_the_old_result_is_kept) {
    const char *folder = campaign_folder("a/conf.*"), *path = text("%s/a/conf.0", folder);
    stage(folder, "a", 0, 2, 0);
    assert_solves(SWEEP(folder, "--set", "output.propagators=scidac"), 2);
    const char *stamp = file_stamp(folder, "out/conf.0.h5");
    const char *field =
        qs_entry_text(summary_entry(sweep_summary(folder, "out"), 0), "gauge_fingerprint");
    struct stat before;
    ck_assert_int_eq(stat(path, &before), 0);
    stage(folder, "new", 0, 1, 7);
    copy_file(folder, "new/conf.0", "a/conf.0");
    ck_assert_int_eq(
        utimensat(AT_FDCWD, path, (struct timespec[]){before.st_atim, before.st_mtim}, 0), 0);
    const program_result run = SWEEP(folder, "--set", "output.propagators=scidac");
    assert_solves(run, 1);
    assert_contains(run.err, text("goes to replaced/%s", field));
    ck_assert_str_eq(folder_listing(folder, text("out/replaced/%s", field)),
                     "conf.0.h5 conf.0.m0.lime");
    ck_assert_str_eq(file_stamp(folder, text("out/replaced/%s/conf.0.h5", field)), stamp);
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 0 1");
    ck_assert_double_eq(qs_entry_number(status_of(folder), "replaced"), 1);
    assert_contains(RUN_PROGRAM("report", text("%s/out", folder)).out, "which are left out: 1.");
}
END_TEST

static const char *removable_files(const char *folder) {
    const char *all = "";
    const cJSON *row;
    cJSON_ArrayForEach(row, qs_entry_list(status_of(folder), "configurations")) {
        if (*qs_entry_text(row, "removable"))
            all = text("%s %s", all, qs_last_part(qs_entry_text(row, "removable")));
    }
    return all;
}

START_TEST(a_named_stream_may_come_at_the_same_paths) {
    const char *folder = campaign_folder("a/conf.*"), *second = "gauge.stream=r2";
    stage(folder, "a", 0, 2, 0);
    assert_solves(SWEEP(folder, NULL), 2);
    ck_assert_str_eq(removable_files(folder), " conf.0 conf.1");
    const char *stamps = result_stamps(folder, 0, 2);
    unstage(folder, "a", 0, 2);
    stage(folder, "a", 0, 3, 10);
    ck_assert_str_eq(removable_files(folder), "");
    assert_solves(SWEEP(folder, "--set", second, "--part", "1/2"), 2);
    ck_assert_str_eq(counts_of(status_of(folder)), "4 0 0 1");
    ck_assert_str_eq(removable_files(folder), " conf.0 conf.2");
    assert_solves(SWEEP(folder, "--set", second), 1);
    ck_assert_str_eq(result_stamps(folder, 0, 2), stamps);
    ck_assert_str_eq(folder_listing(folder, "out"),
                     "conf.0.h5 conf.1.h5 r2_conf.0.h5 r2_conf.1.h5 r2_conf.2.h5 summary.json");
    assert_solves(SWEEP(folder, FILES("a/conf.1"), "--set", "output.directory=apart"), 1);
    assert_same_results(folder, "out/r2_conf.1.h5", "apart/conf.1.h5");

    stage(folder, "b", 50, 1, 20); /* the name counts for more than folders and numbers */
    assert_solves(SWEEP(folder, FILES("b/conf.50"), "--set", second), 1);
    stage(folder, "a", 3, 1, 30);
    assert_solves(SWEEP(folder, FILES("a/conf.3"), "--set", "gauge.stream=r3"), 1);
    ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    ck_assert_str_eq(listed_results(folder),
                     "a/conf.* (r2): 0 1 2 50; a/conf.* (r3): 3; a/conf.*: 0 1");
    const program_result refused = SWEEP(folder, "--set", "gauge.stream=a/b");
    assert_exit(refused, 2);
    assert_contains(refused.err, "gauge.stream takes a name");
}
END_TEST

/* Changes one byte of the first such text in the file. Its settings lose their checksum first, as
 * those of release 0.2.0 have none. */
static void garble(const char *path, const char *key, size_t position) {
    const hid_t file = qs_h5_open(path, H5F_ACC_RDWR);
    ck_assert_int_ge(H5Adelete_by_name(file, "settings", "checksum", H5P_DEFAULT), 0);
    H5Fclose(file);
    size_t bytes;
    char *content = read_file(path, &bytes), *at = content;
    while (at < content + bytes && strncmp(at, key, strlen(key)) != 0)
        at++;
    ck_assert(at < content + bytes);
    at[position] = '7';
    write_file(path, content, bytes);
}

START_TEST(one_stray_result_does_not_outvote_the_rest) {
    const char *folder = campaign_folder("a/conf.*"), *path = text("%s/out/conf.1.h5", folder);
    stage(folder, "a", 0, 3, 0);
    assert_solves(SWEEP(folder, "--set", "measure.three_point=[{separation: 1}]"), 3);
    garble(path, _i ? "\"csw\":0" : "\"three_point\":", 6);
    const struct timespec later = {.tv_sec = time(NULL) + 100};
    ck_assert_int_eq(utimensat(AT_FDCWD, path, (struct timespec[]){later, later}, 0), 0);
    if (_i)
        ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 0 2");
}
END_TEST

START_TEST(garbled_settings_cost_only_their_own_result) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 3, 0);
    assert_solves(SWEEP(folder, NULL), 3);
    const char *key = _i % 2 ? "\"masses\":[3" : "\"kappas\":[0.0";
    garble(text("%s/out/conf.1.h5", folder), key, _i < 2 ? strlen(key) - 1 : 1);
    ck_assert_str_eq(counts_of(status_of(folder)), "2 0 0 1");
    const program_result report = RUN_PROGRAM("report", text("%s/out", folder));
    assert_exit(report, 1);
    assert_contains(report.err, "1 of the results could not be used");
    assert_solves(SWEEP(folder, NULL), 1);
    ck_assert_str_eq(counts_of(status_of(folder)), "3 0 0 0");
}
END_TEST

/* The names of the files that were opened since the last call, with spaces around. */
static const char *opened(int watcher) {
    _Alignas(struct inotify_event) char events[1 << 14];
    const char *all = " ";
    for (ssize_t bytes; (bytes = read(watcher, events, sizeof events)) > 0;)
        for (const char *at = events; at < events + bytes;) {
            const struct inotify_event *event = (const void *)at;
            all = text("%s%s ", all, event->len ? event->name : "");
            at += sizeof *event + event->len;
        }
    return all;
}

/* What keeps a large folder quick. */
START_TEST(a_restart_opens_no_file_that_is_unchanged) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 3, 0);
    assert_solves(SWEEP(folder, NULL), 3);
    const int watcher = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    ck_assert_int_ge(inotify_add_watch(watcher, text("%s/a", folder), IN_OPEN), 0);
    ck_assert_int_ge(inotify_add_watch(watcher, text("%s/out", folder), IN_OPEN), 0);
    ck_assert_int_eq(utimensat(AT_FDCWD, text("%s/a/conf.1", folder), NULL, 0), 0);
    assert_solves(SWEEP(folder, NULL), 0);
    const char *first = opened(watcher);
    ck_assert(strstr(first, " conf.1 ") && !strstr(first, "conf.0") && !strstr(first, "conf.2"));
    assert_solves(SWEEP(folder, NULL), 0);
    ck_assert_str_eq(counts_of(status_of(folder)), "3 0 0 0");
    ck_assert_ptr_null(strstr(opened(watcher), "conf."));
    close(watcher);
}
END_TEST

START_TEST(a_large_summary_is_not_written_after_every_configuration) {
    enum { COUNT = 66 };
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, COUNT, 0);
    ck_assert_int_eq(mkdir(text("%s/out", folder), 0700), 0);
    const int watcher = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    ck_assert_int_ge(inotify_add_watch(watcher, text("%s/out", folder), IN_MOVED_TO), 0);
    assert_solves(SWEEP(folder, "--part", "1/3"), COUNT / 3);
    ck_assert_int_lt(count_occurrences(opened(watcher), "summary.json"), COUNT / 3);
    close(watcher);
    ck_assert_int_eq(count_occurrences(summary_statuses(sweep_summary(folder, "out")), "converged"),
                     COUNT / 3);
}
END_TEST

static void damage_summary(const char *path, int way) {
    size_t bytes;
    char *content = read_file(path, &bytes);
    if (way == 1)
        bytes /= 2;
    if (way == 2)
        memcpy(strstr(content, "\"converged\""),
               (char[]){'"', 's', 't', 'a', 'g', 'n', 'a', 't', 'e', 'd'}, 10);
    if (way == 3)
        strstr(content, "\"index\"")[1] = 'x';
    write_file(path, content, bytes);
    if (way == 0)
        ck_assert_int_eq(unlink(path), 0);
}

START_TEST(the_summary_is_made_again_from_the_results) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 3, 0);
    assert_solves(SWEEP(folder, NULL), 3);
    unstage(folder, "a", 0, 2);
    const cJSON *before = sweep_summary(folder, "out");
    damage_summary(text("%s/out/summary.json", folder), _i);
    write_text(text("%s/out/.job.0123456789abcdef", folder), "{\"locks\n\n{\"entry\":{\"file\":");
    ck_assert_str_eq(counts_of(status_of(folder)), "3 0 0 0");
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 0 1 2");
    assert_solves(SWEEP(folder, NULL), 0);
    for (int i = 0; i < 3; i++)
        for (const cJSON *key = summary_entry(before, i)->child; key; key = key->next)
            ck_assert(cJSON_Compare(
                key,
                cJSON_GetObjectItem(summary_entry(sweep_summary(folder, "out"), (i + 1) % 3),
                                    key->string),
                true));
    ck_assert_str_eq(folder_listing(folder, "out"), "conf.0.h5 conf.1.h5 conf.2.h5 summary.json");
}
END_TEST

START_TEST(results_from_elsewhere_count_if_their_settings_suit) {
    const char *folder = campaign_folder("a/conf.*"), *there = "output.directory=there";
    stage(folder, "a", 0, 3, 0);
    assert_solves(SWEEP(folder, FILES("a/conf.0")), 1);
    assert_solves(SWEEP(folder, FILES("a/conf.1"), "--set", there, "--set", "action.masses=[4, 3]"),
                  1);
    copy_file(folder, "there/conf.1.h5", "out/theirs.h5");
    assert_solves(
        SWEEP(folder, FILES("a/conf.2"), "--set", there, "--set", "action.csw=1", "--force"), 1);
    copy_file(folder, "there/conf.2.h5", "out/clover.h5");
    write_text(text("%s/out/notes.h5", folder), "not a result");
    assert_solves(SWEEP(folder, FILES("a/conf.[01]")), 0);
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 0 1");
    qs_error error;
    qs_catalogue catalogue;
    ASSERT_OK(qs_catalogue_read(text("%s/out", folder), &catalogue, &error));
    ck_assert_int_eq(catalogue.mass_count, 2);
    ck_assert_str_eq(catalogue.configurations[1].result, "theirs.h5");
    ck_assert_str_eq(catalogue.configurations[2].status, "other_settings");
    qs_catalogue_free(&catalogue);
    const program_result refused = SWEEP(folder, NULL);
    assert_exit(refused, 2);
    assert_contains(refused.err, "clover.h5");
}
END_TEST

START_TEST(status_tells_each_state_and_the_times) {
    const char *folder = campaign_folder("a/conf.*"), *out = text("%s/out", folder);
    assert_exit(RUN_PROGRAM("status", out), 2);
    assert_exit(RUN_PROGRAM("status"), 2);
    stage(folder, "a", 0, 7, 0);
    write_text(text("%s/a/conf.2", folder), "no field");
    assert_exit(SWEEP(folder, "--part", "1/2"), 1);
    ck_assert_int_eq(unlink(text("%s/conf.6.h5", out)), 0);
    const char *listing = folder_listing(folder, "out"), *stamp = file_stamp(out, "summary.json");
    const cJSON *status = status_of(folder), *summary = sweep_summary(folder, "out");
    ck_assert_str_eq(counts_of(status), "2 0 1 4");
    const double each = (qs_entry_number(summary_entry(summary, 0), "seconds") +
                         qs_entry_number(summary_entry(summary, 4), "seconds")) /
                        2;
    ck_assert_double_eq_tol(qs_entry_number(status, "seconds_left"), 4 * each, 1e-9);
    ck_assert_double_ge(qs_entry_number(status, "seconds_spent"), 2 * each);
    ck_assert_str_eq(qs_entry_text(summary_entry(status, 2), "state"), "failed");
    const program_result shown = RUN_PROGRAM("status", out);
    assert_exit(shown, 0);
    for (const char *const *part = ARGUMENTS("done:    2 of 7", "failed:  1", "missing: 4",
                                             "conf.6: its result file has gone", "no job is at it");
         *part; part++)
        assert_contains(shown.out, *part);
    ck_assert_str_eq(folder_listing(folder, "out"), listing);
    ck_assert_str_eq(file_stamp(out, "summary.json"), stamp);

    const program_result dry =
        SWEEP(folder, FILES("a/conf.[04]"), "--set", "action.masses=[3, 4]", "--dry-run");
    assert_contains(dry.out, "2 results lack 1 mass");
    assert_solves(SWEEP(folder, FILES("a/conf.0"), "--set", "action.masses=[3, 4]"), 1);
    ck_assert_str_eq(counts_of(status_of(folder)), "1 0 1 5");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, staged_batches_add_up_in_monte_carlo_order);
    tcase_add_test(tests, files_that_go_too_early_are_named);
    tcase_add_test(tests, a_file_that_moves_is_not_solved_again);
    tcase_add_test(tests, a_copy_is_neither_solved_nor_counted);
    tcase_add_loop_test(tests, a_second_stream_changes_none_of_the_first, 0, 2);
    tcase_add_test(tests, changed_data_are_noticed_and_the_old_result_is_kept);
    tcase_add_test(tests, a_named_stream_may_come_at_the_same_paths);
    tcase_add_loop_test(tests, one_stray_result_does_not_outvote_the_rest, 0, 2);
    tcase_add_loop_test(tests, garbled_settings_cost_only_their_own_result, 0, 4);
    tcase_add_test(tests, a_restart_opens_no_file_that_is_unchanged);
    tcase_add_test(tests, a_large_summary_is_not_written_after_every_configuration);
    tcase_add_loop_test(tests, the_summary_is_made_again_from_the_results, 0, 4);
    tcase_add_test(tests, results_from_elsewhere_count_if_their_settings_suit);
    tcase_add_test(tests, status_tells_each_state_and_the_times);
}

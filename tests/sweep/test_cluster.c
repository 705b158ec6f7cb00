/* Job arrays where locks hold only within a node or are refused, and where clocks differ. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/results/lock.h"
#include "tests/support/grown.h"
#include "tests/support/jobs.h"

#define SCIDAC "--set", "output.propagators=scidac"
#define MASSES(list) "--set", text("action.masses=%s", list)

enum { HOUR = 3600, NEVER = 100000 };

/* The first three have one machine's name and boot id, and the rest a host for each job. */
static const lock_reach reaches[] = {LOCKS_LOCAL, LOCKS_REFUSED, LOCKS_IGNORED,
                                     LOCKS_LOCAL, LOCKS_REFUSED, LOCKS_SHARED};
enum { ONE_HOST_KINDS = 3, CLUSTER_KINDS = sizeof reaches / sizeof *reaches };

static node node_of(int kind, int number) {
    return (node){.locks = reaches[kind],
                  .host = kind < ONE_HOST_KINDS ? NULL : text("node%d", number)};
}

static node held(node where, const char *gate) {
    where.gate = gate;
    return where;
}

static node remote(const char *host, int timeout) {
    return (node){.locks = LOCKS_LOCAL, .host = host, .timeout = timeout};
}

static const char *ensemble(int count) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, count, 0);
    return folder;
}

/* Each job starts, and clears the folder, while those before it are writing. */
START_TEST(three_jobs_finish_eight_fields_once) {
    const int kind = _i / 2;
    const char *folder = ensemble(8);
    job jobs[3];
    for (int i = 0; i < 3; i++)
        jobs[i] = START_JOB(held(node_of(kind, i), while_writing(i)), folder,
                            _i % 2 ? text("--part=%d/3", (i + 1) % 3) : NULL);
    ck_assert_int_eq(count_files(folder, "out/.conf.*.tmp"), 3);
    ck_assert_int_eq(count_files(folder, "out/.job.*"), 3);
    ck_assert_str_eq(status_on(node_of(kind, 3), folder), "0 3 0 5 3");
    ck_assert_int_eq(finish_jobs(jobs, 3), 8);
    assert_finished(folder, 8);
}
END_TEST

START_TEST(jobs_that_start_together_do_nothing_twice) {
    enum { JOBS = 5, COUNT = 15 };
    const char *folder = ensemble(COUNT);
    job jobs[JOBS];
    for (int i = 0; i < JOBS; i++)
        jobs[i] = START_JOB(node_of(ONE_HOST_KINDS + i % 3, i), folder, SCIDAC);
    ck_assert_int_eq(finish_jobs(jobs, JOBS), COUNT);
    assert_finished(folder, COUNT);
}
END_TEST

START_TEST(a_part_takes_only_its_own_files) {
    const char *folder = ensemble(7);
    const node where = {.locks = LOCKS_REFUSED};
    const job first = START_JOB(held(where, while_writing(0)), folder, "--part=1/3");
    ck_assert_int_eq(count_solved(RUN_JOB(where, folder, "--part=3/3")), 2);
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 2 5");
    kill_job(first);
    ck_assert_int_eq(count_solved(RUN_JOB(where, folder, "--part=2/3")), 2);
    ck_assert_str_eq(status_on(where, folder), "4 0 0 3 0");
    ck_assert_int_eq(count_solved(RUN_JOB(where, folder, "--part=1/3")), 3);
    assert_finished(folder, 7);
}
END_TEST

/* Were the timeout waited for, the test would not end. */
START_TEST(on_its_own_node_a_killed_job_is_taken_up_at_once) {
    const char *folder = ensemble(2);
    const node where = {.locks = reaches[_i], .timeout = NEVER};
    const job first = START_JOB(held(where, while_writing(0)), folder, NULL);
    suspend_job(first);
    ck_assert_int_eq(count_solved(RUN_JOB(where, folder, NULL)), 1);
    ck_assert_str_eq(status_on(where, folder), "1 1 0 0 1");
    kill_job(first);
    ck_assert_str_eq(status_on(where, folder), "1 0 0 1 0");
    ck_assert_int_eq(count_solved(RUN_JOB(where, folder, NULL)), 1);
    assert_finished(folder, 2);
}
END_TEST

START_TEST(a_lock_that_was_seen_shows_death_at_once) {
    const char *folder = ensemble(2);
    const node one = {.host = "one", .timeout = NEVER}, two = {.host = "two"};
    const job first = START_JOB(held(one, while_writing(0)), folder, NULL);
    const job second = START_JOB(held(two, while_writing(1)), folder, NULL);
    kill_job(first);
    ck_assert_int_eq(finish_jobs(&second, 1), 2);
    assert_finished(folder, 2);
}
END_TEST

/* The dead job's clock may have been ahead, and it may have had other settings. */
START_TEST(a_job_killed_on_another_node_is_taken_up_after_its_timeout) {
    const char *folder = ensemble(2);
    node one = held(remote("one", 1), while_writing(0));
    one.clock = _i ? HOUR : 0;
    kill_job(START_JOB(one, folder, "--set", _i ? "action.csw=1" : "action.csw=0"));
    const program_result second = RUN_JOB(remote("two", 0), folder, NULL);
    assert_exit(second, 0);
    ck_assert_int_eq(count_solved(second), 2);
    assert_finished(folder, 2);
}
END_TEST

START_TEST(status_counts_a_silent_job_until_its_timeout) {
    const char *folder = ensemble(2);
    kill_job(START_JOB(held(remote("one", HOUR), while_writing(0)), folder, NULL));
    const char *before = folder_listing(folder, "out");
    node later = remote("login", 0);
    ck_assert_str_eq(status_on(later, folder), "0 1 0 1 1");
    later.clock = HOUR + 60;
    ck_assert_str_eq(status_on(later, folder), "0 0 0 2 0");
    ck_assert_str_eq(folder_listing(folder, "out"), before);
}
END_TEST

START_TEST(a_signal_ends_the_wait_for_a_silent_job) {
    const char *folder = ensemble(2);
    kill_job(START_JOB(held(remote("one", NEVER), while_writing(0)), folder, NULL));
    const job second = START_JOB(remote("two", 0), folder, NULL);
    wait_for_files(folder, "out/conf.1.h5", 1);
    kill(second.process.pid, SIGTERM);
    const program_result result = finish_job(second);
    assert_exit(result, 1);
    assert_contains(result.err, "interrupted with 1 of 2");
    ck_assert_int_eq(count_files(folder, "out/.conf.0.h5.*.tmp"), 1);
}
END_TEST

/* By the clocks, the first job has been silent for an hour. Only its heartbeat saves it, and that
 * must go on while its work stands still. */
START_TEST(a_wrong_clock_kills_no_job) {
    const char *folder = ensemble(2);
    node slow = held(remote("one", 0), while_writing(0));
    slow.clock = -HOUR;
    const job first = START_JOB(slow, folder, NULL);
    const program_result second = RUN_JOB(remote("two", 0), folder, NULL);
    ck_assert_int_eq(count_solved(second), 1);
    assert_contains(second.err, "1 configuration is left to other jobs");
    const program_result rival = RUN_JOB(remote("three", 0), folder, "--set", "action.csw=1");
    assert_exit(rival, 2);
    ck_assert_int_eq(finish_jobs(&first, 1), 1);
    assert_finished(folder, 2);
}
END_TEST

START_TEST(a_job_of_other_settings_is_refused_from_any_node) {
    const char *folder = ensemble(1);
    const job first = START_JOB(held(node_of(_i, 0), while_writing(0)), folder, NULL);
    const program_result rival = RUN_JOB(node_of(_i, 1), folder, "--set", "action.csw=1");
    assert_exit(rival, 2);
    assert_contains(rival.err, "another run fills the output folder");
    ck_assert_int_eq(finish_jobs(&first, 1), 1);
}
END_TEST

static void assert_has_all_masses(const char *folder) {
    assert_exit(SWEEP(folder, SCIDAC, MASSES("[4, 5, 3]"), "--set", "output.directory=anew"), 0);
    assert_reads_like(text("%s/out", folder), text("%s/anew", folder), "conf.0");
}

START_TEST(two_jobs_grow_one_result_in_turn) {
    const char *folder = ensemble(1);
    assert_exit(SWEEP(folder, SCIDAC), 0);
    const job first =
        START_JOB(held(remote("one", 0), while_writing(0)), folder, SCIDAC, MASSES("[5, 3]"));
    const program_result second = RUN_JOB(remote("two", 0), folder, SCIDAC, MASSES("[4]"));
    assert_contains(second.err, "1 configuration is left to other jobs");
    ck_assert_int_eq(finish_jobs(&first, 1), 1);
    assert_exit(RUN_JOB(remote("two", 0), folder, SCIDAC, MASSES("[4]")), 0);
    assert_has_all_masses(folder);
}
END_TEST

/* It wakes while the job that took its place is growing the same result. */
START_TEST(a_job_that_was_taken_for_dead_spoils_nothing) {
    const char *folder = ensemble(1);
    assert_exit(SWEEP(folder, SCIDAC), 0);
    const job first =
        START_JOB(held(remote("one", 1), while_writing(0)), folder, SCIDAC, MASSES("[4]"));
    suspend_job(first);
    const job second =
        START_JOB(held(remote("two", 0), "*renamings*.tmp"), folder, SCIDAC, MASSES("[5, 3]"));
    const program_result woken = finish_job(first);
    assert_exit(woken, 0);
    assert_contains(woken.err, "takes it for dead");
    ck_assert_int_eq(count_solved(woken), 0);
    ck_assert_int_eq(finish_jobs(&second, 1), 1);
    assert_exit(SWEEP(folder, SCIDAC, MASSES("[4]")), 0);
    assert_has_all_masses(folder);
}
END_TEST

START_TEST(a_failure_is_not_tried_again_on_another_node) {
    const char *folder = ensemble(3);
    write_text(text("%s/a/conf.0", folder), "no gauge field");
    const job first = START_JOB(held(remote("one", 0), while_writing(1)), folder, NULL);
    const program_result second = RUN_JOB(remote("two", 0), folder, NULL);
    ck_assert_ptr_null(strstr(second.err, "conf.0: bad_input"));
    assert_contains(finish_job(first).err, "conf.0: bad_input");
    ck_assert_int_eq(count_files(folder, "out/.claim.*"), 0);
}
END_TEST

START_TEST(a_bad_timeout_is_refused) {
    const char *folder = ensemble(1);
    for (const char *const *value = ARGUMENTS("0", "-5", "2m", "1.5", "soon", "99999999999");
         *value; value++) {
        setenv(QS_TIMEOUT_VARIABLE, *value, 1);
        const program_result run = SWEEP(folder, NULL);
        assert_exit(run, 2);
        assert_contains(run.err, QS_TIMEOUT_VARIABLE " takes whole seconds");
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, three_jobs_finish_eight_fields_once, 0, 2 * CLUSTER_KINDS);
    tcase_add_test(tests, jobs_that_start_together_do_nothing_twice);
    tcase_add_test(tests, a_part_takes_only_its_own_files);
    tcase_add_loop_test(tests, on_its_own_node_a_killed_job_is_taken_up_at_once, 0, ONE_HOST_KINDS);
    tcase_add_test(tests, a_lock_that_was_seen_shows_death_at_once);
    tcase_add_loop_test(tests, a_job_killed_on_another_node_is_taken_up_after_its_timeout, 0, 2);
    tcase_add_test(tests, status_counts_a_silent_job_until_its_timeout);
    tcase_add_test(tests, a_signal_ends_the_wait_for_a_silent_job);
    tcase_add_test(tests, a_wrong_clock_kills_no_job);
    tcase_add_loop_test(tests, a_job_of_other_settings_is_refused_from_any_node, ONE_HOST_KINDS - 1,
                        ONE_HOST_KINDS + 1);
    tcase_add_test(tests, two_jobs_grow_one_result_in_turn);
    tcase_add_test(tests, a_job_that_was_taken_for_dead_spoils_nothing);
    tcase_add_test(tests, a_failure_is_not_tried_again_on_another_node);
    tcase_add_test(tests, a_bad_timeout_is_refused);
}

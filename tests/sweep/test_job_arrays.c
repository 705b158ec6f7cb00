/* Many jobs on one folder, and what they do when some are killed. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "tests/support/jobs.h"

#define SCIDAC "--set", "output.propagators=scidac"

static const node here = {0};

/* Two streams with the same names, from two run files, race for the names too. */
START_TEST(jobs_share_the_work_and_none_is_done_twice) {
    enum { JOBS = 6, COUNT = 8 };
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, COUNT, 0);
    stage(folder, "b", 0, COUNT, 100);
    job jobs[JOBS];
    for (int i = 0; i < JOBS; i++)
        jobs[i] = START_JOB((node){.ranks = i == 0 && program_has_mpi() ? 2 : 0}, folder, "--set",
                            i % 2 ? "gauge.files=b/conf.*" : "gauge.files=a/conf.*");
    ck_assert_int_eq(finish_jobs(jobs, JOBS), 2 * COUNT);
    assert_finished(folder, 2 * COUNT);
    ck_assert_str_eq(listed_results(folder),
                     "a/conf.*: 0 1 2 3 4 5 6 7; b/conf.*: 0 1 2 3 4 5 6 7");
}
END_TEST

/* A result that has appeared must stay that very file. */
static int note_results(const char *folder, const char **stamps, int count) {
    int found = 0;
    for (int i = 0; i < count; i++) {
        const char *name = text("out/conf.%d.h5", i);
        if (!stamps[i] && file_exists(text("%s/%s", folder, name)))
            stamps[i] = file_stamp(folder, name);
        if (stamps[i])
            ck_assert_str_eq(file_stamp(folder, name), stamps[i]);
        found += stamps[i] != NULL;
    }
    return found;
}

/* Each kill comes within about one configuration's time after another result has appeared. */
START_TEST(kills_lose_nothing_and_repeat_nothing) {
    enum { JOBS = 4, COUNT = 28 };
    const char *folder = campaign_folder("a/conf.*"), *stamps[COUNT] = {0};
    stage(folder, "a", 0, COUNT, 0);
    const node where = {.locks = _i ? LOCKS_REFUSED : LOCKS_SHARED};
    job jobs[JOBS];
    for (int i = 0; i < JOBS; i++)
        jobs[i] = START_JOB(where, folder, SCIDAC);
    qs_random random = qs_random_stream(15, 0, 0);
    for (int round = 0, found = 0; found < COUNT - 2 * JOBS; round++) {
        wait_for_files(folder, "out/*.h5", found + 1);
        usleep((useconds_t)(10000 * qs_random_uniform(&random)));
        job *victim = &jobs[qs_random_bits(&random) % JOBS];
        kill(victim->process.pid, round % 3 ? SIGKILL : SIGTERM);
        const program_result result = finish_job(*victim);
        ck_assert_msg(!strstr(result.err, "error") && !strstr(result.err, "damaged"), "%s",
                      result.err);
        *victim = START_JOB(where, folder, SCIDAC);
        found = note_results(folder, stamps, COUNT);
        if (round % 8 == 1)
            assert_exit(RUN_PROGRAM("report", text("%s/out", folder)), 0);
    }
    finish_jobs(jobs, JOBS);
    ck_assert_int_eq(note_results(folder, stamps, COUNT), COUNT);
    assert_finished(folder, COUNT);
    ck_assert_int_eq(count_files(folder, "out/*.lime"), COUNT);
    assert_exit(SWEEP(folder, "--set", "output.directory=alone"), 0);
    for (int i = 0; i < COUNT; i++)
        assert_same_results(folder, text("out/conf.%d.h5", i), text("alone/conf.%d.h5", i));
}
END_TEST

static void assert_left_alone(const char *folder) {
    const program_result second = SWEEP(folder, NULL);
    assert_exit(second, 0);
    ck_assert_int_eq(count_solved(second), 2);
    assert_contains(second.err, "1 configuration is left to other jobs");
    ck_assert_int_eq(count_files(folder, "out/.conf.0.h5.*.tmp"), 1);
    ck_assert(cJSON_IsFalse(cJSON_GetObjectItem(sweep_summary(folder, "out"), "complete")));
    ck_assert_str_eq(status_on(here, folder), "2 1 0 0 1");
    assert_contains(RUN_PROGRAM("status", text("%s/out", folder)).out, "a/conf.0, for ");
}

static void assert_taken_up(const char *folder) {
    ck_assert_str_eq(status_on(here, folder), "2 0 0 1 0");
    ck_assert_int_eq(count_solved(SWEEP(folder, NULL)), 1);
    assert_finished(folder, 3);
}

START_TEST(a_live_jobs_configuration_is_left_alone_and_a_dead_ones_taken_up) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 3, 0);
    const job first = START_JOB((node){.gate = while_writing(0)}, folder, NULL);
    suspend_job(first);
    assert_left_alone(folder);
    kill_job(first);
    assert_taken_up(folder);
}
END_TEST

START_TEST(so_it_is_with_a_job_on_two_ranks) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 3, 0);
    const job first = START_JOB(((node){.ranks = 2, .gate = while_writing(0)}), folder, NULL);
    assert_left_alone(folder);
    kill(first.process.pid, SIGTERM); /* the launcher passes it on, and may end before its ranks */
    program_wait(first.process);
    while (qs_entry_number(status_of(folder), "jobs") > 0)
        usleep(20000);
    assert_taken_up(folder);
}
END_TEST

START_TEST(a_job_returns_to_what_was_held_when_it_passed) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 3, 0);
    const job first = START_JOB((node){.gate = while_writing(0)}, folder, NULL);
    const job second = START_JOB((node){.gate = while_writing(2)}, folder, NULL);
    kill_job(first);
    ck_assert_int_eq(finish_jobs(&second, 1), 3);
    assert_finished(folder, 3);
}
END_TEST

/* The result is put in place for it, as if it had been killed just before telling of it. */
START_TEST(the_result_of_a_job_that_is_then_killed_is_not_awaited) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 2, 0);
    assert_exit(SWEEP(folder, "--set", "output.directory=earlier"), 0);
    const job first = START_JOB((node){.gate = while_writing(0)}, folder, NULL);
    move_file(folder, "earlier/conf.0.h5", "out/conf.0.h5");
    const job second = START_JOB((node){.gate = while_writing(1)}, folder, NULL);
    kill_job(first);
    ck_assert_int_eq(finish_jobs(&second, 1), 1);
    assert_finished(folder, 2);
}
END_TEST

START_TEST(files_may_go_while_a_job_runs) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 6, 0);
    const job first = START_JOB((node){.gate = while_writing(2)}, folder, NULL);
    assert_exit(SWEEP(folder, "--set", "gauge.files=a/conf.4"), 0);
    unstage(folder, "a", 0, 2);
    unstage(folder, "a", 4, 2);
    const program_result result = finish_job(first);
    assert_exit(result, 1);
    assert_contains(result.err, "conf.5: io_error");
    assert_contains(result.err, "1 of 6 configurations failed");
    ck_assert_str_eq(counts_of(status_of(folder)), "5 0 1 0");
    assert_exit(SWEEP(folder, NULL), 0);
    assert_finished(folder, 5);
}
END_TEST

/* The slow job has its turn at the summary, and knows only that conf.1 is being solved. */
START_TEST(a_slow_writer_of_the_summary_undoes_no_news) {
    const char *folder = campaign_folder("a/conf.*"), *only_first = "gauge.files=a/conf.0";
    stage(folder, "a", 0, 2, 0);
    const job quick = START_JOB((node){.gate = while_writing(1)}, folder, NULL);
    const job slow = START_JOB((node){.gate = "*/.summary.json.*"}, folder, "--set", only_first);
    ck_assert_int_eq(finish_jobs(&quick, 1), 2);
    ck_assert_int_eq(finish_jobs(&slow, 1), 0);
    assert_finished(folder, 2);
}
END_TEST

START_TEST(a_bad_part_is_refused) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 1, 0);
    for (const char *const *part =
             ARGUMENTS("", "1", "/2", "1/", "3/2", "0/0", "-1/2", "1/2x", "1/99999999999999999999");
         *part; part++) {
        const program_result run = SWEEP(folder, "--part", *part);
        assert_exit(run, 2);
        assert_contains(run.err, "--part takes I/N");
    }
    assert_exit(SWEEP(folder, "--part", "2/2"), 0);
    ck_assert_str_eq(counts_of(status_of(folder)), "0 0 0 1");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, jobs_share_the_work_and_none_is_done_twice);
    tcase_add_loop_test(tests, kills_lose_nothing_and_repeat_nothing, 0, 2);
    tcase_add_test(tests, a_live_jobs_configuration_is_left_alone_and_a_dead_ones_taken_up);
    add_tests_on_ranks(tests, so_it_is_with_a_job_on_two_ranks, 1);
    tcase_add_test(tests, a_job_returns_to_what_was_held_when_it_passed);
    tcase_add_test(tests, the_result_of_a_job_that_is_then_killed_is_not_awaited);
    tcase_add_test(tests, files_may_go_while_a_job_runs);
    tcase_add_test(tests, a_slow_writer_of_the_summary_undoes_no_news);
    tcase_add_test(tests, a_bad_part_is_refused);
}

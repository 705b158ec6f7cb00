/* Many jobs on one folder, and what they do when some are killed. */
#define _GNU_SOURCE /* NOLINT: for F_OFD_SETLK */
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stddef.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "tests/support/campaigns.h"

#define START(ranks, folder, ...) program_start(ranks, SWEEP_ARGUMENTS(folder, __VA_ARGS__), NULL)
#define SCIDAC "--set", "output.propagators=scidac"

static void assert_finished(const char *folder, int count) {
    const cJSON *summary = sweep_summary(folder, "out");
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(summary, "complete")));
    ck_assert_int_eq(cJSON_GetArraySize(qs_entry_list(summary, "configurations")), count);
    ck_assert_int_eq(count_occurrences(summary_statuses(summary), "converged"), count);
    ck_assert_int_eq(count_files(folder, "out/*.h5"), count);
    ck_assert_msg(count_files(folder, "out/.[!.]*") == 1, "%s", folder_listing(folder, "out"));
}

/* Returns how many configurations they solved. */
static int wait_for_all(const program_process *jobs, int count) {
    int solved = 0;
    for (int i = 0; i < count; i++) {
        const program_result result = program_wait(jobs[i]);
        assert_exit(result, 0);
        solved += count_solved(result);
    }
    return solved;
}

/* Two streams with the same names, from two run files, race for the names too. */
START_TEST(jobs_share_the_work_and_none_is_done_twice) {
    enum { JOBS = 6, COUNT = 8 };
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, COUNT, 0);
    stage(folder, "b", 0, COUNT, 100);
    program_process jobs[JOBS];
    for (int i = 0; i < JOBS; i++)
        jobs[i] = START(i == 0 && program_has_mpi() ? 2 : 0, folder, "--set",
                        i % 2 ? "gauge.files=b/conf.*" : "gauge.files=a/conf.*");
    ck_assert_int_eq(wait_for_all(jobs, JOBS), 2 * COUNT);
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
    enum { JOBS = 4, COUNT = 40 };
    const char *folder = campaign_folder("a/conf.*"), *stamps[COUNT] = {0};
    stage(folder, "a", 0, COUNT, 0);
    program_process jobs[JOBS];
    for (int i = 0; i < JOBS; i++)
        jobs[i] = START(0, folder, SCIDAC);
    qs_random random = qs_random_stream(15, 0, 0);
    for (int round = 0, found = 0; found < COUNT - 2 * JOBS; round++) {
        wait_for_files(folder, "out/*.h5", found + 1);
        usleep((useconds_t)(10000 * qs_random_uniform(&random)));
        program_process *victim = &jobs[qs_random_bits(&random) % JOBS];
        kill(victim->pid, round % 3 ? SIGKILL : SIGTERM);
        const program_result result = program_wait(*victim);
        ck_assert_msg(!strstr(result.err, "error") && !strstr(result.err, "damaged"), "%s",
                      result.err);
        *victim = START(0, folder, SCIDAC);
        found = note_results(folder, stamps, COUNT);
        if (round % 8 == 1)
            assert_exit(RUN_PROGRAM("report", text("%s/out", folder)), 0);
    }
    wait_for_all(jobs, JOBS);
    ck_assert_int_eq(note_results(folder, stamps, COUNT), COUNT);
    assert_finished(folder, COUNT);
    ck_assert_int_eq(count_files(folder, "out/*.lime"), COUNT);
    assert_exit(SWEEP(folder, "--set", "output.directory=alone"), 0);
    for (int i = 0; i < COUNT; i++)
        assert_same_results(folder, text("out/conf.%d.h5", i), text("alone/conf.%d.h5", i));
}
END_TEST

/* A job that would work on conf.0 for minutes. */
static program_process start_endless(const char *folder, int ranks, const char *part,
                                     void (*prepare)(void)) {
    write_gauge(text("%s/a/conf.0", folder), (int[4]){8, 8, 8, 8}, WEAK_FIELD, 0);
    const program_process job = program_start(
        ranks,
        SWEEP_ARGUMENTS(folder, "--set", "action.masses=[-0.6, -0.61, -0.62, -0.63, -0.64]",
                        "--set", "solver.method=gmres", "--set", "solver.preconditioner=none",
                        part),
        prepare);
    wait_for_files(folder, "out/.conf.0.h5.*.tmp", 1);
    return job;
}

START_TEST(a_live_jobs_configuration_is_left_alone_and_a_dead_ones_taken_up) {
    const char *folder = campaign_folder("a/conf.*");
    const int ranks = _i && program_has_mpi() ? 2 : 0;
    stage(folder, "a", 1, 2, 1);
    const program_process first = start_endless(folder, ranks, NULL, NULL);
    if (!ranks)
        kill(first.pid, SIGSTOP);
    const program_result second = SWEEP(folder, NULL);
    assert_exit(second, 0);
    ck_assert_int_eq(count_solved(second), 2);
    assert_contains(second.err, "1 configuration is left to other jobs");
    ck_assert_int_eq(count_files(folder, "out/.conf.0.h5.*.tmp"), 1);
    ck_assert(cJSON_IsFalse(cJSON_GetObjectItem(sweep_summary(folder, "out"), "complete")));
    const cJSON *status = status_of(folder);
    ck_assert_str_eq(counts_of(status), "2 1 0 0");
    ck_assert_double_eq(qs_entry_number(status, "jobs"), 1);
    assert_contains(RUN_PROGRAM("status", text("%s/out", folder)).out, "a/conf.0, for ");

    kill(first.pid, ranks ? SIGTERM : SIGKILL); /* a launcher passes the signal on */
    program_wait(first);
    while (qs_entry_number(status = status_of(folder), "jobs") > 0)
        usleep(20000);
    ck_assert_double_eq(qs_entry_number(status, "running"), 0);
    stage(folder, "a", 0, 1, 0);
    ck_assert_int_eq(count_solved(SWEEP(folder, NULL)), 1);
    assert_finished(folder, 3);
}
END_TEST

START_TEST(a_job_returns_to_what_was_held_when_it_passed) {
    enum { COUNT = 20 };
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 1, COUNT, 1);
    const program_process first = start_endless(folder, 0, NULL, NULL);
    kill(first.pid, SIGSTOP);
    stage(folder, "a", 0, 1, 0);
    const program_process second = START(0, folder, NULL);
    wait_for_files(folder, "out/conf.1.h5", 1);
    kill(second.pid, SIGSTOP);
    const bool in_time = count_files(folder, "out/*.h5") < COUNT;
    kill(first.pid, SIGKILL);
    program_wait(first);
    kill(second.pid, SIGCONT);
    const int solved = wait_for_all(&second, 1);
    ck_assert(solved == COUNT + 1 || !in_time);
}
END_TEST

START_TEST(files_may_go_while_a_job_runs) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 30, 0);
    const program_process job = START(0, folder, NULL);
    wait_for_files(folder, "out/conf.1.h5", 1);
    kill(job.pid, SIGSTOP);
    const program_result other = SWEEP(folder, "--set", "gauge.files=a/conf.28");
    unstage(folder, "a", 0, 2);
    unstage(folder, "a", 28, 2);
    const bool in_time = !file_exists(text("%s/out/conf.27.h5", folder));
    kill(job.pid, SIGCONT);
    const program_result result = program_wait(job);
    assert_exit(other, 0);
    if (!in_time)
        return;
    assert_exit(result, 1);
    assert_contains(result.err, "conf.29: io_error");
    assert_contains(result.err, "1 of 30 configurations failed");
    ck_assert_str_eq(counts_of(status_of(folder)), "29 0 1 0");
    assert_exit(SWEEP(folder, NULL), 0);
    assert_finished(folder, 29);
}
END_TEST

/* As on Lustre without the mount option flock. The filter holds for this process and its children.
 */
static void refuse_locks(void) {
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fcntl, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[1])),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, F_OFD_SETLK, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    const struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0)
        _exit(99);
}

static program_process start_without_locks(const char *folder, const char *part) {
    return program_start(0, SWEEP_ARGUMENTS(folder, part), refuse_locks);
}

START_TEST(parts_need_no_locks) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 1, 9, 1);
    const program_process first = start_endless(folder, 0, "--part=1/3", refuse_locks);
    kill(first.pid, SIGSTOP);
    const program_process jobs[] = {start_without_locks(folder, "--part=2/3"),
                                    start_without_locks(folder, _i ? "--part=0/3" : "--part=3/3")};
    ck_assert_int_eq(wait_for_all(jobs, 2), 6);
    ck_assert_str_eq(listed_results(folder), "a/conf.*: 1 2 4 5 7 8");
    ck_assert_int_eq(count_occurrences(summary_statuses(sweep_summary(folder, "out")), "converged"),
                     6);
    ck_assert_int_eq(count_files(folder, "out/.conf.0.h5.*.tmp"), 1);
    ck_assert_str_eq(counts_of(status_of(folder)), "6 1 0 3");

    kill(first.pid, SIGKILL);
    program_wait(first);
    stage(folder, "a", 0, 1, 0);
    const program_result again = program_wait(start_without_locks(folder, "--part=1/3"));
    ck_assert_int_eq(count_solved(again), 4);
    ck_assert_ptr_null(strstr(again.err, "no locks"));
    assert_finished(folder, 10);
    assert_contains(program_wait(start_without_locks(folder, NULL)).err, "has no locks");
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
    tcase_add_test(tests, kills_lose_nothing_and_repeat_nothing);
    tcase_add_loop_test(tests, a_live_jobs_configuration_is_left_alone_and_a_dead_ones_taken_up, 0,
                        2);
    tcase_add_test(tests, a_job_returns_to_what_was_held_when_it_passed);
    tcase_add_test(tests, files_may_go_while_a_job_runs);
    tcase_add_loop_test(tests, parts_need_no_locks, 0, 2);
    tcase_add_test(tests, a_bad_part_is_refused);
}

/* Claims by themselves, and jobs that cannot read the folder or each other. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "src/results/claim.h"
#include "src/results/folder.h"
#include "src/results/lock.h"
#include "src/results/place.h"
#include "tests/support/jobs.h"

enum { KEY = 42 };

static qs_owner owner_with(uint64_t id) {
    qs_owner owner = qs_owner_of_process(-1);
    owner.id = id;
    owner.timeout_ms = 1000;
    return owner;
}

/* Two jobs have found the first owner dead, and the slower one acts on that too late. */
START_TEST(removing_a_dead_jobs_claim_spares_the_next_owners) {
    const char *path = scratch_folder();
    const int folder = open(path, O_RDONLY);
    const qs_owner dead = owner_with(1), quick = owner_with(2), slow = owner_with(3);
    qs_owner found;
    ck_assert_int_eq(qs_claim_make(folder, KEY, &dead), 0);
    ck_assert_int_eq(qs_claim_make(folder, KEY, &quick), EEXIST);
    ck_assert_int_eq(qs_claim_remove(folder, KEY, &dead), 0);
    ck_assert_int_eq(qs_claim_make(folder, KEY, &quick), 0);
    ck_assert_int_eq(qs_claim_remove(folder, KEY, &dead), 0);
    ck_assert_int_eq(qs_claim_make(folder, KEY, &slow), EEXIST);
    ck_assert_int_eq(qs_claim_read(folder, KEY, &found), 0);
    ck_assert_mem_eq(&found, &quick, sizeof found);
    ck_assert_int_eq(qs_claim_touch(folder, KEY, &dead), ENOENT);
    ck_assert_int_eq(qs_claim_remove(folder, KEY, &quick), 0);
    ck_assert_int_eq(qs_claim_read(folder, KEY, &found), ENOENT);
    ck_assert_str_eq(folder_listing(path, "."), "");
    close(folder);
}
END_TEST

START_TEST(a_process_id_that_is_used_again_or_a_zombie_is_no_live_job) {
    const qs_owner self = owner_with(1);
    qs_owner other = self;
    ck_assert_int_eq(qs_owner_process_life(&self, &other), QS_LIFE_GOES_ON);
    other.start--;
    ck_assert_int_eq(qs_owner_process_life(&self, &other), QS_LIFE_ENDED);
    other.process_space++;
    ck_assert_int_eq(qs_owner_process_life(&self, &other), QS_LIFE_UNKNOWN);

    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    const pid_t child = fork();
    if (child == 0) {
        other = owner_with(2);
        _exit(write(ends[1], &other, sizeof other) < 0);
    }
    siginfo_t about;
    ck_assert_int_eq(read(ends[0], &other, sizeof other), sizeof other);
    ck_assert_int_eq(waitid(P_PID, (id_t)child, &about, WEXITED | WNOWAIT), 0);
    ck_assert_uint_eq(other.process, (uint64_t)child);
    ck_assert_int_eq(qs_owner_process_life(&self, &other), QS_LIFE_ENDED);
}
END_TEST

/* As for two containers of one machine, where the process ids tell nothing. */
START_TEST(a_free_lock_shows_death_only_on_the_same_file) {
    const char *folder = scratch_folder();
    qs_locks locks;
    qs_error error;
    ASSERT_OK(qs_locks_open(&locks, folder, "job", &error));
    qs_owner other = locks.peers.self;
    other.id = KEY;
    other.process_space++;
    other.lock_space += (uint64_t)_i;
    ck_assert_int_eq(qs_claim_make(locks.peers.folder, other.id, &other), 0);
    ck_assert_int_eq(qs_peer_life(&locks.peers, &other), _i ? QS_LIFE_UNKNOWN : QS_LIFE_ENDED);
    qs_locks_close(&locks);
    ck_assert_int_eq(count_files(folder, QS_CLAIM_PREFIX "*"), _i);
}
END_TEST

/* Release 0.2.0 holds only the lock, and sees only the lock. */
START_TEST(locks_without_claims_are_heeded_and_taken) {
    const char *folder = scratch_folder();
    qs_locks locks;
    qs_error error;
    ASSERT_OK(qs_locks_open(&locks, folder, "job", &error));
    ck_assert(qs_lock_take(&locks, QS_LOCK_RESULT, "conf.0"));
    const uint64_t byte = locks.held[QS_LOCK_RESULT];
    const int old_job = qs_lock_file_open(folder, true);
    ck_assert(!qs_lock_file_take(old_job, byte));
    qs_lock_release(&locks, QS_LOCK_RESULT);
    ck_assert(qs_lock_file_take(old_job, byte));
    ck_assert(!qs_lock_take(&locks, QS_LOCK_RESULT, "conf.0"));
    ck_assert_int_eq(qs_lock_holder(&locks, QS_LOCK_RESULT, "conf.0"), QS_LIFE_GOES_ON);
    qs_lock_file_close(old_job);
    ck_assert(qs_lock_take(&locks, QS_LOCK_RESULT, "conf.0"));
    qs_locks_close(&locks);
}
END_TEST

START_TEST(a_claim_of_a_later_version_is_named_and_kept) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 2, 0);
    const job first = START_JOB((node){.gate = "*/.summary.json.*"}, folder, NULL);
    /* The name of the claim on conf.0, without a job that holds it. */
    qs_locks locks;
    qs_error error;
    ASSERT_OK(qs_locks_open(&locks, text("%s/out", folder), "job", &error));
    char *place = qs_place_of(text("%s/a/conf.0", folder), "");
    ck_assert(qs_lock_take(&locks, QS_LOCK_GAUGE_FILE, place));
    const char *name = text(QS_CLAIM_PREFIX "%016jx", (uintmax_t)locks.held[QS_LOCK_GAUGE_FILE]);
    free(place);
    qs_locks_close(&locks);
    const char *entry = text("%s/out/%s/v2.1.0.0.1.0.1", folder, name);
    ASSERT_OK(qs_folder_make(entry, &error));
    const program_result run = finish_job(first);
    assert_exit(run, 1);
    ck_assert_int_eq(count_solved(run), 1);
    assert_contains(run.err, text("%s in the output folder: it is not of this version", name));
    ck_assert(file_exists(entry));
}
END_TEST

START_TEST(what_cannot_be_read_is_not_taken_for_absent) {
    static const char *const faults[] = {"opendir */out", "fopen */.job.*", "stat */.job.*"};
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 3, 0);
    kill_job(START_JOB((node){.gate = while_writing(1)}, folder, NULL));
    const char *before = folder_listing(folder, "out");
    const char *summary = file_stamp(folder, "out/summary.json");
    const node faulty = {.fault = faults[_i]};
    const program_result results[] = {
        RUN_JOB(faulty, folder, "--force"),
        finish_job(start_on(faulty, ARGUMENTS("status", text("%s/out", folder))))};
    for (int i = 0; i < 2; i++) {
        assert_exit(results[i], 2);
        assert_contains(results[i].err, "cannot read: Input/output error");
    }
    ck_assert_str_eq(folder_listing(folder, "out"), before);
    ck_assert_str_eq(file_stamp(folder, "out/summary.json"), summary);
}
END_TEST

START_TEST(a_result_that_cannot_be_asked_about_stays) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 1, 0);
    assert_exit(SWEEP(folder, "--set", "action.masses=[3, 4]"), 0);
    const char *before = file_stamp(folder, "out/conf.0.h5");
    const node faulty = {.fault = "stat */conf.0.h5"};
    assert_contains(finish_job(start_on(faulty, ARGUMENTS("status", text("%s/out", folder)))).out,
                    "its result file cannot be read");
    const program_result run = RUN_JOB(faulty, folder, "--set", "action.masses=5");
    assert_exit(run, 1);
    assert_contains(run.err, "Input/output error");
    ck_assert_str_eq(file_stamp(folder, "out/conf.0.h5"), before);
}
END_TEST

START_TEST(a_job_whose_heartbeat_cannot_be_read_is_spared) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 2, 0);
    const job first =
        START_JOB(((node){LOCKS_LOCAL, .host = "one", .gate = while_writing(0)}), folder, NULL);
    const node faulty = {LOCKS_LOCAL, .fault = "openat .claim.*/*"};
    ck_assert_int_eq(count_solved(RUN_JOB(faulty, folder, NULL)), 1);
    ck_assert_int_eq(finish_jobs(&first, 1), 1);
    assert_finished(folder, 2);
}
END_TEST

/* Nothing else is left for the second job to wait for. */
START_TEST(a_dead_jobs_failure_is_tried_again) {
    const char *folder = campaign_folder("a/conf.*"), *obstacle = text("%s/out/conf.0.h5", folder);
    qs_error error;
    stage(folder, "a", 0, 2, 0);
    ASSERT_OK(qs_folder_make(obstacle, &error));
    const node one = {LOCKS_LOCAL, "one", .timeout = 1, .gate = while_writing(1)};
    kill_job(START_JOB(one, folder, NULL));
    ck_assert_int_eq(rmdir(obstacle), 0);
    const node two = {LOCKS_LOCAL, .host = "two"};
    ck_assert_int_eq(count_solved(RUN_JOB(two, folder, "--part=1/2")), 1);
}
END_TEST

START_TEST(a_job_that_can_make_no_claim_does_not_start) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, 1, 0);
    const program_result run = RUN_JOB((node){.fault = "mkdirat .claim.*"}, folder, NULL);
    assert_exit(run, 2);
    assert_contains(run.err, "cannot write in the output folder");
    ck_assert_str_eq(folder_listing(folder, "out"), "");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, removing_a_dead_jobs_claim_spares_the_next_owners);
    tcase_add_test(tests, a_process_id_that_is_used_again_or_a_zombie_is_no_live_job);
    tcase_add_loop_test(tests, a_free_lock_shows_death_only_on_the_same_file, 0, 2);
    tcase_add_test(tests, locks_without_claims_are_heeded_and_taken);
    tcase_add_test(tests, a_claim_of_a_later_version_is_named_and_kept);
    tcase_add_loop_test(tests, what_cannot_be_read_is_not_taken_for_absent, 0, 3);
    tcase_add_test(tests, a_result_that_cannot_be_asked_about_stays);
    tcase_add_test(tests, a_job_whose_heartbeat_cannot_be_read_is_spared);
    tcase_add_test(tests, a_dead_jobs_failure_is_tried_again);
    tcase_add_test(tests, a_job_that_can_make_no_claim_does_not_start);
}

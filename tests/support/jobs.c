#include "tests/support/jobs.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "src/results/lock.h"
#include "tests/support/shims.h"

enum { USUAL_TIMEOUT = 10 };

/* For the child that is about to start. */
static node next;
static const char *next_folder;

static void enter_node(void) {
    const char *const locks[] = {"", text("%s/locks", next_folder), "refused", "ignored"};
    preload_shim("cluster_node");
    setenv("SHIM_LOCKS", locks[next.locks], 1);
    setenv("SHIM_CLOCK", text("%d", next.clock), 1);
    setenv(QS_TIMEOUT_VARIABLE, text("%d", next.timeout ? next.timeout : USUAL_TIMEOUT), 1);
    if (next.host)
        setenv("SHIM_HOST", next.host, 1);
    if (next.gate) {
        preload_shim("gate");
        setenv("SHIM_GATE_AT", next.gate, 1);
        setenv("SHIM_GATE", text("%s/gate", next_folder), 1);
    }
    if (next.fault) {
        preload_shim("faulty_folder");
        setenv("SHIM_FAULT", next.fault, 1);
    }
}

/* Leaves it to be waited for. */
static bool has_ended(job one) {
    siginfo_t about = {0};
    ck_assert_int_eq(waitid(P_PID, (id_t)one.process.pid, &about, WEXITED | WNOHANG | WNOWAIT), 0);
    return about.si_pid != 0;
}

job start_on(node where, const char *const *arguments) {
    next = where;
    next_folder = scratch_folder();
    const job one = {program_start(where.ranks, arguments, enter_node),
                     text("%s/gate", next_folder)};
    while (where.gate && !file_exists(one.gate)) {
        if (has_ended(one))
            ck_abort_msg("it ended before its gate: %.1000s", program_wait(one.process).err);
        usleep(1000);
    }
    return one;
}

const char *while_writing(int number) {
    return text("*/.conf.%d.h5.*.tmp", number);
}

program_result finish_job(job one) {
    unlink(one.gate);
    kill(one.process.pid, SIGCONT);
    return program_wait(one.process);
}

int finish_jobs(const job *jobs, int count) {
    for (int i = 0; i < count; i++)
        unlink(jobs[i].gate);
    int solved = 0;
    for (int i = 0; i < count; i++) {
        const program_result result = finish_job(jobs[i]);
        assert_exit(result, 0);
        solved += count_solved(result);
    }
    return solved;
}

void kill_job(job one) {
    kill(one.process.pid, SIGKILL);
    assert_exit(program_wait(one.process), 128 + SIGKILL);
}

void suspend_job(job one) {
    int state;
    kill(one.process.pid, SIGSTOP);
    ck_assert(waitpid(one.process.pid, &state, WUNTRACED) > 0 && WIFSTOPPED(state));
}

const char *status_on(node where, const char *folder) {
    const program_result result =
        finish_job(start_on(where, ARGUMENTS("status", text("%s/out", folder), "--json")));
    assert_exit(result, 0);
    const cJSON *status = lasting_json(result.out);
    return text("%s %g", counts_of(status), qs_entry_number(status, "jobs"));
}

void assert_finished(const char *folder, int count) {
    const cJSON *summary = sweep_summary(folder, "out");
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(summary, "complete")));
    ck_assert_int_eq(cJSON_GetArraySize(qs_entry_list(summary, "configurations")), count);
    ck_assert_int_eq(count_occurrences(summary_statuses(summary), "converged"), count);
    ck_assert_int_eq(count_files(folder, "out/*.h5"), count);
    ck_assert_msg(count_files(folder, "out/.[!.]*") == count_files(folder, "out/" QS_LOCK_NAME),
                  "%s", folder_listing(folder, "out"));
}

/* Under limits and launchers the program ends in an answer or a message. */
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"

static const char *const FIELD = "configs/ensemble/conf.0000";
static int resource;
static rlim_t bytes;

/* A hang ends by SIGXCPU. */
static void set_limit(void) {
    unsetenv("OPENBLAS_NUM_THREADS");
    setenv("OMP_NUM_THREADS", "2", 1);
    setrlimit(RLIMIT_CPU, &(struct rlimit){60, 60});
    setrlimit(resource, &(struct rlimit){bytes, bytes});
}

static program_result sweep(void (*prepare)(void)) {
    const char *folder = scratch_folder(), *path = text("%s/run.yaml", folder);
    char *field = realpath(FIELD, NULL);
    write_text(path, text("gauge: {files: '%s'}\naction: {kappas: [0.06, 0.07]}\n"
                          "solver: {tolerance: 1e-4}\noutput: {directory: out}\n",
                          field));
    free(field);
    return program_wait(program_start(0, ARGUMENTS("run", path), prepare));
}

/* AddressSanitizer maps terabytes. */
#ifndef __SANITIZE_ADDRESS__
START_TEST(memory_limits_end_in_an_answer_or_a_message) {
    resource = _i ? RLIMIT_DATA : RLIMIT_AS;
    int refusals = 0;
    for (bytes = (_i ? 10 : 100) << 20; bytes < 1 << 30; bytes += 24 << 20) {
        const program_result result = sweep(set_limit);
        if (result.status == 0)
            break;
        if (result.status == 127) /* the dynamic loader's own message */
            continue;
        ck_assert_msg(result.status <= 2, "status %d under %d MiB", result.status,
                      (int)(bytes >> 20));
        assert_contains(result.err, "memory");
        refusals++;
    }
    ck_assert_int_gt(refusals, 0);
    ck_assert_uint_lt(bytes, 1 << 30);
}
END_TEST

static void ask_for_huge_stacks(void) {
    setenv("OMP_STACKSIZE", "4G", 1);
    set_limit();
}

START_TEST(threads_that_cannot_start_are_out_of_memory) {
    resource = RLIMIT_AS;
    bytes = 1 << 30;
    const program_result result = sweep(ask_for_huge_stacks);
    assert_exit(result, 1);
    assert_contains(result.err, "out_of_memory");
}
END_TEST
#endif

static void ask_for_tiny_stacks(void) {
    setenv("OMP_STACKSIZE", "32K", 1);
    set_limit();
}

START_TEST(small_stacks_are_enough) {
    resource = RLIMIT_STACK;
    bytes = 96 << 10;
    assert_exit(sweep(ask_for_tiny_stacks), 0);
}
END_TEST

/* The second start of MPI in one rank would abort. */
START_TEST(only_work_on_several_ranks_starts_mpi) {
    const char *script = text("%s/twice", scratch_folder());
    write_text(script, text("set -e; q='%s'; \"$q\" --version; \"$q\" info --help\n"
                            "for i in $(seq $1); do \"$q\" info %s; done\n",
                            program_path(), FIELD));
    setenv("QUARKSHIFT_PROGRAM", "/bin/sh", 1);
    const program_result result = RUN_PROGRAM_ON_RANKS(1 + _i, script, _i ? "1" : "2");
    assert_exit(result, 0);
    const char *version = strstr(result.out, "quarkshift " QS_VERSION);
    ck_assert(version && !strstr(version + 1, "quarkshift " QS_VERSION));
}
END_TEST

static void feign_launcher(void) {
    setenv("PMI_RANK", "0", 1);
    setenv("PMI_SIZE", "2", 1);
}

/* .ci/run tries the builds with MPI under each other's real launchers. */
START_TEST(build_without_mpi_names_the_mismatch) {
    const program_result result =
        program_wait(program_start(0, ARGUMENTS("info", FIELD), feign_launcher));
    assert_exit(result, 2);
    assert_contains(result.err, "built without MPI");
}
END_TEST

void add_tests(TCase *tests) {
#ifndef __SANITIZE_ADDRESS__
    tcase_add_loop_test(tests, memory_limits_end_in_an_answer_or_a_message, 0, 2);
    tcase_add_test(tests, threads_that_cannot_start_are_out_of_memory);
#endif
    tcase_add_test(tests, small_stacks_are_enough);
    if (program_has_mpi())
        tcase_add_loop_test(tests, only_work_on_several_ranks_starts_mpi, 0, 2);
    else
        tcase_add_test(tests, build_without_mpi_names_the_mismatch);
}

/* Which environments make the program start MPI. */
#include <stdlib.h>
#include <string.h>

#include "lattice/core/launcher.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

#define FIELD "configs/ensemble/conf.0000"
#define BATCH "SLURM_JOB_ID=7 SLURM_NTASKS=8 SLURM_NPROCS=8 SLURM_PROCID=0 SLURM_LOCALID=0 "
#define STEP BATCH "SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=8 SLURM_PROCID=5 "

/* Words of the form NAME=VALUE. */
static void set_variables(const char *variables) {
    char *rest = text("%s", variables);
    for (char *word; (word = strtok_r(rest, " ", &rest));) {
        const char *name = strsep(&word, "=");
        setenv(name, word, 1);
    }
}

static const struct {
    const char *variables;
    bool found;
    int rank, size;
} environments[] = {{"", false, 0, 1},
                    {BATCH, false, 0, 1},
                    {BATCH "SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1", false, 0, 1},
                    {STEP "SLURM_PROCID=0 SLURM_PTY_PORT=40000", false, 0, 1},
                    {STEP, true, 5, 8},
                    {STEP "PMIX_RANK=5", true, 5, 8},
                    {STEP "OMPI_COMM_WORLD_SIZE=32 OMPI_COMM_WORLD_RANK=20", true, 20, 32},
                    {STEP "PMI_SIZE=1 PMI_RANK=0", true, 0, 1},
                    {BATCH "PMI_ID=3 MV2_COMM_WORLD_SIZE=4 MV2_COMM_WORLD_RANK=3", true, 3, 4},
                    {"PMI_ID=0 MV2_COMM_WORLD_SIZE=1", true, 0, 1},
                    {"PMI_ID=3 MV2_COMM_WORLD_SIZE=4", true, 3, 4},
                    {"PMI_ID=2", true, 2, 0},
                    {"PALS_RANKID=0", true, 0, 0},
                    {BATCH "PALS_RANKID=6", true, 6, 0},
                    {"ALPS_APP_PE=1", true, 1, 0}};

START_TEST(launchers_are_known_by_their_variables) {
    set_variables(environments[_i].variables);
    const qs_launcher launcher = qs_launcher_find();
    ck_assert((launcher.name != NULL) == environments[_i].found);
    ck_assert_int_eq(launcher.rank, environments[_i].rank);
    ck_assert_int_eq(launcher.size, environments[_i].size);
}
END_TEST

/* The variables of a launcher whose ranks this build cannot reach. */
START_TEST(a_rank_works_alone_only_if_told_to) {
    set_variables(_i ? "PALS_RANKID=1" : "SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=1");
    const program_result refused = RUN_PROGRAM("info", FIELD);
    assert_exit(refused, 2);
    assert_contains(refused.err, "--mpi off");
    const program_result alone =
        _i ? RUN_PROGRAM("--mpi=off", "info", FIELD) : RUN_PROGRAM("info", "--mpi", "off", FIELD);
    assert_exit(alone, 0);
    assert_contains(alone.out, "plaquette");
}
END_TEST

static int count_answers(program_result result) {
    assert_exit(result, 0);
    int count = 0;
    for (const char *at = result.out; (at = strstr(at, "\"plaquette\"")); at++)
        count++;
    return count;
}

/* The script hides the launcher behind variables that tell of a single rank. */
START_TEST(the_flag_overrules_a_real_launcher) {
    const int one = count_answers(RUN_PROGRAM("info", FIELD, "--json"));
    ck_assert_int_gt(one, 0);
    ck_assert_int_eq(count_answers(RUN_PROGRAM_ON_RANKS(2, "info", FIELD, "--json", "--mpi=off")),
                     2 * one);
    const char *script = text("%s/hidden", scratch_folder());
    write_text(script, text("OMPI_COMM_WORLD_SIZE=1 exec '%s' info " FIELD " --json --mpi \"$1\"\n",
                            program_path()));
    setenv("QUARKSHIFT_PROGRAM", "/bin/sh", 1);
    ck_assert_int_eq(count_answers(RUN_PROGRAM_ON_RANKS(2, script, "auto")), 2 * one);
    ck_assert_int_eq(count_answers(RUN_PROGRAM_ON_RANKS(2, script, "on")), one);
}
END_TEST

START_TEST(the_flag_needs_a_value_and_mpi) {
    for (const char *const *flag = ARGUMENTS("--mpi", "--mpi=", "--mpi=pmix"); *flag; flag++) {
        const program_result result = RUN_PROGRAM("info", FIELD, *flag);
        assert_exit(result, 2);
        assert_contains(result.err, "--mpi takes one of auto, on, off");
    }
    const program_result forced = RUN_PROGRAM("info", FIELD, "--mpi=on");
    assert_exit(forced, program_has_mpi() ? 0 : 2);
    assert_contains(program_has_mpi() ? forced.out : forced.err,
                    program_has_mpi() ? "plaquette" : "built without MPI");
}
END_TEST

void add_tests(TCase *tests) {
    setenv("LSAN_OPTIONS", "detect_leaks=0", 1); /* the programs start MPI, which leaks */
    tcase_add_loop_test(tests, launchers_are_known_by_their_variables, 0,
                        sizeof environments / sizeof *environments);
    tcase_add_loop_test(tests, a_rank_works_alone_only_if_told_to, 0, 2);
    add_tests_on_ranks(tests, the_flag_overrules_a_real_launcher, 1);
    tcase_add_test(tests, the_flag_needs_a_value_and_mpi);
}

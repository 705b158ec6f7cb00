#include <stdio.h>
#include <stdlib.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"

static qs_comm *world;

const qs_comm *test_world(void) {
    return world;
}

/* run-test.sh reads this line. */
void skip_tests(int count, const char *reason) {
    if (qs_comm_rank(world) == 0)
        printf("skipped %d: %s\n", count, reason);
    fflush(stdout);
}

void add_tests_on_ranks(TCase *tests, const TTest *test, int count) {
    if (program_has_mpi())
        tcase_add_loop_test(tests, test, 0, count);
    else
        skip_tests(count, "there is no MPI launcher");
}

int main(int argc, char **argv) {
    if (argc < 1 || qs_comm_start(&world, NULL) != QS_OK)
        return EXIT_FAILURE;
    Suite *suite = suite_create(argv[0]);
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 300); /* against hangs; no test is about speed */
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    if (world)
        srunner_set_fork_status(runner, CK_NOFORK);
    srunner_run_all(runner, qs_comm_rank(world) == 0 ? CK_ENV : CK_SILENT);
    const int failed = srunner_ntests_failed(runner);
    if (failed && qs_comm_rank(world) != 0)
        srunner_print(runner, CK_NORMAL);
    srunner_free(runner);
    if (failed)
        return EXIT_FAILURE; /* without MPI_Finalize, so that mpirun ends the other ranks */
    qs_comm_finish(world);
    return EXIT_SUCCESS;
}

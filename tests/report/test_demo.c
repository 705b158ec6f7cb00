/* The script of `make demo`, in a scratch folder whose ensemble is two tiny fields. */
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/sweeps.h"

static const char *program, *script;

static void enter_checkout(void) {
    char *found = realpath("src/make/demo.sh", NULL);
    ck_assert_ptr_nonnull(found);
    script = text("%s", found);
    free(found);
    program = program_path();
    const char *demo = read_file("configs/demo.yaml", NULL);
    const char *tiny = read_file("configs/tiny.yaml", NULL);
    ck_assert_int_eq(setenv("QUARKSHIFT_PROGRAM", program, 1), 0);
    ck_assert_int_eq(chdir(scratch_folder()), 0);
    for (const char *const *folder =
             ARGUMENTS("configs", "configs/ensemble", "configs/demo-ensemble");
         *folder; folder++)
        ck_assert_int_eq(mkdir(*folder, 0700), 0);
    write_text("configs/demo.yaml", demo);
    write_text("configs/tiny.yaml", tiny);
    write_gauge("configs/ensemble/conf.0000", tiny_lattice, 1, 1);
    write_gauge("configs/demo-ensemble/conf.0078", tiny_lattice, 1, 2);
    write_gauge("configs/demo-ensemble/conf.0079", tiny_lattice, 1, 3);
}

static void become_script(void) {
    _exit(execlp("bash", "bash", script, program, (char *)NULL));
}

static program_result run_demo(void) {
    return program_wait(program_start(0, ARGUMENTS("unused"), become_script));
}

START_TEST(a_second_demo_resumes) {
    enter_checkout();
    const program_result first = run_demo();
    assert_exit(first, 0);
    assert_contains(first.out, "\n..\n");
    assert_contains(first.out, "pseudoscalar (pion)");
    ck_assert(file_exists("configs/out/report.html"));
    const char *stamp = file_stamp("configs/out", "conf.0079.h5");
    const program_result second = run_demo();
    assert_exit(second, 0);
    assert_contains(second.out, "\n..\n");
    ck_assert_str_eq(file_stamp("configs/out", "conf.0079.h5"), stamp);
    ck_assert(!file_exists("configs/out-tiny"));
}
END_TEST

/* The second time, the summary is lost and tiny.yaml has a folder of its own already. */
START_TEST(results_on_the_tiny_ensemble_are_kept) {
    enter_checkout();
    assert_exit(RUN_PROGRAM("run", "configs/tiny.yaml", "--set", "output.directory=out"), 0);
    const char *stamp = file_stamp("configs/out", "conf.0000.h5");
    if (_i) {
        ck_assert_int_eq(unlink("configs/out/summary.json"), 0);
        ck_assert_int_eq(mkdir("configs/out-tiny", 0700), 0);
    }
    const char *folder = _i ? "configs/out-tiny-2" : "configs/out-tiny";
    const program_result demo = run_demo();
    assert_exit(demo, 0);
    assert_contains(demo.out, text("to %s\n", folder));
    ck_assert(file_exists("configs/out/conf.0079.h5"));
    assert_exit(RUN_PROGRAM("run", "configs/tiny.yaml"), 0);
    ck_assert_str_eq(file_stamp(folder, "conf.0000.h5"), stamp);
}
END_TEST

START_TEST(a_failure_is_shown_and_stops_the_demo) {
    enter_checkout();
    write_text("configs/demo-ensemble/conf.0079", "no gauge field");
    const program_result demo = run_demo();
    assert_exit(demo, 1);
    assert_contains(demo.out, "conf.0079: bad_input: too short");
    ck_assert(!file_exists("configs/out/report.html"));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_second_demo_resumes);
    tcase_add_loop_test(tests, results_on_the_tiny_ensemble_are_kept, 0, 2);
    tcase_add_test(tests, a_failure_is_shown_and_stops_the_demo);
}

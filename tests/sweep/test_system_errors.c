/* A file that the system fails to read is neither absent nor damaged. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "src/results/h5.h"
#include "src/results/recorded.h"
#include "tests/support/campaigns.h"
#include "tests/support/faults.h"
#include "tests/support/grown.h"

#define SCIDAC "--set=output.propagators=scidac"
#define FIRST "--set=action.masses=[3, 4]"
#define LATER "--set=action.masses=5"

static const int causes[] = {EIO, EACCES, EMFILE, ESTALE, ENOMEM};
enum { CAUSES = sizeof causes / sizeof *causes };

static const char *set_output(const char *path) {
    return text("--set=output.directory=%s", path);
}

static const char *finished_folder(int configurations) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, configurations, 0);
    assert_exit(SWEEP(folder, SCIDAC, FIRST), 0);
    return folder;
}

/* It changes with the folder's names, and with any file of the result. */
static const char *stamps_in(const char *out) {
    const char *all = folder_listing(out, ".");
    for (const char *const *name = ARGUMENTS("conf.0.h5", "conf.0.m0.lime", "conf.0.m1.lime");
         *name; name++)
        if (file_exists(text("%s/%s", out, *name)))
            all = text("%s %s", all, file_stamp(out, *name));
    return all;
}

/* The new mass comes first, so that every SciDAC file is renamed. */
START_TEST(no_single_failure_costs_a_finished_number) {
    const char *folder = finished_folder(1), *before = text("%s/out", folder);
    const char *clean = snapshot(before);
    assert_exit(SWEEP(folder, SCIDAC, LATER, set_output(clean)), 0);
    int failures = 0;
    for (int call = 1;; call++) {
        const char *out = snapshot(before), *untouched = stamps_in(out);
        let_fail("*/@(conf.0.h5|*.lime|*.growing|.renamings.json)", call, causes[call % CAUSES]);
        const program_result run = SWEEP(folder, SCIDAC, LATER, set_output(out));
        const char *failed = failed_calls();
        if (!*failed)
            break;
        ck_assert_msg(run.status <= 1 && !strstr(run.err, "is damaged"), "%s%s", failed, run.err);
        failures += run.status;
        ck_assert_msg(!run.status || strstr(run.err, "io_error"), "%s%s", failed, run.err);
        if (run.status && strcmp(stamps_in(out), untouched) == 0)
            continue;
        if (run.status) /* it had begun to exchange the files, which the next run finishes */
            assert_exit(SWEEP(folder, SCIDAC, LATER, set_output(out)), 0);
        ck_assert_str_eq(folder_listing(out, "."), folder_listing(clean, "."));
        assert_bits_kept(clean, out, "conf.0");
        for (int mass = 0; mass < 3; mass++)
            assert_same_scidac_file(text("%s/conf.0.m%d.lime", out, mass),
                                    text("%s/conf.0.m%d.lime", clean, mass));
    }
    assert_bits_kept(before, clean, "conf.0");
    ck_assert_int_gt(failures, 20);
}
END_TEST

START_TEST(a_lasting_error_fails_its_configuration_alone) {
    const char *folder = finished_folder(2), *stamp = file_stamp(folder, "out/conf.0.h5");
    let_fail("*/conf.0.h5", EVERY_CALL, causes[_i]);
    const program_result run = SWEEP(folder, SCIDAC, LATER, _i % 2 ? "--force" : NULL);
    ck_assert_str_ne(failed_calls(), "");
    assert_exit(run, 1);
    assert_contains(run.err, strerror(causes[_i]));
    ck_assert_int_eq(count_solved(run), 1);
    ck_assert_str_eq(file_stamp(folder, "out/conf.0.h5"), stamp);
    ck_assert_int_eq(count_files(folder, "out/conf.0.*.lime"), 2);
    ck_assert_int_eq(count_solved(SWEEP(folder, SCIDAC, LATER)), 1);
    ck_assert_uint_eq(read_dataset(folder, "out/conf.0.h5", "mesons/pion").rows, 3);
}
END_TEST

/* The summary is lost, so nothing else says that the name is another field's. */
START_TEST(force_spares_a_result_that_could_not_be_read) {
    const char *folder = finished_folder(1), *before = text("%s/out", folder);
    ck_assert_int_eq(unlink(text("%s/summary.json", before)), 0);
    stage(folder, "b", 0, 1, 9);
    for (int call = 1; call <= 6; call++) {
        const char *out = snapshot(before), *stamp = file_stamp(out, "conf.0.h5");
        let_fail("*/conf.0.h5", call, EIO);
        SWEEP(folder, SCIDAC, FIRST, "--set=gauge.files=b/conf.0", set_output(out), "--force");
        ck_assert_str_ne(failed_calls(), "");
        ck_assert_str_eq(file_stamp(out, "conf.0.h5"), stamp);
    }
}
END_TEST

/* A dataset that cannot be looked up must not count as one that the result lacks. */
START_TEST(a_report_is_right_or_tells_of_the_error) {
    const char *folder = campaign_folder("a/conf.*"), *out = text("%s/out", folder);
    stage(folder, "a", 0, 1, 0);
    assert_exit(SWEEP(folder, "--set=action.twisted_masses=0.5"), 0);
    assert_exit(RUN_PROGRAM("report", out), 0);
    const char *expected = read_file(text("%s/spectrum.csv", out), NULL);
    int failures = 0;
    for (int call = 1;; call++) {
        let_fail("*/conf.0.h5", call, EIO);
        const program_result report = RUN_PROGRAM("report", out);
        if (!*failed_calls())
            break;
        failures += report.status != 0;
        if (report.status)
            assert_contains(text("%s%s", report.out, report.err), strerror(EIO));
        else
            ck_assert(strcmp(read_file(text("%s/spectrum.csv", out), NULL), expected) == 0);
    }
    ck_assert_int_gt(failures, 3);
}
END_TEST

/* HDF5 takes such a lock on each file that it opens. */
START_TEST(a_result_that_another_process_has_open_grows) {
    const char *folder = finished_folder(1), *before = snapshot(text("%s/out", folder));
    const int held = open(text("%s/out/conf.0.h5", folder), O_RDONLY | O_CLOEXEC);
    ck_assert_int_eq(flock(held, _i ? LOCK_EX : LOCK_SH), 0);
    assert_exit(SWEEP(folder, SCIDAC, LATER), 0);
    close(held);
    assert_bits_kept(before, text("%s/out", folder), "conf.0");
}
END_TEST

static qs_status count_masses(hid_t file, void *count, qs_error *error) {
    (void)error;
    cJSON *entry = qs_h5_read_json(file, "record");
    *(int *)count = cJSON_GetArraySize(qs_entry_list(entry, "masses"));
    cJSON_Delete(entry);
    return QS_OK;
}

/* As when h5py and the Python package share one HDF5 library. */
START_TEST(a_result_that_this_process_has_open_is_read) {
    const char *path = text("%s/out/conf.0.h5", finished_folder(1));
    const hid_t held = H5Fopen(path, _i ? H5F_ACC_RDWR : H5F_ACC_RDONLY, H5P_DEFAULT);
    qs_error error;
    cJSON *entry, *settings;
    ASSERT_OK(qs_recorded_read_one(NULL, path, &entry, &settings, &error));
    cJSON_Delete(entry);
    cJSON_Delete(settings);
    int count = 0;
    ASSERT_OK(qs_h5_read(path, count_masses, &count, &error));
    ck_assert_int_eq(count, 2);
    ck_assert_int_gt(H5Lexists(held, "mesons", H5P_DEFAULT), 0);
    ck_assert_int_ge(H5Fclose(held), 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, no_single_failure_costs_a_finished_number);
    tcase_add_loop_test(tests, a_lasting_error_fails_its_configuration_alone, 0, CAUSES);
    tcase_add_test(tests, force_spares_a_result_that_could_not_be_read);
    tcase_add_test(tests, a_report_is_right_or_tells_of_the_error);
    tcase_add_loop_test(tests, a_result_that_another_process_has_open_grows, 0, 2);
    tcase_add_loop_test(tests, a_result_that_this_process_has_open_is_read, 0, 2);
}

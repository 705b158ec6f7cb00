/* One damaged file never stops a campaign, and a damaged result is kept. */
#include <string.h>
#include <unistd.h>

#include "src/results/h5.h"
#include "tests/support/campaigns.h"
#include "tests/support/faults.h"
#include "tests/support/shims.h"

#define SCIDAC "--set=output.propagators=scidac"
#define MORE "--set=action.masses=[3, 4]"

static const char *finished_folder(int configurations, const char *setting) {
    const char *folder = campaign_folder("a/conf.*");
    stage(folder, "a", 0, configurations, 0);
    assert_exit(SWEEP(folder, setting), 0);
    return folder;
}

static void flip_bits(const char *path, size_t position, int bits) {
    size_t bytes;
    char *content = read_file(path, &bytes);
    ck_assert_uint_lt(position, bytes);
    content[position] = (char)(content[position] ^ bits);
    write_file(path, content, bytes);
}

static size_t position_of(const char *path, const char *part) {
    size_t bytes, at = 0;
    const char *content = read_file(path, &bytes);
    while (at < bytes && strncmp(content + at, part, strlen(part)) != 0)
        at++;
    return at;
}

START_TEST(a_damaged_result_is_moved_aside_each_time) {
    const char *folder = finished_folder(1, SCIDAC), *stamps[2];
    static const char *const targets[] = {"damaged", "damaged.2"};
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(truncate(text("%s/out/conf.0.h5", folder), 5000 + i), 0);
        stamps[i] = file_stamp(folder, "out/conf.0.h5");
        const program_result run = SWEEP(folder, SCIDAC, i ? "--force" : NULL);
        assert_exit(run, 0);
        assert_contains(run.err, text("goes to the folder %s,", targets[i]));
        ck_assert_int_eq(count_solved(run), 1);
    }
    for (int i = 0; i < 2; i++) {
        const char *aside = text("out/%s", targets[i]);
        ck_assert_str_eq(folder_listing(folder, aside), "conf.0.h5 conf.0.m0.lime");
        ck_assert_str_eq(file_stamp(folder, text("%s/conf.0.h5", aside)), stamps[i]);
    }
}
END_TEST

/* These could pass for other settings, for a failed solve and for another program's file. */
static const struct {
    const char *text;
    size_t offset;
} marks[] = {{"\"csw\":0", 6}, {"\"converged\"", 3}, {"format_version", 0}};

START_TEST(a_changed_byte_is_damage_and_no_conflict) {
    const char *folder = finished_folder(1, NULL), *path = text("%s/out/conf.0.h5", folder);
    flip_bits(path, position_of(path, marks[_i].text) + marks[_i].offset, 1);
    ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    const program_result run = SWEEP(folder, NULL);
    assert_exit(run, 0);
    assert_contains(run.err, "conf.0.h5 is damaged");
}
END_TEST

/* Each result has another byte of HDF5's own tables changed, and the last one none. */
START_TEST(damaged_tables_cost_only_their_own_results) {
    enum { DAMAGED = 16, SPACING = 131 };
    const char *folder = finished_folder(DAMAGED + 1, NULL);
    for (size_t i = 0; i < DAMAGED; i++)
        flip_bits(text("%s/out/conf.%zu.h5", folder, i), 8 + SPACING * i, 0xff);
    ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    const program_result run = SWEEP(folder, MORE);
    ck_assert_msg(run.status <= 1, "%d: %.1500s", run.status, run.err);
    ck_assert_int_eq(count_solved(run) + count_occurrences(run.err, "cannot grow"), DAMAGED + 1);
    ck_assert_int_gt(count_files(folder, "out/damaged/*.h5"), 0);
    ck_assert_int_eq(count_files(folder, "out/damaged/*.h5"),
                     count_occurrences(run.err, "is damaged:"));
}
END_TEST

/* Which bytes make HDF5 crash depends on its version, so a shim makes it crash. */
static void check_crash(int ranks) {
    const char *folder = finished_folder(3, NULL);
    ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    let_fail("*/out/conf.1.h5", EVERY_CALL, CRASH_IN_HDF5);
    preload_shim("no_fork_under_mpi");
    const program_result run = SWEEP_ON_RANKS(ranks, folder, MORE);
    ck_assert_str_ne(failed_calls(), "");
    assert_exit(run, 0);
    assert_contains(run.err, "conf.1.h5 is damaged: it is so damaged that the HDF5 library gave");
    ck_assert_str_eq(folder_listing(folder, "out/damaged"), "conf.1.h5");
    ck_assert_str_eq(counts_of(status_of(folder)), "3 0 0 0");
}

START_TEST(a_crash_of_hdf5_costs_one_result) {
    check_crash(0);
}
END_TEST

START_TEST(no_rank_forks_to_read_a_result) {
    check_crash(2);
}
END_TEST

/* Its record is whole, so only growing shows the damage. */
START_TEST(a_result_with_a_damaged_dataset_is_made_again_whole) {
    const char *folder = finished_folder(1, NULL), *path = text("%s/out/conf.0.h5", folder);
    const hid_t file = qs_h5_open(path, H5F_ACC_RDONLY);
    H5G_stat_t about;
    ck_assert_int_ge(H5Gget_objinfo(file, "mesons/rho", true, &about), 0);
    H5Fclose(file);
    flip_bits(path, about.objno[0], 0xff); /* the first byte of its header */
    const program_result run = SWEEP(folder, "--set=action.masses=4");
    assert_exit(run, 0);
    assert_contains(run.err, "conf.0.h5 is damaged");
    ck_assert_uint_eq(read_dataset(folder, "out/conf.0.h5", "mesons/rho").rows, 2);
}
END_TEST

/* The exponent's bias, 1023, follows the sizes of a double's parts in each dataset's type. */
START_TEST(a_damaged_type_gives_no_numbers) {
    const char *folder = finished_folder(1, NULL), *path = text("%s/out/conf.0.h5", folder);
    const hid_t file = qs_h5_open(path, H5F_ACC_RDONLY);
    H5G_stat_t about;
    ck_assert_int_ge(H5Gget_objinfo(file, "mesons/pion", true, &about), 0);
    H5Fclose(file);
    const char *content = read_file(path, NULL), sizes[] = {52, 11, 0, 52};
    size_t at = about.objno[0];
    while (memcmp(content + at, sizes, sizeof sizes) != 0)
        at++;
    flip_bits(path, at + sizeof sizes, 1);
    const program_result report = RUN_PROGRAM("report", text("%s/out", folder));
    assert_contains(report.err, "mesons/pion is not a readable complex array");
    const program_result run = SWEEP(folder, MORE);
    assert_exit(run, 1);
    assert_contains(run.err, "cannot copy its /mesons/pion");
}
END_TEST

START_TEST(a_source_file_that_crashes_hdf5_fails_alone) {
    const char *folder = finished_folder(2, "--set=output.propagators=hdf5");
    move_file(folder, "out", "made");
    let_fail("*/made/conf.0.h5", EVERY_CALL, CRASH_IN_HDF5);
    const program_result run =
        SWEEP(folder, "--set=source.type=file",
              _i ? "--set=source.file=made/conf.0.h5" : "--set=source.file=made/{name}.h5");
    ck_assert_str_ne(failed_calls(), "");
    assert_exit(run, _i ? 2 : 1);
    assert_contains(run.err, "conf.0.h5: it is so damaged");
    ck_assert_int_eq(count_solved(run), !_i);
}
END_TEST

static void make_foreign(const char *path, bool newer) {
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    ck_assert(qs_h5_attribute(file, "format_version", H5T_NATIVE_INT, 0, &(int){2}));
    ck_assert(!newer || qs_h5_text_attribute(file, "program_version", "10.0.0"));
    ck_assert_int_ge(H5Fclose(file), 0);
}

START_TEST(a_file_of_another_program_or_release_is_never_deleted) {
    const char *folder = finished_folder(1, NULL);
    make_foreign(text("%s/out/conf.0.h5", folder), _i);
    const char *stamp = file_stamp(folder, "out/conf.0.h5");
    const program_result refused = SWEEP(folder, NULL);
    assert_exit(refused, 2);
    assert_contains(refused.err, "is not a result that this version can resume");
    assert_exit(SWEEP(folder, "--force"), 0);
    ck_assert_str_eq(file_stamp(folder, "out/foreign/conf.0.h5"), stamp);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_damaged_result_is_moved_aside_each_time);
    tcase_add_loop_test(tests, a_changed_byte_is_damage_and_no_conflict, 0,
                        sizeof marks / sizeof *marks);
    tcase_add_test(tests, damaged_tables_cost_only_their_own_results);
    tcase_add_test(tests, a_crash_of_hdf5_costs_one_result);
    if (program_has_mpi())
        tcase_add_test(tests, no_rank_forks_to_read_a_result);
    else
        skip_tests(1, "there is no MPI launcher");
    tcase_add_test(tests, a_result_with_a_damaged_dataset_is_made_again_whole);
    tcase_add_test(tests, a_damaged_type_gives_no_numbers);
    tcase_add_loop_test(tests, a_source_file_that_crashes_hdf5_fails_alone, 0, 2);
    tcase_add_loop_test(tests, a_file_of_another_program_or_release_is_never_deleted, 0, 2);
}

#include <string.h>

#include "lattice/formats/gauge_file.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

#define QUICK "generate", "--beta", "6", "--thermalise", "2", "--spacing", "1"
#define SMALL QUICK, "--lattice", "4x4x2x8"

static bool same_bytes(const char *one, const char *other) {
    size_t bytes, other_bytes;
    const char *a = read_file(one, &bytes), *b = read_file(other, &other_bytes);
    return bytes == other_bytes && memcmp(a, b, bytes) == 0;
}

static qs_gauge_info verified(const char *path) {
    qs_error error;
    qs_gauge *gauge;
    qs_gauge_info info;
    ASSERT_OK(qs_gauge_load(path, NULL, &gauge, &info, &error));
    qs_gauge_destroy(gauge);
    ck_assert(info.format == QS_FORMAT_NERSC && info.checksum == QS_CHECK_OK);
    return info;
}

START_TEST(it_writes_numbered_files_that_the_seed_decides) {
    const char *folder = scratch_folder(), *last = text("%s/a/b/conf.0001", folder);
    const program_result result =
        RUN_PROGRAM(SMALL, "--count", "2", "--out", text("%s/a/b", folder));
    assert_exit(result, 0);
    const qs_gauge_info info = verified(last);
    ck_assert_mem_eq(info.extents, ((int[]){4, 4, 2, 8}), sizeof info.extents);
    ck_assert_int_eq(info.precision, 64);
    assert_contains(result.out, text("conf.0001  plaquette %.8f", info.plaquette));
    ck_assert(!file_exists(text("%s/a/b/conf.0002", folder)));
    assert_exit(RUN_PROGRAM_ON_RANKS(program_has_mpi() ? 2 : 0, SMALL, "--count", "2", "--out",
                                     text("%s/again", folder)),
                0);
    ck_assert(same_bytes(last, text("%s/again/conf.0001", folder)));
    assert_exit(RUN_PROGRAM(SMALL, "--count", "2", "--seed", "2", "--out", folder), 0);
    ck_assert_double_ne(verified(text("%s/conf.0001", folder)).plaquette, info.plaquette);
}
END_TEST

START_TEST(it_replaces_a_file_only_when_forced) {
    const char *folder = scratch_folder(), *path = text("%s/conf.0001", folder);
    write_text(path, "precious");
    const program_result result = RUN_PROGRAM(SMALL, "--count", "2", "--out", folder);
    assert_exit(result, 2);
    assert_contains(result.err, "conf.0001 exists");
    ck_assert_str_eq(read_file(path, NULL), "precious");
    ck_assert(!file_exists(text("%s/conf.0000", folder)));
    assert_exit(RUN_PROGRAM(SMALL, "--count", "2", "--out", folder, "--force", "--precision", "32"),
                0);
    ck_assert_int_eq(verified(path).precision, 32);
}
END_TEST

/* One update from unit links leaves a link trace far above that of a field that has run long. */
START_TEST(it_continues_from_a_file) {
    const char *folder = scratch_folder(), *start = "configs/ensemble/conf.0003";
    assert_exit(
        RUN_PROGRAM(QUICK, "--thermalise", "0", "--start", start, "--first", "4", "--out", folder),
        0);
    const qs_gauge_info before = verified(start), after = verified(text("%s/conf.0004", folder));
    ck_assert_mem_eq(after.extents, before.extents, sizeof after.extents);
    ck_assert_double_eq_tol(after.plaquette, before.plaquette, 0.02);
    ck_assert_double_eq_tol(after.link_trace, 0, 0.03);
    assert_exit(RUN_PROGRAM(SMALL, "--start", start, "--out", folder), 2);
}
END_TEST

static const struct {
    const char *option, *value, *cause;
} faults[] = {
    {"--lattice", "4x4x4x5", "odd"},
    {"--lattice", "4x4x4", "four numbers"},
    {"--beta", "-1", "beta"},
    {"--beta", "6,0", "number"},
    {"--count", "0", "count"},
    {"--precision", "16", "32, 64"},
    {"--start", "no/such", "no/such"},
    {"--out", "Makefile/x", "Makefile"},
    {"--sweeps", "3", "unknown option"},
    {"--force", "stray", "stray"},
};

START_TEST(bad_arguments_are_named_before_any_work) {
    const char *out = text("%s/out", scratch_folder());
    const program_result result =
        RUN_PROGRAM(SMALL, "--out", out, faults[_i].option, faults[_i].value);
    assert_exit(result, 2);
    assert_contains(result.err, faults[_i].cause);
    ck_assert(!file_exists(out));
}
END_TEST

START_TEST(a_missing_argument_is_named) {
    const program_result result = RUN_PROGRAM(SMALL);
    assert_exit(result, 2);
    assert_contains(result.err, "--out is needed");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, it_writes_numbered_files_that_the_seed_decides);
    tcase_add_test(tests, it_replaces_a_file_only_when_forced);
    tcase_add_test(tests, it_continues_from_a_file);
    tcase_add_loop_test(tests, bad_arguments_are_named_before_any_work, 0,
                        sizeof faults / sizeof *faults);
    tcase_add_test(tests, a_missing_argument_is_named);
}

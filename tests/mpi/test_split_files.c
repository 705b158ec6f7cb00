/* Files do not depend on the ranks that write or read them. */
#include <math.h>
#include <string.h>

#include "tests/support/fields.h"
#include "tests/support/gauge_files.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

static qs_read_options options;
static qs_gauge *whole, *split;

/* Direction mu takes all the ranks; mu = 4 spreads four of them over x and t. */
static void split_along(int mu, int length) {
    const int ranks = qs_comm_size(test_world());
    options =
        (qs_read_options){.extents = {4, 4, 4, 4}, .comm = test_world(), .grid = {1, 1, 1, 1}};
    options.extents[mu % 4] = length;
    options.grid[mu % 4] = ranks;
    if (mu == 4 && ranks == 4)
        options.grid[0] = options.grid[3] = 2;
    whole = random_gauge(options.extents, NULL, NULL, WEAK_FIELD, 9);
    split = random_gauge(options.extents, options.comm, options.grid, WEAK_FIELD, 9);
}

static void drop_fields(void) {
    qs_gauge_destroy(whole);
    qs_gauge_destroy(split);
}

static void assert_same_on_any_ranks(const char *path, double tolerance) {
    qs_read_options alone = {0};
    memcpy(alone.extents, options.extents, sizeof alone.extents);
    const qs_gauge_info one = assert_loads_as(path, &alone, whole, tolerance);
    const qs_gauge_info many = assert_loads_as(path, &options, split, tolerance);
    ck_assert_int_eq(one.format, many.format);
    ck_assert_str_eq(one.checksum_value, many.checksum_value);
    ck_assert_double_eq_tol(one.plaquette, many.plaquette, 1e-13);
    ck_assert_double_eq(one.unitarity, many.unitarity);
    ck_assert_int_eq(one.time_boundary, many.time_boundary);
    ck_assert_str_eq(notes_of(&one), notes_of(&many));
}

START_TEST(binary_files_are_the_same_on_any_grid) {
    split_along(_i, 8);
    for (int format = 0; format < QS_FORMAT_SCIDAC; format++)
        assert_same_on_any_ranks(written_file(split, (qs_gauge_format)format, 0),
                                 format == QS_FORMAT_MILC ? 1e-6 : 1e-14);
}
END_TEST

START_TEST(text_files_are_the_same_on_any_grid) {
    split_along(4, 4);
    assert_same_on_any_ranks(text_file(whole, (qs_gauge_format)_i, "\n"), 1e-9);
}
END_TEST

START_TEST(a_fault_on_one_rank_reaches_all) {
    split_along(3, 8);
    if (qs_comm_rank(test_world()) == qs_comm_size(test_world()) - 1)
        split->links[4 * split->geometry.volume - 1].e[0][0] = 2;
    assert_contains(gauge_refusal(written_file(split, QS_FORMAT_ILDG, 0), &options),
                    "t link at (3, 3, 3, 7) is not unitary");
    whole->links[4 * whole->geometry.volume - 1].e[0][0] = NAN;
    assert_contains(gauge_refusal(text_file(whole, QS_FORMAT_BRIDGE, "\n"), &options), "'nan'");
    const char *nowhere = text("%s/no/file", scratch_folder());
    assert_contains(gauge_refusal(nowhere, &options), "No such file");
    ck_assert_int_eq(qs_gauge_write(split, nowhere, NULL, NULL), QS_IO_ERROR);
}
END_TEST

START_TEST(a_folded_sign_is_undone_on_the_last_ranks_only) {
    split_along(3 + _i, 8);
    qs_gauge *folded = random_gauge(options.extents, options.comm, options.grid, WEAK_FIELD, 9);
    scale_time_links(folded, options.extents[3] - 1, -1);
    assert_same_on_any_ranks(written_file(folded, QS_FORMAT_NERSC, 0), 1e-14);
    qs_gauge_destroy(folded);
}
END_TEST

START_TEST(boundaries_are_found_on_any_grid) {
    split_along(3 + _i, 8);
    scale_time_links(whole, options.extents[3] - 1, 0);
    scale_time_links(split, options.extents[3] - 1, 0);
    assert_same_on_any_ranks(written_file(split, QS_FORMAT_OPENQCD, 0), 1e-14);
    qs_gauge *gauge;
    qs_error error;
    ASSERT_OK(qs_gauge_from_array((const double *)split->links, options.extents, options.comm,
                                  options.grid, &gauge, &error));
    ck_assert(gauge->open_time);
    qs_gauge_destroy(gauge);
    assert_contains(
        gauge_refusal("tests/data/openqcd/sf_4x4x4x8.openqcd",
                      &(qs_read_options){.comm = test_world(), .ignore_mismatch = true}),
        "Schroedinger");
}
END_TEST

START_TEST(a_field_of_noise_leaves_the_same_note_on_any_grid) {
    split_along(4, 4);
    drop_fields();
    whole = random_gauge(options.extents, NULL, NULL, RANDOM_FIELD, 9);
    split = random_gauge(options.extents, options.comm, options.grid, RANDOM_FIELD, 9);
    assert_same_on_any_ranks(written_file(split, QS_FORMAT_NERSC, 0), 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, drop_fields);
    tcase_add_loop_test(tests, binary_files_are_the_same_on_any_grid, 0, 5);
    tcase_add_loop_test(tests, text_files_are_the_same_on_any_grid, QS_FORMAT_BRIDGE,
                        QS_FORMAT_MATRIX_MARKET + 1);
    tcase_add_test(tests, a_fault_on_one_rank_reaches_all);
    tcase_add_loop_test(tests, a_folded_sign_is_undone_on_the_last_ranks_only, 0, 2);
    tcase_add_loop_test(tests, boundaries_are_found_on_any_grid, 0, 2);
    tcase_add_test(tests, a_field_of_noise_leaves_the_same_note_on_any_grid);
}

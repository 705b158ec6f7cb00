/* Links that are not in SU(3) under a true checksum, from a file and from an array. */
#include <math.h>

#include "tests/support/file_field.h"

static void scale_link(int site, int mu, double complex factor) {
    for (int k = 0; k < 9; k++)
        field->links[4 * site + mu].e[k / 3][k % 3] *= factor;
}

static qs_status from_array(qs_gauge **gauge, qs_error *error) {
    return qs_gauge_from_array((const double *)field->links, given.extents, NULL, NULL, gauge,
                               error);
}

static void assert_refused_both_ways(const char *reason) {
    assert_contains(gauge_refusal(field_as_nersc(""), &(qs_read_options){.ignore_mismatch = true}),
                    reason);
    qs_gauge *gauge = field;
    qs_error error;
    ck_assert_int_eq(from_array(&gauge, &error), QS_BAD_INPUT);
    ck_assert_ptr_null(gauge);
    assert_contains(error.message, reason);
}

static const struct {
    int site, mu;
    double complex factor;
    const char *reason;
} faults[] = {
    {11, 1, NAN, "y link at (1, 1, 1, 0) is not finite"},
    {0, 0, INFINITY, "x link at (0, 0, 0, 0) is not finite"},
    {50, 2, 1.0001, "z link at (0, 1, 0, 1) is not unitary"},
    {50, 2, 1e200, "is not unitary"},
    {50, 3, 0, "is not unitary but zero"},
    {191, 0, 0, "x link at (1, 3, 5, 3) is not unitary but zero"},
    {150, 3, 0, "only partly zero"},
    {191, 3, 0, "t link at (1, 3, 5, 3) is zero"},
    {50, 3, -1, "determinant is not 1"},
    {50, 0, I, "determinant is not 1"},
    {191, 3, -1, "determinant -1, unlike others"},
};

START_TEST(one_bad_link_is_refused_by_place_and_reason) {
    scale_link(faults[_i].site, faults[_i].mu, faults[_i].factor);
    assert_refused_both_ways(faults[_i].reason);
}
END_TEST

START_TEST(swapped_bytes_are_named) {
    const char *path = nersc_file(field, FULL_DOUBLE, link_bytes(field, 3, 64, false), true);
    assert_contains(gauge_refusal(path, NULL), "byte-swapped");
}
END_TEST

START_TEST(a_folded_sign_is_undone_and_reported) {
    scale_time_links(field, 3, -1);
    const char *path = field_as_nersc(text("LINK_TRACE = %.10f", qs_gauge_link_trace(field)));
    qs_gauge *copy;
    qs_error error;
    ASSERT_OK(from_array(&copy, &error));
    scale_time_links(field, 3, -1);
    ck_assert_double_lt(gauge_distance(copy, field), 1e-14);
    const qs_gauge_info info = assert_loads_as(path, NULL, field, 1e-14);
    ck_assert(info.sign_undone);
    assert_contains(notes_of(&info), "negated");
    qs_gauge_destroy(copy);
}
END_TEST

START_TEST(rounding_is_measured_and_projected_away) {
    scale_link(5, 1, 1 + 2e-5);
    const char *path = field_as_nersc("");
    scale_link(5, 1, 1 / (1 + 2e-5));
    const qs_gauge_info info = assert_loads_as(path, NULL, field, 1e-14);
    ck_assert_double_eq_tol(info.unitarity, 4e-5, 1e-9);
    ck_assert(!info.sign_undone);
}
END_TEST

START_TEST(the_public_reader_gives_a_field_or_a_status) {
    qs_gauge *gauge = field;
    qs_error error;
    ck_assert_int_eq(qs_gauge_read(NULL, NULL, NULL, NULL, &gauge, NULL), QS_BAD_INPUT);
    ck_assert_ptr_null(gauge);
    ck_assert_int_eq(qs_gauge_from_array(NULL, given.extents, NULL, NULL, &gauge, NULL),
                     QS_BAD_INPUT);
    const char *path = text_file(field, QS_FORMAT_BRIDGE, "\n");
    ck_assert_int_eq(qs_gauge_read(path, NULL, NULL, NULL, &gauge, NULL), QS_BAD_INPUT);
    ASSERT_OK(qs_gauge_read(path, given.extents, NULL, NULL, &gauge, &error));
    ck_assert_double_lt(gauge_distance(gauge, field), 1e-13);
    qs_gauge_destroy(gauge);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, one_bad_link_is_refused_by_place_and_reason, 0, COUNT(faults));
    tcase_add_test(tests, swapped_bytes_are_named);
    tcase_add_test(tests, a_folded_sign_is_undone_and_reported);
    tcase_add_test(tests, rounding_is_measured_and_projected_away);
    tcase_add_test(tests, the_public_reader_gives_a_field_or_a_status);
}

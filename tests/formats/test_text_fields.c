/* Gauge fields in text: Bridge++ and SuiteSparse hopping matrices. */
#include "tests/support/file_field.h"

START_TEST(bridge_text_loads_with_any_line_end) {
    const char *const ends[] = {"\n", "\r\n", " \r", "\n\n"};
    const qs_gauge_info info =
        assert_loads_as(text_file(field, QS_FORMAT_BRIDGE, ends[_i]), &given, field, 1e-13);
    ck_assert_int_eq(info.format, QS_FORMAT_BRIDGE);
    assert_contains(notes_of(&info), "only their product");
}
END_TEST

START_TEST(bridge_text_must_fit_the_given_lattice) {
    const char *path = text_file(field, QS_FORMAT_BRIDGE, "\n");
    assert_contains(gauge_refusal(path, NULL), "--lattice");
    assert_contains(gauge_refusal(path, &(qs_read_options){.extents = {2, 4, 6, 2}}),
                    "found 13824 numbers, expected 6912");
    assert_contains(gauge_refusal(path, &(qs_read_options){.extents = {2, 4, 6, 6}}),
                    "found 13824 numbers, expected 20736");
    assert_contains(gauge_refusal(path, &(qs_read_options){.extents = {128, 128, 128, 128}}),
                    "too short");
    const byte_string bytes = bytes_of(path);
    assert_contains(gauge_refusal(file_of("1\n0,5\n", bytes), &given), "line 2: '0,5'");
    assert_contains(gauge_refusal(file_of("1 0\n", bytes), &given), "one number a line");
}
END_TEST

START_TEST(a_hopping_matrix_gives_its_links_on_the_right_lattice) {
    const qs_read_options options = {.extents = {4, 6, 4, 4}};
    qs_gauge *gauge = random_gauge(options.extents, NULL, NULL, WEAK_FIELD, 2);
    const char *path = text_file(gauge, QS_FORMAT_MATRIX_MARKET, "\r\n");
    assert_loads_as(path, &options, gauge, 1e-9);
    assert_contains(gauge_refusal(path, NULL), "--lattice");
    assert_contains(gauge_refusal(path, &given), "384 sites");
    assert_contains(gauge_refusal(path, &(qs_read_options){.extents = {6, 4, 4, 4}}),
                    "does not fit");
    qs_gauge_destroy(gauge);
}
END_TEST

/* The last entry belongs to a backward block, which the links are not taken from. */
START_TEST(every_entry_of_a_hopping_matrix_is_checked) {
    qs_gauge *gauge = random_gauge((const int[]){4, 4, 4, 4}, NULL, NULL, WEAK_FIELD, 2);
    const char *path = text_file(gauge, QS_FORMAT_MATRIX_MARKET, "\n");
    char *content = read_file(path, NULL);
    content[strlen(content) - 1] = '\0';
    write_text(path, text("%.*s 9\n", (int)(strrchr(content, ' ') - content), content));
    assert_contains(gauge_refusal(path, NULL), "does not fit a Wilson hopping matrix");
    write_text(path, text("%.*s\n1 1 0 0\n", (int)(strrchr(content, '\n') - content), content));
    assert_contains(gauge_refusal(path, NULL), "missing");
    write_text(path, "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 1\n");
    assert_contains(gauge_refusal(path, NULL), "not a QCD hopping matrix");
    qs_gauge_destroy(gauge);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, bridge_text_loads_with_any_line_end, 0, 4);
    tcase_add_test(tests, bridge_text_must_fit_the_given_lattice);
    tcase_add_test(tests, a_hopping_matrix_gives_its_links_on_the_right_lattice);
    tcase_add_test(tests, every_entry_of_a_hopping_matrix_is_checked);
}

/* What the writers write: where each link lies, and that it comes back. */
#include <unistd.h>

#include "tests/support/file_field.h"

static const struct {
    qs_gauge_format format;
    int precision;
    bool has_checksum;
} kinds[] = {{QS_FORMAT_NERSC, 64, true},      {QS_FORMAT_NERSC, 32, true},
             {QS_FORMAT_ILDG, 64, true},       {QS_FORMAT_ILDG, 32, true},
             {QS_FORMAT_MILC, 32, true},       {QS_FORMAT_OPENQCD, 64, false},
             {QS_FORMAT_DDALPHAAMG, 64, false}};

static const char *file_of_kind(int kind) {
    return written_file(field, kinds[kind].format, kinds[kind].precision);
}

START_TEST(a_written_field_comes_back) {
    const char *path = file_of_kind(_i);
    const double tolerance = kinds[_i].precision == 64 ? 1e-14 : 1e-6;
    const qs_gauge_info info = assert_loads_as(path, NULL, field, tolerance);
    ck_assert_int_eq(info.format, kinds[_i].format);
    ck_assert_int_eq(info.precision, kinds[_i].precision);
    ck_assert_int_eq(info.checksum, kinds[_i].has_checksum ? QS_CHECK_OK : QS_CHECK_ABSENT);
    ck_assert_double_eq_tol(info.plaquette, field_plaquette(), tolerance);
    qs_gauge_format format;
    int extents[4];
    qs_error error;
    ASSERT_OK(qs_gauge_probe(path, NULL, &format, extents, &error));
    ck_assert_int_eq(format, kinds[_i].format);
    ck_assert_mem_eq(extents, given.extents, sizeof extents);
    assert_contains(gauge_refusal(path, &(qs_read_options){.extents = {6, 4, 2, 4}}),
                    "is 2x4x6x4, not 6x4x2x4");
}
END_TEST

/* Cuts at every length near both ends, and at some in between. */
START_TEST(a_cut_file_gives_the_sizes_found_and_expected) {
    const char *path = file_of_kind(_i);
    const int size = (int)bytes_of(path).size;
    const int checksum_record = kinds[_i].format == QS_FORMAT_ILDG ? 280 : 0;
    for (int cut = size - 1; cut >= 0; cut -= cut > 2000 && cut < size - 300 ? 499 : 1) {
        ck_assert_int_eq(truncate(path, cut), 0);
        if (cut == size - checksum_record)
            continue; /* a whole ILDG file without a checksum */
        const char *message = gauge_refusal(path, NULL);
        assert_contains(message, text("found %d bytes, expected ", cut));
        if (!checksum_record && cut > 2000)
            assert_contains(message, text("expected %d", size));
    }
}
END_TEST

START_TEST(a_flipped_low_bit_fails_the_checksum) {
    const byte_string bytes = bytes_of(file_of_kind(_i));
    const size_t lowest_byte = kinds[_i].format == QS_FORMAT_MILC ? 0 : 7;
    bytes.data[bytes.size - 4000 + lowest_byte] ^= 1;
    const char *path = file_of("", bytes);
    assert_contains(gauge_refusal(path, NULL), "checksum mismatch");
    const qs_gauge_info info =
        assert_loads_as(path, &(qs_read_options){.ignore_mismatch = true}, field, 1e-6);
    ck_assert_int_eq(info.checksum, QS_CHECK_MISMATCH);
    assert_contains(notes_of(&info), info.checksum_value);
}
END_TEST

START_TEST(a_single_precision_header_describes_the_rounded_links) {
    const char *path = written_file(field, QS_FORMAT_NERSC, 32);
    const qs_gauge_info info = assert_loads_as(path, NULL, field, 1e-6);
    assert_contains(read_file(path, NULL), text("PLAQUETTE = %#.11g\n", info.plaquette));
    assert_contains(read_file(path, NULL), text("LINK_TRACE = %#.11g\n", info.link_trace));
}
END_TEST

static void assert_next_link(const unsigned char **stored, byte_string links, int x, int y, int z,
                             int t, int mu) {
    const int site = (x + 2) % 2 + 2 * ((y + 4) % 4 + 4 * ((z + 6) % 6 + 6 * ((t + 4) % 4)));
    ck_assert_int_eq(memcmp(*stored, links.data + 144 * (4 * site + mu), 144), 0);
    *stored += 144;
}

START_TEST(openqcd_has_eight_links_at_each_odd_site) {
    const unsigned char *stored = bytes_of(written_file(field, QS_FORMAT_OPENQCD, 0)).data;
    const byte_string links = link_bytes(field, 3, 64, false);
    ck_assert_mem_eq(stored, "\4\0\0\0\2\0\0\0\4\0\0\0\6\0\0\0", 16);
    stored += 24;
    for (int n = 0; n < 192; n++) {
        const int t = n / 48, x = n / 24 % 2, y = n / 6 % 4, z = n % 6;
        for (int k = 0; k < 4 && (x + y + z + t) % 2; k++) {
            const int mu = (k + 3) % 4;
            assert_next_link(&stored, links, x, y, z, t, mu);
            assert_next_link(&stored, links, x - (mu == 0), y - (mu == 1), z - (mu == 2),
                             t - (mu == 3), mu);
        }
    }
}
END_TEST

START_TEST(ddalphaamg_has_time_first) {
    const unsigned char *stored = bytes_of(written_file(field, QS_FORMAT_DDALPHAAMG, 0)).data;
    const byte_string links = link_bytes(field, 3, 64, false);
    ck_assert_mem_eq(stored, "\4\0\0\0\6\0\0\0\4\0\0\0\2\0\0\0", 16);
    stored += 24;
    for (int n = 0; n < 192; n++)
        for (int mu = 3; mu >= 0; mu--)
            assert_next_link(&stored, links, n % 2, n / 2 % 4, n / 8 % 6, n / 48, mu);
}
END_TEST

/* Noise, a smooth field in a random gauge, and a smooth field as if gauge-fixed; x = z or not. */
START_TEST(openqcd_and_ddalphaamg_are_told_apart) {
    const int extents[4] = {_i / 2 % 2 ? 4 : 2, 4, 4, 4}, kind = _i / 4;
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, kind ? WEAK_FIELD : RANDOM_FIELD, 1);
    if (kind == 1)
        transform_gauge(gauge, 2);
    const qs_gauge_format format = _i % 2 ? QS_FORMAT_OPENQCD : QS_FORMAT_DDALPHAAMG;
    const qs_gauge_info info = assert_loads_as(written_file(gauge, format, 0), NULL, gauge, 1e-14);
    ck_assert_int_eq(info.format, format);
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(given_extents_tell_them_apart_on_a_unit_field) {
    qs_gauge *unit = random_gauge(given.extents, NULL, NULL, UNIT_FIELD, 0);
    const char *path = written_file(unit, QS_FORMAT_DDALPHAAMG, 0);
    const qs_gauge_info info = assert_loads_as(path, &given, unit, 0);
    assert_contains(notes_of(&info), "does not tell openQCD from DDalphaAMG");
    qs_gauge_destroy(unit);
}
END_TEST

START_TEST(a_field_larger_than_one_buffer_comes_back) {
    qs_gauge *large = random_gauge((const int[]){6, 8, 10, 8}, NULL, NULL, WEAK_FIELD, 3);
    assert_loads_as(written_file(large, _i ? QS_FORMAT_OPENQCD : QS_FORMAT_ILDG, 0), NULL, large,
                    1e-14);
    qs_gauge_destroy(large);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, a_written_field_comes_back, 0, COUNT(kinds));
    tcase_add_loop_test(tests, a_cut_file_gives_the_sizes_found_and_expected, 0, COUNT(kinds));
    tcase_add_loop_test(tests, a_flipped_low_bit_fails_the_checksum, 0, 5);
    tcase_add_test(tests, a_single_precision_header_describes_the_rounded_links);
    tcase_add_test(tests, openqcd_has_eight_links_at_each_odd_site);
    tcase_add_test(tests, ddalphaamg_has_time_first);
    tcase_add_loop_test(tests, openqcd_and_ddalphaamg_are_told_apart, 0, 12);
    tcase_add_test(tests, given_extents_tell_them_apart_on_a_unit_field);
    tcase_add_loop_test(tests, a_field_larger_than_one_buffer_comes_back, 0, 2);
}

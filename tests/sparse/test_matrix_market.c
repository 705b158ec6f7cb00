/* The Matrix Market reader: its kinds, files as people save them, and its refusals. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "lattice/core/random.h"
#include "lattice/files/number.h"
#include "src/sparse/matrix_market.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

#define BANNER "%%MatrixMarket matrix "
#define REAL BANNER "coordinate real general\n"

static const char *saved(const void *data, size_t size, bool gzip) {
    const char *path = text("%s/a.mtx", scratch_folder());
    gzFile file = gzopen(path, gzip ? "wb1" : "wbT");
    ck_assert_int_eq(gzwrite(file, data, (unsigned)size), (int)size);
    ck_assert_int_eq(gzclose(file), Z_OK);
    return path;
}

/* The entries as "row column value;" in their order, or the error's message. */
static const char *listing(const char *path) {
    qs_market *market;
    qs_market_shape shape;
    qs_error error;
    qs_status status = qs_market_open(path, &market, &shape, &error);
    const char *list = "";
    for (int count = 1; status == QS_OK; count++) {
        qs_market_entry e;
        bool found;
        status = qs_market_next(market, &e, &found, &error);
        if (status != QS_OK || !found)
            break;
        ck_assert_int_le(count, shape.max_entries);
        list = text("%s%d %d %g%s;", list, (int)e.row, (int)e.column, creal(e.value),
                    cimag(e.value) != 0 ? text("%+gi", cimag(e.value)) : "");
    }
    qs_market_close(market);
    if (status == QS_OK)
        return list;
    assert_contains(error.message, path);
    return text("%s", error.message);
}

static const char *const readable[][2] = {
    {REAL "2 3 2\n2 3 1.5\n2 3 -2\n", "1 2 1.5;1 2 -2;"},
    {REAL "2 2 0\n", ""},
    {BANNER "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", "0 0 1;1 0 1;0 1 1;"},
    {BANNER "coordinate integer skew-symmetric\n2 2 1\n1 2 7\n", "0 1 7;1 0 -7;"},
    {BANNER "coordinate complex hermitian\n2 2 2\n1 1 3 0\n2 1 1 2\n", "0 0 3;1 0 1+2i;0 1 1-2i;"},
    {BANNER "coordinate unsigned-integer symmetric\n2 2 1\n2 1 7\n", "1 0 7;0 1 7;"},
    {BANNER "array unsigned-integer general\n1 1\n18446744073709551615\n", "0 0 1.84467e+19;"},
    {BANNER "coordinate complex symmetric\n2 2 1\n2 1 1 2\n", "1 0 1+2i;0 1 1+2i;"},
    {BANNER "array real general\n2 2\n1\n2\n3\n4\n", "0 0 1;1 0 2;0 1 3;1 1 4;"},
    {BANNER "array complex hermitian\n2 2\n1 0\n2 5\n3 0\n", "0 0 1;1 0 2+5i;0 1 2-5i;1 1 3;"},
    {BANNER "array real skew-symmetric\n3 3\n1\n2\n3\n", "1 0 1;0 1 -1;2 0 2;0 2 -2;2 1 3;1 2 -3;"},
    {"\xef\xbb\xbf" REAL "1 1 1\n1 1 2", "0 0 2;"},
    {"\n %matrixmarket MATRIX Coordinate Real General \r\n% Bj\xf6rn\r\n\r\n 1\t1  1\r\n1 1 2 % "
     "why\r\n\r\n",
     "0 0 2;"},
    {BANNER "array double general\r3 1\r1.5D+01\r+.25-100\r3.\r", "0 0 15;1 0 2.5e-101;2 0 3;"},
    {REAL "1 1 1\n1\xc2\xa0 1\xa0 2\n", "0 0 2;"},
    {REAL "12 12 1\n1.2e+01 1.0 2\n", "11 0 2;"},
};

START_TEST(every_kind_and_spelling_gives_its_entries) {
    for (int gzip = 0; gzip < 2; gzip++)
        ck_assert_str_eq(listing(saved(readable[_i][0], strlen(readable[_i][0]), gzip)),
                         readable[_i][1]);
}
END_TEST

START_TEST(utf16_is_read_in_either_order_with_or_without_a_mark) {
    const int big = _i % 2, marked = _i / 2;
    const char *content = readable[0][0];
    unsigned char wide[256] = {big ? 0xfe : 0xff, big ? 0xff : 0xfe};
    for (size_t i = 0; content[i]; i++)
        wide[2 + 2 * i + (size_t)big] = (unsigned char)content[i];
    ck_assert_str_eq(
        listing(saved(wide + (marked ? 0 : 2), 2 * (strlen(content) + (size_t)marked), false)),
        readable[0][1]);
}
END_TEST

static const char *const refused[][2] = {
    {"", "line 1: the file is empty"},
    {"2 2 1\n1 1 1\n", "line 1: not a Matrix Market banner"},
    {BANNER "coordinate quaternion general\n", "'quaternion'"},
    {BANNER "array pattern general\n", "pattern cannot"},
    {REAL "% no sizes\n", "expected the sizes"},
    {REAL "3000000000 1 0\n", "from 1 to 2147483647"},
    {REAL "9 9 1000000000\n", "need at least 6000000000 bytes"},
    {BANNER "array real general\n2000000000 2000000000\n", "the limit is"},
    {BANNER "array real symmetric\n2 3\n", "square"},
    {REAL "2 2 1\n\n0 1 1\n", "line 4: the row is '0'"},
    {REAL "2 2 1\n1 3 1\n", "line 3: the column is '3'"},
    {REAL "2 2 1\n1.5 1 1\n", "the row is '1.5'"},
    {REAL "2 2 1\r\n1 1 1,5\r\n", "line 3: '1,5' is not a finite number; write a decimal point"},
    {REAL "2 2 1\n1 1 nan\n", "'nan' is not a finite"},
    {REAL "2 2 1\n1 1 1e999\n", "'1e999' is not a finite"},
    {REAL "2 2 1\n1 1 1-2\n", "'1-2' is not a finite"},
    {REAL "2 2 1\n1 1 1 2\n", "has 4 numbers; the banner calls for 3"},
    {REAL "2 2 2\n1 1 1\n", "found 1 entries, expected 2"},
    {REAL "2 2 1\n1 1 1\n2 2 1\n", "line 4: more than the 1 entries"},
    {BANNER "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n",
     "line 4: entries lie on both sides"},
    {BANNER "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "must be zero"},
    {BANNER "coordinate complex hermitian\n2 2 1\n1 1 1 1\n", "must be real"},
    {BANNER "array unsigned-integer skew-symmetric\n2 2\n255\n", "cannot be skew-symmetric"},
    {BANNER "array real skew-symmetric\n3 3\n0\n1\n2\n0\n3\n0\n",
     "line 6: more than the 3 entries announced; the array has 6 entries: it lists the diagonal"},
    {BANNER "array real skew-symmetric\n2 2\n0\n1\n-1\n0\n", "must say 'general'"},
    {BANNER "array real symmetric\n2 2\n1\n2\n2\n3\n", "must say 'general'"},
    {BANNER "array complex hermitian\n2 2\n1 0\n2 5\n2 -5\n3 0\n", "must say 'general'"},
    {BANNER "array real symmetric\n3 3\n1\n2\n3\n", "leaves out the diagonal"},
    {BANNER "array real general\n2 2\n1\n2\n3\n", "must name the symmetry"},
};

START_TEST(a_fault_is_named_with_its_line) {
    assert_contains(listing(saved(refused[_i][0], strlen(refused[_i][0]), false)), refused[_i][1]);
}
END_TEST

START_TEST(damaged_gzip_is_refused) {
    size_t size;
    const char *path = saved(readable[0][0], strlen(readable[0][0]), true);
    char *bytes = read_file(path, &size);
    write_file(path, bytes, size - 3);
    assert_contains(listing(path), "gzip data are cut short");
    bytes[size - 6] ^= 1;
    write_file(path, bytes, size);
    assert_contains(listing(path), "gzip data are damaged");
}
END_TEST

START_TEST(a_small_gzip_file_cannot_announce_a_large_matrix) {
    const char *content = REAL "9 9 1000000\n";
    assert_contains(listing(saved(content, strlen(content), true)), "may expand only to");
}
END_TEST

START_TEST(endless_lines_and_comments_are_refused) {
    const size_t size = 17 << 20;
    char *content = text("%s%*s", REAL, (int)size, "");
    assert_contains(listing(saved(content, size, true)), "longer than the limit of 65536");
    for (size_t at = 1000; at < size; at += 1000)
        content[at] = '\n';
    assert_contains(listing(saved(content, size, true)), "past the limit of 16777216");
}
END_TEST

START_TEST(numbers_are_rounded_as_strtod_rounds_them) {
    qs_random random = {11};
    int wrong = 0;
    for (int i = 0; i < 20000; i++) {
        const double size = pow(10, (qs_random_uniform(&random) - 0.5) * (i % 2 ? 50 : 610));
        char word[128];
        snprintf(word, sizeof word, i % 3 ? "%.*e" : "%.*g", i % 7 ? i % 19 : 70,
                 i % 5 ? size : -size);
        double value;
        wrong += !qs_parse_real(word, &value) || value != strtod(word, NULL);
    }
    ck_assert_int_eq(wrong, 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_kind_and_spelling_gives_its_entries, 0,
                        sizeof readable / sizeof *readable);
    tcase_add_loop_test(tests, utf16_is_read_in_either_order_with_or_without_a_mark, 0, 4);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_line, 0, sizeof refused / sizeof *refused);
    tcase_add_test(tests, damaged_gzip_is_refused);
    tcase_add_test(tests, a_small_gzip_file_cannot_announce_a_large_matrix);
    tcase_add_test(tests, endless_lines_and_comments_are_refused);
    tcase_add_test(tests, numbers_are_rounded_as_strtod_rounds_them);
}

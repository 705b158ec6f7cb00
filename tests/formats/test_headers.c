/* NERSC and MILC headers as other codes write them, and as they go wrong. */
#include <sys/stat.h>

#include "lattice/files/bytes.h"
#include "tests/support/file_field.h"

static const struct {
    const char *lines;
    int rows, precision;
    bool big_endian;
} dialects[] = {
    {"DATATYPE = 4D_SU3_GAUGE", 2, 32, true},
    {"DATATYPE = 4D_SU3_GAUGE\nFLOATING_POINT = IEEE32", 2, 32, true},
    {"DATATYPE = 4D_SU3_GAUGE\nFLOATING_POINT = IEEE32", 2, 32, false},
    {"DATATYPE = 4D_SU3_GAUGE_3x3\nFLOATING_POINT = IEEE32", 3, 32, false},
    {"DATATYPE = 4D_SU3_GAUGE\nFLOATING_POINT = IEEE32LITTLE", 2, 32, false},
    {"DATATYPE  = 4D_SU3_GAUGE\r\nFLOATING_POINT=IEEE64LITTLE \r", 2, 64, false},
    {"DATATYPE = 4D_SU3_GAUGE_3X3\nFLOATING_POINT = IEEE64BIG", 3, 64, true},
    {FULL_DOUBLE "\nENSEMBLE_ID = \nLABEL = PLAQUETTE = 7\nMILC_INFO = --\nchecksums = \"0 0\"\n"
                 "checksum = 0\nOLD_CHECKSUM = 0\nMILC_INFO = ---\nNOTE = END_HEADER",
     3, 64, true},
};

START_TEST(nersc_dialects_load) {
    const bool big = dialects[_i].big_endian;
    const byte_string links = link_bytes(field, dialects[_i].rows, dialects[_i].precision, big);
    const qs_gauge_info info =
        assert_loads_as(nersc_file(field, dialects[_i].lines, links, big), NULL, field,
                        dialects[_i].precision == 64 ? 1e-14 : 1e-6);
    ck_assert_int_eq(info.checksum, QS_CHECK_OK);
}
END_TEST

#define EXTENTS(x, rest)                                                                           \
    "DIMENSION_1 = " #x "\nDIMENSION_2 = " #rest "\nDIMENSION_3 = " #rest "\nDIMENSION_4 = " #rest \
    "\n"

static const char *const faults[][2] = {
    {EXTENTS(2, 2), "lacks DATATYPE"},
    {FULL_DOUBLE, "lacks DIMENSION_1"},
    {EXTENTS(2, 2) "DATATYPE = 4D_SU2_GAUGE", "DATATYPE is '4D_SU2_GAUGE'"},
    {EXTENTS(2, 2) "DATATYPE = 4D_SU3_GAUGE\nFLOATING_POINT = VAX", "FLOATING_POINT is 'VAX'"},
    {EXTENTS(3, 2) FULL_DOUBLE, "x extent 3 is odd"},
    {EXTENTS(-2, 2) FULL_DOUBLE, "from 2 to 4096"},
    {EXTENTS(4294967298, 2) FULL_DOUBLE, "from 2 to 4096"},
    {EXTENTS(two, 2) FULL_DOUBLE, "'two' is not a whole number"},
    {EXTENTS(4096, 4096) FULL_DOUBLE, "the limit is"},
    {EXTENTS(128, 128) FULL_DOUBLE, "links: found 0, expected 154618822656"},
    {EXTENTS(2, 2) FULL_DOUBLE "\nDIMENSION_1 = 4", "DIMENSION_1 twice"},
    {EXTENTS(2, 2) FULL_DOUBLE "\nCHECKSUM = 123456789", "hexadecimal"},
    {EXTENTS(2, 2) FULL_DOUBLE "\nPLAQUETTE = nan", "'nan' is not a finite number"},
};

START_TEST(a_bad_nersc_header_is_refused_by_cause) {
    const char *path = file_of(text("BEGIN_HEADER\n%s\nEND_HEADER\n", faults[_i][0]),
                               (byte_string){(unsigned char *)"", 0});
    assert_contains(gauge_refusal(path, NULL), faults[_i][1]);
}
END_TEST

START_TEST(a_header_past_the_limit_is_refused) {
    assert_contains(gauge_refusal(field_as_nersc(text("%*s", 1 << 20, "")), NULL),
                    "limit of 1048576");
}
END_TEST

START_TEST(a_full_header_over_two_rows_gives_both_sizes) {
    const char *path = nersc_file(field, FULL_DOUBLE, link_bytes(field, 2, 64, true), true);
    assert_contains(gauge_refusal(path, NULL), "found 73728, expected 110592");
    assert_contains(gauge_refusal(path, NULL), "two rows");
}
END_TEST

START_TEST(a_wrong_header_value_is_shown_and_can_be_overruled) {
    const double truth = _i ? qs_gauge_link_trace(field) : field_plaquette();
    const char *path =
        field_as_nersc(text("%s = %.10f", _i ? "LINK_TRACE" : "PLAQUETTE", truth + 1e-3));
    const char *both = text("states %.10g, its links give %.10g", truth + 1e-3, truth);
    assert_contains(gauge_refusal(path, NULL), both);
    const qs_gauge_info info =
        assert_loads_as(path, &(qs_read_options){.ignore_mismatch = true}, field, 1e-14);
    assert_contains(notes_of(&info), both);
}
END_TEST

START_TEST(a_plaquette_of_five_digits_loads_with_a_note) {
    const qs_gauge_info info = assert_loads_as(
        field_as_nersc(text("PLAQUETTE = %.5f", field_plaquette())), NULL, field, 1e-14);
    ck_assert_int_eq(info.header_plaquette, QS_CHECK_OK);
    assert_contains(notes_of(&info), "only 5 digits");
}
END_TEST

START_TEST(big_endian_milc_loads) {
    const byte_string bytes = bytes_of(written_file(field, QS_FORMAT_MILC, 0));
    for (size_t at = 0; at < bytes.size; at += 4) {
        const unsigned char *b = bytes.data + at, swapped[4] = {b[3], b[2], b[1], b[0]};
        memcpy(bytes.data + at, swapped, 4);
    }
    const qs_gauge_info info = assert_loads_as(file_of("", bytes), NULL, field, 1e-6);
    ck_assert_int_eq(info.checksum, QS_CHECK_OK);
    bytes.data[87] = 1;
    assert_contains(gauge_refusal(file_of("", bytes), NULL), "natural order");
}
END_TEST

START_TEST(what_is_no_gauge_file_is_named) {
    const char *folder = scratch_folder(), *path = text("%s/thing", folder);
    assert_contains(gauge_refusal(folder, NULL), "a folder");
    assert_contains(gauge_refusal(path, NULL), "No such file");
    write_text(path, "gauge:\n  files: this is a run file\n");
    assert_contains(gauge_refusal(path, NULL), "not a gauge file of a known format");
    const char *pipe = text("%s/pipe", folder);
    ck_assert_int_eq(mkfifo(pipe, 0600), 0);
    assert_contains(gauge_refusal(pipe, NULL), "not a regular file");
}
END_TEST

/* With `summed`, GLU's checksums: one word for each real, a double's being the sum of its halves.
 */
static byte_string milc_bytes(uint32_t magic, int precision, bool big, bool summed) {
    const byte_string links = link_bytes(field, 3, precision, big);
    const byte_string bytes = {(unsigned char *)text("%*s", 96 + (int)links.size, ""),
                               96 + links.size};
    memset(bytes.data, 0, 96);
    memcpy(bytes.data + 96, links.data, links.size);
    qs_store32(bytes.data, magic, big);
    for (int mu = 0; mu < 4; mu++)
        qs_store32(bytes.data + 4 + 4 * mu, (uint32_t)given.extents[mu], big);
    for (size_t k = 0; k < 2 && summed; k++) {
        uint32_t sum = 0;
        for (size_t i = 0; i < 72 * 192; i++) {
            const uint64_t bits = precision == 64 ? qs_load64(links.data + 8 * i, big)
                                                  : qs_load32(links.data + 4 * i, big);
            const uint64_t shifted = (uint64_t)(uint32_t)(bits + (bits >> 32)) << i % (29 + 2 * k);
            sum ^= (uint32_t)(shifted | shifted >> 32);
        }
        qs_store32(bytes.data + 88 + 4 * k, sum, big);
    }
    return bytes;
}

/* Chroma's and GLU's, in both precisions and byte orders. */
START_TEST(milc_dialects_load) {
    const bool glu = _i / 4;
    const int precision = _i % 2 ? 64 : 32;
    byte_string bytes =
        milc_bytes(glu && precision == 64 ? 20104 : 20103, precision, _i / 2 % 2, glu);
    const qs_gauge_info info =
        assert_loads_as(file_of("", bytes), NULL, field, precision == 64 ? 1e-14 : 1e-6);
    ck_assert_int_eq(info.precision, precision);
    ck_assert_int_eq(info.checksum, glu ? QS_CHECK_OK : QS_CHECK_ABSENT);
    ck_assert_int_eq(strstr(notes_of(&info), "no checksum") != NULL, !glu);
    bytes.data[88] ^= 1;
    assert_contains(gauge_refusal(file_of("", bytes), NULL), "checksum mismatch");
    bytes.size = 96 + (bytes.size - 96) / 2;
    assert_contains(gauge_refusal(file_of("", bytes), NULL), "cut short");
}
END_TEST

static const struct {
    uint32_t magic;
    const char *name;
} relatives[] = {{59354, "MILC's 1994 format"},
                 {53546, "MILC's 1996 format"},
                 {0x71626434, "Fermilab's format"},
                 {12781, "propagator"}};

START_TEST(an_older_format_is_named) {
    const char *path = file_of("", milc_bytes(relatives[_i / 2].magic, 32, _i % 2, false));
    assert_contains(gauge_refusal(path, NULL), relatives[_i / 2].name);
}
END_TEST

START_TEST(other_containers_are_named) {
    const byte_string links = link_bytes(field, 3, 64, true);
    assert_contains(gauge_refusal(file_of("20103\n", links), NULL), "MILC's ASCII format");
    assert_contains(gauge_refusal(file_of("\3757zXZ", links), NULL), "xz data");
    const byte_string hirep = bytes_of(file_of(text("%28s", ""), links));
    for (int i = 0; i < 5; i++)
        qs_store32(hirep.data + 4 * i, i ? (uint32_t)given.extents[i - 1] : 3, true);
    assert_contains(gauge_refusal(file_of("", hirep), NULL), "HiRep");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, nersc_dialects_load, 0, COUNT(dialects));
    tcase_add_loop_test(tests, a_bad_nersc_header_is_refused_by_cause, 0, COUNT(faults));
    tcase_add_test(tests, a_header_past_the_limit_is_refused);
    tcase_add_test(tests, a_full_header_over_two_rows_gives_both_sizes);
    tcase_add_loop_test(tests, a_wrong_header_value_is_shown_and_can_be_overruled, 0, 2);
    tcase_add_test(tests, a_plaquette_of_five_digits_loads_with_a_note);
    tcase_add_test(tests, big_endian_milc_loads);
    tcase_add_test(tests, what_is_no_gauge_file_is_named);
    tcase_add_loop_test(tests, milc_dialects_load, 0, 8);
    tcase_add_loop_test(tests, an_older_format_is_named, 0, 2 * COUNT(relatives));
    tcase_add_test(tests, other_containers_are_named);
}

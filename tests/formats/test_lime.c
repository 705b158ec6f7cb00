/* LIME files put together record by record, and the propagator file taken apart. */
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "lattice/formats/propagator_file.h"
#include "tests/support/file_field.h"

#define FORMAT(precision)                                                                          \
    "\n<?xml version=\"1.0\"?><ildgFormat a=\"unclosed><precision> " #precision                    \
    " </precision><lx>2</lx><ly>4</ly><lz>6</lz><lt>4</lt></ildgFormat>"
#define DIMS "<dims>2 4 6 4 </dims><multifile>1</multifile>"

static const char *new_file(void) {
    return text("%s/records", scratch_folder());
}

/* With no `data`, the payload is a hole in the file. */
static void add_record(const char *path, const char *type, const void *data, uint64_t size) {
    unsigned char header[144] = {0x45, 0x67, 0x89, 0xab, 0, 1};
    for (int i = 0; i < 8; i++)
        header[15 - i] = (unsigned char)(size >> 8 * i);
    snprintf((char *)header + 16, 128, "%s", type);
    FILE *file = fopen(path, file_exists(path) ? "r+" : "w");
    ck_assert_ptr_nonnull(file);
    fseeko(file, 0, SEEK_END);
    fwrite(header, 1, sizeof header, file);
    if (data)
        fwrite(data, 1, size, file);
    else
        fseeko(file, (off_t)size, SEEK_CUR);
    fwrite("\0\0\0\0\0\0", 1, -size % 8, file);
    ck_assert_int_eq(fclose(file), 0);
}

static void add_text(const char *path, const char *type, const char *content) {
    add_record(path, type, content, strlen(content));
}

static byte_string add_links(const char *path, const char *type, int precision) {
    const byte_string links = link_bytes(field, 3, precision, true);
    add_record(path, type, links.data, links.size);
    return links;
}

static const char *checksum_xml(const unsigned char *data, size_t site_bytes) {
    uint32_t sums[2] = {0};
    for (size_t site = 0; site < 192; site++)
        for (size_t k = 0; k < 2; k++) {
            const uint64_t shifted = crc32(0, data + site * site_bytes, (unsigned)site_bytes)
                                     << site % (29 + 2 * k);
            sums[k] ^= (uint32_t)(shifted | shifted >> 32);
        }
    return text("<suma>%x</suma><sumb>%x</sumb>", sums[0], sums[1]);
}

START_TEST(ildg_without_a_checksum_loads_with_a_note) {
    const char *path = new_file();
    add_text(path, "foreign", "unknown");
    add_text(path, "ildg-format", FORMAT(32));
    add_links(path, "ildg-binary-data", 32);
    const qs_gauge_info info = assert_loads_as(path, NULL, field, 1e-6);
    ck_assert_int_eq(info.checksum, QS_CHECK_ABSENT);
    assert_contains(notes_of(&info), "no checksum");
}
END_TEST

START_TEST(a_record_over_4_gib_is_passed) {
    const char *path = new_file();
    add_record(path, "something-large", NULL, ((uint64_t)1 << 32) + 1001);
    add_text(path, "ildg-format", FORMAT(64));
    add_text(path, "scidac-checksum",
             checksum_xml(add_links(path, "ildg-binary-data", 64).data, 576));
    const qs_gauge_info info = assert_loads_as(path, NULL, field, 1e-14);
    ck_assert_int_eq(info.checksum, QS_CHECK_OK);
}
END_TEST

START_TEST(scidac_links_are_found_between_other_fields) {
    const char *path = new_file();
    add_text(path, "scidac-private-file-xml", DIMS);
    for (int i = 0; i < 3; i++) {
        add_text(path, "scidac-private-record-xml",
                 text("<typesize>%d</typesize><datacount>%d</datacount>", i == 1 ? 72 : 576,
                      i == 1 ? 4 : 1));
        const byte_string links = add_links(path, "scidac-binary-data", i == 1 ? 32 : 64);
        add_text(path, "scidac-checksum", checksum_xml(links.data, links.size / 192));
    }
    const qs_gauge_info info = assert_loads_as(path, NULL, field, 1e-6);
    ck_assert_int_eq(info.format, QS_FORMAT_SCIDAC);
    ck_assert_int_eq(info.precision, 32);
    ck_assert_int_eq(info.checksum, QS_CHECK_OK);
}
END_TEST

START_TEST(a_bare_record_needs_extents_and_shows_its_precision) {
    const char *path = new_file();
    add_links(path, "ildg-binary-data", 32 * _i);
    assert_contains(gauge_refusal(path, NULL), "does not state its extents");
    assert_contains(gauge_refusal(path, &(qs_read_options){.extents = {2, 2, 2, 2}}),
                    "expected 9216");
    const qs_gauge_info info = assert_loads_as(path, &given, field, 1e-6);
    ck_assert_int_eq(info.precision, 32 * _i);
}
END_TEST

START_TEST(the_plaquette_of_xlf_info_is_checked) {
    const char *path = new_file();
    add_text(path, "xlf-info",
             text("plaquette = %.6f\n trajectory nr = 2", field_plaquette() + 1e-3 * _i));
    add_text(path, "ildg-format", FORMAT(64));
    add_links(path, "ildg-binary-data", 64);
    const qs_gauge_info info =
        assert_loads_as(path, &(qs_read_options){.ignore_mismatch = true}, field, 1e-14);
    ck_assert_int_eq(info.header_plaquette, _i ? QS_CHECK_MISMATCH : QS_CHECK_OK);
}
END_TEST

START_TEST(ildg_may_store_two_rows) {
    const char *path = new_file();
    add_text(path, "ildg-format", text("<rows>2</rows>%s", _i ? FORMAT(64) : FORMAT(32)));
    const byte_string links = link_bytes(field, 2, _i ? 64 : 32, true);
    add_record(path, "ildg-binary-data", links.data, links.size);
    add_text(path, "scidac-checksum", checksum_xml(links.data, links.size / 192));
    ck_assert_int_eq(assert_loads_as(path, NULL, field, _i ? 1e-14 : 1e-6).checksum, QS_CHECK_OK);
}
END_TEST

static const char *grid_file(int precision, int count, double plaquette) {
    const char *path = new_file();
    add_text(
        path, "grid-format",
        text("<FieldMetaData>\n <nd>4</nd>\n <dimension>\n  <elem>2</elem>\n  <elem>4</elem>\n  "
             "<elem>6</elem>\n"
             "  <elem>4</elem>\n </dimension>\n <boundary>\n  <elem>OPEN</elem>\n </boundary>\n"
             " <link_trace>0</link_trace>\n <plaquette>%g</plaquette>\n</FieldMetaData>\n",
             plaquette));
    add_text(path, "scidac-private-record-xml",
             text("<typesize>%d</typesize><datacount>%d</datacount>", 18 * precision / 8, count));
    const byte_string links = add_links(path, "ildg-binary-data", precision);
    add_text(path, "scidac-checksum", checksum_xml(links.data, links.size / 192));
    return path;
}

START_TEST(a_checkpoint_of_grid_states_its_extents) {
    qs_gauge_info info = assert_loads_as(grid_file(32 * _i, 4, 0), NULL, field, 1e-6);
    ck_assert_int_eq(info.format, QS_FORMAT_SCIDAC);
    ck_assert_int_eq(info.precision, 32 * _i);
    ck_assert_int_eq(info.checksum, QS_CHECK_OK);
    ck_assert_int_eq(info.header_plaquette, QS_CHECK_ABSENT);
    assert_contains(notes_of(&info), "x boundary as OPEN");
    info = assert_loads_as(grid_file(32 * _i, 4, field_plaquette()), NULL, field, 1e-6);
    ck_assert_int_eq(info.header_plaquette, QS_CHECK_OK);
    assert_contains(gauge_refusal(grid_file(32 * _i, 4, 0.1), NULL), "plaquette mismatch");
    assert_contains(gauge_refusal(grid_file(32 * _i, 1, 0), NULL), "another kind of field");
}
END_TEST

static const char *const faults[][3] = {
    {"ildg-format", "<rows>1</rows>" FORMAT(64), "1 rows, not 2 or 3"},
    {"grid-format", "<dimension><elem>2</elem></dimension><elem>4</elem>", "four extents"},
    {"ildg-format", FORMAT(32), "found 110592 bytes, expected 55296"},
    {"ildg-format", FORMAT(16), "precision is 16"},
    {"ildg-format", "<field>su2gauge</field>", "'su2gauge'"},
    {"ildg-format", "<lx>2</lx>", "<ly>"},
    {"scidac-private-file-xml", DIMS "<volfmt>2</volfmt>", "partitioned"},
    {"scidac-private-file-xml", "<dims>2 4 6 4 8</dims>", "four extents"},
};

START_TEST(a_bad_description_is_refused_by_cause) {
    const char *path = new_file();
    add_text(path, faults[_i][0], faults[_i][1]);
    add_links(path, "ildg-binary-data", 64);
    assert_contains(gauge_refusal(path, NULL), faults[_i][2]);
}
END_TEST

static const unsigned char *take_record(const unsigned char **at, const char *type, int flags) {
    const unsigned char *header = *at;
    ck_assert_str_eq((const char *)header + 16, type);
    ck_assert_int_eq(header[6], flags);
    *at += 144 + ((header[13] << 16 | header[14] << 8 | header[15]) + 7) / 8 * 8;
    return header + 144;
}

static double big_endian_real(const unsigned char *bytes, int width) {
    union {
        uint64_t bits;
        double value;
    } wide = {0};
    for (int i = 0; i < width; i++)
        wide.bits = wide.bits << 8 | bytes[i];
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)wide.bits};
    return width == 8 ? wide.value : narrow.value;
}

static void assert_spins_before_colours(const unsigned char *data, int width,
                                        const qs_spinor *columns) {
    int wrong = 0;
    for (int n = 0; n < 192 * 144; n++, data += 2 * width) {
        const int sink_spin = n / 36 % 4, source_spin = n / 9 % 4, sink = n / 3 % 3, source = n % 3;
        const double complex expected =
            columns[(3 * source_spin + source) * 192 + n / 144].e[sink_spin][sink];
        const double complex found =
            CMPLX(big_endian_real(data, width), big_endian_real(data + width, width));
        wrong += found != (width == 8 ? expected : (float complex)expected);
    }
    ck_assert_int_eq(wrong, 0);
}

START_TEST(a_propagator_has_the_records_and_the_order_of_chroma) {
    const int width = 4 * _i;
    qs_spinor *columns = random_spinors(&field->geometry, 12, 5);
    const qs_propagator_label label = {
        .quark = {.mass = 0.25},
        .action = {.csw = 1.5, .csw_t = 1.5, .xi0 = 1, .nu = 1, .boundary = {1, 1, 1, -1}},
        .source_type = "point",
        .source_position = {1, 0, 5, 3},
        .gauge_file = "a<b&c"};
    const char *path = new_file();
    qs_error error;
    ASSERT_OK(qs_propagator_write(&field->geometry, columns, &label, 8 * width, path, &error));
    const byte_string bytes = bytes_of(path);
    const unsigned char *at = bytes.data;
    assert_contains((const char *)take_record(&at, "scidac-private-file-xml", 0x80),
                    "<dims>2 4 6 4 <");
    take_record(&at, "scidac-file-xml", 0x40);
    assert_contains((const char *)take_record(&at, "scidac-private-record-xml", 0x80),
                    text("<typesize>%d</typesize><datacount>1<", 288 * width));
    const char *xml = (const char *)take_record(&at, "scidac-record-xml", 0);
    const char *const parts[] = {"<Mass>0.25<", "<clovCoeff>1.5<", "<boundary>1 1 1 -1<",
                                 "<t_srce>1 0 5 3<", "a&#60;b&#38;c"};
    for (int i = 0; i < COUNT(parts); i++)
        assert_contains(xml, parts[i]);
    const unsigned char *data = take_record(&at, "scidac-binary-data", 0);
    assert_spins_before_colours(data, width, columns);
    assert_contains((const char *)take_record(&at, "scidac-checksum", 0x40),
                    checksum_xml(data, 288 * (size_t)width));
    ck_assert_ptr_eq(at, bytes.data + bytes.size);
    assert_contains(gauge_refusal(path, NULL), "propagator");
    free(columns);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_test(tests, ildg_without_a_checksum_loads_with_a_note);
    tcase_add_test(tests, a_record_over_4_gib_is_passed);
    tcase_add_test(tests, scidac_links_are_found_between_other_fields);
    tcase_add_loop_test(tests, a_bare_record_needs_extents_and_shows_its_precision, 1, 3);
    tcase_add_loop_test(tests, the_plaquette_of_xlf_info_is_checked, 0, 2);
    tcase_add_loop_test(tests, a_bad_description_is_refused_by_cause, 0, COUNT(faults));
    tcase_add_loop_test(tests, a_propagator_has_the_records_and_the_order_of_chroma, 1, 3);
    tcase_add_loop_test(tests, ildg_may_store_two_rows, 0, 2);
    tcase_add_loop_test(tests, a_checkpoint_of_grid_states_its_extents, 1, 3);
}

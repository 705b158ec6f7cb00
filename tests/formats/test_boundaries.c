/* How a field ends in time: open, Schroedinger functional, or not as its header says. */
#include "lattice/formats/diagnosis.h"
#include "tests/support/file_field.h"

#define OPENQCD(name) "tests/data/openqcd/" name ".openqcd"

static const qs_read_options regardless = {.ignore_mismatch = true};

static qs_gauge *loaded(const char *path, qs_gauge_info *info) {
    qs_gauge *gauge;
    qs_error error;
    ASSERT_OK(qs_gauge_load(path, NULL, &gauge, info, &error));
    return gauge;
}

static void assert_loads_open(const char *path, const qs_gauge *expected, double tolerance) {
    qs_read_options options = {0};
    memcpy(options.extents, expected->geometry.global, sizeof options.extents);
    qs_gauge *gauge;
    qs_gauge_info info;
    qs_error error;
    ASSERT_OK(qs_gauge_load(path, &options, &gauge, &info, &error));
    ck_assert(gauge->open_time);
    ck_assert_int_eq(info.time_boundary, QS_TIME_OPEN);
    ck_assert_double_lt(info.unitarity, 1e-6);
    ck_assert_double_le(gauge_distance(gauge, expected), tolerance);
    ck_assert_ptr_null(strstr(notes_of(&info), "boundary"));
    const uint64_t before = qs_gauge_fingerprint(gauge);
    scale_time_links(gauge, options.extents[3] - 1, 2);
    ck_assert_uint_eq(qs_gauge_fingerprint(gauge), before);
    qs_gauge_destroy(gauge);
}

START_TEST(fields_from_openqcd_load_with_their_boundaries) {
    qs_gauge_info info;
    qs_gauge *gauge = loaded(_i ? OPENQCD("open_a_4x4x4x8") : OPENQCD("periodic_4x6x4x8"), &info);
    ck_assert_int_eq(info.format, QS_FORMAT_OPENQCD);
    ck_assert_int_eq(info.extents[1], _i ? 4 : 6);
    ck_assert_int_eq(info.header_plaquette, QS_CHECK_OK);
    ck_assert_int_eq(gauge->open_time, _i);
    ck_assert_str_eq(notes_of(&info), "the file has no checksum, so that could not be verified\n");
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(every_format_keeps_an_open_boundary) {
    const qs_gauge_format format = (qs_gauge_format)_i;
    qs_gauge *open = loaded(OPENQCD("open_a_4x4x4x8"), NULL);
    if (qs_gauge_format_is_written(format))
        assert_loads_open(written_file(open, format, 0), open,
                          format == QS_FORMAT_MILC ? 1e-6 : 1e-14);
    else if (format == QS_FORMAT_BRIDGE || format == QS_FORMAT_MATRIX_MARKET)
        assert_loads_open(text_file(open, format, "\n"), open, 1e-9);
    else
        assert_loads_open(
            nersc_file(open, "DATATYPE = 4D_SU3_GAUGE", link_bytes(open, 2, 32, true), true), open,
            1e-6);
    qs_gauge_destroy(open);
}
END_TEST

START_TEST(an_array_may_have_an_open_boundary) {
    scale_time_links(field, 3, 0);
    qs_gauge *gauge;
    qs_error error;
    ASSERT_OK(qs_gauge_from_array((const double *)field->links, given.extents, NULL, NULL, &gauge,
                                  &error));
    ck_assert(gauge->open_time);
    ck_assert_double_lt(gauge_distance(gauge, field), 1e-14);
    ck_assert_mem_eq(&gauge->links[4 * 191 + 3], &(qs_su3){0}, sizeof(qs_su3));
    assert_contains(read_file(written_file(gauge, QS_FORMAT_NERSC, 0), NULL),
                    "BOUNDARY_4 = OPEN\n");
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(zero_links_on_another_slice_are_refused) {
    scale_time_links(field, 0, 0);
    if (_i)
        scale_time_links(field, 3, 0);
    assert_contains(gauge_refusal(field_as_nersc(""), &regardless),
                    "supported only on the last slice");
}
END_TEST

START_TEST(openqcds_schroedinger_functional_never_loads) {
    const char *message = gauge_refusal(OPENQCD("sf_4x4x4x8"), _i ? &regardless : NULL);
    assert_contains(message, "Schroedinger-functional");
    ck_assert_ptr_null(strstr(message, "ignore"));
}
END_TEST

static const char *with_header_plaquette(const qs_gauge *gauge, double plaquette) {
    const byte_string bytes = bytes_of(written_file(gauge, QS_FORMAT_OPENQCD, 0));
    qs_encode_reals((qs_encoding){64, false}, &(double){3 * plaquette}, 1, bytes.data + 16);
    return file_of("", bytes);
}

/* The links at the wall t = T are unit matrices, and the file leaves them out. `open_start` turns
 * the gauge at random on all slices but that wall; otherwise t = 0 is a wall too. */
static qs_gauge *schroedinger_field(double disorder, bool open_start, double *header_plaquette) {
    qs_gauge *gauge = random_gauge((const int[]){4, 4, 4, 4}, NULL, NULL, disorder, 5);
    qs_gauge *walled = random_gauge(gauge->geometry.global, NULL, NULL, disorder, 5);
    for (int link = 0; link < 4 * 64; link++)
        if (link % 4 < 3) {
            walled->links[link] = qs_su3_identity();
            gauge->links[link] = open_start ? gauge->links[link] : qs_su3_identity();
        }
    if (open_start)
        transform_gauge(gauge, 6);
    for (int site = 3 * 64; site < 4 * 64 && open_start; site++) {
        int x[4];
        qs_box_position(gauge->geometry.global, site - 3 * 64, x);
        const qs_su3 turn = gauge_rotation(&gauge->geometry, x, 6);
        gauge->links[4 * site + 3] = qs_su3_mul(&gauge->links[4 * site + 3], &turn);
    }
    qs_plaquette_parts stored, to_wall;
    qs_error error;
    ASSERT_OK(qs_gauge_plaquette_parts(gauge, &stored, &error));
    ASSERT_OK(qs_gauge_plaquette_parts(walled, &to_wall, &error));
    *header_plaquette = stored.mean + (1 + to_wall.across[3] - stored.across[3]) / (2 * 4);
    qs_gauge_destroy(walled);
    return gauge;
}

/* SF and open-SF; a cold start shows only in the header, a thermal field in its links too. */
START_TEST(a_schroedinger_functional_is_known_by_header_or_links) {
    const bool cold = _i / 2;
    double plaquette;
    qs_gauge *gauge = schroedinger_field(cold ? UNIT_FIELD : WEAK_FIELD, _i % 2, &plaquette);
    assert_contains(gauge_refusal(with_header_plaquette(gauge, plaquette), &regardless),
                    "Schroedinger");
    if (!cold) {
        assert_contains(gauge_refusal(written_file(gauge, QS_FORMAT_MILC, 0), &regardless),
                        "Schroedinger");
        qs_gauge *copy;
        ck_assert_int_eq(qs_gauge_from_array((const double *)gauge->links, gauge->geometry.global,
                                             NULL, NULL, &copy, NULL),
                         QS_BAD_INPUT);
    }
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(another_wrong_plaquette_can_still_be_overruled) {
    qs_gauge_info info;
    qs_gauge *gauge = loaded(OPENQCD("periodic_4x6x4x8"), &info);
    for (int step = 1; step < 10; step++)
        assert_loads_as(with_header_plaquette(gauge, info.plaquette + step / 80.0), &regardless,
                        gauge, 1e-14);
    qs_gauge_destroy(gauge);
}
END_TEST

static const struct {
    const char *line;
    double factor;    /* of the last time links */
    const char *note; /* or NULL */
} statements[] = {
    {"BOUNDARY_4 = OPEN", 1, "t boundary as OPEN, but the links are read as periodic"},
    {"BOUNDARY_2 = DIRICHLET", 1, "y boundary as DIRICHLET"},
    {"BOUNDARY_4 = ANTIPERIODIC", 1, "action.boundary"},
    {"BOUNDARY_4 = PERIODIC", 0, "as PERIODIC, but the links are read as open"},
    {"BOUNDARY_4 = periodic", 1, NULL},
    {"BOUNDARY_4 = ANTIPERIODIC", -1, NULL},
    {"BOUNDARY_4 = OPEN", 0, NULL},
};

START_TEST(a_header_that_disagrees_with_the_links_leaves_a_note) {
    scale_time_links(field, 3, statements[_i].factor);
    qs_gauge_info info;
    qs_gauge_destroy(loaded(field_as_nersc(statements[_i].line), &info));
    if (statements[_i].note)
        assert_contains(notes_of(&info), statements[_i].note);
    else
        ck_assert_ptr_null(strstr(notes_of(&info), "the header gives"));
}
END_TEST

/* Unit links in place of the zeros; and a sign that two rows cannot hold. */
START_TEST(a_field_that_does_not_close_leaves_a_note) {
    transform_gauge(field, 3);
    for (int site = 144; site < 192 && !_i; site++)
        field->links[4 * site + 3] = qs_su3_identity();
    scale_time_links(field, 3, _i ? -1 : 1);
    qs_gauge_info info;
    qs_gauge_destroy(loaded(
        nersc_file(field, "DATATYPE = 4D_SU3_GAUGE", link_bytes(field, 2, 32, true), true), &info));
    assert_contains(notes_of(&info), "does not close periodically in t");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, fields_from_openqcd_load_with_their_boundaries, 0, 2);
    tcase_add_loop_test(tests, every_format_keeps_an_open_boundary, 0, QS_FORMAT_COUNT);
    tcase_add_test(tests, an_array_may_have_an_open_boundary);
    tcase_add_loop_test(tests, zero_links_on_another_slice_are_refused, 0, 2);
    tcase_add_loop_test(tests, openqcds_schroedinger_functional_never_loads, 0, 2);
    tcase_add_loop_test(tests, a_schroedinger_functional_is_known_by_header_or_links, 0, 4);
    tcase_add_test(tests, another_wrong_plaquette_can_still_be_overruled);
    tcase_add_loop_test(tests, a_header_that_disagrees_with_the_links_leaves_a_note, 0,
                        COUNT(statements));
    tcase_add_loop_test(tests, a_field_that_does_not_close_leaves_a_note, 0, 2);
}

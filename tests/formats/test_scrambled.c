/* Sound links in the wrong order load, but with a note that names the likely cause. */
#include "tests/support/file_field.h"

/* The public calls give the same warnings for the file and for its links as an array. */
static void assert_same_by_every_route(const char *path, const int extents[4],
                                       const qs_gauge_info *info) {
    qs_gauge *gauges[2];
    qs_error error;
    ASSERT_OK(qs_gauge_read(path, NULL, NULL, NULL, &gauges[0], &error));
    ASSERT_OK(
        qs_gauge_from_array((const double *)field->links, extents, NULL, NULL, &gauges[1], &error));
    for (int route = 0; route < 2; route++) {
        for (int i = 0; i < info->note_count; i++)
            ck_assert_pstr_eq(qs_gauge_warning(gauges[route], i), info->notes[i]);
        ck_assert_ptr_null(qs_gauge_warning(gauges[route], info->note_count));
        ck_assert_ptr_null(qs_gauge_warning(gauges[route], -1));
        qs_gauge_destroy(gauges[route]);
    }
}

static const char *notes_with_extents(const int extents[4]) {
    qs_gauge relabelled = *field;
    memcpy(relabelled.geometry.global, extents, sizeof relabelled.geometry.global);
    const char *path = nersc_file(&relabelled, FULL_DOUBLE, link_bytes(field, 3, 64, true), true);
    qs_gauge *gauge;
    qs_gauge_info info;
    qs_error error;
    ASSERT_OK(qs_gauge_load(path, NULL, &gauge, &info, &error));
    qs_gauge_destroy(gauge);
    assert_same_by_every_route(path, extents, &info);
    return notes_of(&info);
}

static const int permuted[][4] = {{4, 6, 4, 2}, {4, 2, 6, 4}, {2, 6, 4, 4}, {2, 4, 4, 6}};

START_TEST(permuted_extents_are_put_right) {
    transform_gauge(field, 1);
    assert_contains(notes_with_extents(permuted[_i]), "wrong order, as 2x4x6x4 gives");
}
END_TEST

START_TEST(transposed_links_or_swapped_directions_look_scrambled) {
    transform_gauge(field, 1);
    ck_assert_str_eq(notes_with_extents(given.extents), "");
    for (int link = 0; link < 4 * 192; link++) {
        const qs_su3 u = field->links[link];
        for (int k = 0; k < 9 && _i; k++)
            field->links[link].e[k / 3][k % 3] = u.e[k % 3][k / 3];
        if (!_i && link % 4 == 0) {
            field->links[link] = field->links[link + 2];
            field->links[link + 2] = u;
        }
    }
    assert_contains(notes_with_extents(given.extents),
                    "order of sites, directions or matrix entries");
}
END_TEST

START_TEST(a_sign_in_the_links_is_told_by_every_route) {
    for (int link = 4 * (192 - 48) + 3; link < 4 * 192; link += 4)
        for (int k = 0; k < 9; k++)
            field->links[link].e[k / 3][k % 3] *= -1;
    assert_contains(notes_with_extents(given.extents), "boundary sign was undone");
}
END_TEST

START_TEST(generate_tells_of_a_scrambled_start) {
    transform_gauge(field, 1);
    qs_gauge relabelled = *field;
    memcpy(relabelled.geometry.global, permuted[0], sizeof relabelled.geometry.global);
    const char *path = nersc_file(&relabelled, FULL_DOUBLE, link_bytes(field, 3, 64, true), true);
    const program_result run =
        RUN_PROGRAM("generate", "--start", path, "--beta=6", "--thermalise=0", "--spacing=1",
                    "--out", scratch_folder());
    assert_exit(run, 0);
    assert_contains(run.err, "looks scrambled");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, permuted_extents_are_put_right, 0, COUNT(permuted));
    tcase_add_loop_test(tests, transposed_links_or_swapped_directions_look_scrambled, 0, 2);
    tcase_add_test(tests, a_sign_in_the_links_is_told_by_every_route);
    tcase_add_test(tests, generate_tells_of_a_scrambled_start);
}

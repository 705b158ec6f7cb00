/* Sound links in the wrong order load, but with a note that names the likely cause. */
#include "tests/support/file_field.h"

static const char *notes_with_extents(const int extents[4]) {
    qs_gauge relabelled = *field;
    memcpy(relabelled.geometry.global, extents, sizeof relabelled.geometry.global);
    const char *path = nersc_file(&relabelled, FULL_DOUBLE, link_bytes(field, 3, 64, true), true);
    qs_gauge *gauge;
    qs_gauge_info info;
    qs_error error;
    ASSERT_OK(qs_gauge_load(path, NULL, &gauge, &info, &error));
    qs_gauge_destroy(gauge);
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

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, permuted_extents_are_put_right, 0, COUNT(permuted));
    tcase_add_loop_test(tests, transposed_links_or_swapped_directions_look_scrambled, 0, 2);
}

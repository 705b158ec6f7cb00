/* What the page's plots hold within their frames. */
#include <stdlib.h>
#include <string.h>

#include "tests/support/csv.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/synthetic.h"

static double number_after(const char *whole, const char *part) {
    const char *found = strstr(whole, part);
    ck_assert_msg(found, "no %s", part);
    return found ? strtod(found + strlen(part), NULL) : 0;
}

/* Asserts that the markers in the left half of a figure lie within its frame, and counts them. A
 * marker is a path that starts "Mx ym". */
static int count_early_markers(const char *figure) {
    const char *frame = strstr(figure, "<svg x="), *end = strstr(figure, "</figure>");
    const double width = number_after(frame, "width=\""), height = number_after(frame, "height=\"");
    int count = 0;
    for (const char *path = frame; (path = strstr(path + 1, "d=\"M")) && path < end;) {
        char *rest;
        const double x = strtod(path + strlen("d=\"M"), &rest), y = strtod(rest, &rest);
        if (*rest != 'm' || x > width / 2)
            continue;
        ck_assert_msg(y > 0 && y < height, "the marker at x = %g is clipped: y = %g", x, y);
        count++;
    }
    return count;
}

START_TEST(no_early_effective_mass_is_clipped) {
    const char *folder = synthetic_folder(&(synthetic_run){.count = 12, .noise = 0.03});
    assert_exit(RUN_PROGRAM("report", folder), 0);
    const char *figure = strstr(page_of(folder), "<h2>Effective masses");
    for (int channel = 0; channel < 4; channel++) {
        ck_assert_ptr_nonnull(figure);
        figure = strstr(figure + 1, "<figure>");
        ck_assert_ptr_nonnull(figure);
        ck_assert_int_ge(count_early_markers(figure), 5 * SYNTHETIC_MASSES);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, no_early_effective_mass_is_clipped);
}

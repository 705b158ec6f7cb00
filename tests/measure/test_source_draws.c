/* Random positions: distinct, uniform, and the same for ever. */
#include <math.h>
#include <string.h>

#include "src/measure/source_draw.h"
#include "tests/support/harness.h"

enum { R = QS_RANDOM_COORDINATE };
static const int extents[4] = {2, 6, 4, 8};

static const struct {
    int position[4];
    bool open_time;
    int times, variety;
} spaces[] = {{{R, R, R, R}, false, 8, 384}, {{R, R, R, R}, true, 6, 288},
              {{R, R, R, 5}, true, 1, 48},   {{1, R, 3, R}, false, 8, 48},
              {{0, 0, 0, R}, true, 6, 6},    {{R, 2, R, 0}, false, 1, 8}};

START_TEST(draws_take_every_time_and_then_every_position_once) {
    qs_source source = {.seed = 7};
    memcpy(source.position, spaces[_i].position, sizeof source.position);
    const bool open_time = spaces[_i].open_time;
    ck_assert_int_eq(qs_source_variety(&source, extents, open_time), spaces[_i].variety);
    int sites[384] = {0}, times[8] = {0};
    for (; source.draw < spaces[_i].variety; source.draw++) {
        const qs_source drawn = qs_source_draw(&source, 99, extents, open_time);
        const int *x = drawn.position;
        for (int mu = 0; mu < 4; mu++) {
            const int margin = mu == 3 && open_time;
            ck_assert(x[mu] >= margin && x[mu] < extents[mu] - margin);
            ck_assert(source.position[mu] == R || source.position[mu] == x[mu]);
        }
        ck_assert_int_eq(sites[qs_box_index(extents, x)]++, 0);
        ck_assert_int_eq(times[x[3]]++, source.draw / spaces[_i].times);
    }
}
END_TEST

/* Over consecutive hashes or seeds, for an early and a late draw. */
START_TEST(each_draw_is_uniform) {
    enum { SITES = 384, EACH = 40 };
    int hits[SITES] = {0};
    for (uint64_t n = 0; n < (uint64_t)SITES * EACH; n++) {
        const qs_source source = {
            .position = {R, R, R, R}, .seed = _i % 2 ? n : 0, .draw = _i / 2 * 45};
        const qs_source drawn = qs_source_draw(&source, _i % 2 ? 0 : n, extents, false);
        hits[qs_box_index(extents, drawn.position)]++;
    }
    double chi2 = 0;
    for (int site = 0; site < SITES; site++)
        chi2 += pow(hits[site] - EACH, 2) / EACH;
    ck_assert_double_eq_tol(chi2, SITES - 1, 4 * sqrt(2 * (SITES - 1)));
}
END_TEST

START_TEST(walls_vary_only_in_time_and_noise_without_end) {
    qs_source source = {.type = QS_SOURCE_WALL, .position = {R, R, R, 3}};
    ck_assert(!qs_source_can_vary(&source));
    source.position[3] = R;
    ck_assert(qs_source_can_vary(&source));
    ck_assert_int_eq(qs_source_variety(&source, extents, false), 8);
    source.type = QS_SOURCE_Z2;
    ck_assert_int_gt(qs_source_variety(&source, extents, false), 1 << 20);
    ck_assert_int_eq(qs_source_variety(&source, (int[4]){2, 2, 2, 2}, true), 0);
}
END_TEST

/* A result that grows draws its positions again, so these numbers are a promise. */
START_TEST(the_rules_do_not_change) {
    const qs_source source = {.position = {R, R, R, R}, .seed = 7, .draw = 70};
    const int large[4] = {32, 32, 32, 64};
    const qs_source drawn = qs_source_draw(&source, 0x0123456789abcdefULL, large, false);
    ck_assert_int_eq(qs_box_index(large, drawn.position), 2036246);
    ck_assert_uint_eq(qs_source_noise_seed(&source), 939418958816386011ULL);
    ck_assert_uint_eq(qs_source_noise_seed(&(qs_source){.seed = 7}), 7);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, draws_take_every_time_and_then_every_position_once, 0,
                        sizeof spaces / sizeof *spaces);
    tcase_add_loop_test(tests, each_draw_is_uniform, 0, 4);
    tcase_add_test(tests, walls_vary_only_in_time_and_noise_without_end);
    tcase_add_test(tests, the_rules_do_not_change);
}

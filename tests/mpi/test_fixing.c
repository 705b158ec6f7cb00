/* On a rough field, rounding that depended on the rank grid would grow. Each rank also fixes the
 * whole field alone. */
#include "lattice/gauge/fixing.h"
#include "tests/support/fields.h"
#include "tests/support/harness.h"

static uint64_t fixed_fingerprint(const qs_comm *comm, qs_gauge_condition condition) {
    const int ranks = qs_comm_size(comm), grid[4] = {ranks > 2 ? 2 : 1, 1, 1, ranks > 1 ? 2 : 1};
    qs_gauge *gauge = random_gauge((int[]){4, 6, 2, 4}, comm, grid, RANDOM_FIELD, 2);
    const qs_geometry *g = &gauge->geometry;
    gauge->open_time = true;
    for (int64_t site = 0; site < g->volume; site++)
        if (qs_global_index(g, site) >= g->global_volume - g->global_volume / g->global[3])
            gauge->links[4 * site + 3] = (qs_su3){0};
    qs_error error;
    qs_fixing_result result;
    ASSERT_OK(qs_gauge_fix(gauge, condition, 1e-14, 2000, &result, &error));
    const uint64_t fingerprint = qs_gauge_fingerprint(gauge);
    qs_gauge_destroy(gauge);
    return fingerprint;
}

START_TEST(a_rough_open_field_ends_the_same) {
    const qs_gauge_condition condition = _i ? QS_FIX_LANDAU : QS_FIX_COULOMB;
    const uint64_t alone = fixed_fingerprint(NULL, condition);
    ck_assert_uint_eq(fixed_fingerprint(test_world(), condition), alone);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_rough_open_field_ends_the_same, 0, 2);
}

/* Each rank also does the whole job alone, and compares its own part. */
#include <math.h>
#include <stdlib.h>

#include "lattice/gauge/fixing.h"
#include "lattice/gauge/heatbath.h"
#include "tests/support/fields.h"
#include "tests/support/hadrons.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/sources.h"

/* All ranks along one direction, or two along each of a pair. */
static const int split_directions[][2] = {{0, 0}, {1, 1}, {2, 2}, {3, 3}, {0, 2}, {1, 3}};
enum { SPLITS = sizeof split_directions / sizeof *split_directions };

static const double complex boundary[4] = {0.6 + 0.8 * I, -1, I, -1};
static qs_gauge *whole, *part;

static void make_fields(int split) {
    int extents[4] = {2, 2, 2, 2}, grid[4] = {1, 1, 1, 1};
    extents[(split_directions[split][0] + 1) % 4] = 6;
    for (int k = 0; k < 2; k++) {
        extents[split_directions[split][k]] *= 2;
        if (qs_comm_size(test_world()) >= 2 << k)
            grid[split_directions[split][k]] *= 2;
    }
    whole = random_gauge(extents, NULL, NULL, WEAK_FIELD, 1);
    part = random_gauge(extents, test_world(), grid, WEAK_FIELD, 1);
}

static void free_fields(void) {
    qs_gauge_destroy(whole);
    qs_gauge_destroy(part);
}

static void assert_same_spinors(qs_spinor *found, qs_spinor *everywhere) {
    const qs_geometry *g = &part->geometry;
    qs_spinor *expected = zero_spinors(g, QS_COLUMNS);
    for (int64_t k = 0; k < QS_COLUMNS * g->volume; k++)
        expected[k] =
            everywhere[k / g->volume * g->global_volume + qs_global_index(g, k % g->volume)];
    ck_assert_double_eq(spinor_distance(g, QS_COLUMNS, found, expected), 0);
    free(expected);
    free(found);
    free(everywhere);
}

static uint64_t updated_fingerprint(qs_gauge *gauge) {
    qs_error error;
    qs_heatbath *chain;
    ASSERT_OK(qs_heatbath_create(gauge, 5.7, 3, &chain, &error));
    qs_heatbath_sweep(chain);
    qs_heatbath_overrelax(chain);
    qs_heatbath_store(chain, gauge);
    qs_heatbath_destroy(chain);
    return qs_gauge_fingerprint(gauge);
}

START_TEST(the_heatbath_gives_the_same_bits) {
    make_fields(_i);
    ck_assert_uint_eq(updated_fingerprint(part), updated_fingerprint(whole));
}
END_TEST

START_TEST(gauge_fixing_finds_the_same_field) {
    qs_error error;
    make_fields(_i / 2);
    const qs_gauge_condition condition = _i % 2 ? QS_FIX_LANDAU : QS_FIX_COULOMB;
    qs_fixing_result alone, together;
    ASSERT_OK(qs_gauge_fix(whole, condition, 1e-14, 200, &alone, &error));
    ASSERT_OK(qs_gauge_fix(part, condition, 1e-14, 200, &together, &error));
    ck_assert_int_eq(together.iterations, alone.iterations);
    ck_assert_double_eq_tol(together.functional, alone.functional, 1e-13);
    double distance = 0;
    for (int64_t link = 0; link < 4 * part->geometry.volume; link++) {
        const qs_su3 *u = &whole->links[4 * qs_global_index(&part->geometry, link / 4) + link % 4];
        for (int k = 0; k < 9; k++)
            distance += qs_abs2(part->links[link].e[k / 3][k % 3] - u->e[k / 3][k % 3]);
    }
    qs_comm_sum(test_world(), &distance, 1);
    ck_assert_double_lt(sqrt(distance), 1e-10);
}
END_TEST

START_TEST(sources_and_smearing_are_the_same) {
    qs_error error;
    make_fields(_i);
    qs_source source = {
        QS_SOURCE_POINT,        .radius = 2, .smearing = {.steps = 3, .alpha = 0.1},
        .momentum = {1, -1, 1}, .seed = 5,   .path = text("%s/b.h5", scratch_folder())};
    for (int mu = 0; mu < 4; mu++)
        source.position[mu] = whole->geometry.global[mu] / 2;
    qs_spinor *everywhere = random_spinors(&whole->geometry, QS_COLUMNS, 2);
    qs_spinor *here = random_spinors(&part->geometry, QS_COLUMNS, 2);
    if (qs_comm_rank(test_world()) == 0)
        write_source_file(source.path, "source", whole->geometry.global, 0, everywhere);
    qs_comm_any(test_world(), false); /* waits for the file */
    for (; source.type < QS_SOURCE_TYPE_COUNT; source.type++)
        assert_same_spinors(source_columns(&source, part, boundary),
                            source_columns(&source, whole, boundary));
    ASSERT_OK(qs_smear(&source.smearing, whole, boundary, QS_COLUMNS, everywhere, &error));
    ASSERT_OK(qs_smear(&source.smearing, part, boundary, QS_COLUMNS, here, &error));
    assert_same_spinors(here, everywhere);
}
END_TEST

static hadrons random_hadrons(const qs_geometry *g, int max_momentum_squared) {
    qs_spinor *quark = random_spinors(g, QS_COLUMNS, 3), *other = random_spinors(g, QS_COLUMNS, 4);
    const hadrons h = library_hadrons(&(hadron_setup){
        g, max_momentum_squared, {1, 0, 1, g->global[3] - 1}, {I, -1, 1, -1}, quark, other});
    free(quark);
    free(other);
    return h;
}

START_TEST(hadrons_are_the_same) {
    make_fields(_i / 2);
    const int cut = _i % 2 ? 30 : 0;
    assert_same_hadrons(random_hadrons(&part->geometry, cut), random_hadrons(&whole->geometry, cut),
                        1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, free_fields);
    tcase_add_loop_test(tests, the_heatbath_gives_the_same_bits, 0, SPLITS);
    tcase_add_loop_test(tests, gauge_fixing_finds_the_same_field, 0, 2 * SPLITS);
    tcase_add_loop_test(tests, sources_and_smearing_are_the_same, 0, SPLITS);
    tcase_add_loop_test(tests, hadrons_are_the_same, 0, 2 * SPLITS);
}

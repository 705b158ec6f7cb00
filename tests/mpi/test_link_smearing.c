/* Each rank also smears the whole field alone. */
#include "lattice/gauge/link_smearing.h"
#include "tests/support/fields.h"
#include "tests/support/harness.h"

/* All ranks along one direction, or two along each of a pair; on four, local extents are 2. */
static const int split_directions[][2] = {{0, 0}, {3, 3}, {0, 1}, {1, 2}, {2, 3}};
enum { SPLITS = sizeof split_directions / sizeof *split_directions };

static qs_gauge *make_field(int split, const qs_comm *comm, double disorder) {
    int extents[4] = {2, 2, 2, 2}, grid[4] = {1, 1, 1, 1};
    extents[(split_directions[split][1] + 1) % 4] = 6;
    for (int k = 0; k < 2; k++) {
        extents[split_directions[split][k]] *= 2;
        if (qs_comm_size(comm) >= 2 << k)
            grid[split_directions[split][k]] *= 2;
    }
    return random_gauge(extents, comm, grid, disorder, 1);
}

static uint64_t smeared_fingerprint(int split, const qs_comm *comm, bool open,
                                    const qs_link_smearing *smearing) {
    qs_error error;
    qs_gauge *gauge = make_field(split, comm, WEAK_FIELD), *smeared;
    gauge->open_time = open;
    for (int64_t site = 0; open && site < gauge->geometry.volume; site++) {
        int x[4];
        qs_global_position(&gauge->geometry, site, x);
        if (x[3] == gauge->geometry.global[3] - 1)
            gauge->links[4 * site + 3] = (qs_su3){0};
    }
    ASSERT_OK(qs_gauge_smear(gauge, smearing, &smeared, &error));
    const uint64_t fingerprint = qs_gauge_fingerprint(smeared);
    qs_gauge_destroy(gauge);
    qs_gauge_destroy(smeared);
    return fingerprint;
}

START_TEST(smearing_gives_the_same_bits) {
    static const qs_link_smearing smearings[] = {
        {QS_LINKS_STOUT, {0.125}, 3, false, 0},
        {QS_LINKS_APE, {0.6}, 2, true, QS_PROJECT_POLAR},
        {QS_LINKS_HYP, {0.75, 0.6, 0.3}, 2, false, QS_PROJECT_MAX_TRACE},
        {QS_LINKS_HEX, {0.95, 0.76, 0.38}, 1, true, 0},
    };
    for (int k = 0; k < 4; k++) {
        const uint64_t together = smeared_fingerprint(_i / 2, test_world(), _i % 2, &smearings[k]);
        const uint64_t alone = smeared_fingerprint(_i / 2, NULL, _i % 2, &smearings[k]);
        ck_assert_uint_eq(together, alone);
    }
}
END_TEST

START_TEST(a_singular_projection_on_one_rank_fails_on_all) {
    qs_gauge *gauge = make_field(0, test_world(), UNIT_FIELD), *smeared;
    if (qs_comm_rank(test_world()) == 0)
        gauge->links[0].e[0][0] = gauge->links[0].e[1][1] = -1;
    const qs_link_smearing ape = {QS_LINKS_APE, {0.5}, 2, false, 0};
    ck_assert_int_eq(qs_gauge_smear(gauge, &ape, &smeared, NULL), QS_BAD_INPUT);
    qs_gauge_destroy(gauge);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, smearing_gives_the_same_bits, 0, 2 * SPLITS);
    tcase_add_test(tests, a_singular_projection_on_one_rank_fails_on_all);
}

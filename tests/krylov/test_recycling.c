/* The recycle space: its invariants, and when it is kept. */
#include <math.h>
#include <string.h>

#include "src/krylov/state.h"
#include "tests/support/dense_family.h"
#include "tests/support/harness.h"

static dense_family family;
static qs_krylov *krylov;
static double worst; /* the largest violation seen; NaN stays */

static void note(double complex violation) {
    if (!isnan(worst) && !(cabs(violation) <= worst))
        worst = cabs(violation);
}

/* (A + s) Z_U = C and C^+ C = 1 within a column's rank, and zeros beyond it. */
static void measure_invariants(void) {
    const qs_recycle_space *recycled = &krylov->recycled;
    for (int c = 0; c < family.space.width; c++)
        for (int j = 0; j < recycled->count; j++) {
            const double complex *image = ((dense_vector *)recycled->c[j])->e[c];
            double complex expected[MOST_ORDER];
            dense_multiply(&family, recycled->shift, ((dense_vector *)recycled->z[j])->e[c],
                           expected);
            for (int row = 0; row < family.order; row++)
                note(image[row] - expected[row]);
            for (int i = 0; i <= j; i++) {
                double complex product = 0;
                for (int row = 0; row < family.order; row++)
                    product += conj(((dense_vector *)recycled->c[i])->e[c][row]) * image[row];
                note(product - (i == j && j < krylov->columns[c].rank));
            }
        }
}

/* The first step of each cycle comes right after an update or a change of seed. */
static int watch(void *context, int shift, int64_t steps, double residual) {
    (void)context, (void)shift, (void)steps, (void)residual;
    if (krylov->steps == 1)
        measure_invariants();
    return 0;
}

static void solve_watched(void) {
    family.problem.monitor = watch;
    worst = 0;
    dense_family_new_sources(&family);
    dense_solve(&family, krylov);
    measure_invariants();
    ck_assert_double_lt(worst, 1e-10);
    ck_assert_int_gt(qs_krylov_recycled(krylov), 0);
    assert_family_solved(&family, 1e-9);
}

START_TEST(invariants_hold_over_100_seeds) {
    for (int seed = 0; seed < 100; seed++) {
        dense_family_init(&family, 20, seed % 5 ? 1 : 3, (uint64_t)seed);
        dense_family_set_preconditioner(&family, (dense_preconditioner)(seed % 3));
        krylov = dense_solver(&family, 6 + seed % 7, 3 + seed % 4, seed % 2);
        for (int solve = 0; solve < 3; solve++)
            solve_watched();
        qs_krylov_destroy(krylov);
    }
}
END_TEST

/* With `_i` distinct eigenvalues a solve takes that many steps, fewer than k. */
START_TEST(invariants_hold_for_degenerate_spectra) {
    dense_family_init(&family, 24, 4, (uint64_t)_i);
    dense_family_make_degenerate(&family, _i);
    krylov = dense_solver(&family, 10, 8, true);
    solve_watched();
    ck_assert_int_eq(family.results[0].iterations, _i);
    for (int solve = 0; solve < 5; solve++)
        solve_watched();
    qs_krylov_destroy(krylov);
}
END_TEST

START_TEST(columns_keep_their_own_ranks) {
    dense_family_init(&family, 30, 4, 1);
    family.problem.shift_count = 1;
    family.tolerances[1] = 0.6;
    memset(family.b[0].e[2], 0, sizeof family.b[0].e[2]);
    krylov = dense_solver(&family, 10, 8, true);
    dense_solve(&family, krylov);
    ck_assert_int_eq(krylov->columns[0].rank, 8);
    ck_assert_int_eq(krylov->columns[1].rank, family.results[1].iterations);
    ck_assert_int_eq(krylov->columns[2].rank, 0);
    family.problem.shift_count = MOST_SHIFTS;
    dense_family_set_tolerance(&family, 1e-11);
    solve_watched();
    qs_krylov_destroy(krylov);
}
END_TEST

static void start_one_shift(uint64_t seed, dense_preconditioner kind) {
    dense_family_init(&family, 48, 1, seed);
    dense_family_set_preconditioner(&family, kind);
    family.problem.shift_count = 1;
}

START_TEST(space_of_a_near_operator_is_kept) {
    start_one_shift(1, (dense_preconditioner)_i);
    krylov = dense_solver(&family, 12, 4, true);
    const int64_t fresh = dense_solve(&family, krylov);
    for (int i = 0; i < family.order; i++)
        family.a[i][i] += 0.003 * dense_random(&family.random);
    qs_krylov_operator_changed(krylov, false);
    solve_watched();
    ck_assert_int_lt(family.applications, fresh);
    qs_krylov_destroy(krylov);
}
END_TEST

START_TEST(space_of_another_operator_costs_one_product) {
    start_one_shift(20, (dense_preconditioner)_i);
    krylov = dense_solver(&family, 12, 4, true);
    const int64_t fresh = dense_solve(&family, krylov);
    for (uint64_t seed = 1; seed <= 20; seed += 19) {
        start_one_shift(seed, (dense_preconditioner)_i);
        qs_krylov_operator_changed(krylov, false);
        dense_solve(&family, krylov);
    }
    ck_assert_int_eq(family.applications, fresh + 1);
    qs_krylov_destroy(krylov);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, invariants_hold_over_100_seeds);
    tcase_add_loop_test(tests, invariants_hold_for_degenerate_spectra, 1, 5);
    tcase_add_test(tests, columns_keep_their_own_ranks);
    tcase_add_loop_test(tests, space_of_a_near_operator_is_kept, 0, 3);
    tcase_add_loop_test(tests, space_of_another_operator_costs_one_product, 0, 3);
}

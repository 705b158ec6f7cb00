/* The coarse operator against P^+ D P, with D the plain operator. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "src/precond/low_modes.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"

/* P and the coarse matrices are stored in half precision. */
static const double ALLOWED = 2e-3;

typedef struct levels {
    test_problem problem;
    qs_operator fine;
    qs_prolongator p;
    qs_coarse coarse;
    int64_t even_reals, reals; /* of a coarse field */
} levels;

static float *new_floats(int64_t count) {
    float *floats = qs_allocate(count, sizeof *floats);
    ck_assert_ptr_nonnull(floats);
    return floats;
}

static int64_t fine_reals(const levels *l) {
    return l->problem.geometry->volume * l->fine.format.width * QS_SPINOR_REALS;
}

static void build_levels(levels *l, const int extents[4], double csw, int width) {
    qs_error error;
    problem_settings settings = {.disorder = WEAK_FIELD, .csw = csw, .boundary = twisted_boundary};
    memcpy(settings.extents, extents, sizeof settings.extents);
    l->problem = problem_create(settings);
    const qs_dirac *dirac = l->problem.dirac;
    const qs_format format = {dirac->isa, QS_SINGLE, width};
    ASSERT_OK(qs_operator_init(&l->fine, &dirac->layout, format, QS_QUARK_SITE_TERM, NULL, &error));
    qs_operator_load(&l->fine, dirac);
    qs_operator_set_quark(&l->fine, dirac, (qs_quark){0, 0.1});
    ASSERT_OK(qs_prolongator_init(&l->p, &dirac->layout, &dirac->action, QS_MAX_TEST_VECTORS,
                                  format, &error));
    float *tests[QS_MAX_TEST_VECTORS][2] = {{NULL}};
    for (int i = 0; i * width < l->p.vectors; i++)
        for (int parity = 0; parity < 2; parity++) {
            tests[i][parity] = new_floats(fine_reals(l) / 2);
            qs_field_noise(&dirac->layout, parity, width, tests[i][parity], i * width);
        }
    ASSERT_OK(qs_prolongator_build(&l->p, tests, &error));
    ASSERT_OK(qs_coarse_init(&l->coarse, &l->p, &error));
    ASSERT_OK(qs_coarse_build(&l->coarse, &l->fine, tests[0], &error));
    for (int i = 0; i < 2 * QS_MAX_TEST_VECTORS; i++)
        qs_release(tests[i / 2][i % 2]);
    l->even_reals = l->p.blocks.coarse.sites[QS_EVEN] * qs_coarse_site_reals(&l->p);
    l->reals = 2 * l->even_reals;
}

static void free_levels(levels *l) {
    qs_coarse_free(&l->coarse);
    qs_prolongator_free(&l->p);
    qs_operator_free(&l->fine);
    problem_destroy(&l->problem);
}

/* field = (D / a) field, by the plain operator. */
static void apply_plain(const levels *l, double mass, float *field) {
    const qs_layout *layout = l->fine.layout;
    const int width = l->fine.format.width;
    double *wide = qs_allocate(fine_reals(l), sizeof *wide);
    ck_assert_ptr_nonnull(wide);
    qs_spinor *in = zero_spinors(&layout->geometry, width),
              *out = zero_spinors(&layout->geometry, 1);
    for (int64_t i = 0; i < fine_reals(l); i++)
        wide[i] = field[i];
    qs_spinor *columns[QS_MAX_COLUMNS];
    for (int c = 0; c < width; c++)
        columns[c] = in + c * layout->geometry.volume;
    qs_field_export(layout, width, wide, width, columns, NULL);
    for (int c = 0; c < width; c++) {
        reference_apply(l->problem.reference, mass, 1, columns[c], out);
        qs_field_import(layout, width, wide, c, out, 1 / (4 + mass));
    }
    for (int64_t i = 0; i < fine_reals(l); i++)
        field[i] = (float)wide[i];
    free(in);
    free(out);
    qs_release(wide);
}

/* P^+ (D / a) P x, or P^+ P x if the mass is NaN. */
static float *through_fine(const levels *l, double mass, const float *x) {
    float *fine = new_floats(fine_reals(l)), *sum = new_floats(l->reals);
    float *part = new_floats(l->reals);
    for (int parity = 0; parity < 2; parity++)
        qs_prolong(&l->p, parity, qs_operator_part(&l->fine, fine, parity), x);
    if (!isnan(mass))
        apply_plain(l, mass, fine);
    qs_restrict(&l->p, QS_EVEN, sum, fine);
    qs_restrict(&l->p, QS_ODD, part, qs_operator_part(&l->fine, fine, QS_ODD));
    for (int64_t i = 0; i < l->reals; i++)
        sum[i] += part[i];
    qs_release(part);
    qs_release(fine);
    return sum;
}

/* Frees `found`. */
static void assert_equal(const levels *l, float *found, const float *expected) {
    double wrong2 = 0, right2 = 0;
    for (int64_t i = 0; i < l->reals; i++) {
        wrong2 += pow((double)found[i] - expected[i], 2);
        right2 += pow((double)expected[i], 2);
    }
    ck_assert_double_lt(sqrt(wrong2 / right2), ALLOWED);
    qs_release(found);
}

static const struct {
    int extents[4], width;
    double csw;
} cases[] = {
    {{8, 4, 4, 8}, 12, 1.5}, {{6, 6, 6, 6}, 4, 0}, {{4, 2, 4, 16}, 1, 1.0}, {{4, 4, 4, 4}, 8, 1.0}};

/* b = (N^-1 + Y / a) x exactly when x = N (b - Y x / a). One set-up serves both quarks. */
START_TEST(the_coarse_operator_is_the_galerkin_product) {
    levels l;
    build_levels(&l, cases[_i].extents, cases[_i].csw, cases[_i].width);
    float *x = new_floats(l.reals);
    for (int64_t i = 0; i < l.reals; i++)
        x[i] = (float)sin((double)(i * i));
    assert_equal(&l, through_fine(&l, NAN, x), x);
    for (int k = 0; k < 2; k++) {
        const double mass = k ? 0.5 : -0.7;
        ck_assert_int_eq(qs_coarse_set_quark(&l.coarse, 4 + mass, 0.3 * k), QS_OK);
        reference_set_twisted_mass(l.problem.reference, 0.3 * k);
        float *b = through_fine(&l, mass, x), *found = new_floats(l.reals);
        for (int p = 0; p < 2; p++)
            qs_coarse_hop(&l.coarse, p, found + p * l.even_reals, NULL, b + p * l.even_reals, -1,
                          x + (1 - p) * l.even_reals);
        assert_equal(&l, found, x);
        qs_release(b);
    }
    qs_release(x);
    free_levels(&l);
}
END_TEST

/* Offers one set of vectors, and adds to `sum` a vector of the space that they span with g5. */
static void add_set(const levels *l, qs_low_modes *modes, float *sum) {
    const int width = l->fine.format.width;
    float *field = new_floats(l->reals);
    qs_error error = {0};
    for (int first = 0; first < QS_MODES_IN_SET; first += width) {
        for (int64_t i = 0; i < l->reals; i++) {
            const int row = (int)(i / (4 * qs_pack(width)) % QS_ROWS);
            field[i] = (float)sin((double)(i * i) * (1 + first + QS_MODES_IN_SET * modes->sets));
            sum[i] += first == 0 ? (row < 3 ? 1 : -0.5F) * field[i] : 0;
        }
        ASSERT_OK(qs_low_modes_offer(modes, first, field));
    }
    ASSERT_OK(qs_low_modes_add_set(modes));
    qs_release(field);
}

/* Whatever the vectors are, the projection solves exactly for a solution that lies among them. */
START_TEST(the_low_modes_solve_within_their_space_for_any_quark) {
    levels l;
    qs_low_modes modes;
    qs_error error;
    build_levels(&l, (const int[]){8, 8, 8, 8}, cases[_i].csw, cases[_i].width);
    ASSERT_OK(qs_low_modes_init(&modes, &l.coarse, &error));
    ck_assert_int_eq(modes.most_sets, 2);
    float *x = new_floats(l.reals);
    add_set(&l, &modes, x);
    add_set(&l, &modes, x);
    for (int k = 0; k < 2; k++) {
        const double mass = k ? 0.5 : -0.7;
        ck_assert_int_eq(qs_coarse_set_quark(&l.coarse, 4 + mass, 0.3 * k), QS_OK);
        ck_assert_int_eq(qs_low_modes_follow_quark(&modes), QS_OK);
        reference_set_twisted_mass(l.problem.reference, 0.3 * k);
        float *b = through_fine(&l, mass, x), *found = new_floats(l.reals);
        qs_low_modes_solve(&modes, found, b);
        assert_equal(&l, found, x);
        qs_release(b);
    }
    qs_release(x);
    qs_low_modes_free(&modes);
    free_levels(&l);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_coarse_operator_is_the_galerkin_product, 0, LENGTH(cases));
    tcase_add_loop_test(tests, the_low_modes_solve_within_their_space_for_any_quark, 0,
                        LENGTH(cases));
}

/* The sketch of a field, and the least-squares problem on sketches, judged by LAPACK. */
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "src/solver/sketch.h"
#include "src/solver/small_space.h"
#include "tests/support/dense_family.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"

enum { N = QS_SKETCH_LENGTH, WIDTH = 4, DIRECTIONS = 6 };

static double norm_of(int64_t length, const double complex *v) {
    double sum = 0;
    for (int64_t i = 0; i < length; i++)
        sum += qs_abs2(v[i]);
    return sqrt(sum);
}

static double g5_sign(int index) {
    return index < N / 2 ? 1 : -1;
}

static void sketch_columns(const qs_dirac *dirac, const qs_spinor *columns,
                           double complex sketches[WIDTH][N]) {
    const qs_layout *layout = &dirac->layout;
    const int64_t volume = layout->geometry.volume;
    const qs_format format = {dirac->isa, QS_DOUBLE, WIDTH};
    double *field = qs_allocate(volume, qs_site_bytes(format));
    for (int column = 0; column < WIDTH; column++)
        qs_field_import(layout, WIDTH, field, column, columns + column * volume, 1);
    qs_sketcher sketcher;
    qs_error error;
    ASSERT_OK(qs_sketcher_init(&sketcher, layout, format, 2, &error));
    for (int use = 0; use < 2; use++) /* nothing of the first may stay behind */
        qs_sketch(&sketcher, field, sketches[0]);
    qs_sketcher_free(&sketcher);
    qs_release(field);
}

/* The columns are noise a, a constant b, a + 2i b and g5 a. Only the random signs keep b's length.
 */
START_TEST(a_sketch_is_linear_commutes_with_g5_and_keeps_lengths) {
    test_problem problem = problem_create((problem_settings){.extents = {4, 6, 4, 8}});
    const int64_t length = 12 * problem.geometry->volume;
    qs_spinor *columns = random_spinors(problem.geometry, WIDTH, 5);
    double complex *a = (double complex *)columns, *b = a + length;
    for (int64_t i = 0; i < length; i++) {
        b[i] = 1;
        a[2 * length + i] = a[i] + 2 * I * b[i];
        a[3 * length + i] = i % 12 < 6 ? a[i] : -a[i];
    }
    static double complex sketches[WIDTH][N];
    sketch_columns(problem.dirac, columns, sketches);
    double gap = 0;
    for (int i = 0; i < N; i++)
        gap += cabs(sketches[2][i] - sketches[0][i] - 2 * I * sketches[1][i]) +
               cabs(sketches[3][i] - g5_sign(i) * sketches[0][i]);
    ck_assert_double_lt(gap / N, 1e-14);
    ck_assert_double_eq_tol(norm_of(N, sketches[0]) / norm_of(length, a), 1, 0.05);
    ck_assert_double_eq_tol(norm_of(N, sketches[1]) / norm_of(length, b), 1, 0.2);
    free(columns);
    problem_destroy(&problem);
}
END_TEST

/* D is a random diagonal matrix here. */
typedef struct small_problem {
    double complex diagonal[N], b[N], z[DIRECTIONS][N];
    qs_quark makers[DIRECTIONS];
} small_problem;

static small_problem small;

static void make_problem(uint64_t seed) {
    qs_random random = qs_random_stream(seed, 0, 0);
    for (int i = 0; i < N; i++) {
        small.diagonal[i] = 2 + dense_random(&random);
        small.b[i] = dense_random(&random);
    }
    for (int j = 0; j < DIRECTIONS; j++) {
        small.makers[j] = (qs_quark){.mass = 0.3 * j, .twisted_mass = 0.1 * (j % 3)};
        for (int i = 0; i < N; i++)
            small.z[j][i] =
                small.b[i] / (small.diagonal[i] + 0.3 * j) + 0.01 * dense_random(&random);
    }
}

static void apply(qs_quark quark, const double complex *in, double complex *out) {
    for (int i = 0; i < N; i++)
        out[i] = (small.diagonal[i] + quark.mass + I * quark.twisted_mass * g5_sign(i)) * in[i];
}

/* x = Z y and r = b - D x, as the space gives them. */
static void check_combination(const qs_small_space *space, qs_quark quark,
                              const double complex *y) {
    double complex x[N], r[N], image[N];
    qs_small_space_combine(space, small.makers, quark, DIRECTIONS, y, x, r);
    apply(quark, x, image);
    for (int i = 0; i < N; i++) {
        r[i] -= small.b[i] - image[i];
        for (int j = 0; j < DIRECTIONS; j++)
            x[i] -= y[j] != 0 ? y[j] * small.z[j][i] : 0;
    }
    ck_assert_double_lt(norm_of(N, x) + norm_of(N, r), 1e-10);
}

static double fit(qs_quark quark, int cleared, double complex y[DIRECTIONS]) {
    qs_small_space space;
    ck_assert(qs_small_space_init(&space, DIRECTIONS));
    qs_small_space_start(&space, small.b);
    for (int j = 0; j < DIRECTIONS; j++) {
        double complex image[N];
        apply(small.makers[j], small.z[j], image);
        qs_small_space_add(&space, small.z[j], image, true);
    }
    if (cleared >= 0)
        qs_small_space_clear_direction(&space, cleared);
    const double residual = qs_small_space_fit(&space, small.makers, quark, y);
    check_combination(&space, quark, y);
    qs_small_space_free(&space);
    return residual;
}

/* On the first `count` directions. Returns the relative residual. */
static double lapack_fit(qs_quark quark, int count, double complex y[DIRECTIONS]) {
    static double complex images[DIRECTIONS][N], rhs[N];
    for (int j = 0; j < count; j++)
        apply(quark, small.z[j], images[j]);
    memcpy(rhs, small.b, sizeof rhs);
    ck_assert_int_eq(LAPACKE_zgels(LAPACK_COL_MAJOR, 'N', N, count, 1, images[0], N, rhs, N), 0);
    for (int j = 0; j < DIRECTIONS; j++)
        y[j] = j < count ? rhs[j] : 0;
    return norm_of(N - count, rhs + count) / norm_of(N, small.b);
}

enum { SOUND, REPEATED, NOT_FINITE, CLEARED };

/* In all but the first case the last direction is useless, and must get no weight. */
START_TEST(the_fit_for_another_quark_is_lapacks) {
    make_problem((uint64_t)_i);
    const int last = DIRECTIONS - 1;
    if (_i == REPEATED)
        memcpy(small.z[last], small.z[1], sizeof small.z[1]);
    if (_i == NOT_FINITE)
        small.z[last][7] = NAN;
    const qs_quark quark = {.mass = 0.45, .twisted_mass = -0.05};
    double complex y[DIRECTIONS], expected[DIRECTIONS];
    ck_assert_double_eq_tol(fit(quark, _i == CLEARED ? last : -1, y),
                            lapack_fit(quark, _i == SOUND ? DIRECTIONS : last, expected), 1e-12);
    for (int j = 0; j < DIRECTIONS; j++)
        ck_assert_double_lt(cabs(y[j] - expected[j]), 1e-10);
}
END_TEST

START_TEST(a_zero_source_needs_no_direction) {
    make_problem(1);
    memset(small.b, 0, sizeof small.b);
    double complex y[DIRECTIONS] = {1};
    ck_assert_double_eq(fit(small.makers[0], -1, y), 0);
    ck_assert_double_eq(norm_of(DIRECTIONS, y), 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_sketch_is_linear_commutes_with_g5_and_keeps_lengths);
    tcase_add_loop_test(tests, the_fit_for_another_quark_is_lapacks, SOUND, CLEARED + 1);
    tcase_add_test(tests, a_zero_source_needs_no_direction);
}

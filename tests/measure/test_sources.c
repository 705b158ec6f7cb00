#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/fields.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/sites.h"
#include "tests/support/sources.h"

static const int extents[4] = {6, 4, 8, 4};
static const double complex boundary[4] = {0.6 + 0.8 * I, 1, -1, -1};
enum { SLICE = 6 * 4 * 8, VOLUME = 4 * SLICE };

static qs_gauge *gauge;

static void make_gauge(void) {
    gauge = random_gauge(extents, NULL, NULL, RANDOM_FIELD, 1);
}

static void free_gauge(void) {
    qs_gauge_destroy(gauge);
}

static void assert_same(int columns, qs_spinor *found, qs_spinor *expected, double tolerance) {
    ck_assert_double_le(spinor_distance(&gauge->geometry, columns, found, expected), tolerance);
    free(found);
    free(expected);
}

static double complex expected_profile(qs_source_type type, int x, int y, int z) {
    static const int along_x[] = {1, 2, 3, 2, 1, 0}, along_y[] = {0, 1, 2, 1};
    static const int along_z[] = {2, 1, 0, 1, 2, 3, 4, 3};
    const int r2 = along_x[x] * along_x[x] + along_y[y] * along_y[y] + along_z[z] * along_z[z];
    if (type == QS_SOURCE_MOMENTUM)
        return cexp(2 * M_PI * I * ((x - 5) / 6.0 - 3 * (z - 2) / 8.0));
    return type == QS_SOURCE_WALL ? 1 : type == QS_SOURCE_POINT ? r2 == 0 : exp(-r2 / 2.25);
}

START_TEST(profiles_follow_their_formulae) {
    const qs_source_type types[] = {QS_SOURCE_POINT, QS_SOURCE_GAUSSIAN, QS_SOURCE_WALL,
                                    QS_SOURCE_MOMENTUM};
    const qs_source source = {types[_i], {5, 0, 2, 3}, .radius = 1.5, .momentum = {1, 0, -3}};
    qs_spinor *expected = zero_spinors(&gauge->geometry, QS_COLUMNS);
    for (int column = 0; column < QS_COLUMNS; column++)
        for (int k = 0; k < SLICE; k++)
            expected[column * VOLUME + 3 * SLICE + k].e[column / 3][column % 3] =
                expected_profile(source.type, k % 6, k / 6 % 4, k / 24);
    assert_same(QS_COLUMNS, source_columns(&source, gauge, boundary), expected, 1e-14);
    ck_assert(qs_source_is_gauge_dependent(&source) == (_i > 0));
}
END_TEST

START_TEST(noise_is_signs_on_one_slice_chosen_by_the_seed_alone) {
    qs_source source = {QS_SOURCE_Z2, {0, 0, 0, 1}, .seed = 4};
    omp_set_num_threads(3);
    qs_spinor *noise = source_columns(&source, gauge, boundary);
    source.seed++;
    qs_spinor *other = source_columns(&source, gauge, boundary);
    qs_spinor *signs = zero_spinors(&gauge->geometry, QS_COLUMNS);
    double sum = 0, overlap = 0;
    for (int site = SLICE; site < 2 * SLICE; site++) {
        const double sign = copysign(1, creal(noise[site].e[0][0]));
        sum += sign;
        overlap += sign * creal(other[site].e[0][0]);
        for (int column = 0; column < QS_COLUMNS; column++)
            signs[column * VOLUME + site].e[column / 3][column % 3] = sign;
    }
    free(other);
    assert_same(QS_COLUMNS, noise, signs, 0);
    ck_assert_double_lt(fabs(sum), 4 * sqrt(SLICE));
    ck_assert_double_lt(fabs(overlap), 4 * sqrt(SLICE));
    source.seed--;
    noise = source_columns(&source, gauge, boundary);
    omp_set_num_threads(1);
    assert_same(QS_COLUMNS, source_columns(&source, gauge, boundary), noise, 0);
}
END_TEST

/* Link by link: each one carries both its ends across. */
static void plain_smearing_step(qs_spinor *field, double alpha) {
    qs_spinor *hop = zero_spinors(&gauge->geometry, 1);
    for (int64_t link = 0; link < 3 * VOLUME; link++) {
        const int mu = (int)(link % 3);
        const int64_t site = link / 3, ahead = neighbour_site(extents, site, mu, 1);
        for (int k = 0; k < 36; k++) {
            const int spin = k / 9, i = k / 3 % 3, j = k % 3;
            const double complex u =
                gauge->links[4 * site + mu].e[i][j] * (ahead < site ? boundary[mu] : 1);
            hop[site].e[spin][i] += u * field[ahead].e[spin][j];
            hop[ahead].e[spin][j] += conj(u) * field[site].e[spin][i];
        }
    }
    for (int64_t site = 0; site < VOLUME; site++)
        for (int k = 0; k < 12; k++)
            field[site].e[k / 3][k % 3] +=
                alpha * (hop[site].e[k / 3][k % 3] - 6 * field[site].e[k / 3][k % 3]);
    free(hop);
}

START_TEST(smearing_matches_the_plain_stencil) {
    enum { COLUMNS = 3 };
    qs_error error;
    const qs_smearing smearing = {.steps = _i, .alpha = 0.11};
    qs_spinor *found = random_spinors(&gauge->geometry, COLUMNS, 2);
    qs_spinor *expected = random_spinors(&gauge->geometry, COLUMNS, 2);
    ASSERT_OK(qs_smear(&smearing, gauge, boundary, COLUMNS, found, &error));
    for (int k = 0; k < COLUMNS * smearing.steps; k++)
        plain_smearing_step(expected + k % COLUMNS * VOLUME, smearing.alpha);
    assert_same(COLUMNS, found, expected, 1e-14);
}
END_TEST

START_TEST(a_smeared_source_is_a_smeared_point_and_covariant) {
    qs_error error;
    qs_source source = {QS_SOURCE_SMEARED, {5, 0, 7, 2}, .smearing = {.steps = 3, .alpha = 0.2}};
    qs_spinor *smeared = source_columns(&source, gauge, boundary);
    source.type = QS_SOURCE_POINT;
    qs_spinor *point = source_columns(&source, gauge, boundary);
    transform_gauge(gauge, 8);
    transform_spinors(&gauge->geometry, QS_COLUMNS, smeared, 8);
    transform_spinors(&gauge->geometry, QS_COLUMNS, point, 8);
    ASSERT_OK(qs_smear(&source.smearing, gauge, boundary, QS_COLUMNS, point, &error));
    assert_same(QS_COLUMNS, point, smeared, 1e-13);
}
END_TEST

START_TEST(a_file_gives_back_what_was_written) {
    const qs_source source = {QS_SOURCE_FILE, .path = text("%s/b.h5", scratch_folder())};
    qs_spinor *written = random_spinors(&gauge->geometry, QS_COLUMNS, 3);
    write_source_file(source.path, _i ? "propagator" : "source", extents, _i, written);
    assert_same(QS_COLUMNS, source_columns(&source, gauge, boundary), written, 0);
}
END_TEST

static void assert_refused(const qs_source *source, const char *cause) {
    qs_error error;
    ck_assert_int_ne(qs_source_check(source, extents, &error), QS_OK);
    assert_contains(error.message, cause);
}

START_TEST(bad_settings_are_refused_by_name) {
    assert_refused(&(qs_source){.position = {0, 4, 0, 0}}, "y = 4");
    assert_refused(&(qs_source){.position = {0, 0, 0, -1}}, "t = -1");
    assert_refused(&(qs_source){.type = QS_SOURCE_GAUSSIAN}, "radius");
    assert_refused(&(qs_source){QS_SOURCE_SMEARED, .smearing = {.steps = -1, .alpha = 0.1}},
                   "steps");
    assert_refused(&(qs_source){QS_SOURCE_SMEARED, .smearing = {.steps = 1, .alpha = NAN}},
                   "alpha");
    assert_refused(&(qs_source){.type = QS_SOURCE_FILE}, "path");
}
END_TEST

START_TEST(bad_files_are_refused_by_name) {
    const qs_source source = {QS_SOURCE_FILE, .path = text("%s/b.h5", scratch_folder())};
    qs_spinor *data = zero_spinors(&gauge->geometry, QS_COLUMNS);
    assert_refused(&source, source.path);
    write_text(source.path, "some text");
    assert_refused(&source, "not an HDF5 file");
    write_source_file(source.path, "other", extents, 0, data);
    assert_refused(&source, "no dataset");
    write_source_file(source.path, "propagator", extents, 2, data);
    assert_refused(&source, "shape [2, 4, 8, 4, 6, 4, 4, 3, 3]");
    write_source_file(source.path, "source", (int[]){4, 8, 4, 6}, 0, data);
    assert_refused(&source, "needs [4, 8, 4, 6, 4, 4, 3, 3]");
    data[VOLUME - 1].e[3][2] = NAN;
    write_source_file(source.path, "source", extents, 0, data);
    qs_error error;
    ck_assert_int_eq(qs_source_fill(&source, gauge, boundary, 0, data, &error), QS_BAD_INPUT);
    assert_contains(error.message, "NaN");
    size_t bytes;
    const char *whole = read_file(source.path, &bytes);
    write_file(source.path, whole, bytes / 2);
    assert_refused(&source, "cut short");
    free(data);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_gauge, free_gauge);
    tcase_add_loop_test(tests, profiles_follow_their_formulae, 0, 4);
    tcase_add_test(tests, noise_is_signs_on_one_slice_chosen_by_the_seed_alone);
    tcase_add_loop_test(tests, smearing_matches_the_plain_stencil, 0, 4);
    tcase_add_test(tests, a_smeared_source_is_a_smeared_point_and_covariant);
    tcase_add_loop_test(tests, a_file_gives_back_what_was_written, 0, 2);
    tcase_add_test(tests, bad_settings_are_refused_by_name);
    tcase_add_test(tests, bad_files_are_refused_by_name);
}

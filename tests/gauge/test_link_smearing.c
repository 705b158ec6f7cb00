#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/gauge/link_smearing.h"
#include "tests/support/fields.h"
#include "tests/support/harness.h"
#include "tests/support/sites.h"

static const int extents[4] = {2, 4, 2, 6};
enum { VOLUME = 2 * 4 * 2 * 6 };

static const qs_link_smearing smearings[] = {
    {QS_LINKS_STOUT, {0.125}, 2, false, 0},
    {QS_LINKS_STOUT, {1}, 1, false, 0},
    {QS_LINKS_STOUT, {0.14}, 2, true, 0},
    {QS_LINKS_APE, {0.6}, 2, true, QS_PROJECT_MAX_TRACE},
    {QS_LINKS_APE, {0.5}, 1, false, QS_PROJECT_POLAR},
    {QS_LINKS_APE, {1}, 1, false, QS_PROJECT_UNITARY},
    {QS_LINKS_HYP, {0.75, 0.6, 0.3}, 1, false, QS_PROJECT_MAX_TRACE},
    {QS_LINKS_HYP, {0.75, 0.6, 0.3}, 2, true, QS_PROJECT_POLAR},
    {QS_LINKS_HYP, {0.5, 0.5, 0.4}, 2, false, QS_PROJECT_UNITARY},
    {QS_LINKS_HEX, {0.95, 0.76, 0.38}, 2, false, 0},
    {QS_LINKS_HEX, {0.95, 0.76, 0.38}, 1, true, 0},
};
enum { SMEARINGS = sizeof smearings / sizeof *smearings };

/* ---- The formulas, link by link ---- */

static qs_su3 mix(double complex x, qs_su3 a, double complex y, qs_su3 b) {
    for (int k = 0; k < 9; k++)
        a.e[k / 3][k % 3] = x * a.e[k / 3][k % 3] + y * b.e[k / 3][k % 3];
    return a;
}

static qs_su3 times(qs_su3 a, qs_su3 b) {
    return qs_su3_mul(&a, &b);
}

static qs_su3 dagger(qs_su3 a) {
    return qs_su3_adjoint(&a);
}

static double distance(qs_su3 a, qs_su3 b) {
    double sum = 0;
    for (int k = 0; k < 9; k++)
        sum += qs_abs2(a.e[k / 3][k % 3] - b.e[k / 3][k % 3]);
    return sqrt(sum);
}

static double complex determinant(qs_su3 a) {
    double complex sum = 0;
    for (int k = 0; k < 3; k++)
        sum += a.e[0][k] * (a.e[1][(k + 1) % 3] * a.e[2][(k + 2) % 3] -
                            a.e[1][(k + 2) % 3] * a.e[2][(k + 1) % 3]);
    return sum;
}

/* exp(weight times the traceless antihermitian part of w) */
static qs_su3 exponential(qs_su3 w, double weight) {
    const qs_su3 one = qs_su3_identity(), odd = mix(0.5, w, -0.5, dagger(w));
    const qs_su3 z = mix(weight / 16, odd, -weight / 48 * qs_su3_trace(&odd), one);
    qs_su3 sum = one;
    for (int n = 14; n > 0; n--)
        sum = mix(1, one, 1.0 / n, times(z, sum));
    for (int k = 0; k < 4; k++)
        sum = times(sum, sum);
    return sum;
}

/* The Newton-Schulz iteration for the unitary factor, then a climb along the gradient. */
static qs_su3 projection(qs_su3 m, qs_link_projection how) {
    qs_su3 v = m;
    for (int n = 0; n < 40; n++)
        v = mix(1.5, v, -0.5, times(v, times(dagger(v), v)));
    if (how != QS_PROJECT_UNITARY)
        v = mix(cexp(-I * carg(determinant(v)) / 3), v, 0, v);
    for (int n = 0; how == QS_PROJECT_MAX_TRACE && n < 5000; n++) {
        const qs_su3 step = exponential(times(m, dagger(v)), 1);
        v = times(step, v);
        qs_su3_project(&v);
        if (distance(step, qs_su3_identity()) < 2e-14)
            break;
    }
    return v;
}

typedef qs_su3 link_field[VOLUME];

static void add_staples(link_field sum, link_field a, link_field b, int mu, int nu) {
    for (int64_t x = 0; x < VOLUME; x++) {
        const int64_t below = neighbour_site(extents, x, nu, -1);
        const qs_su3 upper = times(times(b[x], a[neighbour_site(extents, x, nu, 1)]),
                                   dagger(b[neighbour_site(extents, x, mu, 1)]));
        const qs_su3 lower =
            times(times(dagger(b[below]), a[below]), b[neighbour_site(extents, below, mu, 1)]);
        sum[x] = mix(1, sum[x], 1, mix(1, upper, 1, lower));
    }
}

/* sum <- the new link */
static void finish(link_field sum, link_field u, const qs_link_smearing *s, double a, int count) {
    for (int x = 0; x < VOLUME; x++)
        if (distance(u[x], (qs_su3){0}) == 0)
            sum[x] = u[x];
        else if (s->type == QS_LINKS_APE || s->type == QS_LINKS_HYP)
            sum[x] = projection(mix(1 - a, u[x], a / count, sum[x]), s->projection);
        else
            sum[x] = times(
                exponential(times(sum[x], dagger(u[x])), s->type == QS_LINKS_HEX ? a / count : a),
                u[x]);
}

typedef struct plain_fields {
    link_field u[4], inner[4][4], middle[4][4], outer[4];
} plain_fields;

/* inner[mu][s] has staples in direction s only; middle[mu][nu] has none in direction nu. */
static void decorate(plain_fields *f, const qs_link_smearing *s, int n) {
    for (int mu = 0; mu < n; mu++)
        for (int nu = 0; nu < n; nu++)
            if (nu != mu) {
                add_staples(f->inner[mu][nu], f->u[mu], f->u[nu], mu, nu);
                finish(f->inner[mu][nu], f->u[mu], s, s->weights[2], 2);
            }
    for (int mu = 0; mu < n; mu++)
        for (int nu = 0; nu < n; nu++) {
            if (nu == mu)
                continue;
            if (n == 3) {
                memcpy(f->middle[mu][nu], f->inner[mu][3 - mu - nu], sizeof(link_field));
                continue;
            }
            for (int rho = 0; rho < 4; rho++)
                if (rho != mu && rho != nu)
                    add_staples(f->middle[mu][nu], f->inner[mu][6 - mu - nu - rho],
                                f->inner[rho][6 - mu - nu - rho], mu, rho);
            finish(f->middle[mu][nu], f->u[mu], s, s->weights[1], 4);
        }
}

static void plain_step(qs_gauge *gauge, const qs_link_smearing *s) {
    static plain_fields f;
    memset(&f, 0, sizeof f);
    const int n = s->space_only ? 3 : 4;
    const bool nested = s->type == QS_LINKS_HYP || s->type == QS_LINKS_HEX;
    for (int link = 0; link < 4 * VOLUME; link++)
        f.u[link % 4][link / 4] = gauge->links[link];
    if (nested)
        decorate(&f, s, n);
    for (int mu = 0; mu < n; mu++) {
        for (int nu = 0; nu < n; nu++)
            if (nu != mu)
                add_staples(f.outer[mu], nested ? f.middle[mu][nu] : f.u[mu],
                            nested ? f.middle[nu][mu] : f.u[nu], mu, nu);
        finish(f.outer[mu], f.u[mu], s, s->weights[nested && n == 3], 2 * (n - 1));
        for (int x = 0; x < VOLUME; x++)
            gauge->links[4 * x + mu] = f.outer[mu][x];
    }
}

/* ---- Tests ---- */

static qs_gauge *smeared(const qs_gauge *gauge, const qs_link_smearing *smearing) {
    qs_error error;
    qs_gauge *result;
    ASSERT_OK(qs_gauge_smear(gauge, smearing, &result, &error));
    return result;
}

/* Destroys both. */
static void assert_same_links(qs_gauge *found, qs_gauge *expected, double tolerance) {
    double sum = 0;
    for (int link = 0; link < 4 * VOLUME; link++)
        sum += pow(distance(found->links[link], expected->links[link]), 2);
    ck_assert_double_le(sqrt(sum), tolerance);
    qs_gauge_destroy(found);
    qs_gauge_destroy(expected);
}

START_TEST(smearing_follows_the_formulas_and_keeps_an_open_boundary) {
    const qs_link_smearing *smearing = &smearings[_i / 2];
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, WEAK_FIELD, 1);
    transform_gauge(gauge, 2);
    gauge->open_time = _i % 2;
    const int cut = gauge->open_time ? VOLUME - VOLUME / extents[3] : VOLUME;
    for (int x = cut; x < VOLUME; x++)
        gauge->links[4 * x + 3] = (qs_su3){0};
    qs_gauge *found = smeared(gauge, smearing);
    ck_assert(found->open_time == gauge->open_time);
    for (int x = smearing->space_only ? 0 : cut; x < VOLUME; x++)
        ck_assert_double_eq(distance(found->links[4 * x + 3], gauge->links[4 * x + 3]), 0);
    for (int step = 0; step < smearing->steps; step++)
        plain_step(gauge, smearing);
    assert_same_links(found, gauge, 1e-11);
}
END_TEST

START_TEST(smearing_of_the_roughest_field_is_unitary_and_covariant) {
    const qs_link_smearing *smearing = &smearings[_i];
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, RANDOM_FIELD, 3);
    qs_gauge *first = smeared(gauge, smearing);
    double defect = 0;
    for (int link = 0; link < 4 * VOLUME; link++) {
        const qs_su3 u = first->links[link];
        defect += distance(times(u, dagger(u)), qs_su3_identity());
        defect += smearing->projection == QS_PROJECT_UNITARY ? 0 : cabs(determinant(u) - 1);
    }
    ck_assert_double_lt(defect / (4 * VOLUME), 2e-14);
    transform_gauge(first, 4);
    transform_gauge(gauge, 4);
    assert_same_links(smeared(gauge, smearing), first, 1e-10);
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(max_trace_finds_the_maximum_on_the_roughest_field) {
    const qs_link_smearing smearing = {QS_LINKS_APE, {0.7}, 1, true, QS_PROJECT_MAX_TRACE};
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, RANDOM_FIELD, 5);
    qs_gauge *found = smeared(gauge, &smearing);
    plain_step(gauge, &smearing);
    assert_same_links(found, gauge, 1e-10);
}
END_TEST

START_TEST(no_smearing_is_a_copy_and_the_unit_field_stays) {
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, RANDOM_FIELD, 6);
    assert_same_links(smeared(gauge, &(qs_link_smearing){0}), gauge, 0);
    for (int k = 0; k < SMEARINGS; k++) {
        gauge = random_gauge(extents, NULL, NULL, UNIT_FIELD, 0);
        assert_same_links(smeared(gauge, &smearings[k]), gauge, 1e-13);
    }
}
END_TEST

static void assert_refused(const qs_gauge *gauge, qs_link_smearing smearing, qs_status status,
                           const char *cause) {
    qs_error error;
    qs_gauge *result;
    ck_assert_int_eq(qs_gauge_smear(gauge, &smearing, &result, &error), status);
    ck_assert_ptr_null(result);
    ck_assert_msg(strstr(error.message, cause), "%s", error.message);
}

START_TEST(failures_name_their_cause) {
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, UNIT_FIELD, 0);
    static const struct {
        qs_link_smearing smearing;
        const char *cause;
    } cases[] = {
        {{QS_LINKS_HEX + 1, {0.1}, 1, false, 0}, "type"},
        {{QS_LINKS_STOUT, {NAN}, 1, false, 0}, "rho"},
        {{QS_LINKS_STOUT, {0.1}, -1, false, 0}, "steps"},
        {{QS_LINKS_STOUT, {0.1}, 1, false, QS_PROJECT_POLAR}, "projection"},
        {{QS_LINKS_APE, {2.5}, 1, false, 0}, "alpha"},
        {{QS_LINKS_APE, {0.5}, 1, false, QS_PROJECT_UNITARY + 1}, "projection"},
        {{QS_LINKS_HYP, {0.5, 0.5, -0.1}, 1, false, 0}, "alphas"},
        {{QS_LINKS_APE, {0.5}, 1, false, QS_PROJECT_MAX_TRACE}, "singular"},
        {{QS_LINKS_APE, {0.5}, 1, true, QS_PROJECT_POLAR}, "singular"},
        {{QS_LINKS_HYP, {0.5, 0.5, 0.5}, 1, false, QS_PROJECT_UNITARY}, "singular"},
    };
    /* With its staples, this link sums to a matrix of rank 1. */
    gauge->links[20].e[0][0] = gauge->links[20].e[1][1] = -1;
    transform_gauge(gauge, 7);
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        assert_refused(gauge, cases[k].smearing, QS_BAD_INPUT, cases[k].cause);
    gauge->links[9].e[0][1] = NAN;
    assert_refused(gauge, smearings[0], QS_NOT_FINITE, "NaN");
    qs_gauge_destroy(gauge);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, smearing_follows_the_formulas_and_keeps_an_open_boundary, 0,
                        2 * SMEARINGS);
    tcase_add_loop_test(tests, smearing_of_the_roughest_field_is_unitary_and_covariant, 0,
                        SMEARINGS);
    tcase_add_test(tests, max_trace_finds_the_maximum_on_the_roughest_field);
    tcase_add_test(tests, no_smearing_is_a_copy_and_the_unit_field_stays);
    tcase_add_test(tests, failures_name_their_cause);
}

/* How often joint fits and interpolations are right when they say `ok`. QUARKSHIFT_ENSEMBLES sets
 * the number of ensembles; the log has the shares. Of 2000, 96% of joint fits of 2 to 4 correlators
 * are ok, and 94% of those within two errors; for tuning among 5 or 12 masses, 99% and 96%. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "src/statistics/interpolation.h"
#include "src/statistics/joint.h"
#include "tests/support/harness.h"
#include "tests/support/synthetic.h"

enum { EXTENT = 32, MOST = 24, ROWS = 40 };

/* Correlators that share most of their noise, as those of one gauge field do. */
typedef struct family {
    qs_chain chain;
    int count;
    qs_plateau plateaus[MOST];
    const qs_plateau *fits[MOST];
    double shared[ROWS * EXTENT];
} family;

static void begin_family(family *f, double memory, qs_random *random) {
    qs_error error;
    f->count = 0;
    ASSERT_OK(qs_chain_init(&f->chain, ROWS, NULL, 1, &error));
    synthetic_chain(&(synthetic_state){.noise = 0.05, .correlation = 0.9, .memory = memory}, ROWS,
                    EXTENT, random, f->shared);
}

static void add_member(family *f, synthetic_state state, qs_random *random) {
    double y[ROWS * EXTENT];
    state.periodic = true;
    state.correlation = 0.8;
    synthetic_chain(&state, ROWS, EXTENT, random, y);
    for (int i = 0; i < ROWS * EXTENT; i++)
        y[i] *= f->shared[i];
    qs_series series;
    qs_error error;
    const qs_plateau_task task = {
        QS_SHAPE_COSH, EXTENT / 2, {1, EXTENT / 2}, .unresolved_from = EXTENT};
    ASSERT_OK(qs_series_average(&series, &f->chain, &(qs_rows){y, ROWS, EXTENT, EXTENT}, &error));
    ASSERT_OK(qs_plateau_fit(&f->plateaus[f->count], &series, &task, &error));
    f->fits[f->count] = &f->plateaus[f->count];
    f->count++;
    qs_series_free(&series);
}

static void end_family(family *f) {
    for (int i = 0; i < f->count; i++)
        qs_plateau_free(&f->plateaus[i]);
    qs_chain_free(&f->chain);
}

typedef struct tally {
    int all, ok, covered;
    double squares; /* of the distances from the truth, in errors */
} tally;

static void add_to(tally *t, const qs_finding *found, double truth) {
    const double pull = (found->estimate.value - truth) / found->estimate.error;
    t->all++;
    if (found->verdict != QS_VERDICT_OK)
        return;
    t->ok++;
    t->covered += fabs(pull) <= 2;
    t->squares += pull * pull;
}

/* Errors that are too large fail too. */
static void judge(const char *name, tally t) {
    const double spread = sqrt(t.squares / t.ok);
    printf("%-24s %6d  ok %.3f, covered %.3f, rms %.2f\n", name, t.all, (double)t.ok / t.all,
           (double)t.covered / t.ok, spread);
    fflush(stdout);
    ck_assert_double_ge(t.ok, 0.6 * t.all);
    ck_assert_double_ge(t.covered, 0.87 * t.ok);
    ck_assert(spread > 0.7 && spread < 1.3);
}

static long ensemble_count(void) {
    const char *asked = getenv("QUARKSHIFT_ENSEMBLES");
    return asked ? strtol(asked, NULL, 10) : 80;
}

static double pick(qs_random *random, double a, double b, double c) {
    return (double[]){a, b, c}[qs_random_bits(random) % 3];
}

START_TEST(joint_fits_hold_the_truth) {
    tally joint_tally = {0};
    for (long seed = 0; seed < 2 * ensemble_count(); seed++) {
        qs_random random = qs_random_stream(21, (uint64_t)seed, 0);
        family f;
        const double memory = pick(&random, 0, 0, 0.3), gap = pick(&random, 0.4, 0.6, 1);
        begin_family(&f, memory, &random);
        for (int i = 0; i < 2 + seed % 3; i++) {
            const double excited = pick(&random, -0.3, 0.3, 2),
                         noise = pick(&random, 0.002, 0.02, 0.1);
            add_member(&f, (synthetic_state){0.4, excited, noise, .gap = gap, .memory = memory},
                       &random);
        }
        qs_plateau joint;
        qs_error error;
        ASSERT_OK(qs_joint_fit(&joint, &f.chain, f.count, f.fits, &error));
        add_to(&joint_tally, &joint.mass, 0.4);
        qs_plateau_free(&joint);
        end_family(&f);
    }
    judge("joint", joint_tally);
}
END_TEST

/* That of two free Wilson quarks, which no polynomial describes. */
static double mass_at(double x) {
    return 2 * log(1 + x);
}

static qs_interpolation interpolate(int count, double low, double high, double truth, long seed) {
    qs_random random = qs_random_stream(22, (uint64_t)seed, 0);
    family f;
    double x[MOST];
    begin_family(&f, 0, &random);
    for (int i = 0; i < count; i++) {
        x[i] = low + (high - low) * i / (count - 1);
        add_member(&f, (synthetic_state){mass_at(x[i]), 1, 0.01, .gap = 1}, &random);
    }
    qs_interpolation found;
    qs_error error;
    ASSERT_OK(qs_interpolate(&found, &(qs_scan){&f.chain, count, x, f.fits, true}, mass_at(truth),
                             &error));
    end_family(&f);
    return found;
}

START_TEST(interpolations_hold_the_truth) {
    static const struct {
        const char *name;
        int count;
        double low, high;
    } scans[] = {{"5 masses", 5, 0.2, 0.4}, {"12 within 10 errors", 12, 0.295, 0.305}};
    tally t = {0};
    for (long seed = 0; seed < ensemble_count(); seed++) {
        const double truth =
            scans[_i].low + (scans[_i].high - scans[_i].low) * (0.3 + 0.05 * (double)(seed % 9));
        const qs_interpolation found =
            interpolate(scans[_i].count, scans[_i].low, scans[_i].high, truth, seed);
        add_to(&t, &found.x, truth);
    }
    judge(scans[_i].name, t);
}
END_TEST

START_TEST(other_interpolations_are_not_ok) {
    ck_assert_int_eq(interpolate(2, 0.2, 0.3, 0.25, 1).x.verdict, QS_VERDICT_UNTESTED);
    ck_assert_int_eq(interpolate(3, 0.1, 0.9, 0.3, 1).x.verdict, QS_VERDICT_COARSE_SCAN);
    for (int side = -1; side <= 1; side += 2) {
        const qs_finding outside = interpolate(5, 0.2, 0.4, 0.3 + 0.11 * side, 1).x;
        ck_assert_int_eq(outside.verdict, QS_VERDICT_EXTRAPOLATED);
        ck_assert_double_eq_tol(outside.estimate.value, 0.3 + 0.11 * side, 0.004);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, joint_fits_hold_the_truth);
    tcase_add_loop_test(tests, interpolations_hold_the_truth, 0, 2);
    tcase_add_test(tests, other_interpolations_are_not_ok);
}

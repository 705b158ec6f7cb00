/* The pion correlators that three other codes give for their own sample fields. */
#include <stdlib.h>

#include "tests/support/fields.h"
#include "tests/support/hadrons.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/sources.h"

static const struct outside_result {
    const char *file;
    int extents[4];
    double kappa, csw;
    double complex boundary[4];
    qs_source source;
    bool kappa_normalised; /* the figures are C(t) / (2 kappa)^2 */
    double accuracy, pion[8];
} results[] = {
    {.file = "bridge/conf_04040408.txt", /* Bridge++ */
     .extents = {4, 4, 4, 8},
     .kappa = 0.12,
     .boundary = {-1, -1, -1, -1},
     .kappa_normalised = true,
     .accuracy = 1e-11,
     .pion = {14.22503945021, 0.6530367660173, 0.06085104170078, 0.006752673347784,
              0.001450164437427, 0.006479606784385, 0.06141517831316, 0.6680943380326}},
    {.file = "milc/clover_invert_lat.test.gf", /* MILC */
     .extents = {4, 4, 4, 4},
     .kappa = 0.1,
     .csw = 1.2,
     .boundary = {1, 1, 1, 1},
     .source = {QS_SOURCE_GAUSSIAN, .radius = 1.5},
     .kappa_normalised = true,
     .accuracy = 1e-6,
     .pion = {282.1280, 17.83301, 3.974405, 16.84038}},
    {.file = "scidac/chroma_gfix.cfg1", /* Chroma */
     .extents = {4, 4, 4, 8},
     .kappa = 0.11,
     .boundary = {1, 1, 1, -1},
     .source = {QS_SOURCE_SMEARED, .smearing = {.steps = 5, .alpha = 0.2}},
     .accuracy = 1e-5,
     .pion = {0.147564, 0.00923146, 0.00288721, 0.00109399, 0.000683482, 0.00110198, 0.00286504,
              0.00919642}},
};

static qs_spinor *solve(const struct outside_result *r, const qs_gauge *gauge) {
    qs_error error;
    qs_options *options;
    qs_dirac *dirac;
    qs_solver *solver;
    ASSERT_OK(qs_options_create(&options, &error));
    qs_options_set_tolerance(options, 1e-13);
    ASSERT_OK(qs_dirac_create(gauge, r->csw, (const double *)r->boundary, &dirac, &error));
    ASSERT_OK(qs_solver_create(options, &solver, &error));
    qs_spinor *b = source_columns(&r->source, gauge, r->boundary);
    qs_spinor *s = zero_spinors(&gauge->geometry, QS_COLUMNS);
    const double mass = 1 / (2 * r->kappa) - 4;
    ASSERT_OK(qs_solver_solve(solver, dirac, 1, &mass, QS_COLUMNS, (const double *)b, (double *)s,
                              &error));
    free(b);
    qs_solver_destroy(solver);
    qs_dirac_destroy(dirac);
    qs_options_destroy(options);
    return s;
}

START_TEST(the_pion_comes_out) {
    qs_error error;
    const struct outside_result *r = &results[_i];
    const char *folder = getenv("QUARKSHIFT_PUBLIC_DATA");
    ck_assert_msg(folder, "QUARKSHIFT_PUBLIC_DATA must name the folder of public files");
    qs_gauge *gauge;
    ASSERT_OK(
        qs_gauge_read(text("%s/%s", folder, r->file), r->extents, NULL, NULL, &gauge, &error));
    qs_spinor *s = solve(r, gauge);
    hadrons h = library_hadrons(&(hadron_setup){&gauge->geometry, 0, {0}, {1, 1, 1, 1}, s, s});
    const double unit = r->kappa_normalised ? 4 * r->kappa * r->kappa : 1;
    for (int t = 0; t < h.times; t++)
        ck_assert_double_eq_tol(creal(*hadron_at(&h, QS_MESON_PION, 0, t)) / unit, r->pion[t],
                                r->accuracy * r->pion[t]);
    free_hadrons(&h);
    free(s);
    qs_gauge_destroy(gauge);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_pion_comes_out, 0, sizeof results / sizeof *results);
}

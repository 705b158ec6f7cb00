/* The coarse solver and its low modes on a split lattice, judged through the fine operator. */
#include <math.h>

#include "lattice/core/memory.h"
#include "src/precond/coarse_solver.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"

enum { WIDTH = 4, VECTORS = 24, MOST_STEPS = 200 };

/* Six test vectors are constant, and the others are noise. On a weak field the coarse operator then
 * has a few modes far below the rest, which this mass makes almost singular. */
static const qs_quark LIGHT = {-0.16, 0.001};

static void build_prolongator(qs_prolongator *p, const qs_operator *fine) {
    float *tests[VECTORS / WIDTH][2];
    qs_error error;
    for (int i = 0; i < VECTORS / WIDTH; i++)
        for (int parity = 0; parity < 2; parity++) {
            const int64_t sites = fine->layout->sites[parity];
            float complex *field = qs_allocate(sites, qs_site_bytes(fine->format));
            ck_assert_ptr_nonnull(field);
            qs_field_noise(fine->layout, parity, WIDTH, tests[i][parity] = (float *)field,
                           i * WIDTH);
            for (int64_t site = 0; site < sites; site++)
                for (int v = i * WIDTH; v < (i + 1) * WIDTH && v < 6; v++)
                    for (int spin = v / 3; spin < 4; spin += 2)
                        field[site * WIDTH * 12 +
                              qs_field_component(WIDTH, v % WIDTH, spin, v % 3)] = 100;
        }
    ASSERT_OK(qs_prolongator_build(p, tests, &error));
    for (int i = 0; i < 2 * VECTORS / WIDTH; i++)
        qs_release(tests[i / 2][i % 2]);
}

/* Solves for noise plus a constant, and returns |b - P^+ (D / a) P x| / |b|. */
static double solve(qs_coarse_solver *solver, const qs_operator *fine) {
    const qs_prolongator *p = solver->op.prolongator;
    const qs_geometry *g = &fine->layout->geometry;
    const int64_t reals = p->blocks.coarse.geometry.volume * qs_coarse_site_reals(p);
    float *in = qs_allocate(g->volume, qs_site_bytes(fine->format)),
          *out = qs_allocate(g->volume, qs_site_bytes(fine->format));
    float *parts = qs_allocate(2 * reals, sizeof *parts);
    ck_assert(in && out && parts);
    qs_field_noise(fine->layout, QS_EVEN, WIDTH, in, 100);
    qs_restrict(p, QS_EVEN, solver->b, in);
    for (int64_t i = 0; i < reals; i++)
        solver->b[i] += 1;
    ck_assert_int_eq(qs_coarse_solve(solver, MOST_STEPS), QS_OK);
    for (int parity = 0; parity < 2; parity++)
        qs_prolong(p, parity, qs_operator_part(fine, in, parity), solver->x);
    qs_operator_apply(fine, 1 / fine->diagonal, out, in);
    for (int parity = 0; parity < 2; parity++)
        qs_restrict(p, parity, parts + parity * reals, qs_operator_part(fine, out, parity));
    double squares[2] = {0};
    for (int64_t i = 0; i < reals; i++) {
        squares[0] += pow((double)solver->b[i] - parts[i] - parts[reals + i], 2);
        squares[1] += pow(solver->b[i], 2);
    }
    qs_comm_sum(g->comm, squares, 2);
    qs_release(in);
    qs_release(out);
    qs_release(parts);
    return sqrt(squares[0] / squares[1]);
}

START_TEST(low_modes_shorten_the_solve_near_the_critical_mass) {
    const int ranks = qs_comm_size(test_world());
    test_problem problem =
        problem_create((problem_settings){.extents = {8, 8, 8, 8},
                                          .disorder = 0.2,
                                          .boundary = periodic_boundary,
                                          .comm = test_world(),
                                          .grid = {ranks > 2 ? 2 : 1, 1, 1, ranks > 1 ? 2 : 1}});
    const qs_dirac *dirac = problem.dirac;
    const qs_format format = {dirac->isa, QS_SINGLE, WIDTH};
    qs_operator fine;
    qs_prolongator p;
    qs_coarse_solver solver;
    qs_error error;
    ASSERT_OK(qs_operator_init(&fine, &dirac->layout, format, QS_TWISTED_SITE_TERM, NULL, &error));
    qs_operator_load(&fine, dirac);
    qs_operator_set_quark(&fine, dirac, LIGHT);
    ASSERT_OK(qs_prolongator_init(&p, &dirac->layout, &dirac->action, VECTORS, format, &error));
    build_prolongator(&p, &fine);
    ASSERT_OK(qs_coarse_solver_init(&solver, &p, &error));
    float *scratch = qs_allocate(dirac->layout.sites[QS_EVEN], qs_site_bytes(format));
    ASSERT_OK(qs_coarse_build(&solver.op, &fine, (float *[]){scratch, fine.odd}, &error));
    ck_assert_int_eq(qs_coarse_solver_set_quark(&solver, fine.diagonal, LIGHT.twisted_mass), QS_OK);

    ck_assert_double_lt(solve(&solver, &fine), 0.2);
    ck_assert_int_ge(solver.steps, 15);
    bool enough;
    ck_assert_int_eq(qs_coarse_solver_add_modes(&solver, 14, &enough), QS_OK);
    ck_assert(!enough);
    ck_assert_double_lt(solve(&solver, &fine), 0.2);
    ck_assert_int_le(solver.steps, 5);

    /* A heavier quark needs none. */
    solver.modes.sets = 0;
    ck_assert_int_eq(qs_coarse_solver_set_quark(&solver, fine.diagonal + 0.2, 0), QS_OK);
    ck_assert_int_eq(qs_coarse_solver_add_modes(&solver, 14, &enough), QS_OK);
    ck_assert(enough && solver.modes.sets == 0);

    qs_release(scratch);
    qs_coarse_solver_free(&solver);
    qs_prolongator_free(&p);
    qs_operator_free(&fine);
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, low_modes_shorten_the_solve_near_the_critical_mass);
}

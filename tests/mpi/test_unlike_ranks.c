/* Ranks that differ in their BLAS kernels and their threads, as on a cluster of mixed nodes. */
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "lattice/core/complex.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"

/* OpenBLAS and OpenMP read their settings as they load, so each rank starts anew with its own. */
__attribute__((constructor)) static void become_unlike(int argc, char **argv) {
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    rank = rank ? rank : getenv("PMI_RANK");
    if (argc < 1 || !rank || getenv("TEST_RANKS_ARE_UNLIKE"))
        return;
    const bool odd = strtol(rank, NULL, 10) % 2;
#ifdef __x86_64__
    __builtin_cpu_init();
    setenv("OPENBLAS_CORETYPE", odd && __builtin_cpu_supports("avx2") ? "Haswell" : "Nehalem", 1);
#endif
    setenv("OMP_NUM_THREADS", odd ? "1" : "2", 1);
    setenv("TEST_RANKS_ARE_UNLIKE", "1", 1);
    execv("/proc/self/exe", argv);
}

/* Other kernels change the Schur vectors' phases only now and then. This does so every time. */
lapack_int LAPACKE_zgees(int matrix_layout, char jobvs, char sort, LAPACK_Z_SELECT1 select,
                         lapack_int n, lapack_complex_double *a, lapack_int lda, lapack_int *sdim,
                         lapack_complex_double *w, lapack_complex_double *vs, lapack_int ldvs) {
    enum { WORK = 1024 };
    lapack_complex_double work[WORK];
    double real_work[WORK];
    const lapack_int info = LAPACKE_zgees_work(matrix_layout, jobvs, sort, select, n, a, lda, sdim,
                                               w, vs, ldvs, work, WORK, real_work, NULL);
    for (int i = 0; qs_comm_rank(test_world()) % 2 && i < n * ldvs; i++)
        vs[i] = -vs[i];
    return info;
}

static void assert_same_on_all_ranks(double value) {
    double roots = value;
    qs_comm_broadcast(test_world(), &roots, sizeof roots, 0);
    ck_assert_double_eq(value, roots);
}

START_TEST(lattice_solvers_converge) {
    static const solver_settings cases[] = {
        {QS_METHOD_SRGMRES, QS_PRECONDITIONER_NONE, .restart = 12, .recycle = 4,
         .max_iterations = 150},
        {QS_METHOD_RGMRES, QS_PRECONDITIONER_EVEN_ODD, .restart = 8, .recycle = 4,
         .max_iterations = 80},
        {QS_METHOD_SGMRES, QS_PRECONDITIONER_SSOR, .restart = 0},
        {QS_METHOD_SRGMRES, QS_PRECONDITIONER_MULTIGRID, .restart = 0}};
    static const double masses[] = {0.2, 0.1, -0.05};
    const int ranks = qs_comm_size(test_world());
    test_problem problem = problem_create((problem_settings){.extents = {4, 4, 4, 4 * ranks},
                                                             .disorder = WEAK_FIELD,
                                                             .boundary = twisted_boundary,
                                                             .comm = test_world(),
                                                             .grid = {1, 1, 1, ranks}});
    const test_solver solver = solver_create(cases[_i]);
    qs_spinor *sources = random_spinors(problem.geometry, 2, 2);
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){LENGTH(masses), masses, 2, sources});
    assert_same_on_all_ranks((double)outcome.iterations);
    free(outcome.solutions);
    free(sources);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
}
END_TEST

enum { ROWS = 200, SHIFTS = 3 };

/* A complex diagonal with a few small entries. */
static double complex entry(int row) {
    const int global = row * qs_comm_size(test_world()) + qs_comm_rank(test_world());
    return (global < 4 ? 0.01 * (global + 1) : 1 + 0.6 * sin(global)) * cexp(0.5 * I * cos(global));
}

/* That diagonal, and a term of rank one that joins the ranks. */
static qs_status apply(void *user, const double *in, double *out) {
    (void)user;
    double complex total = 0;
    for (int row = 0; row < ROWS; row++)
        total += ((const double complex *)in)[row] / (row + 1);
    qs_comm_sum(test_world(), (double *)&total, 2);
    for (int row = 0; row < ROWS; row++)
        ((double complex *)out)[row] =
            0.01 * total + entry(row) * ((const double complex *)in)[row];
    return QS_OK;
}

static void sum(void *user, double *values, int count) {
    (void)user;
    qs_comm_sum(test_world(), values, count);
}

/* Each rank adds its own part last, so that three or more round differently. */
static void sum_in_own_order(void *user, double *values, int count) {
    (void)user;
    const int ranks = qs_comm_size(test_world()), rank = qs_comm_rank(test_world());
    double *parts = calloc((size_t)ranks * (size_t)count, sizeof *parts);
    for (int i = 0; i < count; i++)
        parts[rank * count + i] = values[i];
    qs_comm_sum(test_world(), parts, (int64_t)ranks * count);
    for (int i = 0; i < count; i++) {
        values[i] = 0;
        for (int step = 1; step <= ranks; step++)
            values[i] += parts[(rank + step) % ranks * count + i];
    }
    free(parts);
}

START_TEST(general_level_needs_only_a_sum) {
    static double complex b[ROWS], image[ROWS], x[SHIFTS][ROWS];
    const double complex shifts[SHIFTS] = {0, 0.001, CMPLX(0.01, 0.01)};
    for (int row = 0; row < ROWS; row++)
        b[row] = 1;
    qs_error error;
    qs_options *options;
    qs_shifted *solver;
    ASSERT_OK(qs_options_create(&options, &error));
    qs_options_set_restart(options, 12);
    qs_options_set_recycle(options, 6);
    ASSERT_OK(qs_shifted_create(ROWS, apply, _i ? sum_in_own_order : sum, NULL, options, &solver,
                                &error));
    ASSERT_OK(qs_shifted_solve(solver, SHIFTS, (const double *)shifts, (double *)b, (double *)x, 0,
                               &error));
    for (int l = 0; l < SHIFTS; l++) {
        assert_same_on_all_ranks(qs_shifted_residual(solver, l));
        ck_assert_int_lt(qs_shifted_iterations(solver, l), 120);
        apply(NULL, (double *)x[l], (double *)image);
        for (int row = 0; row < ROWS; row++)
            ck_assert_double_lt(cabs(image[row] + shifts[l] * x[l][row] - 1), 1e-8);
    }
    qs_shifted_destroy(solver);
    qs_options_destroy(options);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, lattice_solvers_converge, 0, 4);
    tcase_add_loop_test(tests, general_level_needs_only_a_sum, 0, 2);
}

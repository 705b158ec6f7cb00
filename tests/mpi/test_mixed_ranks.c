/* Ranks that differ in their instruction set and their number of threads. */
#include <omp.h>
#include <stdlib.h>

#include "lattice/dirac/halo_check.h"
#include "tests/support/harness.h"
#include "tests/support/problem.h"
#include "tests/support/program.h"

static test_problem split_problem(int direction, double disorder) {
    problem_settings settings = {.extents = {4, 2, 4, 2},
                                 .disorder = disorder,
                                 .csw = 1.1,
                                 .boundary = twisted_boundary,
                                 .comm = test_world(),
                                 .grid = {1, 1, 1, 1}};
    settings.grid[direction] = qs_comm_size(test_world());
    settings.extents[direction] *= settings.grid[direction];
    return problem_create(settings);
}

/* Even ranks take the widest vectors that there are, and odd ones each other width in turn. */
static test_problem mixed_problem(int turn, double disorder) {
    const bool odd = qs_comm_rank(test_world()) % 2;
    const char *widest = qs_isa_available(QS_ISA_AVX512) ? "avx512" : "generic512";
    const char *other = turn % 2 && qs_isa_available(QS_ISA_AVX2) ? "avx2" : "generic";
    setenv("QUARKSHIFT_ISA", odd ? other : widest, 1);
    const test_problem problem = split_problem(turn, disorder);
    unsetenv("QUARKSHIFT_ISA");
    return problem;
}

START_TEST(operator_does_not_depend_on_the_vector_widths) {
    test_problem problem = mixed_problem(_i, RANDOM_FIELD);
    qs_spinor *in = random_spinors(problem.geometry, 13, 1);
    qs_spinor *out = problem_apply(&problem, 0.1, 13, in);
    ck_assert_double_lt(problem_residual(&problem, 0.1, 13, out, in), 1e-14);
    free(out);
    free(in);
    problem_destroy(&problem);
}
END_TEST

static int64_t multigrid_iterations(test_problem problem) {
    const test_solver solver =
        solver_create((solver_settings){.preconditioner = QS_PRECONDITIONER_MULTIGRID});
    qs_spinor *sources = random_spinors(problem.geometry, 4, 2);
    const solve_outcome outcome =
        checked_solve(&problem, solver, (solve_request){1, (const double[]){-0.1}, 4, sources});
    free(outcome.solutions);
    free(sources);
    qs_solver_destroy(solver.handle);
    problem_destroy(&problem);
    return outcome.iterations;
}

/* A wrong halo in single or half precision would only cost iterations. */
START_TEST(mixed_ranks_solve_like_equal_ones) {
    const int64_t equal = multigrid_iterations(split_problem(_i, WEAK_FIELD));
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1 + qs_comm_rank(test_world()) % 2);
    const int64_t mixed = multigrid_iterations(mixed_problem(_i, WEAK_FIELD));
    omp_set_num_threads(threads);
    ck_assert_int_le(llabs(mixed - equal), 4);
}
END_TEST

START_TEST(the_check_catches_a_scrambled_halo) {
    test_problem problem = split_problem(_i, RANDOM_FIELD);
    qs_error error;
    ASSERT_OK(qs_check_halos(problem.dirac, &error));
    if (qs_comm_rank(test_world()) == 1) {
        int32_t *sent = problem.dirac->layout.faces[_i % 2].sent;
        const int32_t first = sent[0];
        sent[0] = sent[1];
        sent[1] = first;
    }
    ck_assert_int_ne(qs_check_halos(problem.dirac, &error), QS_OK);
    assert_contains(error.message, text("across the %c boundary", "xyzt"[_i]));
    problem_destroy(&problem);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, operator_does_not_depend_on_the_vector_widths, 0, 4);
    tcase_add_loop_test(tests, mixed_ranks_solve_like_equal_ones, 1, 2);
    if (qs_comm_size(test_world()) > 1)
        tcase_add_loop_test(tests, the_check_catches_a_scrambled_halo, 0, 4);
}

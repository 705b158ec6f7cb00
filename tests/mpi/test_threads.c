/* Handles that were made on one communicator, at work in two threads at once. */
#include <mpi.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/problem.h"

static int thread_level;

/* Before the harness, which would ask for MPI_THREAD_FUNNELED. */
__attribute__((constructor)) static void start_mpi(void) {
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &thread_level);
}

/* Replaces MPI's own, to play a lower level. */
__attribute__((visibility("default"))) int MPI_Query_thread(int *provided) {
    *provided = thread_level;
    return MPI_SUCCESS;
}

static const double mass = 0.3;

typedef struct job {
    test_problem problem;
    test_solver solver;
    qs_spinor *source, *solution, *image;
    double plaquette;
    qs_status statuses[3];
    qs_error error;
} job;

static job job_create(uint64_t seed) {
    const int ranks = qs_comm_size(test_world());
    job made = {.problem = problem_create((problem_settings){.extents = {2, 4, 4, 2 * ranks},
                                                             .disorder = WEAK_FIELD,
                                                             .boundary = twisted_boundary,
                                                             .seed = seed,
                                                             .comm = test_world(),
                                                             .grid = {1, 1, 1, ranks}}),
                .solver = solver_create((solver_settings){0})};
    const qs_geometry *geometry = made.problem.geometry;
    qs_gauge *handle;
    qs_error error;
    ASSERT_OK(qs_gauge_from_array((const double *)made.problem.gauge->links, geometry->global,
                                  test_world(), geometry->grid, &handle, &error));
    qs_gauge_destroy(made.problem.gauge);
    made.problem.gauge = handle;
    made.problem.geometry = geometry = &handle->geometry;
    made.source = random_spinors(geometry, 1, seed);
    made.solution = random_spinors(geometry, 1, 0);
    made.image = random_spinors(geometry, 1, 0);
    return made;
}

static void job_destroy(job *j) {
    free(j->source);
    free(j->solution);
    free(j->image);
    qs_solver_destroy(j->solver.handle);
    problem_destroy(&j->problem);
}

static void *work(void *argument) {
    job *j = argument;
    j->statuses[0] = qs_gauge_plaquette(j->problem.gauge, &j->plaquette, &j->error);
    j->statuses[1] = qs_dirac_apply(j->problem.dirac, mass, 1, (double *)j->source,
                                    (double *)j->image, &j->error);
    j->statuses[2] = qs_solver_solve(j->solver.handle, j->problem.dirac, 1, &mass, 1,
                                     (double *)j->source, (double *)j->solution, &j->error);
    return NULL;
}

static void assert_done(const job *j) {
    for (int i = 0; i < LENGTH(j->statuses); i++)
        ck_assert_msg(j->statuses[i] == QS_OK, "%s", j->error.message);
    ck_assert_double_lt(problem_residual(&j->problem, mass, 1, j->source, j->solution), 1e-10);
    ck_assert_double_lt(problem_residual(&j->problem, mass, 1, j->image, j->source), 1e-14);
    double plaquette;
    ck_assert_int_eq(qs_gauge_plaquette(j->problem.gauge, &plaquette, NULL), QS_OK);
    ck_assert_double_eq_tol(j->plaquette, plaquette, 1e-14);
}

START_TEST(handles_work_at_once) {
    ck_assert_int_eq(thread_level, MPI_THREAD_MULTIPLE);
    job jobs[2] = {job_create(1), job_create(2)};
    pthread_t other;
    ck_assert_int_eq(pthread_create(&other, NULL, work, &jobs[1]), 0);
    work(&jobs[0]);
    pthread_join(other, NULL);
    for (int i = 0; i < 2; i++) {
        assert_done(&jobs[i]);
        job_destroy(&jobs[i]);
    }
}
END_TEST

START_TEST(low_thread_level_is_refused_where_it_matters) {
    job j = job_create(1);
    thread_level = MPI_THREAD_FUNNELED;
    pthread_t other;
    ck_assert_int_eq(pthread_create(&other, NULL, work, &j), 0);
    pthread_join(other, NULL);
    if (qs_comm_size(test_world()) > 1) {
        for (int i = 0; i < LENGTH(j.statuses); i++)
            ck_assert_int_eq(j.statuses[i], QS_BAD_INPUT);
        ck_assert_ptr_nonnull(strstr(j.error.message, "MPI_THREAD_MULTIPLE"));
        work(&j);
    }
    assert_done(&j);
    job_destroy(&j);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, handles_work_at_once);
    tcase_add_test(tests, low_thread_level_is_refused_where_it_matters);
}

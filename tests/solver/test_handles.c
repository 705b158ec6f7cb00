/* What a handle keeps between calls must never change an answer. */
#include <pthread.h>
#include <string.h>

#include "src/solver/solver.h"
#include "tests/solver/cases.h"

static bool identical(const solver_case *c, int columns, const void *a, const void *b) {
    return memcmp(a, b, (size_t)(columns * c->problem.geometry->volume) * sizeof(qs_spinor)) == 0;
}

START_TEST(a_then_b_then_a_repeats_exactly) {
    solver_case c = case_on_weak_field(_i, (solver_settings){0});
    test_problem other = problem_create((problem_settings){
        .extents = {4, 4, 4, 4}, .disorder = WEAK_FIELD, .csw = solver_cases[_i].csw, .seed = 5});
    const solve_request a = two_masses(1, c.sources);
    const solve_request b = {1, (const double[]){0.7}, 1, c.sources + c.problem.geometry->volume};
    const solve_outcome first = checked_solve(&c.problem, c.solver, a);
    for (int b_on_other = 0; b_on_other < 2; b_on_other++) {
        free(checked_solve(b_on_other ? &other : &c.problem, c.solver, b).solutions);
        const solve_outcome again = checked_solve(&c.problem, c.solver, a);
        ck_assert_int_eq(again.iterations, first.iterations);
        ck_assert(identical(&c, 2, again.solutions, first.solutions));
        free(again.solutions);
    }
    free(first.solutions);
    problem_destroy(&other);
    case_destroy(&c);
}
END_TEST

/* Each operator is freed before the next is made, and may well get the same address. */
START_TEST(solver_notices_another_operator) {
    solver_case c = case_on_weak_field(_i, (solver_settings){0});
    const double csw = solver_cases[_i].csw;
    const problem_settings sequence[] = {
        {.extents = {4, 4, 4, 4}, .disorder = WEAK_FIELD, .csw = csw, .seed = 1},
        {.extents = {4, 4, 4, 4}, .disorder = WEAK_FIELD, .csw = 1.1 - csw, .seed = 1},
        {.extents = {4, 6, 4, 4}, .disorder = WEAK_FIELD, .csw = csw},
        {.extents = {6, 4, 4, 4}, .disorder = WEAK_FIELD, .csw = csw},
    };
    case_solve(&c, two_masses(1, c.sources));
    for (int i = 0; i < LENGTH(sequence); i++) {
        problem_destroy(&c.problem);
        c.problem = problem_create(sequence[i]);
        case_solve(&c, two_masses(1, c.sources));
    }
    case_destroy(&c);
}
END_TEST

START_TEST(two_operators_share_a_field_and_outlive_it) {
    const problem_settings settings = {.extents = {4, 2, 4, 4}, .disorder = WEAK_FIELD, .csw = 1};
    test_problem first = problem_create(settings), second = first;
    qs_gauge *gauge = random_gauge(settings.extents, NULL, NULL, settings.disorder, settings.seed);
    const uint64_t fingerprint = qs_gauge_fingerprint(gauge);
    qs_error error;
    qs_dirac_destroy(first.dirac);
    ASSERT_OK(qs_dirac_create(gauge, settings.csw, NULL, &first.dirac, &error));
    ASSERT_OK(qs_dirac_create(gauge, settings.csw, twisted_boundary, &second.dirac, &error));
    second.reference = reference_create(gauge, settings.csw, twisted_boundary);
    ck_assert(qs_gauge_fingerprint(gauge) == fingerprint);
    qs_gauge_destroy(gauge);

    const test_solver solver = solver_create((solver_settings){0});
    qs_spinor *sources = random_spinors(first.geometry, 1, 1);
    for (int turn = 0; turn < 3; turn++)
        free(checked_solve(turn % 2 ? &second : &first, solver, two_masses(1, sources)).solutions);
    free(sources);
    qs_solver_destroy(solver.handle);
    second.gauge = NULL;
    problem_destroy(&second);
    problem_destroy(&first);
}
END_TEST

typedef struct thread_job {
    solver_case c;
    solve_outcome outcome;
} thread_job;

static void *solve_in_thread(void *argument) {
    thread_job *job = argument;
    job->outcome = try_solve(&job->c.problem, job->c.solver, two_masses(2, job->c.sources));
    return NULL;
}

START_TEST(two_solvers_work_at_once_in_two_threads) {
    thread_job jobs[2];
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        jobs[i].c = case_create(_i, (problem_settings){.disorder = WEAK_FIELD, .seed = (uint64_t)i},
                                (solver_settings){0});
    for (int i = 0; i < 2; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, solve_in_thread, &jobs[i]), 0);
    for (int i = 0; i < 2; i++) {
        solver_case *c = &jobs[i].c;
        ck_assert_int_eq(pthread_join(threads[i], NULL), 0);
        for (int mass = 0; mass < 2; mass++)
            assert_mass_solved(&c->problem, c->solver, two_masses(2, c->sources), &jobs[i].outcome,
                               mass);
        free(jobs[i].outcome.solutions);
        case_destroy(c);
    }
}
END_TEST

enum { STREAMED_COLUMNS = 13 };

/* A client that holds one source and one mass's solutions at a time. */
typedef struct stream_client {
    const solver_case *c;
    solve_request request;
    qs_spinor *source, *solutions;
    int delivered[2];
} stream_client;

static const qs_spinor *give_source(void *user, int column) {
    stream_client *client = user;
    const int64_t volume = client->c->problem.geometry->volume;
    return memcpy(client->source, client->request.sources + column * volume,
                  (size_t)volume * sizeof(qs_spinor));
}

static qs_spinor *give_room(void *user, int mass, int column) {
    stream_client *client = user;
    ck_assert_int_ge(column, client->delivered[mass]);
    return client->solutions + column * client->c->problem.geometry->volume;
}

static qs_status take_solution(void *user, int mass, int column, qs_error *error) {
    (void)error;
    stream_client *client = user;
    const qs_spinor *solution = give_room(user, mass, column);
    ck_assert_int_eq(column, client->delivered[mass]++);
    ck_assert_double_le(problem_residual(&client->c->problem, client->request.masses[mass], 1,
                                         give_source(user, column), solution),
                        1.001e-10);
    return QS_OK;
}

START_TEST(stream_delivers_each_column_once_and_in_order) {
    solver_case c = case_on_weak_field(_i, (solver_settings){0});
    qs_spinor *sources = random_spinors(c.problem.geometry, STREAMED_COLUMNS, 3);
    stream_client client = {.c = &c,
                            .request = two_masses(STREAMED_COLUMNS, sources),
                            .source = c.sources,
                            .solutions = zero_spinors(c.problem.geometry, STREAMED_COLUMNS)};
    const qs_quark quarks[] = {{client.request.masses[0], 0}, {client.request.masses[1], 0}};
    const qs_column_stream stream = {&client, give_source, give_room, take_solution};
    qs_error error;
    ASSERT_OK(qs_solver_solve_stream(c.solver.handle, c.problem.dirac, 2, quarks, STREAMED_COLUMNS,
                                     &stream, &error));
    for (int mass = 0; mass < 2; mass++)
        ck_assert_int_eq(client.delivered[mass], STREAMED_COLUMNS);
    free(client.solutions);
    free(sources);
    case_destroy(&c);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_then_b_then_a_repeats_exactly, 0, CASES_WITHOUT_RECYCLING);
    tcase_add_loop_test(tests, solver_notices_another_operator, 0, CASE_COUNT);
    tcase_add_test(tests, two_operators_share_a_field_and_outlive_it);
    tcase_add_loop_test(tests, two_solvers_work_at_once_in_two_threads, 0, CASE_COUNT);
    tcase_add_loop_test(tests, stream_delivers_each_column_once_and_in_order, 0, CASE_COUNT);
}

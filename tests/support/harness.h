/* Each test file is a program: it defines add_tests, and support/main.c runs them. */
#ifndef TESTS_SUPPORT_HARNESS_H
#define TESTS_SUPPORT_HARNESS_H

#include <check.h>

#include "lattice/core/comm.h"

void add_tests(TCase *tests);

/* Counts tests that cannot run here, and says why. */
void skip_tests(int count, const char *reason);
/* Adds the cases 0 to count - 1 of a test that runs the program on several ranks, or skips them. */
void add_tests_on_ranks(TCase *tests, const TTest *test, int count);

/* All ranks when the program runs under mpirun, else NULL. */
const qs_comm *test_world(void);

/* Asserts that a call succeeds; it must pass `&error`, a qs_error in scope. */
#define ASSERT_OK(call) ck_assert_msg((call) == QS_OK, "%s: %s", #call, error.message)

#endif

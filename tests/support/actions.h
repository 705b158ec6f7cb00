/* Each term of an action alone, and some together, for tests that go through them all. */
#ifndef TESTS_SUPPORT_ACTIONS_H
#define TESTS_SUPPORT_ACTIONS_H

#include "tests/support/problem.h"

enum { ACTION_COUNT = 13, ACTION_QUARKS = 3 };

typedef struct action_case {
    const char *name;
    qs_action action;
    bool open_time;
    double masses[ACTION_QUARKS], twisted_masses[ACTION_QUARKS];
} action_case;

const action_case *action_case_at(int index);

/* `field` gives the extents, the disorder and the ranks. */
test_problem action_problem(int index, problem_settings field);

/* Random columns, which are zero on the end slices of an open field. Free with free. */
qs_spinor *allowed_spinors(const test_problem *problem, int columns, uint64_t seed);

#endif

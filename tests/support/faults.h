/* Letting the program's calls on files fail, through tests/shims/nth_call_fails.c. */
#ifndef TESTS_SUPPORT_FAULTS_H
#define TESTS_SUPPORT_FAULTS_H

enum { EVERY_CALL = 0, CRASH_IN_HDF5 = -1 };

/* For the programs that start from now on. `paths` is a pattern, `call` counts from 1, and `cause`
 * is an errno. */
void let_fail(const char *paths, int call, int cause);
/* Ends the faults, and gives a line for each call that failed. */
const char *failed_calls(void);

#endif

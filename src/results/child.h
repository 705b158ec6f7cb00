/* The HDF5 library can crash or loop on a damaged file, so a child process reads such files. */
#ifndef QS_RESULTS_CHILD_H
#define QS_RESULTS_CHILD_H

#include <sys/types.h>

/* In the child: a crash, or the signal of its timer, ends it without a word or a core file. */
void qs_child_die_quietly(int timer_signal);

/* Takes what fork returned, a failure too. */
void qs_child_reap(pid_t child);

#endif

/* Readies the program's process for limits on memory and stacks, under which OpenBLAS hangs and
 * OpenMP aborts. None of this is in the library, which leaves the process to its caller. */
#ifndef QS_PROCESS_PROCESS_H
#define QS_PROCESS_PROCESS_H

#include "quarkshift.h"

/* Calls `work` on a stack that is large enough and cannot fail to grow. */
qs_status process_run(void (*work)(void *), void *argument, qs_error *error);

/* Starts OpenMP's threads before fields take their room, or fails with QS_OUT_OF_MEMORY. */
qs_status process_start_threads(qs_error *error);

/* The bytes that a value of OMP_STACKSIZE asks for; 0 if it is NULL or no size. */
size_t process_stack_size(const char *setting);

#endif

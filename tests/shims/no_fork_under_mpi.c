/* Ends a process that forks once MPI has started, which some networks do not survive. */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT */
#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>

pid_t fork(void) {
    int started = 0;
    int (*ask)(int *) = __extension__(int (*)(int *)) dlsym(RTLD_DEFAULT, "MPI_Initialized");
    if (ask && ask(&started) == 0 && started)
        abort();
    return (__extension__(pid_t(*)(void)) dlsym(RTLD_NEXT, "fork"))();
}

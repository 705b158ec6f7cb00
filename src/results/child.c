#include "src/results/child.h"

#include <errno.h>
#include <signal.h>
#include <stddef.h>
#include <sys/resource.h>
#include <sys/wait.h>

/* MPI's handlers would print a stack trace. */
void qs_child_die_quietly(int timer_signal) {
    const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, timer_signal};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        signal(signals[i], SIG_DFL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

void qs_child_reap(pid_t child) {
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
}

/* NOLINTNEXTLINE(*-reserved-identifier,cert-dcl*): for pthread_setattr_default_np */
#define _GNU_SOURCE
#include <malloc.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/krylov/blas.h"
#include "src/process/process.h"

/* SPARE_BYTES is for libraries that do not check their small allocations. */
enum { STACK_BYTES = 2 << 20, SPARE_BYTES = 16 << 20 };

void openblas_set_num_threads(int count) __attribute__((weak));

size_t process_stack_size(const char *setting) {
    if (!setting)
        return 0;
    char *unit;
    const unsigned long long number = strtoull(setting, &unit, 10);
    unit += strspn(unit, " \t");
    static const char units[] = "bBkKmMgG";
    const char *found = strchr(units, *unit ? *unit : 'k');
    return found && number <= UINT32_MAX ? (size_t)number << 10 * ((found - units) / 2) : 0;
}

typedef struct task {
    void (*work)(void *);
    void *argument;
    sigset_t blocked;
} task;

static void *run_task(void *argument) {
    const task *t = argument;
    pthread_sigmask(SIG_SETMASK, &t->blocked, NULL);
    t->work(t->argument);
    return NULL;
}

/* Signals then go to the new thread, as they would to the first. */
static bool run_in_thread(task *t, const pthread_attr_t *attributes) {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &t->blocked);
    pthread_t thread;
    const bool ran =
        pthread_create(&thread, attributes, run_task, t) == 0 && pthread_join(thread, NULL) == 0;
    pthread_sigmask(SIG_SETMASK, &t->blocked, NULL);
    return ran;
}

qs_status process_run(void (*work)(void *), void *argument, qs_error *error) {
    /* Our dense problems are small, and a pool of OpenBLAS threads would fight OpenMP's. */
    if (qs_blas_loaded() == QS_OPENBLAS_PTHREADS)
        openblas_set_num_threads(1);
    struct rlimit stack;
    const bool small_stack = getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur < STACK_BYTES;
    if (!small_stack && !qs_memory_is_limited()) {
        work(argument);
        return QS_OK;
    }
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 1); /* or each thread reserves 64 MiB for its own heap */
#endif
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_setattr_default_np(&attributes);
    const bool ran = run_in_thread(&(task){.work = work, .argument = argument}, &attributes);
    pthread_attr_destroy(&attributes);
    return ran ? QS_OK
               : QS_FAIL(error, QS_OUT_OF_MEMORY,
                         "out of memory for a stack; see ulimit -v and -d");
}

static void *wait_for(void *gate) {
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

/* Can there be this many more threads like OpenMP's, and memory to spare? */
static bool threads_fit(int count) {
    pthread_t *threads = calloc((size_t)count + 1, sizeof *threads);
    if (!threads)
        return false;
    const char *setting = getenv("OMP_STACKSIZE");
    const size_t stack = process_stack_size(setting ? setting : getenv("GOMP_STACKSIZE"));
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (stack > 0)
        pthread_attr_setstacksize(&attributes, stack);
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&gate);
    int started = 0;
    while (started < count && pthread_create(&threads[started], &attributes, wait_for, &gate) == 0)
        started++;
    const bool fit = started == count && qs_memory_can_map(SPARE_BYTES);
    pthread_mutex_unlock(&gate);
    while (started > 0)
        pthread_join(threads[--started], NULL);
    pthread_attr_destroy(&attributes);
    free(threads);
    return fit;
}

qs_status process_start_threads(qs_error *error) {
    const int asked = omp_get_max_threads(), limit = omp_get_thread_limit();
    const int count = asked < limit ? asked : limit;
    if (!threads_fit(count - 1))
        return QS_FAIL(error, QS_OUT_OF_MEMORY,
                       "out of memory to work on %d thread%s; see ulimit -v, -d and -u, "
                       "OMP_NUM_THREADS and OMP_STACKSIZE",
                       count, count == 1 ? "" : "s");
#pragma omp parallel
    {
#pragma omp barrier
    }
    return QS_OK;
}

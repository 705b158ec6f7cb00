/* OpenBLAS and OpenMP read the environment as they load, and OpenBLAS then starts threads that try
 * for ever to map 128 MiB each. Only .preinit_array runs earlier, and the C library discards what
 * is set there. So where a setting would hang or crash the program, it starts anew with another. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "lattice/core/memory.h"
#include "src/krylov/blas.h"
#include "src/process/process.h"

/* LAPACK and the libraries' thread-local data take some 100 KiB of a thread's stack. */
enum { LEAST_STACK = 256 << 10, LOADING_BYTES = 4 << 20 };

static char **find(char **environment, const char *start) {
    while (*environment && strncmp(*environment, start, strlen(start)) != 0)
        environment++;
    return environment;
}

static const char *value_of(char **environment, const char *start) {
    const char *entry = *find(environment, start);
    return entry ? entry + strlen(start) : NULL;
}

/* Returns only if it fails. `entry` is `start` and a value. */
static void restart_with(char **argv, char **environment, const char *start, const char *entry) {
    size_t count = 0;
    while (environment[count])
        count++;
    char **changed = calloc(count + 2, sizeof *changed);
    if (!changed)
        return;
    memcpy(changed, environment, count * sizeof *changed);
    *find(changed, start) = (char *)entry;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives the path as a number */
    execve((const char *)getauxval(AT_EXECFN), argv, changed);
    free(changed);
}

/* OpenBLAS's OpenMP build maps a buffer for each thread as it loads, whatever else is set. */
static size_t bytes_to_load(char **environment) {
    if (qs_blas_loaded() != QS_OPENBLAS_OPENMP)
        return LOADING_BYTES;
    const char *setting = value_of(environment, "OMP_NUM_THREADS=");
    const long asked = setting ? strtol(setting, NULL, 10) : 0;
    const long cores = sysconf(_SC_NPROCESSORS_CONF);
    return LOADING_BYTES +
           (size_t)(asked > 0 && asked < cores ? asked : cores) * QS_OPENBLAS_BUFFER_BYTES;
}

static void before_libraries_load(int argc, char **argv, char **environment) {
    (void)argc;
    const size_t stack = process_stack_size(value_of(environment, "OMP_STACKSIZE="));
    if (stack > 0 && stack < LEAST_STACK)
        restart_with(argv, environment, "OMP_STACKSIZE=", "OMP_STACKSIZE=256K");
    if (!qs_memory_is_limited())
        return;
    if (!qs_memory_can_map(bytes_to_load(environment))) {
        fputs("quarkshift: out_of_memory: no room to load the libraries; see ulimit -v and -d\n",
              stderr);
        _exit(EXIT_FAILURE);
    }
    const char *threads = value_of(environment, "OPENBLAS_NUM_THREADS=");
    if (qs_blas_loaded() == QS_OPENBLAS_PTHREADS && (!threads || strcmp(threads, "1") != 0))
        restart_with(argv, environment, "OPENBLAS_NUM_THREADS=", "OPENBLAS_NUM_THREADS=1");
}

/* Only glibc passes these arguments. */
#ifdef __GLIBC__
__attribute__((used, section(".preinit_array"))) static void (*const hook)(int, char **, char **) =
    before_libraries_load;
#endif

/* The processes that share a caller's vectors, known only through a callback that sums. */
#ifndef QS_KRYLOV_PROCESSES_H
#define QS_KRYLOV_PROCESSES_H

#include <stdbool.h>

#include "quarkshift.h"

typedef struct qs_processes {
    qs_sum_callback sum; /* NULL for one process */
    void *user;
    bool has_root, is_root; /* a root is needed only among several */
    bool sums_differ;       /* the callback rounds differently from process to process */
} qs_processes;

/* Elects a root and tries the callback, in a few sums. Collective. */
qs_processes qs_processes_join(qs_sum_callback sum, void *user);

/* Both leave the same bits on every process. */
void qs_processes_sum(const qs_processes *processes, double *values, int count);
void qs_processes_broadcast(const qs_processes *processes, double *values, int64_t count);

/* Whether `condition` holds on every process. */
bool qs_processes_all(const qs_processes *processes, bool condition);

#endif

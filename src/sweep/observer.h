/* How a sweep tells its caller what happens, and learns that it is to stop. */
#ifndef QS_SWEEP_OBSERVER_H
#define QS_SWEEP_OBSERVER_H

#include <stdbool.h>

#include "src/results/entry.h"

typedef struct qs_progress {
    int configuration, source, mass; /* indices */
    double residual;                 /* the mass's latest estimate */
    double done, total;              /* in configurations that this group has to solve */
} qs_progress;

/* Every rank is asked `stop`. The rest is called on the first rank of each group. */
typedef struct qs_observer {
    void *user;
    bool (*stop)(void *user);
    void (*new_plan)(void *user, const char *text);   /* other than the survey's, or the last */
    void (*unreadable)(void *user, const char *text); /* a gauge file and the cause, on rank 0 */
    void (*warning)(void *user, const char *text);
    void (*progress)(void *user, const qs_progress *progress);
    void (*finished)(void *user, int configuration, const struct cJSON *entry);
} qs_observer;

#endif

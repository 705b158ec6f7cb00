/* A convergence history of bounded length: evenly spaced points, and always the latest. */
#ifndef QS_RESULTS_HISTORY_H
#define QS_RESULTS_HISTORY_H

#include <stdint.h>

enum { QS_HISTORY_POINTS = 64 };

/* All zero is empty. */
typedef struct qs_history {
    int count;
    int thinnings; /* one point in 2^thinnings is kept */
    int64_t seen;
    struct {
        int64_t iterations;
        double residual;
    } points[QS_HISTORY_POINTS];
} qs_history;

void qs_history_add(qs_history *history, int64_t iterations, double residual);

#endif

#include "src/results/history.h"

void qs_history_add(qs_history *history, int64_t iterations, double residual) {
    if (history->count > 0 && history->points[history->count - 1].iterations == iterations) {
        history->points[history->count - 1].residual = residual;
        return;
    }
    /* A point between two kept ones stands in the later one's place until that comes. */
    const int64_t stride = (int64_t)1 << history->thinnings;
    int place = (int)((history->seen++ + stride - 1) / stride);
    if (place == QS_HISTORY_POINTS) {
        place /= 2;
        for (int i = 0; i < place; i++)
            history->points[i] = history->points[2 * i];
        history->thinnings++;
    }
    history->points[place].iterations = iterations;
    history->points[place].residual = residual;
    history->count = place + 1;
}

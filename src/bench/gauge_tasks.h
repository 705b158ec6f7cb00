/* The time that gauge fixing and link smearing take on a whole field. */
#ifndef QS_BENCH_GAUGE_TASKS_H
#define QS_BENCH_GAUGE_TASKS_H

#include "quarkshift.h"

typedef struct qs_task_timing {
    int extents[4];
    double seconds;
    int iterations;   /* of gauge fixing, or smearing steps */
    double plaquette; /* of the result */
} qs_task_timing;

/* Ended by NULL. */
extern const char *const qs_bench_task_names[];

/* Takes the field in the file `path`, or if that is NULL makes one with these extents. */
qs_status qs_bench_task(int task, const char *path, const int extents[4], qs_task_timing *timing,
                        qs_error *error);

#endif

/* Locks in the output folder, which the kernel releases when their process dies. */
#ifndef QS_RESULTS_LOCK_H
#define QS_RESULTS_LOCK_H

#include <stdbool.h>

#include "src/results/names.h"

typedef enum qs_lock_kind {
    QS_LOCK_RUN,    /* of the whole folder; taking it fails with QS_BAD_INPUT while it is held */
    QS_LOCK_SUMMARY /* taking it waits for the holder */
} qs_lock_kind;

/* All zero is not taken. */
typedef struct qs_lock {
    char path[QS_PATH_BYTES];
    int descriptor;
    bool enforced; /* false on a file system without locks */
} qs_lock;

qs_status qs_lock_take(qs_lock *lock, const char *folder, qs_lock_kind kind, qs_error *error);
void qs_lock_release(qs_lock *lock);

#endif

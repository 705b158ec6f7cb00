/* The space of plain arrays of double complex numbers, one column wide, through BLAS. */
#ifndef QS_KRYLOV_ARRAYS_H
#define QS_KRYLOV_ARRAYS_H

#include "src/krylov/processes.h"
#include "src/krylov/space.h"

typedef struct qs_arrays {
    int64_t length;
    qs_processes processes;
    double complex *panel; /* a few rows of many vectors, side by side */
} qs_arrays;

/* Returns false if memory runs out. `arrays` is the context of `space`, and must stay in place. */
bool qs_arrays_open(qs_arrays *arrays, int64_t length, qs_processes processes, qs_space *space);
void qs_arrays_close(qs_arrays *arrays);

#endif

/* The work of `quarkshift solve`: from files of matrices to files of solutions. */
#ifndef QS_SPARSE_JOB_H
#define QS_SPARSE_JOB_H

#include "src/sparse/request.h"

typedef struct qs_sparse_outcome {
    qs_status status;         /* the first failure */
    const qs_shifted *solver; /* with a result for each shift, good or bad; NULL if it never ran */
    int64_t matvecs;
} qs_sparse_outcome;

/* Both are told the index of the matrix. */
typedef struct qs_sparse_observer {
    void *user;
    void (*failed)(void *user, int index, const qs_error *error);
    void (*finished)(void *user, int index, const qs_sparse_outcome *outcome);
} qs_sparse_observer;

/* Fails only for a fault of the input, before any work. A matrix that fails later goes to the
 * observer, and does not stop the others. */
qs_status qs_sparse_solve(const qs_sparse_request *request, const qs_sparse_observer *observer,
                          qs_error *error);

#endif

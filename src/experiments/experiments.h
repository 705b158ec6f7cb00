/* The paper's experiments: sets of matrices, and experiments that fill tables. */
#ifndef QS_EXPERIMENTS_EXPERIMENTS_H
#define QS_EXPERIMENTS_EXPERIMENTS_H

#include <stdbool.h>

#include "lattice/files/atomic_file.h"
#include "src/sparse/ilu.h"

enum { QS_MOST_MATRICES = 64, QS_TABLE_SIDE = 20, QS_LABEL_BYTES = 48 };

typedef struct qs_base_matrix {
    char path[QS_PATH_BYTES];
    bool from_gauge; /* built from a gauge file, with kappa_c estimated */
    double kappa_c;
    qs_csr matrix; /* 1 / kappa_c + 0.001 - D */
    qs_ilu ilu;    /* the last one asked for */
    double complex ilu_shift;
} qs_base_matrix;

/* Starts as all zero. */
typedef struct qs_matrix_set {
    int count;
    qs_base_matrix members[QS_MOST_MATRICES];
} qs_matrix_set;

/* Adds the collection's matrices in a folder to the set of their size, or a gauge file to `large`.
 */
qs_status qs_matrix_sets_add(const char *path, qs_matrix_set *small, qs_matrix_set *large,
                             qs_error *error);
qs_status qs_matrix_set_load(qs_matrix_set *set, qs_error *error);
/* `count` fields that start at that of `start` and walk on in random steps of size `step`. */
qs_status qs_matrix_set_walk(qs_matrix_set *walk, const qs_base_matrix *start, int count,
                             double step, qs_error *error);
void qs_matrix_set_release(qs_matrix_set *set);

typedef struct qs_result_table {
    int row_count, column_count;
    char rows[QS_TABLE_SIDE][QS_LABEL_BYTES], columns[QS_TABLE_SIDE][QS_LABEL_BYTES];
    double values[QS_TABLE_SIDE][QS_TABLE_SIDE];
} qs_result_table;

typedef struct qs_experiment {
    const char *name, *title;
    bool small; /* the paper runs it on the 4^4 matrices */
    qs_status (*run)(qs_matrix_set *set, qs_result_table *table, qs_error *error);
} qs_experiment;

enum { QS_EXPERIMENT_COUNT = 5 };
extern const qs_experiment qs_experiments[QS_EXPERIMENT_COUNT];

#endif

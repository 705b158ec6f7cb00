/* The parts of `quarkshift experiments`: sets of matrices, and experiments that fill tables. */
#ifndef QS_CLI_EXPERIMENTS_H
#define QS_CLI_EXPERIMENTS_H

#include <stdbool.h>

#include "lattice/files/atomic_file.h"
#include "src/sparse/ilu.h"

enum { MOST_MATRICES = 64, TABLE_SIDE = 20, LABEL_BYTES = 48 };

typedef struct base_matrix {
    char path[QS_PATH_BYTES];
    bool from_gauge; /* built from a gauge file, with kappa_c estimated */
    double kappa_c;
    qs_csr matrix; /* 1 / kappa_c + 0.001 - D */
    qs_ilu ilu;    /* the last one asked for */
    double complex ilu_shift;
} base_matrix;

/* Starts as all zero. */
typedef struct matrix_set {
    int count;
    base_matrix members[MOST_MATRICES];
} matrix_set;

/* Adds the collection's matrices in a folder to the set of their size, or a gauge file to `large`.
 */
qs_status experiments_add(const char *path, matrix_set *small, matrix_set *large, qs_error *error);
qs_status experiments_load(matrix_set *set, qs_error *error);
/* `count` fields that start at that of `start` and walk on in random steps of size `step`. */
qs_status experiments_walk(matrix_set *walk, const base_matrix *start, int count, double step,
                           qs_error *error);
void experiments_release(matrix_set *set);

typedef struct result_table {
    int row_count, column_count;
    char rows[TABLE_SIDE][LABEL_BYTES], columns[TABLE_SIDE][LABEL_BYTES];
    double values[TABLE_SIDE][TABLE_SIDE];
} result_table;

typedef struct experiment {
    const char *name, *title;
    bool small; /* the paper runs it on the 4^4 matrices */
    qs_status (*run)(matrix_set *set, result_table *table, qs_error *error);
} experiment;

enum { EXPERIMENT_COUNT = 5 };
extern const experiment experiments_list[EXPERIMENT_COUNT];

#endif

/* The coarse operator: a small dense matrix for each direction of each coarse site. */
#ifndef QS_KERNELS_COARSE_H
#define QS_KERNELS_COARSE_H

#include <string.h>

#include "lattice/kernels/cell.h"

enum { MAX_COARSE_SITE = QS_MAX_TEST_VECTORS * 4 * QS_MAX_COLUMNS, MATRIX_COLUMN = QS_ROWS * 8 };

/* sum += matrix in, on whole coarse sites. The matrix that follows is fetched meanwhile. */
static void add_matrix_product(float *sum, const uint16_t *matrix, const float *in, int vectors,
                               int groups) {
    const int blocks = vectors / QS_ROWS, block_reals = groups * CELL;
    const int panel_reals = vectors * MATRIX_COLUMN;
    _Alignas(CACHE_LINE) float panel[QS_MAX_TEST_VECTORS * MATRIX_COLUMN];
    for (int block = 0; block < blocks; block++, matrix += panel_reals) {
        widen_reals(panel, matrix, panel_reals);
        for (int column = 0; column < groups * QS_PACK; column += VEC_REALS / 4) {
            const int within = column / QS_PACK * CELL + 4 * (column % QS_PACK);
            float *out = sum + block * block_reals + within;
            vec p[QS_ROWS], q[QS_ROWS];
            UNROLL
            for (int r = 0; r < QS_ROWS; r++) {
                p[r] = v_load(out + r * ROW);
                q[r] = v_zero();
            }
            for (int from = 0, at = 0; from < blocks; from++)
                for (int r = 0; r < QS_ROWS; r++, at += MATRIX_COLUMN) {
                    if (column == 0)
                        prefetch_to_l2(matrix + 2 * panel_reals + at,
                                       MATRIX_COLUMN * sizeof *matrix);
                    add_matrix_column(p, q, QS_ROWS, panel + at,
                                      v_load(in + from * block_reals + within + r * ROW));
                }
            UNROLL
            for (int r = 0; r < QS_ROWS; r++)
                v_store(out + r * ROW, v_join(p[r], q[r]));
        }
    }
}

static void coarse_site(const qs_coarse_task *task, int64_t site) {
    const int reals = task->vectors * task->groups * ROW;
    const int64_t matrix_reals = 8 * task->vectors * task->vectors, at = site * reals;
    _Alignas(CACHE_LINE) float sum[MAX_COARSE_SITE];
    memset(sum, 0, (size_t)reals * sizeof *sum);
    for (int d = 0; task->in && d < QS_DIRECTIONS; d++) {
        const int64_t n = task->neighbours[site * QS_DIRECTIONS + d];
        add_matrix_product(sum, task->links + (site * QS_DIRECTIONS + d) * matrix_reals,
                           n >= 0 ? task->in + n * reals : task->halo + (-1 - n) * reals,
                           task->vectors, task->groups);
    }
    for (int i = 0; i < reals; i += VEC_REALS) {
        const vec y = task->y ? v_load(task->y + at + i) : v_zero();
        const vec x = task->x ? v_load(task->x + at + i) : v_zero();
        const vec inner = v_fma(v_load(sum + i), v_splat(task->hop), y);
        v_store(sum + i, inner);
        v_store(task->out + at + i, task->matrix ? x : v_add(x, inner));
    }
    if (task->matrix)
        add_matrix_product(task->out + at, task->matrix + site * matrix_reals, sum, task->vectors,
                           task->groups);
}

#endif

/* Block vector operations, column by column. */
#ifndef QS_KERNELS_BLAS_H
#define QS_KERNELS_BLAS_H

#include "lattice/core/complex.h"
#include "lattice/kernels/cell.h"

enum {
    DOT_TILE = VEC_REGISTERS / 8,
    VEC_COLUMNS = VEC_REALS / 4,
    STREAM_AHEAD = 2048 / sizeof(real)
};

/* Adds each quad's first complex number to its column's sum. */
INLINE void add_columns(double complex *sums, vec v) {
    real lanes[VEC_REALS];
    v_store(lanes, v);
    UNROLL
    for (int c = 0; c < VEC_COLUMNS; c++)
        sums[c] += CMPLX(lanes[4 * c], lanes[4 * c + 1]);
}

/* A range of sites, and the vectors whose next range to fetch while some products are taken. */
typedef struct dot_range {
    int64_t first, count;
    int groups, a_count;
    int fetch_count;
    const real *fetch[DOT_TILE + 2];
} dot_range;

/* `rows` vectors of a against `columns` vectors of b, in the k-th vector of every row. */
INLINE void dot_lanes(int rows, int columns, void *const *a, void *const *b, const dot_range *range,
                      int k, double complex *sums) {
    const int site_reals = range->groups * CELL, width = range->groups * QS_PACK;
    const int64_t start = range->first * site_reals, length = range->count * site_reals;
    vec p[2 * DOT_TILE], q[2 * DOT_TILE];
    UNROLL
    for (int n = 0; n < rows * columns; n++)
        p[n] = q[n] = v_zero();
    for (int64_t site = start; site < start + length; site += site_reals) {
        for (int f = 0; f < range->fetch_count; f++)
            prefetch_to_l2(range->fetch[f] + site + length + k * QS_ROWS * VEC_REALS,
                           QS_ROWS * sizeof(vec));
        const int64_t cell = site + vector_offset(k);
        UNROLL
        for (int r = 0; r < QS_ROWS; r++) {
            UNROLL
            for (int n = 0; n < rows * columns; n++) {
                const vec left = v_load((const real *)a[n % rows] + cell + r * ROW);
                const vec right = v_load((const real *)b[n / rows] + cell + r * ROW);
                p[n] = v_fma(left, right, p[n]);
                q[n] = v_fma(left, v_swap_parts(right), q[n]);
            }
        }
    }
    UNROLL
    for (int n = 0; n < rows * columns; n++)
        add_columns(sums + (n / rows * range->a_count + n % rows) * width + k * VEC_COLUMNS,
                    v_fold_product(p[n], q[n]));
}

static void dot_tile(int rows, int columns, void *const *a, void *const *b, const dot_range *range,
                     double complex *sums) {
    for (int k = 0; k < range->groups * ROW / VEC_REALS; k++)
        if (rows == DOT_TILE && columns == 2)
            dot_lanes(DOT_TILE, 2, a, b, range, k, sums);
        else if (rows == DOT_TILE)
            dot_lanes(DOT_TILE, 1, a, b, range, k, sums);
        else if (columns == 2)
            dot_lanes(1, 2, a, b, range, k, sums);
        else
            dot_lanes(1, 1, a, b, range, k, sums);
}

/* The fetching of the next range is spread evenly over the tiles, to overlap with their work. */
static void dots(int a_count, void *const *a, int b_count, void *const *b, int groups,
                 int64_t first, int64_t count, double complex *sums) {
    dot_range range = {.first = first, .count = count, .groups = groups, .a_count = a_count};
    const int a_tiles = a_count / DOT_TILE + a_count % DOT_TILE, b_tiles = (b_count + 1) / 2;
    for (int i = 0, a_tile = 0, rows; i < a_count; i += rows, a_tile++) {
        rows = a_count - i >= DOT_TILE ? DOT_TILE : 1;
        for (int j = 0; j < b_count; j += 2) {
            const int columns = b_count - j >= 2 ? 2 : 1;
            range.fetch_count = 0;
            for (int n = j / 2; n < rows; n += b_tiles)
                range.fetch[range.fetch_count++] = a[i + n];
            for (int n = j; n < j + columns; n++)
                if (n % a_tiles == a_tile)
                    range.fetch[range.fetch_count++] = b[n];
            dot_tile(rows, columns, a + i, b + j, &range,
                     sums + (j * a_count + i) * groups * QS_PACK);
        }
    }
}

/* Reads a field in order, in this precision or the next lower one. */
INLINE vec stream_in(const void *field, bool is_narrow, int64_t at) {
    if (is_narrow) {
        prefetch_to_l2((const narrow *)field + at + STREAM_AHEAD, 1);
        return v_load_narrow((const narrow *)field + at);
    }
    prefetch_to_l2((const real *)field + at + STREAM_AHEAD, 1);
    return v_load((const real *)field + at);
}

/* One output's rows at `at`, for the columns from `column` on. */
INLINE void combine_rows(const qs_combine_task *task, bool narrow_inputs, int j, int64_t at,
                         int column, vec *rows) {
    const real *old = task->out[j];
    vec q[QS_ROWS];
    UNROLL
    for (int r = 0; r < QS_ROWS; r++) {
        rows[r] = task->accumulate ? v_load(old + at + r * ROW) : v_zero();
        q[r] = v_zero();
        prefetch_to_l2(old + at + r * ROW + STREAM_AHEAD, 1);
    }
    for (int t = task->first_term[j]; t < task->first_term[j + 1]; t++) {
        const qs_term *term = &task->terms[t];
        const vec factor = v_load((const real *)term->factors + 4 * column);
        const vec re = V_PERMUTE(factor, 0, 0, 0, 0), im = V_PERMUTE(factor, 1, 1, 1, 1);
        const bool has_zeros = term->has_zeros;
        UNROLL
        for (int r = 0; r < QS_ROWS; r++) {
            vec v = stream_in(term->in, narrow_inputs, at + r * ROW);
            if (has_zeros)
                v = v_and(v, V_PERMUTE(factor, 2, 2, 2, 2));
            rows[r] = v_fma(v, re, rows[r]);
            q[r] = v_fma(v, im, q[r]);
        }
    }
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        rows[r] = v_join(rows[r], q[r]);
}

INLINE void add_norms(double *norms2, const vec rows[QS_ROWS]) {
    vec sum = v_zero();
    UNROLL
    for (int r = 0; r < QS_ROWS; r++)
        sum = v_fma(rows[r], rows[r], sum);
    sum = v_add(sum, v_swap_parts(sum));
    real lanes[VEC_REALS];
    v_store(lanes, v_add(sum, v_swap_spins(sum)));
    UNROLL
    for (int c = 0; c < VEC_COLUMNS; c++)
        norms2[c] += lanes[4 * c];
}

/* Outputs wait in `scratch` until the last has read its inputs, since they may be inputs too. */
static void combine(const qs_combine_task *task, int64_t first, int64_t count, void *scratch,
                    double *norms2) {
    const int width = task->groups * QS_PACK, last = task->out_count - 1;
    real *waiting = scratch;
    for (int64_t site = first; site < first + count; site++)
        for (int column = 0; column < width; column += VEC_COLUMNS) {
            const int64_t at =
                (site * task->groups + column / QS_PACK) * CELL + 4 * (column % QS_PACK);
            for (int j = 0; j <= last; j++) {
                vec rows[QS_ROWS];
                if (task->narrow_inputs)
                    combine_rows(task, true, j, at, column, rows);
                else
                    combine_rows(task, false, j, at, column, rows);
                real *to = j == last ? (real *)task->out[j] + at : waiting + j * CELL;
                UNROLL
                for (int r = 0; r < QS_ROWS; r++)
                    v_store(to + r * ROW, rows[r]);
                if (norms2)
                    add_norms(norms2 + j * width + column, rows);
            }
            for (int j = 0; j < last; j++) {
                UNROLL
                for (int r = 0; r < QS_ROWS; r++)
                    v_store((real *)task->out[j] + at + r * ROW,
                            v_load(waiting + j * CELL + r * ROW));
            }
        }
}

static void add_signed(void *sums, const void *in, const int8_t *buckets, int groups,
                       int64_t count) {
    const int reals = groups * CELL;
    for (int64_t site = 0; site < count; site++) {
        const int sign = buckets[site] < 0 ? -1 : 1;
        real *to = (real *)sums + (sign * buckets[site] - 1) * reals;
        for (int i = 0; i < reals; i += VEC_REALS)
            v_store(to + i, v_fma(stream_in(in, false, site * reals + i), v_splat((real)sign),
                                  v_load(to + i)));
    }
}

static double spin_registers(int64_t rounds, double *checksum) {
    enum { CHAINS = 12 };
    const vec damping = v_splat((real)*checksum), step = v_splat(1);
    vec chains[CHAINS];
    UNROLL
    for (int k = 0; k < CHAINS; k++)
        chains[k] = v_splat((real)k);
#pragma GCC unroll 8
    for (int64_t round = 0; round < rounds; round++) {
        UNROLL
        for (int k = 0; k < CHAINS; k++)
            chains[k] = v_fma(chains[k], damping, step);
    }
    UNROLL
    for (int k = 1; k < CHAINS; k++)
        chains[0] = v_add(chains[0], chains[k]);
    real lanes[VEC_REALS];
    v_store(lanes, chains[0]);
    *checksum = lanes[0] / CHAINS;
    return 2.0 * CHAINS * VEC_REALS * (double)rounds;
}

#endif

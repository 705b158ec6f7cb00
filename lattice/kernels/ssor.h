/* The triangular solves of SSOR, in single precision. kernels.h has the passes. */
#ifndef QS_KERNELS_SSOR_H
#define QS_KERNELS_SSOR_H

#include "lattice/kernels/spin.h"

/* A site takes less time than a fetch from main memory, so fetches run several sites ahead. Within
 * a box, the neighbours in x and y are still in L1. */
enum { SSOR_AHEAD = 3 * SITES_AHEAD, FIRST_FAR_DIRECTION = 4 };

typedef struct ssor_site {
    const real *inverse;
    unsigned mask;
    int64_t at, ahead; /* this site, and one that comes soon */
    int64_t even_at;   /* in `in` and `out`; negative on an odd site */
} ssor_site;

/* One site's links or clover matrices. Those of `next` are fetched. */
INLINE const real *widened_matrices(const narrow *all, int64_t site, int64_t next, real *buffer) {
    if (!all)
        return NULL;
    prefetch(all + next * MATRIX_REALS, MATRIX_REALS * sizeof *all);
    widen_reals(buffer, all + site * MATRIX_REALS, MATRIX_REALS);
    __asm__("" : : "r"(buffer) : "memory"); /* broadcasts are cheaper from memory than from lanes */
    return buffer;
}

/* Each step below goes through all rows before the next begins: a processor with a short window
 * would not find that overlap by itself. */
#define EACH_ROW(statement)                                                                        \
    UNROLL                                                                                         \
    for (int r = 0; r < QS_ROWS; r++)                                                              \
    statement

/* The field y becomes y + omega v. */
INLINE void store_step(const qs_ssor_task *task, vec y[QS_ROWS], vec v[QS_ROWS], int64_t at) {
    EACH_ROW(y[r] = v_fma(v[r], v_splat(task->omega[0]), y[r]));
    EACH_ROW(v[r] = v_swap_parts(v[r]));
    EACH_ROW(y[r] = v_fma(v[r], v_load_quad(task->omega + 1), y[r]));
    EACH_ROW(v_store_narrow(task->y + at + r * ROW, y[r]));
}

/* `sum` times `hop` is the neighbours' share of the vector at `at`. */
INLINE void end_pass(const qs_ssor_task *task, qs_ssor_pass pass, vec sum[QS_ROWS], int64_t at,
                     int64_t even_at) {
    vec y[QS_ROWS], t[QS_ROWS];
    EACH_ROW(y[r] = pass == QS_SSOR_START ? v_zero() : v_load_narrow(task->y + at + r * ROW));
    EACH_ROW(sum[r] = v_fma(sum[r], v_splat(task->hop), y[r]));
    if (pass == QS_SSOR_UPDATE) {
        EACH_ROW(t[r] = v_load_narrow(task->t + at + r * ROW));
        EACH_ROW(sum[r] = v_fma(t[r], v_splat(task->relaxation - 2), sum[r]));
    }
    EACH_ROW(v_store_narrow(task->t + at + r * ROW, sum[r]));
    if (pass == QS_SSOR_UPDATE) {
        EACH_ROW(t[r] = v_add(t[r], sum[r]));
        store_step(task, y, t, at);
    } else if (pass == QS_SSOR_START) {
        store_step(task, y, sum, at);
    } else if (pass == QS_SSOR_FINISH && even_at >= 0) {
        EACH_ROW(y[r] = task->base ? v_load(task->base + even_at + r * ROW) : v_zero());
        EACH_ROW(v_store(task->out + even_at + r * ROW, v_fma(sum[r], v_splat(task->scale), y[r])));
    }
}

/* `sum` is that of the earlier neighbours, for the site's k-th vector. */
INLINE void ssor_vector(const qs_ssor_task *task, qs_ssor_pass pass, const ssor_site *s,
                        vec sum[QS_ROWS], int k) {
    const size_t share = QS_ROWS * VEC_REALS * sizeof(narrow);
    const int64_t ahead = s->ahead + k * QS_ROWS * VEC_REALS;
    const int within = vector_offset(k);
    prefetch(task->t + ahead, share);
    prefetch(task->y + ahead, share);
    if (pass == QS_SSOR_START && s->even_at >= 0) {
        UNROLL
        for (int r = 0; r < QS_ROWS; r++)
            sum[r] = v_fma(v_load(task->in + s->even_at + within + r * ROW),
                           v_splat(task->scale / task->hop), sum[r]);
    }
    if (s->inverse)
        multiply_clover(sum, s->inverse);
    end_pass(task, pass, sum, s->at + within, s->even_at < 0 ? -1 : s->even_at + within);
}

/* Those of `next` are fetched meanwhile, if it takes them from the same direction. */
static void carry_neighbours(const qs_ssor_task *task, int64_t site, int64_t next, unsigned mask,
                             carried products) {
    _Alignas(CACHE_LINE) real buffer[MATRIX_REALS];
    const real *links = widened_matrices(task->links, site, next, buffer);
    const int32_t *neighbours = task->neighbours + site * QS_DIRECTIONS;
    const int32_t *coming = task->neighbours + next * QS_DIRECTIONS;
    const int64_t site_reals = (int64_t)task->groups * CELL;
    UNROLL
    for (int d = QS_DIRECTIONS - 1; d >= 0;
         d--) { /* the neighbour in x has only just been stored */
        if (!(mask >> d & 1))
            continue;
        if (neighbours[d] < 0)
            carry_from_halo(products[d], (stored){task->halo, true}, neighbours[d], links + 18 * d,
                            task->groups);
        else
            carry(products[d], (stored){task->t + neighbours[d] * site_reals, true}, false,
                  links + 18 * d, task->groups * (ROW / VEC_REALS), d,
                  d < FIRST_FAR_DIRECTION ? NULL : task->t + coming[d] * site_reals);
    }
}

/* With four columns in each of 32 registers, the sums of a whole site fit. */
enum { SITE_FITS = VEC_REGISTERS >= 32 && (int)MOST_VECTORS == (int)MOST_TILE };

/* carry_neighbours and sum_masked in one, with no product stored between them. */
INLINE void sum_in_registers(const qs_ssor_task *task, int64_t site, int64_t next, unsigned mask,
                             vec sums[MOST_TILE][QS_ROWS]) {
    _Alignas(CACHE_LINE) real buffer[MATRIX_REALS];
    const real *links = widened_matrices(task->links, site, next, buffer);
    const int32_t *neighbours = task->neighbours + site * QS_DIRECTIONS;
    const int32_t *coming = task->neighbours + next * QS_DIRECTIONS;
    const int64_t site_reals = MOST_TILE * CELL;
    UNROLL
    for (int k = 0; k < MOST_TILE; k++)
        EACH_ROW(sums[k][r] = v_zero());
    UNROLL
    for (int d = QS_DIRECTIONS - 1; d >= 0; d--) {
        if (!(mask >> d & 1))
            continue;
        UNROLL
        for (int k = 0; k < MOST_TILE; k++) {
            vec product[1][3];
            carry_tiles(
                product, (stored){task->t + neighbours[d] * site_reals + k * CELL, true}, false,
                links + 18 * d, 1, d,
                d < FIRST_FAR_DIRECTION ? NULL : task->t + coming[d] * site_reals + k * CELL, 1);
            add_direction(sums[k], d, product[0]);
        }
    }
}

static bool takes_from_halo(const qs_ssor_task *task, int64_t site) {
    int32_t signs = 0;
    UNROLL
    for (int d = 0; d < QS_DIRECTIONS; d++)
        signs |= task->neighbours[site * QS_DIRECTIONS + d];
    return signs < 0;
}

INLINE void ssor_one_site(const qs_ssor_task *task, qs_ssor_pass pass, const ssor_site *s,
                          int64_t site, int64_t next) {
    if (SITE_FITS && task->groups == MOST_TILE && !takes_from_halo(task, site)) {
        vec sums[MOST_TILE][QS_ROWS];
        sum_in_registers(task, site, next, s->mask, sums);
        UNROLL
        for (int k = 0; k < MOST_TILE; k++)
            ssor_vector(task, pass, s, sums[k], k);
        return;
    }
    carried products;
    carry_neighbours(task, site, next, s->mask, products);
    for (int k = 0; k < task->groups * (ROW / VEC_REALS); k++) {
        vec sum[QS_ROWS];
        sum_masked(sum, products, s->mask, k);
        ssor_vector(task, pass, s, sum, k);
    }
}

/* Neighbours in other boxes are in no cache, whatever their direction. */
INLINE void fetch_outside(const qs_ssor_task *task, int64_t site, unsigned mask) {
    for (mask &= task->outside[site]; mask; mask &= mask - 1) {
        const int64_t neighbour = task->neighbours[site * QS_DIRECTIONS + __builtin_ctz(mask)];
        for (int group = 0; group < task->groups; group++)
            prefetch(task->t + (neighbour * task->groups + group) * CELL, CELL * sizeof(narrow));
    }
}

INLINE void ssor_sites(const qs_ssor_task *task, qs_ssor_pass pass, int64_t first, int64_t count) {
    const bool rising = pass == QS_SSOR_START || pass == QS_SSOR_UPDATE;
    const int step = rising ? 1 : -1;
    const unsigned flip = rising ? 0 : QS_ALL_DIRECTIONS; /* from earlier to later neighbours */
    const int64_t site_reals = (int64_t)task->groups * CELL;
    const float *single = pass == QS_SSOR_START    ? task->in
                          : pass == QS_SSOR_FINISH ? task->out
                                                   : NULL;
    for (int64_t site = rising ? first : first + count - 1; count--; site += step) {
        _Alignas(CACHE_LINE) real buffer[MATRIX_REALS];
        const int64_t next = count >= SSOR_AHEAD ? site + step * SSOR_AHEAD : site;
        const ssor_site s = {widened_matrices(task->inverse, site, next, buffer),
                             task->earlier[site] ^ flip, site * site_reals, next * site_reals,
                             task->even_sites[site] * site_reals};
        for (int group = 0; single && task->even_sites[next] >= 0 && group < task->groups; group++)
            prefetch(single + task->even_sites[next] * site_reals + group * CELL,
                     CELL * sizeof *single);
        fetch_outside(task, next, task->earlier[next] ^ flip);
        ssor_one_site(task, pass, &s, site, next);
    }
}

static void ssor_pass(const qs_ssor_task *shared, int64_t first, int64_t count) {
    const qs_ssor_task task = *shared;
    if (task.pass == QS_SSOR_START)
        ssor_sites(&task, QS_SSOR_START, first, count);
    else if (task.pass == QS_SSOR_UPPER)
        ssor_sites(&task, QS_SSOR_UPPER, first, count);
    else if (task.pass == QS_SSOR_UPDATE)
        ssor_sites(&task, QS_SSOR_UPDATE, first, count);
    else
        ssor_sites(&task, QS_SSOR_FINISH, first, count);
}

#endif

#include "src/solver/slices.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/gauge/lanes.h"

enum { QUAD = 4 };

/* The square of a slice's residual must not underflow. */
static const double LEAST_NORM = 1e-135;

/* Of one thread, for one field. */
static int64_t sum_count(const qs_slices *slices) {
    return (int64_t)slices->layout->geometry.local[3] * slices->width * QUAD;
}

qs_status qs_slices_init(qs_slices *slices, const qs_layout *layout, int width, qs_error *error) {
    const qs_geometry *g = &layout->geometry;
    *slices = (qs_slices){layout, g->global[3], width, .threads = omp_get_max_threads()};
    const int64_t entries = (int64_t)slices->count * width;
    slices->of_site = qs_allocate(g->volume, sizeof *slices->of_site);
    slices->sums = qs_allocate(2 * slices->threads * sum_count(slices), sizeof *slices->sums);
    slices->r = qs_allocate(2 * entries, sizeof *slices->r);
    slices->x = slices->r ? slices->r + entries : NULL; /* so that one global sum serves both */
    slices->open = qs_allocate(entries, sizeof *slices->open);
    for (int64_t site = 0; slices->of_site && site < g->volume; site++)
        slices->of_site[site] =
            (int32_t)(qs_layout_natural(layout, site) / (g->volume / g->local[3]));
    return qs_comm_allocated(g->comm, slices->of_site && slices->sums && slices->r && slices->open,
                             "the solver", error);
}

void qs_slices_free(qs_slices *slices) {
    qs_release(slices->of_site);
    qs_release(slices->sums);
    qs_release(slices->r);
    qs_release(slices->open);
    *slices = (qs_slices){0};
}

QS_INLINE void add_squares(double *restrict sums, const double *restrict cell, int row_reals) {
#pragma omp simd
    for (int i = 0; i < row_reals; i++) {
        double sum = sums[i];
#pragma GCC unroll 6
        for (int row = 0; row < QS_ROWS; row++)
            sum += cell[row * row_reals + i] * cell[row * row_reals + i];
        sums[i] = sum;
    }
}

QS_CLONED static void add_sites(const qs_slices *slices, qs_range sites, const double *values,
                                double *sums) {
    const int width = slices->width;
    for (int64_t i = 0; i < sites.count; i++, values += width * QS_SPINOR_REALS) {
        double *own = sums + (int64_t)slices->of_site[sites.first + i] * width * QUAD;
        if (width == 1)
            add_squares(own, values, QUAD);
        for (int c = 0; c + 4 <= width; c += 4)
            add_squares(own + c * QUAD, values + c * QS_SPINOR_REALS, 4 * QUAD);
    }
}

void qs_slices_add(const qs_slices *slices, qs_range sites, const double *r, const double *x) {
    double *sums = slices->sums + 2 * omp_get_thread_num() * sum_count(slices);
    add_sites(slices, sites, r, sums);
    add_sites(slices, sites, x, sums + sum_count(slices));
}

/* Threads are added in order, so that a result repeats exactly. */
void qs_slices_finish(qs_slices *slices, double *norms) {
    const qs_geometry *g = &slices->layout->geometry;
    const int64_t length = sum_count(slices), all = (int64_t)slices->count * slices->width;
    memset(slices->r, 0, 2 * (size_t)all * sizeof *slices->r);
    for (int64_t i = 0; i < 2 * slices->threads * length; i++) {
        double *squares = i / length % 2 ? slices->x : slices->r;
        squares[g->origin[3] * slices->width + i % length / QUAD] += slices->sums[i];
        slices->sums[i] = 0;
    }
    qs_comm_sum(g->comm, slices->r, 2 * all);
    for (int c = 0; c < slices->width; c++) {
        double sum = 0;
        for (int64_t at = c; at < all; at += slices->width)
            sum += slices->r[at];
        norms[c] = sqrt(sum);
    }
    for (int64_t i = 0; i < 2 * all; i++)
        slices->r[i] = sqrt(slices->r[i]);
}

void qs_slices_measure(qs_slices *slices, const double *field, double *norms) {
    const int64_t reals = (int64_t)slices->width * QS_SPINOR_REALS;
#pragma omp parallel for num_threads(slices->threads)
    for (int64_t site = 0; site < slices->layout->geometry.volume; site++)
        qs_slices_add(slices, (qs_range){site, 1}, field + site * reals, field + site * reals);
    qs_slices_finish(slices, norms);
}

double qs_slice_residual(const qs_slices *slices, int slice, int column) {
    const double r = slices->r[slice * slices->width + column];
    const double x = slices->x[slice * slices->width + column];
    return x >= LEAST_NORM ? r / x : x == 0 && r == 0 ? 0 : INFINITY;
}

static double rounding_floor(const qs_slices *slices, int slice, int column, qs_slice_goal goal) {
    const double *x = slices->x + column;
    const int last = slices->count - 1, width = slices->width;
    const double terms = goal.within * x[slice * width] +
                         (slice > 0 ? x[(slice - 1) * width] : goal.across_edge * x[last * width]) +
                         (slice < last ? x[(slice + 1) * width] : goal.across_edge * x[0]);
    return 8 * DBL_EPSILON * fmax(terms, LEAST_NORM);
}

/* The slices that stay closed use up at most half of the tolerance, and the others may use the
 * rest. */
qs_slice_step qs_slices_open(qs_slices *slices, int column, qs_slice_goal goal) {
    const double tolerance = goal.tolerance;
    double sum = 0, open_sum = 0, least = INFINITY;
    for (int t = 0; t < slices->count; t++)
        sum = hypot(sum, qs_slice_residual(slices, t, column));
    const double share = tolerance / (2 * sqrt(slices->count));
    for (int t = 0; t < slices->count; t++) {
        const int at = t * slices->width + column;
        slices->open[at] = sum > tolerance && qs_slice_residual(slices, t, column) > share &&
                           slices->r[at] > rounding_floor(slices, t, column, goal);
        if (slices->open[at]) {
            open_sum = hypot(open_sum, slices->r[at]);
            least = fmin(least, slices->x[at]);
        }
    }
    return (qs_slice_step){open_sum, 0.8 * tolerance * least};
}

void qs_slices_mask(const qs_slices *slices, qs_range sites, double *r) {
    const qs_geometry *g = &slices->layout->geometry;
    const int width = slices->width;
    for (int64_t i = 0; i < sites.count; i++) {
        const bool *open = slices->open + (g->origin[3] + slices->of_site[sites.first + i]) * width;
        double *values = r + i * width * QS_SPINOR_REALS;
        for (int c = 0; c < width; c++)
            for (int row = 0; !open[c] && row < QS_ROWS; row++)
                memset(values + qs_quad_offset(width, row, c), 0, QUAD * sizeof *values);
    }
}

/* One direction at a time. Along a split direction the ranks trade pieces of lines until each
 * holds a share of whole lines, transform those, and trade back. */
#include "lattice/gauge/fourier.h"

#include <fftw3.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/gauge/lanes.h"

enum { TILE = 16 }; /* lines transformed at once, in cache */

struct qs_fourier {
    qs_geometry geometry;
    int dimensions, threads;
    int64_t tile_size;
    fftw_plan plans[4][2];
    double complex *tiles;  /* [thread][position][line] */
    double complex *pieces; /* [rank][local position][line of that rank's share] */
    double complex *whole;  /* [global position][line of our share] */
};

/* An array [outer][length][inner] seen as lines along its middle index. */
typedef struct lines {
    double complex *data;
    int64_t inner, count;
    int length;
} lines;

typedef enum direction { GATHER, SCATTER } direction;

/* Most runs are too short to pay for a call of memcpy. */
static inline void copy_runs(double complex *to, int64_t to_pitch, const double complex *from,
                             int64_t from_pitch, int64_t run, int runs) {
    enum { CHUNK = 4 };
    for (int k = 0; k < runs; k++, to += to_pitch, from += from_pitch) {
        int64_t i = 0;
        for (; i + CHUNK <= run; i += CHUNK)
            memcpy(to + i, from + i, CHUNK * sizeof *to);
        for (; i < run; i++)
            to[i] = from[i];
    }
}

/* Copies between the lines from `first` on and block[position][width]; absent lines are zero. */
static void copy_lines(const lines *all, int64_t first, int64_t width, double complex *block,
                       int64_t pitch, direction way) {
    int64_t done = 0, within = first % all->inner;
    for (int64_t run; done < width && first + done < all->count; done += run, within = 0) {
        double complex *data = all->data + (first + done - within) * all->length + within;
        run = all->inner - within > width - done ? width - done : all->inner - within;
        if (way == GATHER)
            copy_runs(block + done, pitch, data, all->inner, run, all->length);
        else
            copy_runs(data, all->inner, block + done, pitch, run, all->length);
    }
    for (int k = 0; way == GATHER && done < width && k < all->length; k++)
        memset(block + k * pitch + done, 0, (size_t)(width - done) * sizeof *block);
}

/* Strided lines defeat the processor's own prefetching. */
static void prefetch_tile(const lines *all, int64_t first) {
    const int64_t within = first % all->inner;
    const double complex *data = all->data + (first - within) * all->length + within;
    const int64_t stride = all->inner > TILE ? all->inner : TILE;
    for (int k = 0; first < all->count && k < all->length; k++)
        qs_prefetch(data, k * stride * (int64_t)sizeof *data, TILE * sizeof *data);
}

static void transform_lines(const qs_fourier *fourier, fftw_plan plan, const lines *all) {
#pragma omp parallel for num_threads(fourier->threads)
    for (int64_t first = 0; first < all->count; first += TILE) {
        double complex *tile = fourier->tiles + omp_get_thread_num() * fourier->tile_size;
        copy_lines(all, first, TILE, tile, TILE, GATHER);
        prefetch_tile(all, first + TILE);
        fftw_execute_dft(plan, (fftw_complex *)tile, (fftw_complex *)tile);
        copy_lines(all, first, TILE, tile, TILE, SCATTER);
    }
}

static void copy_shares(const lines *all, int ranks, int64_t share, double complex *pieces,
                        direction way) {
    const int64_t chunk = 16 * TILE;
#pragma omp parallel for collapse(2)
    for (int rank = 0; rank < ranks; rank++)
        for (int64_t line = 0; line < share; line += chunk)
            copy_lines(all, rank * share + line, share - line < chunk ? share - line : chunk,
                       pieces + rank * share * all->length + line, share, way);
}

/* Block i of `out` goes to the i-th rank along mu, and block i of `in` comes from it. */
static void trade_blocks(const qs_geometry *g, int mu, const double complex *out,
                         double complex *in, int64_t block) {
    const int ranks = g->grid[mu], me = g->origin[mu] / g->local[mu];
    int stride = 1;
    for (int nu = 0; nu < mu; nu++)
        stride *= g->grid[nu];
    const int first = qs_comm_rank(g->comm) - me * stride;
    for (int step = 0; step < ranks; step++) {
        const int to = (me + step) % ranks, from = (me - step + ranks) % ranks;
        qs_comm_exchange(g->comm, out + to * block, first + to * stride, in + from * block,
                         first + from * stride, (size_t)block * sizeof *out);
    }
}

static void transform_split(qs_fourier *fourier, fftw_plan plan, int mu, const lines *all) {
    const qs_geometry *g = &fourier->geometry;
    const int64_t share = (all->count + g->grid[mu] - 1) / g->grid[mu];
    copy_shares(all, g->grid[mu], share, fourier->pieces, GATHER);
    trade_blocks(g, mu, fourier->pieces, fourier->whole, share * all->length);
    transform_lines(fourier, plan, &(lines){fourier->whole, share, share, g->global[mu]});
    trade_blocks(g, mu, fourier->whole, fourier->pieces, share * all->length);
    copy_shares(all, g->grid[mu], share, fourier->pieces, SCATTER);
}

void qs_fourier_transform_slices(qs_fourier *fourier, qs_fourier_sign sign, int components,
                                 int slices, double complex *field) {
    const qs_geometry *g = &fourier->geometry;
    const int64_t numbers = components * (g->volume / g->local[3]) * slices;
    int64_t inner = components;
    for (int mu = 0; slices > 0 && mu < fourier->dimensions; mu++) {
        const lines all = {field, inner, numbers / g->local[mu], g->local[mu]};
        if (g->grid[mu] > 1)
            transform_split(fourier, fourier->plans[mu][sign], mu, &all);
        else
            transform_lines(fourier, fourier->plans[mu][sign], &all);
        inner *= g->local[mu];
    }
}

void qs_fourier_transform(qs_fourier *fourier, qs_fourier_sign sign, int components,
                          double complex *field) {
    qs_fourier_transform_slices(fourier, sign, components, fourier->geometry.local[3], field);
}

static bool make_plans(qs_fourier *fourier) {
    fftw_complex *tile = (fftw_complex *)fourier->tiles;
    bool made = true;
    /* FFTW's planner is not thread-safe. FFTW_ESTIMATE makes the same plan on every run. */
#pragma omp critical(qs_fftw_planner)
    for (int mu = 0; mu < fourier->dimensions; mu++)
        for (int sign = 0; sign < 2; sign++) {
            fourier->plans[mu][sign] = fftw_plan_many_dft(
                1, &fourier->geometry.global[mu], TILE, tile, NULL, TILE, 1, tile, NULL, TILE, 1,
                sign == QS_FOURIER_MINUS ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
            made = made && fourier->plans[mu][sign];
        }
    return made;
}

static bool equip(qs_fourier *fourier, int components) {
    const qs_geometry *g = &fourier->geometry;
    int longest = 0;
    bool split = false;
    for (int mu = 0; mu < fourier->dimensions; mu++) {
        longest = g->global[mu] > longest ? g->global[mu] : longest;
        split = split || g->grid[mu] > 1;
    }
    /* Rounding the shares up adds less than one whole line. */
    const int64_t traded = split ? components * g->volume + longest : 0;
    fourier->threads = omp_get_max_threads();
    fourier->tile_size = (int64_t)TILE * longest;
    fourier->tiles = qs_allocate(fourier->threads * fourier->tile_size, sizeof(double complex));
    fourier->pieces = qs_allocate(traded, sizeof(double complex));
    fourier->whole = qs_allocate(traded, sizeof(double complex));
    return fourier->tiles && fourier->pieces && fourier->whole && make_plans(fourier);
}

qs_status qs_fourier_create(const qs_geometry *geometry, int dimensions, int components,
                            qs_fourier **fourier, qs_error *error) {
    qs_fourier *made = malloc(sizeof *made);
    if (made)
        *made = (qs_fourier){.geometry = *geometry, .dimensions = dimensions};
    const qs_status status = qs_comm_allocated(geometry->comm, made && equip(made, components),
                                               "a Fourier transform", error);
    if (status != QS_OK)
        qs_fourier_destroy(made);
    *fourier = status == QS_OK ? made : NULL;
    return status;
}

void qs_fourier_destroy(qs_fourier *fourier) {
    if (!fourier)
        return;
#pragma omp critical(qs_fftw_planner)
    for (int mu = 0; mu < fourier->dimensions; mu++)
        for (int sign = 0; sign < 2; sign++)
            if (fourier->plans[mu][sign])
                fftw_destroy_plan(fourier->plans[mu][sign]);
    qs_release(fourier->tiles);
    qs_release(fourier->pieces);
    qs_release(fourier->whole);
    free(fourier);
}

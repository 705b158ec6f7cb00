/* Fourier-accelerated gradient ascent.
 *
 * With A_mu the traceless part of (U_mu - U_mu^+) / 2i and div A(x) = sum A_mu(x) - A_mu(x-mu), the
 * transformation exp(i w) changes the functional by -tr w div A, and on a smooth field div A by
 * p^2 w. So the plain step is w = -div A / p^2; fixing_steps.c improves on it. The transformation G
 * is accumulated and the links are changed once, at the end, so that rounding errors do not pile up
 * in them.
 *
 * A domain is a region fixed on its own: a time slice in Coulomb gauge, else the whole lattice. */
#include "lattice/gauge/fixing.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/gauge/fixing_kernels.h"
#include "lattice/gauge/fourier.h"

enum { SUMS = sizeof(qs_fixing_sums) / sizeof(double) };

typedef struct domain_state {
    qs_fixing_sums sums; /* at the present point */
    qs_fixing_course course;
    double theta;
    bool settled; /* at the tolerance: slices need very unequal numbers of steps */
} domain_state;

typedef struct fixer {
    qs_gauge *gauge;
    const qs_geometry *geometry;
    int dimensions, domains;
    qs_folding folding;
    qs_padded rotation, potential;
    qs_su3_lanes *links;
    qs_algebra *gradient; /* of the active slices only, with no gaps */
    qs_algebra_lanes *velocity, *blended;
    double *inverse_p2;        /* [site], with the transform's normalisation */
    int *active, active_count; /* the local slices that are not settled */
    qs_fixing_sums *planes;    /* [active slice][z], summed in a fixed order whatever the threads */
    qs_fixing_sums *sums;      /* [domain] */
    domain_state *state;       /* [domain] */
    qs_fourier *fourier;
} fixer;

static int domain_of(const fixer *f, int local_t) {
    return f->domains > 1 ? f->geometry->origin[3] + local_t : 0;
}

static void list_active_slices(fixer *f) {
    f->active_count = 0;
    for (int t = 0; t < f->geometry->local[3]; t++)
        if (!f->state[domain_of(f, t)].settled)
            f->active[f->active_count++] = t;
}

static qs_fixing_run plane_run(const fixer *f, int plane) {
    const qs_geometry *g = &f->folding.geometry;
    const int t = f->active[plane / g->local[2]], z = plane % g->local[2];
    const int64_t count = g->local[0] * g->local[1], first = count * (z + (int64_t)g->local[2] * t);
    return (qs_fixing_run){.count = count,
                           .dimensions = f->dimensions,
                           .rotation = &f->rotation,
                           .potential = &f->potential,
                           .gauge = f->gauge->links,
                           .blocks = f->folding.blocks + first,
                           .links = f->links + f->dimensions * first,
                           .inverse_p2 = f->inverse_p2 + QS_LANES * first,
                           .gradient = f->gradient + QS_LANES * count * plane,
                           .velocity = f->velocity + first,
                           .blended = f->blended + first,
                           .step = f->state[domain_of(f, t)].course.step,
                           .cut = f->gauge->open_time && g->origin[3] + t == g->global[3] - 1};
}

static void add_sums(qs_fixing_sums *total, const qs_fixing_sums *part) {
    total->functional += part->functional;
    total->gg += part->gg;
    total->gv += part->gv;
    total->gy += part->gy;
    total->gz += part->gz;
}

/* Adds this rank's part to f->sums. */
static void on_active_slices(fixer *f, qs_fixing_kernel *kernel) {
    const int depth = f->geometry->local[2], planes = depth * f->active_count;
#pragma omp parallel for
    for (int plane = 0; plane < planes; plane++) {
        const qs_fixing_run run = plane_run(f, plane);
        f->planes[plane] = (qs_fixing_sums){0};
        kernel(&run, &f->planes[plane]);
    }
    for (int plane = 0; plane < planes; plane++)
        add_sums(&f->sums[domain_of(f, f->active[plane / depth])], &f->planes[plane]);
}

/* Leaves g / p^2 in f->gradient. */
static void accelerate(fixer *f) {
    double complex *field = (double complex *)f->gradient;
    qs_fourier_transform_slices(f->fourier, QS_FOURIER_MINUS, QS_ALGEBRA_COMPONENTS,
                                f->active_count, field);
    on_active_slices(f, qs_fixing_divide_by_p2);
    qs_fourier_transform_slices(f->fourier, QS_FOURIER_PLUS, QS_ALGEBRA_COMPONENTS, f->active_count,
                                field);
}

static void measure(fixer *f, bool will_step, double tolerance, qs_fixing_result *result) {
    list_active_slices(f);
    memset(f->sums, 0, (size_t)f->domains * sizeof *f->sums);
    qs_padded_exchange(&f->rotation);
    on_active_slices(f, qs_fixing_find_potential);
    qs_padded_exchange(&f->potential);
    on_active_slices(f, qs_fixing_find_divergence);
    if (will_step)
        accelerate(f);
    qs_comm_sum(f->geometry->comm, (double *)f->sums, SUMS * f->domains);
    const double volume = (double)f->geometry->global_volume;
    result->theta = result->functional = 0;
    for (int d = 0; d < f->domains; d++) {
        domain_state *state = &f->state[d];
        if (!state->settled)
            state->sums = f->sums[d];
        state->theta = state->sums.gg * (2.0 / 3) * f->domains / volume;
        state->settled = state->theta <= tolerance;
        if (state->theta > result->theta || isnan(state->theta))
            result->theta = state->theta;
        result->functional += state->sums.functional / volume;
    }
}

/* A slice that has just settled is still listed, and stands still. */
static void improve(fixer *f) {
    for (int d = 0; d < f->domains; d++) {
        domain_state *state = &f->state[d];
        if (state->settled)
            state->course.step = (qs_fixing_step){0};
        else
            qs_fixing_choose_step(&state->course, &state->sums, state->theta);
    }
    on_active_slices(f, qs_fixing_take_step);
}

static void start(fixer *f) {
    const qs_geometry *g = f->geometry;
#pragma omp parallel for
    for (int64_t site = 0; site < g->volume; site++) {
        int x[4];
        qs_box_position(g->local, site, x);
        double p2 = 0;
        for (int mu = 0; mu < f->dimensions; mu++)
            p2 += 2 - 2 * cos(2 * M_PI * (g->origin[mu] + x[mu]) / g->global[mu]);
        f->inverse_p2[site] = p2 > 0 ? f->domains / (p2 * (double)g->global_volume) : 0;
    }
    list_active_slices(f);
    on_active_slices(f, qs_fixing_load);
}

static void finish(fixer *f) {
    for (int d = 0; d < f->domains; d++)
        f->state[d].settled = false;
    list_active_slices(f);
    on_active_slices(f, qs_fixing_transform_links);
}

static qs_status equip(fixer *f, qs_error *error) {
    const qs_geometry *g = f->geometry;
    const qs_geometry *blocks = &f->folding.geometry;
    QS_TRY(qs_folding_init(&f->folding, g, error));
    QS_TRY(qs_padded_init(&f->rotation, blocks, sizeof(qs_su3_lanes), error));
    QS_TRY(qs_padded_init(&f->potential, blocks, (size_t)f->dimensions * sizeof(qs_algebra_lanes),
                          error));
    QS_TRY(qs_fourier_create(g, f->dimensions, QS_ALGEBRA_COMPONENTS, &f->fourier, error));
    f->links = qs_allocate(f->dimensions * blocks->volume, sizeof *f->links);
    f->gradient = qs_allocate(g->volume, sizeof *f->gradient);
    f->velocity = qs_allocate(blocks->volume, sizeof *f->velocity);
    f->blended = qs_allocate(blocks->volume, sizeof *f->blended);
    f->inverse_p2 = qs_allocate(g->volume, sizeof *f->inverse_p2);
    f->active = qs_allocate(g->local[3], sizeof *f->active);
    f->planes = qs_allocate(g->local[2] * g->local[3], sizeof *f->planes);
    f->sums = qs_allocate(f->domains, sizeof *f->sums);
    f->state = qs_allocate(f->domains, sizeof *f->state);
    return qs_comm_allocated(g->comm,
                             f->links && f->gradient && f->velocity && f->blended &&
                                 f->inverse_p2 && f->active && f->planes && f->sums && f->state,
                             "gauge fixing", error);
}

static void release(fixer *f) {
    qs_padded_free(&f->rotation);
    qs_padded_free(&f->potential);
    qs_fourier_destroy(f->fourier);
    qs_folding_free(&f->folding);
    qs_release(f->links);
    qs_release(f->gradient);
    qs_release(f->velocity);
    qs_release(f->blended);
    qs_release(f->inverse_p2);
    qs_release(f->active);
    qs_release(f->planes);
    qs_release(f->sums);
    qs_release(f->state);
}

static qs_status iterate(fixer *f, double tolerance, int max_iterations, qs_fixing_result *result,
                         qs_error *error) {
    start(f);
    measure(f, max_iterations > 0, tolerance, result);
    while (result->theta > tolerance && result->iterations < max_iterations) {
        improve(f);
        result->iterations++;
        measure(f, result->iterations < max_iterations, tolerance, result);
    }
    if (isnan(result->theta))
        return QS_FAIL(error, QS_NOT_FINITE, "gauge fixing met a NaN");
    if (result->iterations > 0)
        finish(f);
    if (result->theta > tolerance)
        return QS_FAIL(error, QS_ITERATION_LIMIT,
                       "gauge fixing reached theta = %.2e, not %.2e, in %d iterations",
                       result->theta, tolerance, result->iterations);
    return QS_OK;
}

qs_status qs_gauge_fix(qs_gauge *gauge, qs_gauge_condition condition, double tolerance,
                       int max_iterations, qs_fixing_result *result, qs_error *error) {
    *result = (qs_fixing_result){0};
    if (condition == QS_FIX_NONE)
        return QS_OK;
    if (!(tolerance > 0) || max_iterations < 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "gauge fixing needs a positive tolerance and no negative iteration limit");
    const bool coulomb = condition == QS_FIX_COULOMB;
    fixer f = {.gauge = gauge,
               .geometry = &gauge->geometry,
               .dimensions = coulomb ? 3 : 4,
               .domains = coulomb ? gauge->geometry.global[3] : 1};
    qs_status status = equip(&f, error);
    if (status == QS_OK)
        status = iterate(&f, tolerance, max_iterations, result, error);
    release(&f);
    return status;
}

int64_t qs_gauge_fix_bytes(const qs_geometry *geometry) {
    const size_t padded = sizeof(qs_su3_lanes) + 4 * sizeof(qs_algebra_lanes);
    const size_t algebras =
        geometry->volume < geometry->global_volume ? 5 : 3; /* 2 to trade lines */
    const size_t site = 4 * sizeof(qs_su3) + algebras * sizeof(qs_algebra) + sizeof(double);
    return qs_folding_bytes(geometry, padded) + geometry->volume * (int64_t)site;
}

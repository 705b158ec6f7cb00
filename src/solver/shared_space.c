#include "src/solver/shared_space.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

static int width_of(const qs_shared_space *space) {
    return space->batch->op.format.width;
}

void qs_shared_space_free(qs_shared_space *space) {
    for (int j = 0; j <= QS_MAX_KEPT; j++)
        qs_release(space->directions[j]);
    for (int c = 0; c < QS_MAX_COLUMNS; c++)
        qs_small_space_free(&space->columns[c]);
    qs_sketcher_free(&space->sketcher);
    qs_release(space->source);
    qs_release(space->hops);
    qs_release(space->scratch);
    *space = (qs_shared_space){0};
}

int64_t qs_shared_space_bytes(const qs_job *job, int capacity, int width) {
    const bool shifts = qs_masses_are_shifts(job->action);
    const int64_t sketches = 4 + omp_get_max_threads() + (shifts ? 0 : capacity);
    const int64_t numbers = sketches * QS_SKETCH_LENGTH + (shifts ? 0 : 12 * job->geometry->volume);
    return capacity ? width * (qs_small_space_bytes(capacity) +
                               numbers * (int64_t)sizeof(double complex))
                    : 0;
}

static qs_status make_room(qs_shared_space *space, qs_error *error) {
    const qs_batch *batch = space->batch;
    const int length = width_of(space) * QS_SKETCH_LENGTH;
    space->source = qs_allocate(4 * length, sizeof *space->source);
    bool allocated = space->source;
    if (!qs_masses_are_shifts(batch->job.action)) {
        space->hops = qs_allocate(space->capacity * length, sizeof *space->hops);
        space->scratch = qs_algebra_field(&batch->algebra);
        allocated = allocated && space->hops && space->scratch;
    }
    for (int c = 0; c < width_of(space); c++)
        allocated = allocated && qs_small_space_init(&space->columns[c], space->capacity);
    QS_TRY(qs_comm_allocated(batch->comm, allocated, "the shared search space", error));
    space->residual = space->source + length;
    space->image = space->residual + length;
    space->direction = space->image + length;
    return qs_sketcher_init(&space->sketcher, &batch->layout, batch->op.format, error);
}

static void empty_columns(qs_shared_space *space) {
    for (int c = 0; c < width_of(space); c++)
        qs_small_space_start(&space->columns[c], space->source + c * QS_SKETCH_LENGTH);
}

qs_status qs_shared_space_start(qs_shared_space *space, qs_batch *batch, int capacity,
                                qs_error *error) {
    if (capacity != space->capacity ||
        (capacity && !space->hops != qs_masses_are_shifts(batch->job.action)))
        qs_shared_space_free(space);
    space->batch = batch;
    space->capacity = capacity;
    space->count = 0;
    if (capacity == 0)
        return QS_OK;
    if (!space->source)
        QS_TRY(make_room(space, error));
    space->twists = false;
    for (int i = 1; i < batch->job.mass_count; i++)
        space->twists |= batch->job.quarks[i].twisted_mass != batch->job.quarks[0].twisted_mass;
    qs_sketch(&space->sketcher, QS_DOUBLE, batch->b, space->source);
    empty_columns(space);
    return QS_OK;
}

float *qs_shared_space_next(qs_shared_space *space) {
    qs_algebra single = space->batch->algebra;
    single.format.precision = QS_SINGLE;
    if (!space->directions[space->count])
        space->directions[space->count] = qs_algebra_field(&single);
    return space->directions[space->count];
}

void qs_shared_space_note(qs_shared_space *space, const double *r) {
    qs_sketch(&space->sketcher, QS_DOUBLE, r, space->residual);
}

/* Adds `image`, and `direction` unless it is NULL, as the columns' j-th direction. */
static void add_to_columns(qs_shared_space *space, int j, const double complex *direction) {
#pragma omp parallel for if (width_of(space) > 1)
    for (int c = 0; c < width_of(space); c++)
        qs_small_space_add(&space->columns[c], space->scales[j][c],
                           direction ? direction + c * QS_SKETCH_LENGTH : NULL,
                           space->image + c * QS_SKETCH_LENGTH, space->twists);
}

/* out = in + sign (the sketch of (D + H/2) z_j), for the quark that the batch's operator has. */
static void add_site_part(qs_shared_space *space, int j, double complex *out,
                          const double complex *in, double sign) {
    const qs_batch *batch = space->batch;
    qs_field_widen(batch->op.format, batch->algebra.sites, space->scratch, NULL,
                   space->directions[j], space->scales[j]);
    for (int parity = 0; parity < 2; parity++) {
        void *part = qs_operator_part(&batch->op, space->scratch, parity);
        qs_operator_hop(&batch->op, parity,
                        (qs_hop_task){.out = part,
                                      .x = part,
                                      .x_factor = batch->op.diagonal,
                                      .clover = batch->op.clover,
                                      .clover_factor = 1});
    }
    qs_sketch(&space->sketcher, QS_DOUBLE, space->scratch, space->direction);
    for (int i = 0; i < width_of(space) * QS_SKETCH_LENGTH; i++)
        out[i] = in[i] + sign * space->direction[i];
}

void qs_shared_space_keep(qs_shared_space *space, const double *scales, const double *r) {
    const int j = space->count++, length = width_of(space) * QS_SKETCH_LENGTH;
    space->makers[j] = space->batch->op.quark;
    memcpy(space->scales[j], scales, (size_t)width_of(space) * sizeof *scales);
    memcpy(space->image, space->residual, (size_t)length * sizeof *space->image);
    qs_shared_space_note(space, r);
    for (int i = 0; i < length; i++)
        space->image[i] -= space->residual[i];
    if (space->hops) {
        add_site_part(space, j, space->hops + j * length, space->image, -1);
        return;
    }
    qs_sketch(&space->sketcher, QS_SINGLE, space->directions[j], space->direction);
    add_to_columns(space, j, space->direction);
}

void qs_shared_space_disown(qs_shared_space *space, int first, int column) {
    for (int j = first; j < space->count; j++) {
        space->scales[j][column] = 0;
        qs_small_space_clear_direction(&space->columns[column], j);
    }
}

/* The columns of a batch behave alike, so two speak for all. */
double qs_shared_space_forecast(const qs_shared_space *space, qs_quark quark) {
    double complex y[QS_MAX_KEPT];
    double worst = 0;
    for (int c = 0, asked = 0; c < width_of(space) && asked < 2; c++) {
        asked += space->columns[c].rank > 0;
        worst = fmax(worst, qs_small_space_fit(&space->columns[c], space->makers, quark, y));
    }
    return worst;
}

static void remake_images(qs_shared_space *space, qs_quark quark) {
    qs_operator_set_quark(&space->batch->op, space->batch->dirac, quark);
    empty_columns(space);
    for (int j = 0; j < space->count; j++) {
        add_site_part(space, j, space->image, space->hops + j * width_of(space) * QS_SKETCH_LENGTH,
                      1);
        add_to_columns(space, j, NULL);
    }
}

void qs_shared_space_solve(qs_shared_space *space, qs_quark quark, double *x) {
    if (space->hops)
        remake_images(space, quark);
    const int width = width_of(space), kept = space->count;
    double complex factors[QS_MAX_KEPT * QS_MAX_COLUMNS];
#pragma omp parallel for if (width > 1)
    for (int c = 0; c < width; c++) {
        double complex y[QS_MAX_KEPT];
        qs_small_space_fit(&space->columns[c], space->makers, quark, y);
        for (int j = 0; j < kept; j++)
            factors[j * width + c] = y[j] != 0 ? y[j] * space->scales[j][c] : 0;
    }
    qs_comm_broadcast(space->batch->comm, factors, (size_t)(kept * width) * sizeof *factors, 0);
    qs_algebra_combine_narrow(&space->batch->algebra, kept, space->directions, factors, x);
}

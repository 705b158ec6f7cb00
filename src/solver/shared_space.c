#include "src/solver/shared_space.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

enum { WORKING_SKETCHES = 5 };

static int width_of(const qs_shared_space *space) {
    return space->batch->op.format.width;
}

static int sketch_length(const qs_shared_space *space) {
    return width_of(space) * QS_SKETCH_LENGTH;
}

/* Free it with qs_algebra_free. */
static qs_algebra stored_algebra(const qs_shared_space *space, qs_precision precision) {
    const qs_batch *batch = space->batch;
    return qs_algebra_for(batch->comm,
                          (qs_format){batch->op.format.isa, precision, width_of(space)},
                          qs_layout_sites(&batch->layout, space->hops ? 2 : 1));
}

void qs_shared_space_free(qs_shared_space *space) {
    for (int j = 0; j < QS_MAX_KEPT; j++)
        qs_release(space->directions[j]);
    for (int c = 0; c < QS_MAX_COLUMNS; c++)
        qs_small_space_free(&space->columns[c]);
    for (int i = 0; i < QS_MOST_FORMED; i++)
        qs_release(space->solutions[i].x);
    qs_sketcher_free(&space->r_sketcher);
    qs_sketcher_free(&space->x_sketcher);
    qs_release(space->source);
    qs_release(space->hops);
    qs_release(space->scratch);
    *space = (qs_shared_space){0};
}

int64_t qs_shared_space_bytes(const qs_job *job, int capacity, int width) {
    if (capacity == 0)
        return 0;
    const bool shifts = qs_masses_are_shifts(job->action);
    const int64_t field = (int64_t)sizeof(qs_spinor) * width;
    const int64_t inverse = qs_job_site_term(job) == QS_NO_SITE_TERM ? 0 : 4 * QS_CLOVER_REALS;
    const int64_t site =
        shifts ? capacity * field / 4 + (qs_formed_at_once(capacity) - 1) * field + inverse
               : capacity * field / 2 + field;
    const int64_t sketches = WORKING_SKETCHES + 2 * omp_get_max_threads() + (shifts ? 0 : capacity);
    return site * job->geometry->volume +
           width * (qs_small_space_bytes(capacity) +
                    sketches * QS_SKETCH_LENGTH * (int64_t)sizeof(double complex));
}

static qs_status make_room(qs_shared_space *space, qs_error *error) {
    const qs_batch *batch = space->batch;
    const int length = sketch_length(space);
    space->source = qs_allocate(WORKING_SKETCHES * length, sizeof *space->source);
    bool allocated = space->source;
    if (!qs_masses_are_shifts(batch->job.action)) {
        space->hops = qs_allocate(space->capacity * length, sizeof *space->hops);
        space->scratch = qs_algebra_field(&batch->algebra);
        allocated = allocated && space->hops && space->scratch;
    } else if (batch->op.term != QS_NO_SITE_TERM) {
        space->scratch = qs_allocate(batch->layout.sites[QS_ODD], QS_CLOVER_REALS * sizeof(double));
        allocated = allocated && space->scratch;
    }
    for (int c = 0; c < width_of(space); c++)
        allocated = allocated && qs_small_space_init(&space->columns[c], space->capacity);
    QS_TRY(qs_comm_allocated(batch->comm, allocated, "the shared search space", error));
    space->solution = space->source + length;
    space->residual = space->solution + length;
    space->new_solution = space->residual + length;
    space->new_residual = space->new_solution + length;
    const int threads = batch->slices.threads;
    QS_TRY(qs_sketcher_init(&space->r_sketcher, &batch->layout, batch->op.format, threads, error));
    return qs_sketcher_init(&space->x_sketcher, &batch->layout, batch->op.format, threads, error);
}

static void empty_columns(qs_shared_space *space) {
    for (int c = 0; c < width_of(space); c++)
        qs_small_space_start(&space->columns[c], space->source + c * QS_SKETCH_LENGTH);
}

qs_status qs_shared_space_start(qs_shared_space *space, qs_batch *batch, int capacity,
                                qs_error *error) {
    if (capacity != space->capacity)
        qs_shared_space_free(space);
    space->batch = batch;
    space->capacity = capacity;
    space->count = space->formed = space->taken = 0;
    if (capacity == 0)
        return QS_OK;
    if (!space->source)
        QS_TRY(make_room(space, error));
    space->twists = false;
    for (int i = 1; i < batch->job.mass_count; i++)
        space->twists |= batch->job.quarks[i].twisted_mass != batch->job.quarks[0].twisted_mass;
    qs_sketch(&space->x_sketcher, batch->b, space->source);
    empty_columns(space);
    return QS_OK;
}

/* Adds `image`, and `direction` unless it is NULL, as the columns' j-th direction. */
static void add_to_columns(qs_shared_space *space, int j, const double complex *direction,
                           const double complex *image) {
#pragma omp parallel for if (width_of(space) > 1)
    for (int c = 0; c < width_of(space); c++)
        qs_small_space_add(&space->columns[c], direction ? direction + c * QS_SKETCH_LENGTH : NULL,
                           space->scales[j][c] != 0 ? image + c * QS_SKETCH_LENGTH : NULL,
                           space->twists);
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
    qs_sketch(&space->x_sketcher, space->scratch, out);
    for (int i = 0; i < sketch_length(space); i++)
        out[i] = in[i] + sign * out[i];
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
        add_site_part(space, j, space->new_residual, space->hops + j * sketch_length(space), 1);
        add_to_columns(space, j, NULL, space->new_residual);
    }
}

/* Sets y, and from it the factors of the stored directions. */
static void fit(qs_shared_space *space, qs_space_solution *solution, double complex *factors) {
    const qs_quark quark = space->batch->job.quarks[solution->mass];
    const int width = width_of(space);
    if (space->hops)
        remake_images(space, quark);
    solution->directions = space->count;
#pragma omp parallel for if (width > 1)
    for (int c = 0; c < width; c++)
        qs_small_space_fit(&space->columns[c], space->makers, quark, solution->y[c]);
    qs_comm_broadcast(space->batch->comm, solution->y, sizeof solution->y, 0);
    for (int j = 0; j < space->count; j++)
        for (int c = 0; c < width; c++)
            factors[j * width + c] =
                solution->y[c][j] != 0 ? solution->y[c][j] * space->scales[j][c] : 0;
}

qs_status qs_shared_space_form(qs_shared_space *space, int count, const int *masses,
                               qs_error *error) {
    double complex factors[QS_MOST_FORMED * QS_MAX_KEPT * QS_MAX_COLUMNS];
    void *fields[QS_MOST_FORMED] = {space->batch->x};
    for (int i = 0; i < count; i++) {
        qs_space_solution *solution = &space->solutions[i];
        if (i > 0 && !solution->x && !(solution->x = qs_algebra_field(&space->batch->algebra)))
            return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the solutions");
        fields[i] = i > 0 ? solution->x : fields[0];
        solution->mass = masses[i];
        fit(space, solution, factors + i * space->count * width_of(space));
    }
    qs_algebra algebra = stored_algebra(space, QS_DOUBLE);
    qs_algebra_combine_narrow(&algebra, space->count, space->directions, count, fields, factors);
    qs_algebra_free(&algebra);
    space->formed = count;
    space->taken = 0;
    return QS_OK;
}

void qs_shared_space_take(qs_shared_space *space) {
    qs_batch *batch = space->batch;
    qs_space_solution *solution = &space->solutions[space->taken++];
    if (solution->x) {
        double *spare = batch->x;
        batch->x = solution->x;
        solution->x = spare;
    }
    qs_operator_set_quark(&batch->op, batch->dirac, batch->job.quarks[solution->mass]);
    if (!space->hops)
        qs_operator_solve_odd(&batch->op, batch->dirac, batch->x, qs_batch_source(batch),
                              space->scratch);
}

/* The start is Z y and not the batch's x, whose odd sites differ. So that difference becomes a part
 * of the first direction, and the mass's final solution lies in the space. */
void qs_shared_space_note_start(qs_shared_space *space, bool from_zero) {
    const qs_space_solution *start = &space->solutions[from_zero ? 0 : space->taken - 1];
#pragma omp parallel for if (width_of(space) > 1)
    for (int c = 0; c < width_of(space); c++)
        qs_small_space_combine(&space->columns[c], space->makers, space->batch->op.quark,
                               from_zero ? 0 : start->directions, start->y[c],
                               space->solution + c * QS_SKETCH_LENGTH,
                               space->residual + c * QS_SKETCH_LENGTH);
}

qs_status qs_shared_space_store(qs_shared_space *space, const float *z, const double *scales,
                                qs_error *error) {
    const qs_algebra algebra = stored_algebra(space, QS_SINGLE);
    void **direction = &space->directions[space->count];
    if (!*direction && !(*direction = qs_algebra_field(&algebra)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the search directions");
    const size_t bytes = qs_site_bytes(algebra.format);
#pragma omp parallel
    for (int stretch = 0; stretch < algebra.sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(algebra.sites, stretch);
        const size_t skipped = (size_t)own.first * bytes;
        memcpy((char *)*direction + skipped, (const char *)z + skipped, (size_t)own.count * bytes);
    }
    memcpy(space->scales[space->count], scales, (size_t)width_of(space) * sizeof *scales);
    return QS_OK;
}

/* In the columns that moved, `last` takes the value `now`, and `now` becomes sign times the change.
 */
static void take_change(const qs_shared_space *space, const double *scales, double complex *last,
                        double complex *now, double sign) {
    for (int i = 0; i < sketch_length(space); i++) {
        const double complex change = now[i] - last[i];
        if (scales[i / QS_SKETCH_LENGTH] != 0)
            last[i] = now[i];
        now[i] = sign * change;
    }
}

void qs_shared_space_keep(qs_shared_space *space) {
    const int j = space->count++;
    double complex *direction = space->new_solution, *image = space->new_residual;
    space->makers[j] = space->batch->op.quark;
    qs_sketcher_finish(&space->x_sketcher, direction);
    qs_sketcher_finish(&space->r_sketcher, image);
    take_change(space, space->scales[j], space->solution, direction, 1);
    take_change(space, space->scales[j], space->residual, image, -1);
    if (space->hops)
        add_site_part(space, j, space->hops + j * sketch_length(space), image, -1);
    else
        add_to_columns(space, j, direction, image);
}

void qs_shared_space_disown(qs_shared_space *space, int first, int column) {
    for (int j = first; j < space->count; j++) {
        space->scales[j][column] = 0;
        qs_small_space_clear_direction(&space->columns[column], j);
    }
}

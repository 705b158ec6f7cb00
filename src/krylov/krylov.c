/* The solver's memory, and what a caller may say about the recycle space. */
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "src/krylov/blas.h"
#include "src/krylov/options.h"
#include "src/krylov/state.h"

/* All small matrices of a column lie in one block, which starts at small.g. */
static bool create_column(qs_column *column, int64_t stride) {
    const int64_t square = stride * stride;
    double complex *block =
        qs_allocate((3 + QS_WORK_MATRICES) * square + 7 * stride, sizeof *block);
    if (!block)
        return false;
    double complex *rows = block + (3 + QS_WORK_MATRICES) * square;
    column->small = (qs_least_squares){.stride = stride,
                                       .g = block,
                                       .r = block + square,
                                       .rhs = rows,
                                       .weights = (double *)(rows + 6 * stride),
                                       .y = rows + 5 * stride,
                                       .cosines = rows + stride,
                                       .sines = rows + 2 * stride};
    column->overlaps = block + 2 * square;
    column->work = block + 3 * square;
    column->coefficients = rows + 3 * stride;
    column->correction = rows + 4 * stride;
    return true;
}

/* V, Z, C, Z_U and U share one array, which starts at v. */
static int basis_length(const qs_krylov_settings *settings) {
    return 2 * settings->restart + 1 + 3 * settings->recycle;
}

static bool create_basis(qs_krylov *krylov) {
    const qs_krylov_settings *settings = &krylov->settings;
    krylov->v = qs_allocate(basis_length(settings), sizeof *krylov->v);
    if (!krylov->v)
        return false;
    krylov->z = krylov->v + settings->restart + 1;
    krylov->recycled.c = krylov->z + settings->restart;
    krylov->recycled.z = krylov->recycled.c + settings->recycle;
    krylov->recycled.u = krylov->recycled.z + settings->recycle;
    return true;
}

static void release_tables(qs_krylov *krylov) {
    qs_release(krylov->waiting);
    qs_release(krylov->inputs);
    qs_release(krylov->outputs);
    qs_release(krylov->products);
    qs_release(krylov->factors);
    qs_release(krylov->updates);
    qs_release(krylov->norms2);
}

static bool create_tables(qs_krylov *krylov, int shift_count) {
    const int64_t width = krylov->space.width, inputs = 2 * (int64_t)krylov->stride + 2;
    const int64_t outputs = (int64_t)krylov->stride + krylov->settings.recycle + shift_count;
    krylov->waiting = qs_allocate(shift_count, sizeof *krylov->waiting);
    krylov->inputs = qs_allocate(inputs, sizeof *krylov->inputs);
    krylov->outputs = qs_allocate(outputs, sizeof *krylov->outputs);
    krylov->products = qs_allocate(inputs * outputs * width, sizeof *krylov->products);
    krylov->factors = qs_allocate(inputs * outputs * width, sizeof *krylov->factors);
    krylov->updates = qs_allocate(width * shift_count * krylov->stride, sizeof *krylov->updates);
    krylov->norms2 = qs_allocate(outputs * width, sizeof *krylov->norms2);
    return krylov->waiting && krylov->inputs && krylov->outputs && krylov->products &&
           krylov->factors && krylov->updates && krylov->norms2;
}

qs_status qs_krylov_reserve(qs_krylov *krylov, int shift_count) {
    if (shift_count <= krylov->capacity)
        return QS_OK;
    qs_krylov grown = *krylov;
    grown.systems = qs_allocate(shift_count, sizeof *grown.systems);
    if (!create_tables(&grown, shift_count) || !grown.systems) {
        release_tables(&grown);
        qs_release(grown.systems);
        return QS_FAIL(krylov->error, QS_OUT_OF_MEMORY, "out of memory for %d shifts", shift_count);
    }
    for (int l = 0; l < krylov->capacity; l++)
        grown.systems[l].storage = krylov->systems[l].storage;
    grown.capacity = shift_count;
    release_tables(krylov);
    qs_release(krylov->systems);
    *krylov = grown;
    return QS_OK;
}

qs_status qs_krylov_create(const qs_space *space, const qs_krylov_settings *settings,
                           qs_krylov **krylov, qs_error *error) {
    *krylov = NULL;
    if (space->width < 1 || space->width > QS_MAX_WIDTH)
        return QS_FAIL(error, QS_BAD_INPUT, "a batch of %d columns; it must have from 1 to %d",
                       space->width, QS_MAX_WIDTH);
    if (settings->restart < 1 || settings->restart > QS_MAX_RESTART || settings->recycle < 0 ||
        settings->recycle > QS_MAX_RESTART)
        return QS_FAIL(error, QS_BAD_INPUT, "restart %d or recycle %d is out of range",
                       settings->restart, settings->recycle);
    if (settings->recycle > 0 || settings->project)
        QS_TRY(qs_blas_prepare(error));
    qs_krylov *made = calloc(1, sizeof *made);
    if (!made)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the Krylov solver");
    made->space = *space;
    made->settings = *settings;
    made->stride = settings->restart + settings->recycle + 1;
    bool whole = create_basis(made);
    for (int c = 0; c < space->width && whole; c++)
        whole = create_column(&made->columns[c], made->stride);
    /* Room for the usual number of shifts now, when ranks can still agree on a failure. */
    if (!whole || qs_krylov_reserve(made, 32) != QS_OK) {
        qs_krylov_destroy(made);
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for restart %d and recycle %d",
                       settings->restart, settings->recycle);
    }
    *krylov = made;
    return QS_OK;
}

void qs_krylov_destroy(qs_krylov *krylov) {
    if (!krylov)
        return;
    const qs_space *space = &krylov->space;
    for (int i = 0; krylov->v && i < basis_length(&krylov->settings); i++)
        if (krylov->v[i])
            space->destroy(space->context, krylov->v[i]);
    for (int l = 0; l < krylov->capacity; l++)
        if (krylov->systems[l].storage)
            space->destroy(space->context, krylov->systems[l].storage);
    for (int c = 0; c < space->width; c++)
        qs_release(krylov->columns[c].small.g);
    release_tables(krylov);
    qs_release(krylov->systems);
    qs_release(krylov->v);
    free(krylov);
}

int64_t qs_krylov_vector_count(const qs_krylov_settings *settings, int shift_count,
                               bool preconditioned) {
    const int64_t m = settings->restart, k = settings->recycle;
    return m + 1 + 2 * k + (preconditioned ? m + k : 0) + (settings->project ? shift_count : 1);
}

void qs_krylov_operator_changed(qs_krylov *krylov, bool related) {
    if (krylov->recycled.change != QS_UNRELATED)
        krylov->recycled.change = related ? QS_RELATED : QS_UNRELATED;
}

void qs_krylov_forget(qs_krylov *krylov) {
    krylov->recycled.count = 0;
    for (int c = 0; c < krylov->space.width; c++)
        krylov->columns[c].rank = 0;
}

int qs_krylov_recycled(const qs_krylov *krylov) {
    return krylov->recycled.count;
}

#include "src/solver/batch.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/solver/resolution.h"

qs_status qs_batch_init(qs_batch *batch, const qs_dirac *dirac, int width, qs_site_term term,
                        qs_error *error) {
    qs_geometry geometry = dirac->layout.geometry;
    qs_comm *comm;
    QS_TRY(qs_comm_duplicate(geometry.comm, &comm, error));
    geometry.comm = comm;
    const qs_format format = {dirac->isa, QS_DOUBLE, width};
    *batch = (qs_batch){
        .comm = comm, .algebra = qs_algebra_for(comm, format, qs_layout_sites(&dirac->layout, 2))};
    QS_TRY(qs_layout_init(&batch->layout, &geometry, error));
    QS_TRY(qs_operator_init(&batch->op, &batch->layout, format, term, &batch->hops, error));
    QS_TRY(qs_slices_init(&batch->slices, &batch->layout, width, error));
    batch->b = qs_algebra_field(&batch->algebra);
    batch->x = qs_algebra_field(&batch->algebra);
    if (!batch->b || !batch->x)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the solver's fields");
    batch->b_used = qs_allocate(geometry.volume, sizeof *batch->b_used);
    return qs_comm_allocated(comm, batch->b_used, "the solver", error);
}

void qs_batch_free(qs_batch *batch) {
    qs_release(batch->b);
    qs_release(batch->x);
    qs_release(batch->b_used);
    qs_release(batch->slice_residuals);
    qs_slices_free(&batch->slices);
    qs_algebra_free(&batch->algebra);
    qs_operator_free(&batch->op);
    qs_layout_free(&batch->layout);
    qs_comm_destroy(batch->comm);
    *batch = (qs_batch){0};
}

qs_status qs_batch_begin(qs_batch *batch, qs_error *error) {
    qs_operator_load(&batch->op, batch->dirac);
    qs_release(batch->slice_residuals);
    batch->slice_residuals =
        qs_allocate((int64_t)batch->job.mass_count * batch->slices.count, sizeof(double));
    return qs_comm_allocated(batch->comm, batch->slice_residuals, "the solver", error);
}

/* The power of two that brings the largest entry near 1, so that no square leaves the range. */
static double unit_scale(const qs_geometry *geometry, const qs_spinor *source) {
    const double *reals = (const double *)source;
    double largest = 0;
#pragma omp parallel for simd reduction(max : largest)
    for (int64_t i = 0; i < geometry->volume * QS_SPINOR_REALS; i++)
        largest = fabs(reals[i]) > largest ? fabs(reals[i]) : largest;
    qs_comm_max(geometry->comm, &largest, 1);
    return isnormal(largest) ? ldexp(1, -ilogb(largest)) : 1;
}

static bool touches_open_end(const qs_batch *batch) {
    const int64_t reals = (int64_t)batch->op.format.width * QS_SPINOR_REALS;
    bool touches = false;
    for (int64_t site = 0; site < batch->layout.geometry.volume; site++)
        if (qs_distance_from_end(batch->dirac, site) == 0)
            for (int64_t i = 0; i < reals; i++)
                touches |= batch->b[site * reals + i] != 0;
    return qs_comm_any(batch->algebra.comm, touches);
}

/* Their norms, and the slice on which each is largest. */
static void measure_sources(qs_batch *batch) {
    const int width = batch->op.format.width;
    const double *norms = batch->slices.x;
    qs_slices_measure(&batch->slices, batch->b, batch->b_norms);
    for (int c = 0; c < width; c++) {
        int largest = 0;
        for (int t = 1; t < batch->slices.count; t++)
            largest = norms[t * width + c] > norms[largest * width + c] ? t : largest;
        batch->source_times[c] = largest;
    }
}

/* Sites that no source uses are never written, and so take no memory. */
static void clear_sources(qs_batch *batch) {
    const size_t bytes = qs_site_bytes(batch->op.format);
#pragma omp parallel for
    for (int64_t site = 0; site < batch->layout.geometry.volume; site++) {
        if (batch->b_used[site])
            memset((char *)batch->b + (size_t)site * bytes, 0, bytes);
        batch->b_used[site] = false;
    }
}

qs_status qs_batch_fetch(qs_batch *batch, int first_column, qs_error *error) {
    const int width = batch->op.format.width, left = batch->job.columns - first_column;
    batch->first_column = first_column;
    batch->columns = left < width ? left : width;
    clear_sources(batch);
    for (int c = 0; c < width; c++) {
        const qs_spinor *source =
            c < left ? batch->stream->source(batch->stream->user, first_column + c) : NULL;
        batch->scales[c] = source ? unit_scale(&batch->layout.geometry, source) : 1;
        if (source)
            qs_field_import_sparse(&batch->layout, width, batch->b, c, source, batch->scales[c],
                                   batch->b_used);
    }
    measure_sources(batch);
    if (batch->dirac->open_time && touches_open_end(batch))
        return QS_FAIL(
            error, QS_BAD_INPUT,
            "a source is not zero on an end slice of an open field, whose quarks live on "
            "t = 1 to %d",
            batch->layout.geometry.global[3] - 2);
    return QS_OK;
}

double qs_largest_residual(const qs_batch *batch, const qs_correction *correction) {
    double largest = 0;
    for (int c = 0; c < batch->op.format.width; c++)
        largest = fmax(largest, correction->residuals[c]);
    return largest;
}

int qs_batch_monitor(const qs_batch *batch, int mass, int64_t iterations, double residual) {
    const qs_options *options = batch->options;
    return options->monitor && options->monitor(options->monitor_user, mass, iterations, residual);
}

static void record(qs_mass_report *report, const qs_krylov_result *result, double tolerance) {
    report->columns++;
    report->iterations += result->iterations;
    if (result->residual > report->residual || isnan(result->residual))
        report->residual = result->residual;
    if (report->status != QS_OK || result->residual <= tolerance)
        return;
    report->status = !isfinite(result->residual) ? QS_NOT_FINITE
                     : result->status != QS_OK   ? result->status
                                                 : QS_STAGNATED;
}

static void record_slices(qs_batch *batch, int mass, int c) {
    double *worst = batch->slice_residuals + (int64_t)mass * batch->slices.count;
    double residuals[QS_MAX_EXTENT];
    for (int t = 0; t < batch->slices.count; t++) {
        residuals[t] = qs_slice_residual(&batch->slices, t, c);
        worst[t] = fmax(worst[t], residuals[t]);
    }
    qs_mass_report *report = &batch->reports[mass];
    report->unresolved_from = qs_unresolved_from(report->unresolved_from, batch->options,
                                                 batch->dirac, batch->source_times[c], residuals);
}

qs_status qs_batch_deliver(qs_batch *batch, int mass, const qs_krylov_result *results,
                           double seconds, qs_error *error) {
    const qs_column_stream *stream = batch->stream;
    batch->reports[mass].seconds += seconds;
    qs_spinor *targets[QS_MAX_COLUMNS];
    for (int c = 0; c < batch->columns; c++)
        targets[c] = stream->solution(stream->user, mass, batch->first_column + c);
    qs_field_export(&batch->layout, batch->op.format.width, batch->x, batch->columns, targets,
                    batch->scales);
    for (int c = 0; c < batch->columns; c++) {
        const int column = batch->first_column + c;
        record(&batch->reports[mass], &results[c], batch->options->tolerance);
        record_slices(batch, mass, c);
        if (stream->delivered)
            QS_TRY(stream->delivered(stream->user, mass, column, error));
    }
    return QS_OK;
}

/* The columns go one at a time, as the solver's own workspace may fill most of the memory. */
#include "src/solver/recheck.h"

#include "lattice/core/status.h"
#include "src/solver/true_residual.h"

static qs_status judge_columns(qs_batch *batch, qs_error *error) {
    const qs_column_stream *stream = batch->stream;
    QS_TRY(qs_batch_begin(batch, error));
    for (int column = 0; column < batch->job.columns; column++) {
        QS_TRY(qs_batch_fetch(batch, column, error));
        qs_field_import(&batch->layout, 1, batch->x, 0, stream->solution(stream->user, 0, column),
                        batch->scales[0]);
        qs_krylov_result result = {.status = QS_OK};
        qs_true_residual(batch, 0, (qs_residual_extras){0}, &result.residual);
        QS_TRY(qs_batch_deliver(batch, 0, &result, 0, error));
    }
    return QS_OK;
}

qs_status qs_recheck(const qs_options *options, const qs_dirac *dirac, qs_quark quark, int columns,
                     const qs_column_stream *stream, qs_mass_report *report, qs_error *error) {
    const qs_job job = {&dirac->layout.geometry, &dirac->action, 1, &quark, columns};
    *report = (qs_mass_report){.status = QS_OK};
    qs_batch batch = {0};
    qs_status status = qs_batch_init(&batch, dirac, 1, qs_job_site_term(&job), error);
    if (status == QS_OK) {
        batch.options = options;
        batch.dirac = dirac;
        batch.job = job;
        batch.stream = stream;
        batch.reports = report;
        status = judge_columns(&batch, error);
    }
    qs_batch_free(&batch);
    return status;
}

/* Two fields are b and x. Two more cover the operator's buffers and the layout's tables. */
int64_t qs_recheck_bytes(const qs_job *job) {
    const bool own_term = qs_job_site_term(job) == QS_QUARK_SITE_TERM;
    const size_t site = 4 * sizeof(qs_spinor) + own_term * QS_CLOVER_REALS * sizeof(double);
    return (int64_t)site * job->geometry->volume;
}

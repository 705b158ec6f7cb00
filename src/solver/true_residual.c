#include "src/solver/true_residual.h"

typedef struct reading {
    const qs_batch *batch;
    qs_residual_extras extras;
} reading;

static int64_t first_real(const qs_batch *batch, qs_range sites) {
    return sites.first * batch->op.format.width * QS_SPINOR_REALS;
}

static void copy_sites(const reading *now, qs_range sites, const double *r) {
    const qs_format format = now->batch->op.format;
    const qs_residual_copy *copy = now->extras.copy;
    qs_format_kernels(format)->narrow(copy->field + first_real(now->batch, sites), r, copy->scales,
                                      qs_groups(format), 0, sites.count);
}

static void measure_sites(void *user, qs_range sites, double *r) {
    const reading *now = user;
    const double *x = now->batch->x + first_real(now->batch, sites);
    qs_slices_add(&now->batch->slices, sites, r, x);
    if (now->extras.copy)
        copy_sites(now, sites, r);
    if (now->extras.r_sketcher)
        qs_sketcher_add(now->extras.r_sketcher, sites, r);
    if (now->extras.x_sketcher)
        qs_sketcher_add(now->extras.x_sketcher, sites, x);
}

static void copy_open_sites(void *user, qs_range sites, double *r) {
    const reading *now = user;
    qs_slices_mask(&now->batch->slices, sites, r);
    copy_sites(now, sites, r);
}

static void read_residual(qs_batch *batch, int mass, qs_residual_extras extras,
                          qs_site_reading *read) {
    const qs_phase phase = qs_timers_switch(batch->timers, QS_PHASE_OPERATOR);
    reading now = {batch, extras};
    qs_operator_set_quark(&batch->op, batch->dirac, batch->job.quarks[mass]);
    qs_operator_read_residual(&batch->op, qs_batch_source(batch), batch->x,
                              &(qs_site_reader){read, &now, batch->slices.threads});
    qs_timers_switch(batch->timers, phase);
}

void qs_true_residual(qs_batch *batch, int mass, qs_residual_extras extras, double *residuals) {
    read_residual(batch, mass, extras, measure_sites);
    qs_slices_finish(&batch->slices, residuals);
    for (int c = 0; c < batch->op.format.width; c++)
        if (residuals[c] != 0)
            residuals[c] /= batch->b_norms[c];
}

void qs_copy_open_residual(qs_batch *batch, int mass, const qs_residual_copy *copy) {
    read_residual(batch, mass, (qs_residual_extras){.copy = copy}, copy_open_sites);
}

#include "src/precond/sap.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/precond/blocks.h"

/* Passes over both colours of blocks, and even-odd sweeps inside a block at each visit. */
enum { CYCLES = 4, SWEEPS = 2 };

typedef struct sap {
    qs_precond base;
    const qs_operator *op;
    qs_blocks blocks;
} sap;

static void clear(const qs_operator *op, void *field) {
    const size_t site_bytes = qs_site_bytes(op->format);
#pragma omp parallel
    {
        const qs_range own = qs_thread_range(op->layout->sites[QS_EVEN]);
        memset((char *)field + (size_t)own.first * site_bytes, 0, (size_t)own.count * site_bytes);
    }
}

static void relax_block(const sap *self, const qs_hop_task tasks[2], int64_t block) {
    const qs_kernels *kernels = qs_format_kernels(self->op->format);
    const size_t site_bytes = qs_site_bytes(self->op->format);
    for (int half_sweep = 0; half_sweep < 2 * SWEEPS; half_sweep++) {
        const int p = half_sweep % 2 ? QS_EVEN : QS_ODD;
        const int32_t *sites = qs_block_sites(&self->blocks, p, block);
        for (int i = 0; i < qs_block_size(&self->blocks, p, block); i++)
            kernels->hop_site(&tasks[p], sites[i], QS_ALL_DIRECTIONS,
                              (char *)tasks[p].out + (size_t)sites[i] * site_bytes);
    }
}

/* S^-1 b is the even part of the solution of (D / a) x = (b, 0). */
static qs_status apply(qs_precond *base, void *out, const void *in) {
    const sap *self = (sap *)base;
    const qs_operator *op = self->op;
    void *const x[2] = {out, op->odd};
    qs_hop_task tasks[2];
    for (int p = 0; p < 2; p++) { /* x_p = N (b_p + k H x) */
        clear(op, x[p]);
        tasks[p] = qs_operator_task(op, p,
                                    (qs_hop_task){.out = x[p],
                                                  .in = x[1 - p],
                                                  .hop = qs_operator_kappa(op),
                                                  .y = p == QS_EVEN ? in : NULL,
                                                  .y_factor = 1,
                                                  .inverse = op->inverse});
    }
    const int64_t *counts = self->blocks.coarse.sites;
    for (int half_cycle = 0; half_cycle < 2 * CYCLES; half_cycle++) {
        const int colour = half_cycle % 2;
        for (int p = 0; p < 2; p++)
            qs_operator_exchange(op, p, x[1 - p]);
#pragma omp parallel for
        for (int64_t block = 0; block < counts[colour]; block++)
            relax_block(self, tasks, colour * counts[QS_EVEN] + block);
    }
    qs_operator_count(op, 2 * CYCLES * SWEEPS);
    return QS_OK;
}

static void destroy(qs_precond *base) {
    qs_blocks_free(&((sap *)base)->blocks);
    free(base);
}

qs_status qs_sap_create(const qs_precond_host *host, qs_precond **made, qs_error *error) {
    const qs_layout *layout = host->single.layout;
    sap *self = calloc(1, sizeof *self);
    if (self)
        *self = (sap){.base = {.apply = apply, .destroy = destroy}, .op = &host->single};
    *made = (qs_precond *)self;
    QS_TRY(qs_comm_allocated(layout->geometry.comm, self, "the Schwarz preconditioner", error));
    return qs_blocks_init(&self->blocks, layout, &host->dirac->action, error);
}

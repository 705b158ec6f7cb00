#include "src/sweep/workspace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/sweep/slots.h"

enum { CHANNELS = QS_LOCAL_CURRENTS + QS_CONSERVED_CURRENTS };
_Static_assert(CHANNELS >= QS_MESON_COUNT + 1, "the hadrons fit where the currents do");

static bool allocate_fields(qs_workspace *workspace, const qs_settings *settings) {
    const int64_t volume = workspace->geometry.volume;
    const int buffers = workspace->budget.buffers;
    const bool partner = qs_pair_count(settings) > 0 && workspace->budget.spill_bytes > 0;
    workspace->source = qs_allocate(volume, sizeof(qs_spinor));
    workspace->correlators =
        qs_allocate(CHANNELS * qs_correlator_length(workspace), sizeof(double complex));
    workspace->stages = calloc((size_t)settings->quark_count, sizeof *workspace->stages);
    return qs_columns_init(&workspace->columns, volume, qs_slot_count(settings), buffers, partner,
                           settings->output.directory) &&
           workspace->source && workspace->correlators && workspace->stages;
}

static qs_status equip_for_three_points(qs_workspace *workspace, const qs_settings *settings,
                                        qs_error *error) {
    const qs_geometry *geometry = &workspace->geometry;
    const bool allocated =
        qs_slab_init(&workspace->forward_source, geometry, qs_has_file_source(settings)) &&
        qs_slab_init(&workspace->sequential_source, geometry, false);
    QS_TRY(qs_comm_allocated(geometry->comm, allocated, "the sequential sources", error));
    return qs_currents_create(workspace->contractor, &workspace->currents, error);
}

static int call_monitor(void *user, int mass, int64_t iterations, double residual) {
    const qs_workspace *workspace = user;
    return workspace->monitor(workspace->monitor_user, mass, iterations, residual);
}

static qs_status build(qs_workspace *workspace, const qs_settings *settings, int64_t limit,
                       qs_error *error) {
    const qs_geometry *geometry = &workspace->geometry;
    QS_TRY(qs_budget_make(settings, geometry, limit, &workspace->budget, error));
    QS_TRY(qs_comm_agree(geometry->comm,
                         qs_momenta_init(&workspace->momenta, geometry->global,
                                         settings->measure.max_momentum_squared, error),
                         error));
    QS_TRY(qs_comm_allocated(geometry->comm, allocate_fields(workspace, settings),
                             "the propagators", error));
    QS_TRY(qs_contractor_create(geometry, &workspace->momenta, &workspace->contractor, error));
    if (settings->measure.three_point_count > 0)
        QS_TRY(equip_for_three_points(workspace, settings, error));
    qs_options options = settings->solver;
    qs_options_set_monitor(&options, call_monitor, workspace);
    options.memory = workspace->budget.solver_limit;
    return qs_comm_agree(geometry->comm, qs_solver_create(&options, &workspace->solver, error),
                         error);
}

qs_status qs_workspace_fit(qs_workspace *workspace, const qs_settings *settings,
                           const qs_geometry *geometry, int64_t limit, qs_error *error) {
    if (memcmp(workspace->geometry.global, geometry->global, sizeof geometry->global) == 0)
        return QS_OK;
    qs_workspace_free(workspace);
    workspace->geometry = *geometry;
    const qs_status status = build(workspace, settings, limit, error);
    if (status != QS_OK)
        qs_workspace_free(workspace);
    return status;
}

void qs_workspace_free(qs_workspace *workspace) {
    qs_solver_destroy(workspace->solver);
    qs_currents_destroy(workspace->currents);
    qs_slab_free(&workspace->forward_source);
    qs_slab_free(&workspace->sequential_source);
    qs_contractor_destroy(workspace->contractor);
    qs_momenta_free(&workspace->momenta);
    qs_columns_free(&workspace->columns);
    qs_release(workspace->source);
    qs_release(workspace->correlators);
    free(workspace->stages);
    *workspace = (qs_workspace){0};
}

void qs_workspace_spoil(const qs_workspace *workspace, int channel) {
    const int64_t length = qs_correlator_length(workspace);
    for (int64_t i = channel * length; i < CHANNELS * length; i++)
        workspace->correlators[i] = CMPLX(NAN, NAN);
}

qs_status qs_workspace_check_scratch(const qs_workspace *workspace, qs_error *error) {
    *error = workspace->columns.failure;
    return qs_comm_agree(workspace->geometry.comm, error->status, error);
}

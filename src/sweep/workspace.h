/* All the large memory of a sweep but the gauge field and the operator. It lasts from one
 * configuration to the next, with the solver's recycle space, while the extents stay the same. */
#ifndef QS_SWEEP_WORKSPACE_H
#define QS_SWEEP_WORKSPACE_H

#include "src/measure/currents.h"
#include "src/sweep/budget.h"
#include "src/sweep/columns.h"

/* How far a mass has come from the source in hand. */
typedef enum qs_mass_stage {
    QS_MASS_WAITING,
    QS_MASS_BEGUN, /* some of its columns have come */
    QS_MASS_MEASURED,
    QS_MASS_FAILED
} qs_mass_stage;

/* All zero is empty. */
typedef struct qs_workspace {
    qs_geometry geometry;
    qs_budget budget;
    qs_solver *solver;
    qs_momenta momenta;
    qs_contractor *contractor;
    qs_columns columns;
    qs_spinor *source;           /* one column */
    double complex *correlators; /* [the mesons and the nucleon, or the currents][momentum][t] */
    qs_mass_stage *stages;       /* [mass] */
    qs_currents *currents;       /* this and the next two only for three-point functions */
    qs_slab forward_source, sequential_source;
    int (*monitor)(void *user, int mass, int64_t iterations, double residual);
    void *monitor_user; /* these two are of the solve in hand, as the solver outlives it */
} qs_workspace;

/* Builds the workspace anew unless it suits the geometry. `limit` is as for qs_budget_make.
 * Collective. */
qs_status qs_workspace_fit(qs_workspace *workspace, const qs_settings *settings,
                           const qs_geometry *geometry, int64_t limit, qs_error *error);
void qs_workspace_free(qs_workspace *workspace);

/* Fills the correlators with NaN, from that channel on. */
void qs_workspace_spoil(const qs_workspace *workspace, int channel);
/* Whether the store of columns has failed on any rank. Collective. */
qs_status qs_workspace_check_scratch(const qs_workspace *workspace, qs_error *error);

/* The numbers in one channel of one mass. */
static inline int64_t qs_correlator_length(const qs_workspace *workspace) {
    return (int64_t)workspace->momenta.count * workspace->geometry.global[3];
}

#endif

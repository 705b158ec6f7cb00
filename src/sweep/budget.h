/* How a rank's memory is shared between the solver and the sweep's own fields. */
#ifndef QS_SWEEP_BUDGET_H
#define QS_SWEEP_BUDGET_H

#include "src/runfile/settings.h"
#include "src/solver/plan.h"

typedef struct qs_budget {
    qs_plan plan;
    int64_t limit;        /* all that a rank may use */
    int64_t own_bytes;    /* gauge field, source, contractions and propagators */
    int64_t solver_limit; /* what is left for the solver, which takes plan.bytes of it */
    int buffers;          /* propagators held in memory */
    int64_t spill_bytes;  /* of the scratch file in which other columns wait; 0 if none do */
} qs_budget;

/* The bytes that every rank may use. Collective. */
int64_t qs_budget_limit(const qs_settings *settings, const qs_comm *world);

/* The solver is served first: propagators beyond one get only what its plan leaves. Collective. */
qs_status qs_budget_make(const qs_settings *settings, const qs_geometry *geometry, int64_t limit,
                         qs_budget *budget, qs_error *error);

#endif

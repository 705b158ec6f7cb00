#include "src/bench/gauge_tasks.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/core/timers.h"
#include "lattice/gauge/fixing.h"
#include "lattice/gauge/heatbath.h"
#include "lattice/gauge/link_smearing.h"

const char *const qs_bench_task_names[] = {"landau", "coulomb", "stout", "hyp", NULL};

/* In the order of the names. */
static const struct gauge_task {
    qs_gauge_condition condition;
    qs_link_smearing smearing;
} tasks[] = {
    {.condition = QS_FIX_LANDAU},
    {.condition = QS_FIX_COULOMB},
    {.smearing = {.type = QS_LINKS_STOUT, .weights = {0.125}, .steps = 1}},
    {.smearing = {.type = QS_LINKS_HYP, .weights = {0.75, 0.6, 0.3}, .steps = 1}},
};

static qs_status check_memory(const struct gauge_task *task, const qs_geometry *geometry,
                              int64_t besides, qs_error *error) {
    const int64_t bytes = besides + (task->condition != QS_FIX_NONE
                                         ? qs_gauge_fix_bytes(geometry)
                                         : qs_link_smearing_bytes(&task->smearing, geometry));
    if (bytes > qs_memory_available())
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "this lattice needs %.1f GiB, more than is free",
                       (double)bytes / (1 << 30));
    return QS_OK;
}

static qs_status thermalise(qs_gauge *gauge, qs_error *error) {
    enum { UPDATES = 40, OVERRELAXATIONS = 4 };
    qs_heatbath *chain;
    QS_TRY(qs_heatbath_create(gauge, 6.0, 1, &chain, error));
    for (int update = 0; update < UPDATES; update++) {
        qs_heatbath_sweep(chain);
        for (int k = 0; k < OVERRELAXATIONS; k++)
            qs_heatbath_overrelax(chain);
    }
    qs_heatbath_store(chain, gauge);
    qs_heatbath_destroy(chain);
    return QS_OK;
}

/* The caller destroys *gauge, after a failure too. */
static qs_status get_field(const struct gauge_task *task, const char *path, const int extents[4],
                           qs_gauge **gauge, qs_error *error) {
    if (path) {
        QS_TRY(qs_gauge_read(path, NULL, NULL, NULL, gauge, error));
        return check_memory(task, &(*gauge)->geometry, 0, error);
    }
    qs_geometry geometry;
    QS_TRY(qs_geometry_init(&geometry, extents, NULL, NULL, error));
    QS_TRY(check_memory(task, &geometry, geometry.volume * 4 * (int64_t)sizeof(qs_su3), error));
    QS_TRY(qs_gauge_create(&geometry, gauge, error));
    return thermalise(*gauge, error);
}

static qs_status time_fixing(qs_gauge *gauge, qs_gauge_condition condition, qs_task_timing *timing,
                             qs_error *error) {
    qs_fixing_result result;
    const double start = qs_seconds();
    QS_TRY(qs_gauge_fix(gauge, condition, QS_FIX_DEFAULT_TOLERANCE, QS_FIX_DEFAULT_ITERATIONS,
                        &result, error));
    timing->seconds = qs_seconds() - start;
    timing->iterations = result.iterations;
    return qs_gauge_plaquette(gauge, &timing->plaquette, error);
}

/* The best of three calls, each with its allocations. */
static qs_status time_smearing(const qs_gauge *gauge, const qs_link_smearing *smearing,
                               qs_task_timing *timing, qs_error *error) {
    timing->iterations = smearing->steps;
    for (int call = 0; call < 3; call++) {
        qs_gauge *smeared;
        const double start = qs_seconds();
        QS_TRY(qs_gauge_smear(gauge, smearing, &smeared, error));
        const double seconds = qs_seconds() - start;
        if (call == 0 || seconds < timing->seconds)
            timing->seconds = seconds;
        const qs_status status = qs_gauge_plaquette(smeared, &timing->plaquette, error);
        qs_gauge_destroy(smeared);
        QS_TRY(status);
    }
    return QS_OK;
}

qs_status qs_bench_task(int task, const char *path, const int extents[4], qs_task_timing *timing,
                        qs_error *error) {
    const struct gauge_task *chosen = &tasks[task];
    qs_gauge *gauge = NULL;
    qs_status status = get_field(chosen, path, extents, &gauge, error);
    if (status == QS_OK) {
        qs_gauge_extents(gauge, timing->extents, NULL, NULL);
        status = chosen->condition != QS_FIX_NONE
                     ? time_fixing(gauge, chosen->condition, timing, error)
                     : time_smearing(gauge, &chosen->smearing, timing, error);
    }
    qs_gauge_destroy(gauge);
    return status;
}

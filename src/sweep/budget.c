#include "src/sweep/budget.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/dirac/dirac.h"
#include "src/krylov/blas.h"
#include "src/measure/currents.h"
#include "src/solver/recheck.h"
#include "src/sweep/slots.h"
#include "src/sweep/smeared_links.h"

enum {
    MIB = 1 << 20,
    PROGRAM_BYTES = 24 * MIB, /* code, libraries and file buffers */
};

int64_t qs_budget_limit(const qs_settings *settings, const qs_comm *world) {
    qs_blas_prepare(NULL); /* so that its buffer is counted; a solver that needs it says so */
    const double share = (double)qs_memory_share(qs_comm_ranks_on_node(world));
    const double asked = (double)settings->solver.memory;
    /* Unasked, a tenth stays for the system and the file cache. */
    double negated = asked == 0 ? -0.9 * share : asked < share ? -asked : -share;
    qs_comm_max(world, &negated, 1);
    return (int64_t)-negated;
}

static int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static qs_job job_of(const qs_settings *settings, const qs_geometry *geometry) {
    return (qs_job){geometry, &settings->action, settings->quark_count, settings->quarks,
                    QS_COLUMNS};
}

/* Gauge fixing, making the operator, checking a stored propagator and smearing follow one another,
 * each beside the solver's memory from the configuration before. */
static int64_t transient_bytes(const qs_settings *settings, const qs_geometry *geometry) {
    bool fixes = settings->gauge.fix != QS_FIX_NONE;
    for (int i = 0; i < settings->source_count; i++)
        fixes |= qs_source_is_gauge_dependent(&settings->sources[i]);
    const qs_job job = job_of(settings, geometry);
    const bool stores = settings->output.propagators != QS_PROPAGATORS_NONE;
    return larger(
        larger(fixes ? qs_gauge_fix_bytes(geometry) : 0,
               qs_dirac_transient_bytes(&settings->action, geometry)),
        larger(stores ? qs_recheck_bytes(&job) : 0, qs_smearing_bytes(settings, geometry)));
}

/* The forward propagator in hand, the source and the sequential source. */
static int64_t three_point_bytes(const qs_settings *settings, const qs_geometry *geometry) {
    if (settings->measure.three_point_count == 0)
        return 0;
    return qs_currents_bytes(geometry) + qs_slab_bytes(geometry, qs_has_file_source(settings)) +
           qs_slab_bytes(geometry, false);
}

/* All that the sweep holds but the store of columns. */
static int64_t field_bytes(const qs_settings *settings, const qs_geometry *geometry) {
    const bool transposes = settings->measure.max_momentum_squared > 0 &&
                            geometry->grid[0] * geometry->grid[1] * geometry->grid[2] > 1;
    const size_t contractor = (transposes ? 3 : 1) * sizeof(double complex) * QS_MESON_COUNT;
    const size_t site = 4 * sizeof(qs_su3) + sizeof(qs_spinor) + contractor;
    return PROGRAM_BYTES + (int64_t)site * geometry->volume +
           three_point_bytes(settings, geometry) + transient_bytes(settings, geometry);
}

static qs_status plan_solver(const qs_settings *settings, const qs_geometry *geometry,
                             qs_budget *budget, qs_error *error) {
    qs_options options = settings->solver;
    options.memory = budget->limit - budget->own_bytes;
    const qs_job job = job_of(settings, geometry);
    qs_status status = QS_FAIL(error, QS_OUT_OF_MEMORY, "nothing is left for the solver");
    if (options.memory > 0)
        status = qs_plan_choose(&options, &job, &budget->plan, error);
    if (status == QS_OUT_OF_MEMORY)
        qs_error_prefix(error,
                        "the run does not fit in memory: a rank has %.1f MiB (%s), and the gauge "
                        "field and measurements take %.1f MiB",
                        (double)budget->limit / MIB,
                        budget->limit == settings->solver.memory ? "solver.memory" : "what is free",
                        (double)budget->own_bytes / MIB);
    return status;
}

qs_status qs_budget_make(const qs_settings *settings, const qs_geometry *geometry, int64_t limit,
                         qs_budget *budget, qs_error *error) {
    const int64_t propagator = QS_COLUMNS * (int64_t)sizeof(qs_spinor) * geometry->volume;
    const int64_t fields = field_bytes(settings, geometry);
    const int partner = qs_pair_count(settings) > 0; /* a pair's other half, read from the disk */
    *budget = (qs_budget){.limit = limit, .own_bytes = fields + (1 + partner) * propagator};
    QS_TRY(plan_solver(settings, geometry, budget, error));

    const int wanted = qs_slots_at_once(settings, budget->plan.width);
    const int64_t room = (limit - fields - budget->plan.bytes) / propagator;
    const bool spills = room < wanted;
    const int held = spills ? (int)room : wanted;
    budget->buffers = spills ? held - partner : held;
    budget->spill_bytes = spills ? wanted * propagator : 0;
    budget->own_bytes = fields + held * propagator;
    budget->solver_limit = limit - budget->own_bytes;
    return QS_OK;
}

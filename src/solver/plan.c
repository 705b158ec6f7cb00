#include "src/solver/plan.h"

#include <math.h>
#include <stdio.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/dirac/field.h"
#include "src/krylov/blas.h"
#include "src/precond/blocks.h"
#include "src/precond/multigrid.h"
#include "src/precond/table.h"
#include "src/solver/footprint.h"

qs_status qs_job_check(const qs_job *job, qs_error *error) {
    if (job->mass_count < 1 || job->mass_count > QS_MAX_SHIFTS)
        return QS_FAIL(error, QS_BAD_INPUT, "%d masses; a solve takes from 1 to %d",
                       job->mass_count, QS_MAX_SHIFTS);
    if (job->columns < 1)
        return QS_FAIL(error, QS_BAD_INPUT, "%d source columns; a solve needs one or more",
                       job->columns);
    for (int i = 0; i < job->mass_count; i++)
        QS_TRY(qs_quark_check(job->action, job->quarks[i], error));
    return QS_OK;
}

int64_t qs_plan_budget(int64_t asked, const qs_comm *comm) {
    const int64_t most = (int64_t)1 << 53; /* exact as a double */
    qs_blas_prepare(NULL); /* so that its buffer is counted; a solver that needs it says so */
    const int64_t own = asked ? asked : qs_memory_share(qs_comm_ranks_on_node(comm));
    double negated = -(double)(own < most ? own : most);
    qs_comm_max(comm, &negated, 1);
    return negated < -1 ? (int64_t)-negated : 1;
}

static bool multigrid_fits(const qs_job *job) {
    int extents[4];
    qs_blocks_choose(job->geometry, job->action, extents);
    return qs_box_volume(extents) >= 64 && extents[0] > 1 && extents[1] > 1 && extents[2] > 1 &&
           extents[3] > 1;
}

/* Whether the operators differ by multiples of 1. */
static bool quarks_are_shifts(const qs_job *job) {
    bool shifts = true;
    for (int i = 1; i < job->mass_count; i++)
        shifts &= qs_masses_are_shifts(job->action) &&
                  job->quarks[i].twisted_mass == job->quarks[0].twisted_mass;
    return shifts;
}

/* Fills in the sizes that suit the plan's method and preconditioner, unless the user gave them. */
static void size_plan(const qs_options *options, const qs_job *job, qs_plan *plan) {
    const qs_precond_kind *kind = qs_precond_kind_of(plan->preconditioner);
    const bool bicgstab = plan->method == QS_METHOD_BICGSTAB;
    const bool shifted = kind->name == QS_PRECONDITIONER_NONE
                             ? quarks_are_shifts(job)
                             : !kind->create && qs_job_site_term(job) == QS_NO_SITE_TERM;
    plan->preconditioner = kind->name;
    plan->mixed_precision = bicgstab || !shifted;
    plan->restart = bicgstab ? 0 : options->restart ? options->restart : kind->restart;
    plan->recycle = !qs_method_recycles(plan->method) ? 0
                    : options->recycle >= 0           ? options->recycle
                                                      : kind->recycle;
    plan->test_vectors = kind->name == QS_PRECONDITIONER_MULTIGRID ? QS_MAX_TEST_VECTORS : 0;
    plan->patience = kind->patience;
}

/* A mass leaves one direction for each five digits that it has to find, and later masses fewer. */
static int directions_wanted(const qs_options *options, const qs_job *job) {
    const double first = fmax(ceil(log(options->tolerance) / log(1e-5) - 0.01), 1);
    const double masses = job->mass_count - 1;
    return (int)fmin(fmin(first * masses, (first - 1) * 7 + masses), QS_MAX_KEPT);
}

static qs_plan wanted_plan(const qs_options *options, const qs_job *job) {
    qs_plan plan = {.method = options->method, .preconditioner = options->preconditioner};
    if (plan.method == QS_METHOD_AUTO)
        plan.method = options->recycle > 0 ? QS_METHOD_SRGMRES : QS_METHOD_SGMRES;
    if (plan.preconditioner == QS_PRECONDITIONER_AUTO)
        plan.preconditioner = plan.method == QS_METHOD_BICGSTAB ? QS_PRECONDITIONER_EVEN_ODD
                              : multigrid_fits(job)             ? QS_PRECONDITIONER_MULTIGRID
                                                                : QS_PRECONDITIONER_SSOR;
    size_plan(options, job, &plan);
    plan.width = qs_width_for(job->columns);
    if (plan.preconditioner == QS_PRECONDITIONER_MULTIGRID && plan.width == 1)
        plan.width = 4; /* the set-up's test vectors fill the lanes, and it is most of the cost */
    if (plan.mixed_precision && qs_method_shares_space(plan.method))
        plan.keep = directions_wanted(options, job);
    return plan;
}

/* Gives up what costs the least time first. Sizes that the user gave stay. */
static bool shrink(const qs_options *options, qs_plan *plan) {
    const bool keeps_many = plan->keep > 16;
    if (!keeps_many && plan->width > 4)
        plan->width = 4;
    else if (!keeps_many && !options->restart && plan->restart > 6)
        plan->restart -= 2;
    else if (!keeps_many && options->recycle < 0 && plan->recycle > 2)
        plan->recycle -= 2;
    else if (plan->keep > 0)
        plan->keep--;
    else if (plan->width > 1)
        plan->width = 1;
    else
        return false;
    return true;
}

static bool fits(const qs_job *job, int64_t budget, qs_plan *plan) {
    plan->bytes = qs_plan_footprint(plan, job);
    return plan->bytes <= budget;
}

/* A narrower batch may leave room for the sizes that were given up before it. */
static bool squeeze(const qs_options *options, const qs_job *job, int64_t budget, qs_plan *plan) {
    const qs_plan wanted = *plan;
    while (!fits(job, budget, plan)) {
        const int width = plan->width;
        if (!shrink(options, plan))
            return false;
        if (plan->width != width) {
            const int narrower = plan->width;
            *plan = wanted;
            plan->width = narrower;
        }
        plan->squeezed = true;
    }
    return true;
}

static bool plan_ssor(const qs_options *options, const qs_job *job, int64_t budget, qs_plan *plan) {
    qs_options lighter = *options;
    lighter.preconditioner = QS_PRECONDITIONER_SSOR;
    *plan = wanted_plan(&lighter, job);
    return squeeze(options, job, budget, plan);
}

bool qs_plan_is_open(const qs_options *options, const qs_plan *plan) {
    return options->preconditioner == QS_PRECONDITIONER_AUTO &&
           plan->preconditioner == QS_PRECONDITIONER_MULTIGRID;
}

qs_status qs_plan_choose(const qs_options *options, const qs_job *job, qs_plan *plan,
                         qs_error *error) {
    QS_TRY(qs_job_check(job, error));
    const int64_t budget = qs_plan_budget(options->memory, job->geometry->comm);
    *plan = wanted_plan(options, job);
    if (squeeze(options, job, budget, plan))
        return QS_OK;
    if (qs_plan_is_open(options, plan) && plan_ssor(options, job, budget, plan)) {
        plan->squeezed = true;
        return QS_OK;
    }
    return QS_FAIL(error, QS_OUT_OF_MEMORY,
                   "the solver needs at least %.0f MiB of memory a rank, and has %.0f MiB",
                   ceil((double)plan->bytes / (1 << 20)), floor((double)budget / (1 << 20)));
}

void qs_plan_choose_set_up(const qs_options *options, const qs_job *job, double saving,
                           qs_plan *plan) {
    if (saving > QS_SETUP_HOPS || !qs_plan_is_open(options, plan)) {
        plan->test_vectors =
            saving > QS_SAVING_FOR_MOST_VECTORS ? QS_MAX_TEST_VECTORS : QS_FEW_TEST_VECTORS;
        plan->thorough = saving > QS_SAVING_FOR_THOROUGH_SETUP;
        return;
    }
    plan->preconditioner = QS_PRECONDITIONER_SSOR;
    plan->test_vectors = 0;
    plan->patience = qs_precond_kind_of(plan->preconditioner)->patience;
    plan->bytes = qs_plan_footprint(plan, job);
}

/* The ladder: multigrid with the most test vectors; longer cycles that recycle; then even-odd,
 * which has no half precision and no set-up that could have gone wrong; then BiCGStab. */
static bool next_rung(const qs_options *options, const qs_job *job, qs_plan *plan) {
    enum { LONG_RESTART = 24, LONG_RECYCLE = 12 };
    const bool any_method = options->method == QS_METHOD_AUTO;
    const bool any_preconditioner = options->preconditioner == QS_PRECONDITIONER_AUTO;
    if (plan->test_vectors == QS_FEW_TEST_VECTORS) {
        plan->test_vectors = QS_MAX_TEST_VECTORS;
        return true;
    }
    if (plan->method == QS_METHOD_BICGSTAB)
        return false;
    const bool long_cycles = qs_plan_is_patient(plan);
    if (any_preconditioner && plan->preconditioner != QS_PRECONDITIONER_MULTIGRID && !long_cycles &&
        multigrid_fits(job)) {
        plan->preconditioner = QS_PRECONDITIONER_MULTIGRID;
        size_plan(options, job, plan);
    } else if (any_method && !long_cycles) {
        plan->method = QS_METHOD_SRGMRES;
        plan->restart = options->restart ? options->restart : LONG_RESTART;
        plan->recycle = options->recycle >= 0 ? options->recycle : LONG_RECYCLE;
        plan->patience = 1000;
    } else if (any_preconditioner && qs_precond_kind_of(plan->preconditioner)->create) {
        plan->preconditioner = QS_PRECONDITIONER_EVEN_ODD;
        size_plan(options, job, plan);
        plan->mixed_precision = true;
    } else if (any_method && any_preconditioner) {
        plan->method = QS_METHOD_BICGSTAB;
        plan->preconditioner = QS_PRECONDITIONER_EVEN_ODD;
        size_plan(options, job, plan);
    } else {
        return false;
    }
    return true;
}

bool qs_plan_fall_back(const qs_options *options, const qs_job *job, qs_plan *plan) {
    while (next_rung(options, job, plan))
        if (fits(job, options->memory, plan))
            return true;
    return false;
}

bool qs_plan_same_solver(const qs_plan *a, const qs_plan *b) {
    return a->method == b->method && a->preconditioner == b->preconditioner &&
           a->restart == b->restart && a->recycle == b->recycle &&
           a->test_vectors == b->test_vectors && a->thorough == b->thorough;
}

void qs_plan_describe(const qs_plan *plan, char *text, size_t size) {
    char sizes[80] = "";
    if (plan->method != QS_METHOD_BICGSTAB)
        snprintf(sizes, sizeof sizes, ", restart %d, recycle %d, keep %d", plan->restart,
                 plan->recycle, plan->keep);
    snprintf(text, size, "%s with preconditioner %s%s, %d column%s at once",
             qs_method_names[plan->method], qs_preconditioner_names[plan->preconditioner], sizes,
             plan->width, plan->width > 1 ? "s" : "");
}

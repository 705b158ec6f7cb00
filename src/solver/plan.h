/* The choice of method, preconditioner and sizes for a job, within a memory budget. */
#ifndef QS_SOLVER_PLAN_H
#define QS_SOLVER_PLAN_H

#include "lattice/dirac/action.h"
#include "src/krylov/options.h"

enum { QS_MAX_KEPT = 32 }; /* directions in the shared space */

typedef struct qs_job {
    const qs_geometry *geometry;
    const qs_action *action;
    int mass_count;
    const qs_quark *quarks;
    int columns;
} qs_job;

typedef struct qs_plan {
    qs_method method;                 /* never auto */
    qs_preconditioner preconditioner; /* never auto */
    int width;                        /* columns solved at once */
    int restart, recycle;
    int keep;             /* directions that the masses share */
    bool mixed_precision; /* mixed_precision.h solves it, and not double_precision.h */
    int test_vectors;     /* the most that multigrid may take; 0 without it */
    bool thorough;        /* its set-up is to be the longer one */
    int patience;         /* iterations of one inner solve after which `auto` changes course */
    int64_t bytes;        /* a rank's operator and solver, without the caller's arrays */
    bool squeezed;        /* the budget forced smaller sizes than were wanted */
} qs_plan;

static inline qs_site_term qs_job_site_term(const qs_job *job) {
    return qs_site_term_for(job->action, job->mass_count, job->quarks);
}

qs_status qs_job_check(const qs_job *job, qs_error *error);

/* `asked`, or if that is 0 a rank's share of the free memory: the least over the ranks.
 * Collective. */
int64_t qs_plan_budget(int64_t asked, const qs_comm *comm);

/* Fails with QS_OUT_OF_MEMORY if no plan fits options->memory, and with QS_BAD_INPUT if the
 * options do not suit the lattice. Collective. */
qs_status qs_plan_choose(const qs_options *options, const qs_job *job, qs_plan *plan,
                         qs_error *error);

/* Whether multigrid is only our choice, which the gauge field may overturn. */
bool qs_plan_is_open(const qs_options *options, const qs_plan *plan);

/* For a plan with multigrid: takes the set-up that this saving repays (forecast.h). If it repays
 * none, multigrid is given up if it is open, and else gets few test vectors. */
void qs_plan_choose_set_up(const qs_options *options, const qs_job *job, double saving,
                           qs_plan *plan);

/* Makes a mixed-precision plan more robust, as far as the options leave that to us and the budget
 * allows. The width stays. Returns false if there is nothing further to try. */
bool qs_plan_fall_back(const qs_options *options, const qs_job *job, qs_plan *plan);

/* Whether it is meant for solves that take long. */
static inline bool qs_plan_is_patient(const qs_plan *plan) {
    return plan->patience > 200;
}

/* Whether one workspace serves both. */
bool qs_plan_same_solver(const qs_plan *a, const qs_plan *b);

/* One line for the user. */
void qs_plan_describe(const qs_plan *plan, char *text, size_t size);

#endif

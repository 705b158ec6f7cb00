#include "src/precond/coarse_solver.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/precond/field_space.h"

static const double TOLERANCE = 0.1;
/* The recycle space is renewed only after a solve this long: its eigenproblems cost some steps. */
enum { LONG_SOLVE = 16, MOST_STEPS = 200 };

qs_status qs_coarse_solver_init(qs_coarse_solver *solver, const qs_prolongator *prolongator,
                                qs_error *error) {
    const qs_layout *layout = &prolongator->blocks.coarse;
    const qs_comm *comm = layout->geometry.comm;
    const int64_t reals = qs_coarse_site_reals(prolongator);
    *solver = (qs_coarse_solver){
        .algebra =
            qs_algebra_for(comm, prolongator->format,
                           qs_one_stretch(layout->sites[QS_EVEN] * prolongator->vectors / QS_ROWS)),
        .b = qs_allocate(layout->geometry.volume * reals, sizeof(float)),
        .x = qs_allocate(layout->geometry.volume * reals, sizeof(float)),
        .reduced = qs_allocate(layout->sites[QS_EVEN] * reals, sizeof(float)),
        .odd = qs_allocate(layout->sites[QS_ODD] * reals, sizeof(float))};
    QS_TRY(qs_comm_allocated(comm, solver->b && solver->x && solver->reduced && solver->odd,
                             "coarse fields", error));
    QS_TRY(qs_coarse_init(&solver->op, prolongator, error));
    const qs_space space = qs_field_space(&solver->algebra);
    const qs_krylov_settings settings = {.restart = QS_COARSE_RESTART,
                                         .recycle = QS_COARSE_RECYCLE};
    return qs_comm_agree(comm, qs_krylov_create(&space, &settings, &solver->krylov, error), error);
}

void qs_coarse_solver_free(qs_coarse_solver *solver) {
    qs_krylov_destroy(solver->krylov);
    qs_coarse_free(&solver->op);
    qs_algebra_free(&solver->algebra);
    qs_release(solver->b);
    qs_release(solver->x);
    qs_release(solver->reduced);
    qs_release(solver->odd);
    *solver = (qs_coarse_solver){0};
}

qs_status qs_coarse_solver_set_quark(qs_coarse_solver *solver, double diagonal,
                                     double twisted_mass) {
    qs_krylov_operator_changed(solver->krylov, true);
    return qs_coarse_set_quark(&solver->op, diagonal, twisted_mass);
}

void qs_coarse_solver_forget(qs_coarse_solver *solver) {
    qs_krylov_forget(solver->krylov);
    solver->last_steps = 0;
}

/* 1 - N Y N Y / a^2 on the even blocks */
static qs_status apply(void *context, int shift, qs_vector *out, const qs_vector *in) {
    (void)shift;
    const qs_coarse_solver *solver = context;
    qs_coarse_hop(&solver->op, QS_ODD, solver->odd, NULL, NULL, 1, in);
    qs_coarse_hop(&solver->op, QS_EVEN, out, in, NULL, -1, solver->odd);
    return QS_OK;
}

static qs_status solve_even(qs_coarse_solver *solver) {
    double tolerances[QS_MAX_COLUMNS];
    for (int c = 0; c < QS_MAX_COLUMNS; c++)
        tolerances[c] = TOLERANCE;
    const qs_krylov_problem problem = {.context = solver,
                                       .apply = apply,
                                       .shift_count = 1,
                                       .shifts = &(double complex){0},
                                       .b = &(qs_vector *){solver->reduced},
                                       .x = &(qs_vector *){solver->x},
                                       .tolerances = tolerances,
                                       .max_iterations = MOST_STEPS};
    qs_krylov_result results[QS_MAX_COLUMNS];
    qs_krylov_freeze(solver->krylov, solver->last_steps < LONG_SOLVE);
    QS_TRY(qs_krylov_solve(solver->krylov, &problem, results, NULL));
    solver->last_steps = 0;
    for (int c = 0; c < solver->algebra.format.width; c++)
        if (results[c].iterations > solver->last_steps)
            solver->last_steps = results[c].iterations;
    return QS_OK;
}

qs_status qs_coarse_solve(qs_coarse_solver *solver) {
    const qs_coarse *op = &solver->op;
    const int64_t even_reals =
        op->prolongator->blocks.coarse.sites[QS_EVEN] * qs_coarse_site_reals(op->prolongator);
    const float *b_odd = solver->b + even_reals;
    qs_coarse_hop(op, QS_ODD, solver->odd, NULL, b_odd, 0, NULL);
    qs_coarse_hop(op, QS_EVEN, solver->reduced, NULL, solver->b, -1, solver->odd);
    QS_TRY(solve_even(solver));
    qs_coarse_hop(op, QS_ODD, solver->x + even_reals, NULL, b_odd, -1, solver->x);
    return QS_OK;
}

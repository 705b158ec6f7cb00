#include "src/precond/coarse_solver.h"

#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "src/precond/field_space.h"

static const double TOLERANCE = 0.1;

/* The steps that turn noise into a low mode. More gain little, as GMRES then stagnates on it. */
enum { DAMPING_STEPS = 20 };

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
    QS_TRY(qs_low_modes_init(&solver->modes, &solver->op, error));
    const qs_space space = qs_field_space(&solver->algebra);
    const qs_krylov_settings settings = {.restart = QS_COARSE_RESTART};
    return qs_comm_agree(comm, qs_krylov_create(&space, &settings, &solver->krylov, error), error);
}

void qs_coarse_solver_free(qs_coarse_solver *solver) {
    qs_krylov_destroy(solver->krylov);
    qs_low_modes_free(&solver->modes);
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
    QS_TRY(qs_coarse_set_quark(&solver->op, diagonal, twisted_mass));
    return qs_low_modes_follow_quark(&solver->modes);
}

/* 1 - N Y N Y / a^2 on the even blocks */
static qs_status apply(void *context, int shift, qs_vector *out, const qs_vector *in) {
    (void)shift;
    const qs_coarse_solver *solver = context;
    qs_coarse_hop(&solver->op, QS_ODD, solver->odd, NULL, NULL, 1, in);
    qs_coarse_hop(&solver->op, QS_EVEN, out, in, NULL, -1, solver->odd);
    return QS_OK;
}

/* For the even blocks of x, from `reduced`. */
static qs_status solve_even(qs_coarse_solver *solver, bool guess, double tolerance,
                            int most_steps) {
    double tolerances[QS_MAX_COLUMNS];
    for (int c = 0; c < QS_MAX_COLUMNS; c++)
        tolerances[c] = tolerance;
    const qs_krylov_problem problem = {.context = solver,
                                       .apply = apply,
                                       .shift_count = 1,
                                       .shifts = &(double complex){0},
                                       .b = &(qs_vector *){solver->reduced},
                                       .x = &(qs_vector *){solver->x},
                                       .guess = guess,
                                       .tolerances = tolerances,
                                       .max_iterations = most_steps};
    qs_krylov_result results[QS_MAX_COLUMNS];
    QS_TRY(qs_krylov_solve(solver->krylov, &problem, results, NULL));
    solver->steps = 0;
    for (int c = 0; c < solver->algebra.format.width; c++)
        if (results[c].iterations > solver->steps)
            solver->steps = results[c].iterations;
    return QS_OK;
}

static float *odd_part(const qs_coarse_solver *solver, float *field) {
    const qs_prolongator *p = solver->op.prolongator;
    return field + p->blocks.coarse.sites[QS_EVEN] * qs_coarse_site_reals(p);
}

qs_status qs_coarse_solve(qs_coarse_solver *solver, int most_steps) {
    const qs_coarse *op = &solver->op;
    const float *b_odd = odd_part(solver, solver->b);
    const bool has_modes = solver->modes.sets > 0;
    qs_coarse_hop(op, QS_ODD, solver->odd, NULL, b_odd, 0, NULL);
    qs_coarse_hop(op, QS_EVEN, solver->reduced, NULL, solver->b, -1, solver->odd);
    if (has_modes)
        qs_low_modes_solve(&solver->modes, solver->x, solver->b);
    QS_TRY(solve_even(solver, has_modes, TOLERANCE, most_steps));
    qs_coarse_hop(op, QS_ODD, odd_part(solver, solver->x), NULL, b_odd, -1, solver->x);
    return QS_OK;
}

/* On the even blocks of b, and the same on any threads and ranks. */
static void make_noise(qs_coarse_solver *solver, int stream) {
    const qs_prolongator *p = solver->op.prolongator;
    const qs_layout *layout = &p->blocks.coarse;
    const int64_t reals = qs_coarse_site_reals(p);
#pragma omp parallel for
    for (int64_t site = 0; site < layout->sites[QS_EVEN]; site++) {
        const int64_t global = qs_global_index(&layout->geometry, layout->natural[QS_EVEN][site]);
        qs_random random = qs_random_stream(1, (uint64_t)stream, (uint64_t)global);
        for (int64_t i = 0; i < reals; i++)
            solver->b[site * reals + i] = (float)qs_random_uniform(&random) - 0.5F;
    }
}

/* b becomes the error that GMRES leaves when the exact solution is noise. */
static qs_status make_low_modes(qs_coarse_solver *solver, int stream) {
    const int width = solver->algebra.format.width;
    make_noise(solver, stream);
    QS_TRY(apply(solver, 0, solver->reduced, solver->b));
    QS_TRY(solve_even(solver, false, 1e-5, DAMPING_STEPS));
    double complex signs[2 * QS_MAX_COLUMNS];
    for (int i = 0; i < 2 * width; i++)
        signs[i] = i < width ? 1 : -1;
    qs_algebra_combine(&solver->algebra, 2, (void *[]){solver->b, solver->x}, 1,
                       &(void *){solver->b}, signs, false, NULL);
    qs_coarse_hop(&solver->op, QS_ODD, odd_part(solver, solver->b), NULL, NULL, -1, solver->b);
    return QS_OK;
}

qs_status qs_coarse_solver_add_modes(qs_coarse_solver *solver, int short_solve, bool *enough) {
    qs_low_modes *modes = &solver->modes;
    const int width = solver->algebra.format.width, first_set = modes->sets;
    *enough = false;
    while (modes->sets < first_set + 2) {
        for (int first = 0; first < QS_MODES_IN_SET; first += width) {
            QS_TRY(make_low_modes(solver, modes->sets * QS_MODES_IN_SET + first));
            if (modes->sets == first_set && first == 0) {
                QS_TRY(qs_coarse_solve(solver, short_solve));
                *enough = solver->steps < short_solve;
            }
            if (*enough)
                return QS_OK;
            QS_TRY(qs_low_modes_offer(modes, first, solver->b));
        }
        QS_TRY(qs_low_modes_add_set(modes));
    }
    return qs_low_modes_follow_quark(modes);
}

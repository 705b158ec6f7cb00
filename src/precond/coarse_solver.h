/* A rough solve of the coarse system: first on its low modes, then by GMRES on its even-odd form.
 * The low modes are found once, and keep the solve short near the critical mass. */
#ifndef QS_PRECOND_COARSE_SOLVER_H
#define QS_PRECOND_COARSE_SOLVER_H

#include "lattice/dirac/algebra.h"
#include "src/krylov/krylov.h"
#include "src/precond/low_modes.h"

enum { QS_COARSE_RESTART = 32 };

typedef struct qs_coarse_solver {
    qs_coarse op;
    qs_low_modes modes;
    qs_algebra algebra;
    qs_krylov *krylov;
    float *b, *x; /* the caller's right-hand side and solution, on all blocks */
    float *reduced, *odd;
    int64_t steps; /* of the last solve: the most of any column */
} qs_coarse_solver;

/* All is collective. The solver must stay where it is, and after a failure it must still be freed.
 */
qs_status qs_coarse_solver_init(qs_coarse_solver *solver, const qs_prolongator *prolongator,
                                qs_error *error);
void qs_coarse_solver_free(qs_coarse_solver *solver);

qs_status qs_coarse_solver_set_quark(qs_coarse_solver *solver, double diagonal,
                                     double twisted_mass);

/* x ~ (P^+ D P / a)^-1 b */
qs_status qs_coarse_solve(qs_coarse_solver *solver, int most_steps);

/* Finds two more sets of low modes, for which there must be room. But if the first new one is
 * solved for in fewer steps than `short_solve`, it sets `enough` instead. It overwrites b and x. */
qs_status qs_coarse_solver_add_modes(qs_coarse_solver *solver, int short_solve, bool *enough);

#endif

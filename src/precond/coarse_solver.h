/* A rough solve of the coarse system, by recycled GMRES on its even-odd form. The recycle space
 * learns the coarse operator's lowest modes in the first solves and then deflates them, which
 * keeps the solve short near the critical mass. */
#ifndef QS_PRECOND_COARSE_SOLVER_H
#define QS_PRECOND_COARSE_SOLVER_H

#include "lattice/dirac/algebra.h"
#include "src/krylov/krylov.h"
#include "src/precond/coarse.h"

enum { QS_COARSE_RESTART = 32, QS_COARSE_RECYCLE = 16 };

typedef struct qs_coarse_solver {
    qs_coarse op;
    qs_algebra algebra;
    qs_krylov *krylov;
    float *b, *x; /* the caller's right-hand side and solution, on all blocks */
    float *reduced, *odd;
    int64_t last_steps;
} qs_coarse_solver;

/* Collective. The solver must stay where it is, and after a failure it must still be freed. */
qs_status qs_coarse_solver_init(qs_coarse_solver *solver, const qs_prolongator *prolongator,
                                qs_error *error);
void qs_coarse_solver_free(qs_coarse_solver *solver);

qs_status qs_coarse_solver_set_quark(qs_coarse_solver *solver, double diagonal,
                                     double twisted_mass);
void qs_coarse_solver_forget(qs_coarse_solver *solver);

/* x ~ (P^+ D P / a)^-1 b */
qs_status qs_coarse_solve(qs_coarse_solver *solver);

#endif

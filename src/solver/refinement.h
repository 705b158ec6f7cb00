/* One quark on its way to the tolerance: how deep each step aims, and when a column gives up. */
#ifndef QS_SOLVER_REFINEMENT_H
#define QS_SOLVER_REFINEMENT_H

#include "src/krylov/krylov.h"

/* The most that one single-precision solve is trusted to reduce a residual by. */
#define QS_DEEPEST_STEP 3e-6

typedef struct qs_refinement {
    int width;
    double tolerance;
    double aim; /* where the last step is to end: somewhat below the tolerance */
    int64_t steps, max_steps;
    qs_krylov_result results[QS_MAX_WIDTH]; /* with the true residuals */
    int slow_steps[QS_MAX_WIDTH];
} qs_refinement;

/* Sets the residuals that the next inner solve is to reach, and 0 for columns that are done.
 * Returns false if all are. */
bool qs_refinement_targets(const qs_refinement *state, double *targets);

/* Books an inner solve and the true residuals after it. Returns whether the method, and not
 * rounding or the limit of steps, held a column up. An inner solve that was cut short but left no
 * more than `fair_gain` of the residual did not. */
bool qs_refinement_book(qs_refinement *state, const double *targets, const qs_krylov_result *inner,
                        const double *residuals, double fair_gain);

/* Gives all columns a new chance, for another method. */
void qs_refinement_reopen(qs_refinement *state);

/* Whether a column has come as far as can be asked. */
bool qs_refinement_reached(const qs_refinement *state, int column);

#endif

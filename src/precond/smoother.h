/* SSOR under its GMRES polynomial: a preconditioner by itself, and multigrid's smoother. It takes
 * no inner products, and each step is fused into a hop. */
#ifndef QS_PRECOND_SMOOTHER_H
#define QS_PRECOND_SMOOTHER_H

#include "src/precond/roots.h"

typedef enum qs_smoother_role { QS_SMOOTHER_ALONE, QS_SMOOTHER_WITH_COARSE } qs_smoother_role;

typedef struct qs_smoother {
    qs_ssor ssor;
    qs_spectrum_sample sample;
    qs_ssor_polynomial polynomial;
    float *room;
} qs_smoother;

/* Collective. After a failure it must still be freed. */
qs_status qs_smoother_init(qs_smoother *smoother, const qs_operator *single, qs_error *error);
void qs_smoother_free(qs_smoother *smoother);
double qs_smoother_site_bytes(const qs_geometry *geometry, bool site_term, int width);

/* Finds the polynomial for the present quark. Collective. */
qs_status qs_smoother_tune(qs_smoother *smoother, const qs_action *action, qs_smoother_role role);

/* Once tuned to work alone: the logarithm of the gain that a hop will keep up over a solve. */
double qs_smoother_rate(const qs_smoother *smoother);

static inline void qs_smoother_add(const qs_smoother *smoother, float *out, const float *base,
                                   const float *in) {
    qs_ssor_solve(&smoother->ssor, &smoother->polynomial, out, base, in);
}

#endif

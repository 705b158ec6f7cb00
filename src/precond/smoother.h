/* SSOR under its GMRES polynomial: a preconditioner by itself, and multigrid's smoother. It takes
 * no inner products, and each step is fused into a hop. */
#ifndef QS_PRECOND_SMOOTHER_H
#define QS_PRECOND_SMOOTHER_H

#include "src/precond/roots.h"

typedef struct qs_tuning {
    qs_quark quark;
    qs_ssor_polynomial polynomial;
    double rate; /* the logarithm of the gain that a hop alone will keep up over a solve */
} qs_tuning;

enum { QS_KEPT_TUNINGS = 32 };

typedef struct qs_smoother {
    qs_ssor ssor;
    qs_tuning tuning;
    /* Those of the first quarks on these links, for the next source. */
    qs_tuning kept[QS_KEPT_TUNINGS];
    int kept_count;
    float *room;
} qs_smoother;

/* Collective. After a failure it must still be freed. */
qs_status qs_smoother_init(qs_smoother *smoother, const qs_operator *single, qs_error *error);
void qs_smoother_free(qs_smoother *smoother);
double qs_smoother_site_bytes(const qs_geometry *geometry, bool site_term, int width);

/* After the operator's links have changed. */
void qs_smoother_follow_links(qs_smoother *smoother);

/* Finds the tuning for the present quark. Collective. */
qs_status qs_smoother_tune(qs_smoother *smoother, const qs_action *action);

static inline void qs_smoother_add(const qs_smoother *smoother, float *out, const float *base,
                                   const float *in) {
    qs_ssor_solve(&smoother->ssor, &smoother->tuning.polynomial, out, base, in);
}

#endif

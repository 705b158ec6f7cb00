#include "src/precond/ssor.h"

#include <stdlib.h>

typedef struct ssor_precond {
    qs_precond base;
    qs_precond_host *host;
} ssor_precond;

static qs_status follow_quark(qs_precond *base) {
    return qs_precond_tune(((ssor_precond *)base)->host);
}

static qs_status apply(qs_precond *base, void *out, const void *in) {
    qs_smoother_add(&((ssor_precond *)base)->host->smoother, out, NULL, in);
    return QS_OK;
}

static void destroy(qs_precond *base) {
    free(base);
}

qs_status qs_ssor_precond_create(qs_precond_host *host, qs_precond **made, qs_error *error) {
    ssor_precond *self = calloc(1, sizeof *self);
    if (self)
        *self = (ssor_precond){{.follow_quark = follow_quark, .apply = apply, .destroy = destroy},
                               host};
    *made = (qs_precond *)self;
    return qs_comm_allocated(host->single.layout->geometry.comm, self, "SSOR", error);
}

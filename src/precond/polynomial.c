#include "src/precond/polynomial.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

/* Puts a column of norm 1 inside half precision's range, be it a point or spread over 10^8 sites.
 */
static const double HALF_SCALE = 64;
/* Steps beyond this gain would be lost in half precision's rounding, so heavy masses take fewer. */
static const double DEEPEST_GAIN = 2e-4;

typedef struct polynomial {
    qs_precond base;
    const qs_precond_host *host;
    double complex roots[QS_MAX_ROOTS];
    int most_steps, steps;
    void *x, *b; /* half precision */
} polynomial;

static qs_status follow_mass(qs_precond *base) {
    polynomial *self = (polynomial *)base;
    const double diagonal = self->host->single.diagonal;
    const qs_spectrum_sample *spectrum = self->host->spectrum;
    const int most = self->most_steps < spectrum->steps ? self->most_steps : spectrum->steps;
    double residuals[QS_MAX_ROOTS + 1];
    qs_gmres_residuals(spectrum, diagonal, residuals);
    self->steps = 1;
    while (self->steps < most && residuals[self->steps] > DEEPEST_GAIN)
        self->steps++;
    const qs_comm *comm = self->host->single.layout->geometry.comm;
    qs_comm_broadcast(comm, &self->steps, sizeof self->steps, 0);
    qs_status status = qs_gmres_roots(spectrum, diagonal, self->steps, self->roots);
    /* LAPACK may round, and so order the roots, differently on each rank. */
    qs_comm_broadcast(comm, self->roots, sizeof self->roots, 0);
    qs_comm_broadcast(comm, &status, sizeof status, 0);
    return status;
}

/* out = base + the steps on S x = b, from x = 0; or with b NULL, on S x = 0 from x = start. */
static void relax(polynomial *self, void *out, const void *base, const void *b, const void *start) {
    const qs_format format = self->host->single.format;
    const qs_sites sites = qs_layout_sites(self->host->single.layout, 1);
    double up[QS_MAX_COLUMNS], down[QS_MAX_COLUMNS];
    for (int c = 0; c < QS_MAX_COLUMNS; c++) {
        up[c] = HALF_SCALE;
        down[c] = 1 / HALF_SCALE;
    }
    qs_field_narrow(format, sites, b ? self->b : self->x, b ? b : start, up);
    for (int k = 0; k < self->steps; k++)
        qs_schur_relax(&self->host->half, 1 / self->roots[k], self->x, b ? self->b : NULL,
                       b && k == 0);
    qs_field_widen(format, sites, out, base, self->x, down);
}

void qs_polynomial_add(qs_precond *self, void *out, const void *base, const void *in) {
    relax((polynomial *)self, out, base, in, NULL);
}

void qs_polynomial_damp(qs_precond *self, void *x) {
    relax((polynomial *)self, x, NULL, NULL, x);
}

static qs_status apply(qs_precond *base, void *out, const void *in) {
    qs_polynomial_add(base, out, NULL, in);
    return QS_OK;
}

static void destroy(qs_precond *base) {
    polynomial *self = (polynomial *)base;
    qs_release(self->x);
    qs_release(self->b);
    free(self);
}

qs_status qs_polynomial_create(const qs_precond_host *host, int steps, qs_precond **made,
                               qs_error *error) {
    const qs_layout *layout = host->half.layout;
    polynomial *self = calloc(1, sizeof *self);
    if (self)
        *self = (polynomial){
            .base = {.follow_mass = follow_mass, .apply = apply, .destroy = destroy},
            .host = host,
            .most_steps = steps,
            .x = qs_allocate(layout->sites[QS_EVEN], qs_site_bytes(host->half.format)),
            .b = qs_allocate(layout->sites[QS_EVEN], qs_site_bytes(host->half.format))};
    *made = (qs_precond *)self;
    return qs_comm_allocated(layout->geometry.comm, self && self->x && self->b,
                             "the polynomial preconditioner", error);
}

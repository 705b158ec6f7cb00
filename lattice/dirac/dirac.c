#include "lattice/dirac/dirac.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/dirac/clover.h"
#include "lattice/dirac/halo_check.h"
#include "lattice/dirac/operator.h"
#include "lattice/gauge/gauge.h"

/* U_mu(x), times the boundary phase if it leaves the last slice. x_mu may be -1. */
static qs_su3 phased_link(const qs_padded *links, const int x[4], int mu, double complex phase) {
    const qs_geometry *g = links->geometry;
    qs_su3 link = ((const qs_su3 *)qs_padded_at(links, x))[mu];
    if ((x[mu] + g->origin[mu] + 1) % g->global[mu] == 0)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                link.e[i][j] *= phase;
    return link;
}

static void fill_sites(qs_dirac *dirac, const qs_padded *links, const double complex phases[4]) {
    const qs_layout *layout = &dirac->layout;
    for (int p = 0; p < 2; p++) {
#pragma omp parallel for
        for (int64_t site = 0; site < layout->sites[p]; site++) {
            const int64_t stored = p * layout->sites[QS_EVEN] + site;
            qs_su3 *own = (qs_su3 *)(dirac->links + stored * QS_LINK_REALS);
            int x[4];
            qs_box_position(layout->geometry.local, layout->natural[p][site], x);
            for (int mu = 0; mu < 4; mu++) {
                own[2 * mu] = phased_link(links, x, mu, phases[mu]);
                x[mu]--;
                const qs_su3 behind = phased_link(links, x, mu, phases[mu]);
                own[2 * mu + 1] = qs_su3_adjoint(&behind);
                x[mu]++;
            }
            if (dirac->clover)
                qs_clover_site(links, x, dirac->csw, dirac->clover + stored * QS_CLOVER_REALS);
        }
    }
}

static uint64_t mix_real(uint64_t hash, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return qs_mix_bits(hash ^ bits);
}

static qs_status build(qs_dirac *dirac, const qs_gauge *gauge, const double complex phases[4],
                       qs_error *error) {
    const qs_geometry *geometry = &gauge->geometry;
    QS_TRY(qs_comm_agree(geometry->comm, qs_isa_choose(&dirac->isa, error), error));
    QS_TRY(qs_comm_duplicate(geometry->comm, &dirac->comm, error));
    QS_TRY(qs_layout_init(&dirac->layout, geometry, error));
    dirac->layout.geometry.comm = dirac->comm;
    dirac->links = qs_allocate(geometry->volume, QS_LINK_REALS * sizeof(double));
    if (dirac->csw != 0)
        dirac->clover = qs_allocate(geometry->volume, QS_CLOVER_REALS * sizeof(double));
    QS_TRY(qs_comm_allocated(geometry->comm, dirac->links && (dirac->clover || dirac->csw == 0),
                             "the Dirac operator", error));
    qs_padded links;
    QS_TRY(qs_padded_init(&links, geometry, 4 * sizeof(qs_su3), error));
    qs_padded_load(&links, gauge->links);
    fill_sites(dirac, &links, phases);
    qs_padded_free(&links);
    dirac->fingerprint = mix_real(qs_gauge_fingerprint(gauge), dirac->csw);
    for (int mu = 0; mu < 4; mu++)
        dirac->fingerprint =
            mix_real(mix_real(dirac->fingerprint, creal(phases[mu])), cimag(phases[mu]));
    return qs_check_halos(dirac, error);
}

qs_status qs_dirac_create(const qs_gauge *gauge, double csw, const double *boundary,
                          qs_dirac **dirac, qs_error *error) {
    if (dirac)
        *dirac = NULL;
    if (!gauge || !dirac)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "qs_dirac_create: the gauge field or the result is NULL");
    if (!isfinite(csw))
        return QS_FAIL(error, QS_BAD_INPUT, "csw is not a finite number");
    double complex phases[4] = {1, 1, 1, -1};
    for (int mu = 0; boundary && mu < 4; mu++) {
        phases[mu] = CMPLX(boundary[2 * mu], boundary[2 * mu + 1]);
        if (!(fabs(cabs(phases[mu]) - 1) < 1e-6))
            return QS_FAIL(error, QS_BAD_INPUT, "the %c boundary phase has modulus %g, not 1",
                           "xyzt"[mu], cabs(phases[mu]));
    }
    QS_TRY(qs_comm_check_thread(gauge->geometry.comm, error));
    qs_dirac *made = calloc(1, sizeof *made);
    qs_status status = qs_comm_allocated(gauge->geometry.comm, made, "the Dirac operator", error);
    if (status == QS_OK) {
        made->csw = csw;
        status = build(made, gauge, phases, error);
    }
    if (status == QS_OK)
        *dirac = made;
    else
        qs_dirac_destroy(made);
    return status;
}

void qs_dirac_destroy(qs_dirac *dirac) {
    if (!dirac)
        return;
    qs_layout_free(&dirac->layout);
    qs_release(dirac->links);
    qs_release(dirac->clover);
    qs_comm_destroy(dirac->comm);
    free(dirac);
}

static void apply_in_batches(const qs_operator *op, double *in_field, double *out_field,
                             int columns, const qs_spinor *in, qs_spinor *out) {
    const int width = op->format.width;
    const int64_t volume = op->layout->geometry.volume;
    for (int first = 0; first < columns; first += width) {
        for (int c = 0; c < width && first + c < columns; c++)
            qs_field_import(op->layout, width, in_field, c, in + (first + c) * volume, 1);
        qs_operator_apply(op, 1, out_field, in_field);
        for (int c = 0; c < width && first + c < columns; c++)
            qs_field_export(op->layout, width, out_field, c, out + (first + c) * volume, 1);
    }
}

qs_status qs_dirac_apply(const qs_dirac *dirac, double mass, int columns, const double *in,
                         double *out, qs_error *error) {
    if (!dirac || !in || !out || columns < 1)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "qs_dirac_apply needs an operator and a column or more");
    const qs_geometry *geometry = &dirac->layout.geometry;
    QS_TRY(qs_comm_check_thread(geometry->comm, error));
    const qs_format format = {dirac->isa, QS_DOUBLE, qs_width_for(columns)};
    qs_operator op;
    QS_TRY(qs_operator_init(&op, &dirac->layout, format, dirac->clover, NULL, error));
    qs_operator_load(&op, dirac);
    qs_operator_set_mass(&op, NULL, dirac, mass);
    double *in_field = qs_allocate(geometry->volume, qs_site_bytes(format));
    double *out_field = qs_allocate(geometry->volume, qs_site_bytes(format));
    const qs_status status =
        qs_comm_allocated(geometry->comm, in_field && out_field, "spinor fields", error);
    if (status == QS_OK)
        apply_in_batches(&op, in_field, out_field, columns, (const qs_spinor *)in,
                         (qs_spinor *)out);
    qs_release(in_field);
    qs_release(out_field);
    qs_operator_free(&op);
    return status;
}

/* A halo has one order on all instruction sets. A fault there would spoil the solution and its
 * residual alike, so each new operator is tried on its faces against plain sums.
 *
 * The trial field is a function of the global position, so the plain sums need no messages, no
 * neighbour table and no kernel. */
#include "lattice/dirac/halo_check.h"

#include <string.h>

#include "lattice/core/gamma.h"
#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/dirac/operator.h"

enum { SITES_A_FACE = 64, COMPONENTS = 12 };

static qs_spinor trial_spinor(const qs_geometry *g, const int local[4], int column) {
    int x[4];
    for (int mu = 0; mu < 4; mu++)
        x[mu] = (local[mu] + g->origin[mu] + g->global[mu]) % g->global[mu];
    qs_random random = qs_random_stream(0, (uint64_t)column, (uint64_t)qs_box_index(g->global, x));
    qs_spinor s;
    for (int i = 0; i < COMPONENTS; i++) {
        const uint64_t bits = qs_random_bits(&random);
        s.e[i / 3][i % 3] = 0x1p-32 * CMPLX((uint32_t)bits, (uint32_t)(bits >> 32));
    }
    return s;
}

static void fill_trial(const qs_layout *layout, int parity, int width, double complex *field) {
#pragma omp parallel for
    for (int64_t site = 0; site < layout->sites[parity]; site++) {
        int x[4];
        qs_box_position(layout->geometry.local, layout->natural[parity][site], x);
        for (int column = 0; column < width; column++) {
            const qs_spinor s = trial_spinor(&layout->geometry, x, column);
            for (int i = 0; i < COMPONENTS; i++)
                field[site * width * COMPONENTS + qs_field_component(width, column, i / 3, i % 3)] =
                    s.e[i / 3][i % 3];
        }
    }
}

/* sum over directions of (1 -+ g_mu) link trial(x +- mu) */
static qs_spinor plain_hop(const qs_geometry *g, const qs_su3 *links, const int x[4], int column) {
    qs_spinor sum = {{{0}}};
    for (int d = 0; d < QS_DIRECTIONS; d++) {
        const int step = d % 2 ? -1 : 1;
        const qs_gamma gamma = qs_gamma_product(1 << d / 2);
        int y[4];
        memcpy(y, x, sizeof y);
        y[d / 2] += step;
        const qs_spinor s = trial_spinor(g, y, column);
        for (int spin = 0; spin < 4; spin++)
            for (int i = 0; i < 3; i++)
                for (int j = 0; j < 3; j++)
                    sum.e[spin][i] +=
                        links[d].e[i][j] *
                        (s.e[spin][j] - step * gamma.value[spin] * s.e[gamma.column[spin]][j]);
    }
    return sum;
}

static bool site_is_right(const qs_dirac *dirac, int parity, const int x[4], int width,
                          const double complex *field) {
    const qs_layout *layout = &dirac->layout;
    const int64_t site = layout->place[qs_box_index(layout->geometry.local, x)];
    const double *links = dirac->links + (parity * layout->sites[QS_EVEN] + site) * QS_LINK_REALS;
    double wrong2 = 0, right2 = 0;
    for (int column = 0; column < width; column++) {
        const qs_spinor expected = plain_hop(&layout->geometry, (const qs_su3 *)links, x, column);
        for (int i = 0; i < COMPONENTS; i++) {
            const int at = qs_field_component(width, column, i / 3, i % 3);
            wrong2 += qs_abs2(field[site * width * COMPONENTS + at] - expected.e[i / 3][i % 3]);
            right2 += qs_abs2(expected.e[i / 3][i % 3]);
        }
    }
    return wrong2 <= 1e-24 * right2;
}

static qs_status check_face(const qs_dirac *dirac, int parity, int direction, int width,
                            const double complex *field, qs_error *error) {
    const qs_geometry *g = &dirac->layout.geometry;
    const int mu = direction / 2, along = (mu + 1) % 4;
    int face[4];
    memcpy(face, g->local, sizeof face);
    face[mu] = 1;
    face[along] /= 2; /* the sites of one parity */
    const int64_t sites = qs_box_volume(face), tried = sites < SITES_A_FACE ? sites : SITES_A_FACE;
    for (int64_t i = 0; i < tried; i++) {
        int x[4];
        qs_box_position(face, (sites - 1) * i / (tried - 1), x);
        x[mu] = direction % 2 ? 0 : g->local[mu] - 1;
        x[along] *= 2;
        x[along] += qs_parity(g, x) != parity;
        if (!site_is_right(dirac, parity, x, width, field))
            return QS_FAIL(error, QS_IO_ERROR,
                           "the Dirac operator is wrong across the %c boundary of rank %d (%s "
                           "kernels); do all ranks run the same release?",
                           "xyzt"[mu], qs_comm_rank(g->comm), qs_isa_name(dirac->isa));
    }
    return QS_OK;
}

static qs_status check_parity(const qs_dirac *dirac, const qs_operator *op, int parity,
                              double complex *in, double complex *out, qs_error *error) {
    const qs_geometry *g = &dirac->layout.geometry;
    fill_trial(&dirac->layout, 1 - parity, op->format.width, in);
    qs_operator_hop(op, parity, (qs_hop_task){.out = out, .in = in, .hop = 1});
    qs_status status = QS_OK;
    for (int d = 0; d < QS_DIRECTIONS && status == QS_OK; d++)
        if (g->grid[d / 2] > 1)
            status = check_face(dirac, parity, d, op->format.width, out, error);
    return qs_comm_agree(g->comm, status, error);
}

static qs_status check_width(const qs_dirac *dirac, int width, qs_error *error) {
    const qs_layout *layout = &dirac->layout;
    const qs_format format = {dirac->isa, QS_DOUBLE, width};
    qs_operator op;
    QS_TRY(qs_operator_init(&op, layout, format, QS_NO_SITE_TERM, NULL, error));
    qs_operator_load(&op, dirac);
    double complex *in = qs_allocate(layout->sites[QS_EVEN], qs_site_bytes(format));
    double complex *out = qs_allocate(layout->sites[QS_EVEN], qs_site_bytes(format));
    qs_status status =
        qs_comm_allocated(layout->geometry.comm, in && out, "the operator's check", error);
    for (int parity = 0; parity < 2 && status == QS_OK; parity++)
        status = check_parity(dirac, &op, parity, in, out, error);
    qs_release(in);
    qs_release(out);
    qs_operator_free(&op);
    return status;
}

/* A lone column has kernels of its own, and eight make more than one pack. */
qs_status qs_check_halos(const qs_dirac *dirac, qs_error *error) {
    if (qs_layout_halo_slots(&dirac->layout) == 0)
        return QS_OK;
    QS_TRY(check_width(dirac, 1, error));
    return check_width(dirac, 8, error);
}

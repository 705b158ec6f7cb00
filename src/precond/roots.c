#include "src/precond/roots.h"

#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/dirac/algebra.h"
#include "lattice/dirac/schur.h"
#include "src/krylov/dense.h"

/* A smaller root would make a step that overflows half precision. */
static const double SMALLEST_ROOT = 0.03;
/* What is left of a vector that the basis already spans, in single precision. */
static const double BREAKDOWN = 1e-4;

static void arnoldi(const qs_operator *op, qs_algebra *algebra, void *const *basis,
                    qs_spectrum_sample *sample) {
    qs_field_noise(op->layout, QS_EVEN, 1, basis[0], 0);
    qs_algebra_normalise(algebra, basis[0]);
    for (int j = 0; j < QS_MAX_ROOTS; j++) {
        qs_schur_complete(op, op->odd, basis[j], 0, NULL);
        qs_operator_hop(op, QS_EVEN,
                        (qs_hop_task){.out = basis[j + 1],
                                      .in = op->odd,
                                      .hop = qs_operator_kappa(op),
                                      .inverse = op->inverse});
        double complex *h = sample->hessenberg[j], minus_h[QS_MAX_ROOTS];
        qs_algebra_dots(algebra, j + 1, basis, 1, &basis[j + 1], h);
        double removed2 = 0, left2 = 0;
        for (int i = 0; i <= j; i++) {
            minus_h[i] = -h[i];
            removed2 += qs_abs2(h[i]);
        }
        qs_algebra_combine(algebra, j + 1, basis, 1, &basis[j + 1], minus_h, true, &left2);
        h[j + 1] = sqrt(left2);
        sample->steps = j + 1;
        if (!(left2 > BREAKDOWN * BREAKDOWN * removed2))
            return;
        qs_algebra_normalise(algebra, basis[j + 1]);
    }
}

qs_status qs_sample_spectrum(const qs_dirac *dirac, qs_quark quark, qs_spectrum_sample *sample,
                             double *hops, qs_error *error) {
    const qs_comm *comm = dirac->layout.geometry.comm;
    const qs_format format = {dirac->isa, QS_SINGLE, 1};
    qs_operator op;
    QS_TRY(qs_operator_init(&op, &dirac->layout, format,
                            qs_site_term_for(&dirac->action, 1, &quark), hops, error));
    qs_algebra algebra = qs_algebra_for(comm, format, qs_layout_sites(&dirac->layout, 1));
    const size_t field_bytes = (size_t)qs_site_count(algebra.sites) * qs_site_bytes(format);
    char *memory = qs_allocate(QS_MAX_ROOTS + 1, field_bytes);
    const qs_status status = qs_comm_allocated(comm, memory, "the polynomial's set-up", error);
    if (status == QS_OK) {
        void *basis[QS_MAX_ROOTS + 1];
        for (int j = 0; j <= QS_MAX_ROOTS; j++)
            basis[j] = memory + (size_t)j * field_bytes;
        qs_operator_load(&op, dirac);
        qs_operator_set_quark(&op, NULL, dirac, quark);
        *sample = (qs_spectrum_sample){.diagonal = op.diagonal};
        arnoldi(&op, &algebra, basis, sample);
    }
    qs_release(memory);
    qs_algebra_free(&algebra);
    qs_operator_free(&op);
    return status;
}

/* An entry of G, the Hessenberg matrix of 1 - K. */
static double complex entry(const qs_spectrum_sample *sample, double diagonal, int row,
                            int column) {
    return (row == column) - pow(sample->diagonal / diagonal, 2) * sample->hessenberg[column][row];
}

/* The least residual is 1 / |w|, where w^T G = 0 and w_0 = 1. */
void qs_gmres_residuals(const qs_spectrum_sample *sample, double diagonal, double *residuals) {
    double complex w[QS_MAX_ROOTS + 1] = {1};
    double length2 = residuals[0] = 1;
    for (int j = 0; j < sample->steps; j++) {
        double complex sum = 0;
        for (int i = 0; i <= j; i++)
            sum += w[i] * entry(sample, diagonal, i, j);
        w[j + 1] = -sum / creal(entry(sample, diagonal, j + 1, j));
        length2 += qs_abs2(w[j + 1]);
        residuals[j + 1] = isfinite(length2) ? 1 / sqrt(length2) : 0;
    }
}

/* Leja's order: each root is the one furthest, by product of distances, from those before. */
static void order_roots(double complex *roots, int count) {
    for (int k = 0; k < count; k++) {
        int best = k;
        double furthest = -1;
        for (int i = k; i < count; i++) {
            double distance = k ? 1 : cabs(roots[i]);
            for (int j = 0; j < k; j++)
                distance *= cabs(roots[i] - roots[j]);
            if (distance > furthest) {
                furthest = distance;
                best = i;
            }
        }
        const double complex chosen = roots[best];
        roots[best] = roots[k];
        roots[k] = chosen;
    }
}

/* The roots are the harmonic Ritz values: G^+ G y = root H^+ y, where H is G's square part. */
qs_status qs_gmres_roots(const qs_spectrum_sample *sample, double diagonal, int n,
                         double complex *roots) {
    double complex g[QS_MAX_ROOTS][QS_MAX_ROOTS + 1];
    for (int j = 0; j < n; j++)
        for (int i = 0; i <= n; i++)
            g[j][i] = entry(sample, diagonal, i, j);
    double complex gram[QS_MAX_ROOTS * QS_MAX_ROOTS] = {0}, adjoint[QS_MAX_ROOTS * QS_MAX_ROOTS];
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            adjoint[j * n + i] = conj(g[i][j]);
            for (int k = 0; k <= n; k++)
                gram[j * n + i] += conj(g[i][k]) * g[j][k];
        }
    const qs_status status = qs_dense_eigen(n, gram, adjoint, roots, NULL);
    if (status != QS_OK)
        return status;
    for (int k = 0; k < n; k++)
        if (!(cabs(roots[k]) >= SMALLEST_ROOT && isfinite(cabs(roots[k]))))
            roots[k] = cabs(roots[k]) < SMALLEST_ROOT ? SMALLEST_ROOT : 1;
    order_roots(roots, n);
    return QS_OK;
}

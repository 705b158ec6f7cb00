#include "src/precond/roots.h"

#include <math.h>

#include "lattice/core/status.h"
#include "lattice/dirac/algebra.h"
#include "src/krylov/dense.h"

/* A smaller root would make a step that overflows half precision. */
static const double SMALLEST_ROOT = 0.03;
/* Half precision holds no more of a vector than this. */
static const double DEEPEST_GAIN = 3e-4;

/* The least residual after j + 1 steps is 1 / |w|, where w^T hessenberg = 0 and w_0 = 1. */
static double next_residual(const qs_spectrum_sample *sample, int j, double complex *w) {
    if (sample->hessenberg[j][j + 1] == 0)
        return 0;
    double complex sum = 0;
    for (int i = 0; i <= j; i++)
        sum += w[i] * sample->hessenberg[j][i];
    w[j + 1] = -sum / creal(sample->hessenberg[j][j + 1]);
    const double length2 = 1 / (sample->residuals[j] * sample->residuals[j]) + qs_abs2(w[j + 1]);
    return 1 / sqrt(length2);
}

/* The basis is that of 1 - A, which has the same Krylov spaces. */
static void arnoldi_step(const qs_ssor *ssor, qs_algebra *algebra, void *const *basis,
                         qs_spectrum_sample *sample) {
    const int j = sample->steps++;
    double complex *h = sample->hessenberg[j];
    qs_ssor_iterate(ssor, sample->relaxation, basis[j + 1], basis[j]);
    qs_algebra_dots(algebra, j + 1, basis, 1, &basis[j + 1], h);
    for (int i = 0; i <= j; i++)
        h[i] = -h[i];
    double left2 = 0;
    qs_algebra_combine(algebra, j + 1, basis, 1, &basis[j + 1], h, true, &left2);
    qs_algebra_normalise(algebra, basis[j + 1]);
    h[j] += 1;
    h[j + 1] = -sqrt(left2);
}

void qs_sample_spectrum(const qs_ssor *ssor, double relaxation, int most_steps, float *room,
                        qs_spectrum_sample *sample) {
    const qs_layout *layout = ssor->single->layout;
    const int64_t volume = layout->geometry.volume;
    qs_algebra algebra =
        qs_algebra_for(layout->geometry.comm, (qs_format){ssor->single->format.isa, QS_SINGLE, 1},
                       qs_one_stretch(volume));
    void *basis[QS_MAX_SSOR_STEPS + 1];
    for (int j = 0; j <= QS_MAX_SSOR_STEPS; j++)
        basis[j] = room + j * volume * QS_SPINOR_REALS;
    for (int parity = 0; parity < 2; parity++)
        qs_field_noise(layout, parity, 1, room + parity * volume / 2 * QS_SPINOR_REALS, 0);
    qs_algebra_normalise(&algebra, room);
    *sample = (qs_spectrum_sample){.relaxation = relaxation, .residuals = {1}};
    double complex w[QS_MAX_SSOR_STEPS + 1] = {1};
    for (int j = 0; j < most_steps && sample->residuals[j] > DEEPEST_GAIN; j++) {
        arnoldi_step(ssor, &algebra, basis, sample);
        sample->residuals[j + 1] = next_residual(sample, j, w);
    }
    qs_algebra_free(&algebra);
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

/* The roots are the harmonic Ritz values: G^+ G y = root H^+ y, with G the Hessenberg matrix and H
 * its square part. */
static qs_status find_roots(const qs_spectrum_sample *sample, int n, double complex *roots) {
    double complex gram[QS_MAX_SSOR_STEPS * QS_MAX_SSOR_STEPS] = {0},
                                            adjoint[QS_MAX_SSOR_STEPS * QS_MAX_SSOR_STEPS];
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            adjoint[j * n + i] = conj(sample->hessenberg[i][j]);
            for (int k = 0; k <= n; k++)
                gram[j * n + i] += conj(sample->hessenberg[i][k]) * sample->hessenberg[j][k];
        }
    const qs_status status = qs_dense_eigen(n, gram, adjoint, roots, NULL);
    if (status != QS_OK)
        return status;
    for (int k = 0; k < n; k++)
        if (!(cabs(roots[k]) >= SMALLEST_ROOT && isfinite(cabs(roots[k]))))
            roots[k] = cabs(roots[k]) < SMALLEST_ROOT ? SMALLEST_ROOT : 1;
    return QS_OK;
}

/* From the roots of the residual's polynomial R to those of p(z) = (1 - R(z)) / z. They are the
 * eigenvalues of p's companion matrix in u = 1 - z, which is small where the spectrum lies. */
static qs_status factorise_inverse(const double complex *residual_roots,
                                   qs_ssor_polynomial *polynomial) {
    const int n = polynomial->degree - 1;
    double complex r[QS_MAX_SSOR_STEPS + 1] = {1}, p[QS_MAX_SSOR_STEPS] = {0};
    for (int k = 0; k <= n; k++) { /* p += R / root, then R *= 1 - (1 - u) / root */
        const double complex step = 1 / residual_roots[k];
        for (int i = 0; i <= k; i++)
            p[i] += step * r[i];
        for (int i = k + 1; i >= 0; i--)
            r[i] = (1 - step) * r[i] + (i ? step * r[i - 1] : 0);
        polynomial->factor += step;
    }
    if (n == 0)
        return QS_OK;
    double complex companion[QS_MAX_SSOR_STEPS * QS_MAX_SSOR_STEPS] = {0};
    for (int i = 0; i < n; i++) {
        companion[(n - 1) * n + i] = -p[i] / p[n];
        if (i > 0)
            companion[(i - 1) * n + i] = 1;
    }
    QS_TRY(qs_dense_eigen(n, companion, NULL, polynomial->roots, NULL));
    for (int i = 0; i < n; i++)
        polynomial->roots[i] = 1 - polynomial->roots[i];
    order_roots(polynomial->roots, n);
    return QS_OK;
}

qs_status qs_gmres_polynomial(const qs_spectrum_sample *sample, int degree, const qs_comm *comm,
                              qs_ssor_polynomial *polynomial) {
    *polynomial = (qs_ssor_polynomial){.relaxation = sample->relaxation, .degree = degree};
    double complex residual_roots[QS_MAX_SSOR_STEPS];
    qs_status status = find_roots(sample, degree, residual_roots);
    if (status == QS_OK)
        status = factorise_inverse(residual_roots, polynomial);
    /* LAPACK may round, and so order the roots, differently on each rank. */
    qs_comm_broadcast(comm, polynomial, sizeof *polynomial, 0);
    return qs_comm_agree(comm, status, NULL);
}

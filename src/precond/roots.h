/* The roots of the GMRES polynomial of N S = 1 - K, for all masses from one Arnoldi run.
 * K is proportional to 1 / (4 + m)^2: exactly without a clover term, and nearly with one. */
#ifndef QS_PRECOND_ROOTS_H
#define QS_PRECOND_ROOTS_H

#include "lattice/dirac/operator.h"

#define QS_MAX_ROOTS 16

typedef struct qs_spectrum_sample {
    int steps; /* fewer than QS_MAX_ROOTS if the Krylov space is smaller */
    double diagonal;
    double complex hessenberg[QS_MAX_ROOTS][QS_MAX_ROOTS + 1]; /* of K, by columns */
} qs_spectrum_sample;

/* Adds its applications of the hopping term to *hops. Collective. */
qs_status qs_sample_spectrum(const qs_dirac *dirac, qs_quark quark, qs_spectrum_sample *sample,
                             double *hops, qs_error *error);

/* residuals[k] is what k steps leave of the sample's vector at 4 + m = diagonal, for k from 0 to
 * sample->steps. */
void qs_gmres_residuals(const qs_spectrum_sample *sample, double diagonal, double *residuals);

/* The roots of n <= sample->steps steps, in an order that keeps partial products small. */
qs_status qs_gmres_roots(const qs_spectrum_sample *sample, double diagonal, int n,
                         double complex *roots);

#endif

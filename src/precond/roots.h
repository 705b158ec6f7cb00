/* The GMRES polynomial of SSOR's operator A, from an Arnoldi run on one column of noise. */
#ifndef QS_PRECOND_ROOTS_H
#define QS_PRECOND_ROOTS_H

#include "lattice/dirac/ssor.h"

typedef struct qs_spectrum_sample {
    double relaxation;
    int steps;
    double complex hessenberg[QS_MAX_SSOR_STEPS][QS_MAX_SSOR_STEPS + 1]; /* of A, by columns */
    double residuals[QS_MAX_SSOR_STEPS + 1]; /* what so many steps leave of the noise */
} qs_spectrum_sample;

/* Floats for each site that a sample works in. */
enum { QS_SAMPLE_REALS = (QS_MAX_SSOR_STEPS + 1) * QS_SPINOR_REALS };

/* Ends before `most_steps` if more would be lost in half precision's rounding. Collective. */
void qs_sample_spectrum(const qs_ssor *ssor, double relaxation, int most_steps, float *room,
                        qs_spectrum_sample *sample);

/* Of a degree up to the sample's steps, with the roots in an order that keeps partial products
 * small. Collective. */
qs_status qs_gmres_polynomial(const qs_spectrum_sample *sample, int degree, const qs_comm *comm,
                              qs_ssor_polynomial *polynomial);

#endif

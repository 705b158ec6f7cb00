/* The gamma matrices of docs/conventions.md. Each row has one nonzero entry. */
#ifndef QS_CORE_GAMMA_H
#define QS_CORE_GAMMA_H

#include <complex.h>

typedef struct qs_gamma {
    int column[4];
    double complex value[4];
} qs_gamma;

enum { QS_GAMMA_T = 8, QS_GAMMA_5 = 15 }; /* for qs_gamma_product */

qs_gamma qs_gamma_mul(const qs_gamma *a, const qs_gamma *b);

/* g_x^b0 g_y^b1 g_z^b2 g_t^b3, with b0 the lowest bit of n. So 1 << mu is g_mu, and 15 is g5. */
qs_gamma qs_gamma_product(int n);

#endif

/* The plain Dirac operator that the fast one is judged by. It follows the formulae of
 * docs/conventions.md and docs/actions.md with explicit 4x4 gamma matrices, on one process, and
 * shares no arithmetic with the library. Free of Check: a failure aborts. */
#ifndef TESTS_SUPPORT_REFERENCE_H
#define TESTS_SUPPORT_REFERENCE_H

#include "lattice/dirac/action.h"

extern const double complex reference_gamma[4][4][4]; /* [direction][row][column] */

typedef struct reference_operator reference_operator;

/* The arguments of qs_dirac_create, but `gauge` must hold the whole lattice. It is not kept. */
reference_operator *reference_create(const qs_gauge *gauge, double csw, const double *boundary)
    __attribute__((returns_nonnull));
/* For any action. Only the smearing of the links is the library's. */
reference_operator *reference_for(const qs_gauge *gauge, const qs_action *action)
    __attribute__((returns_nonnull));
void reference_set_twisted_mass(reference_operator *reference, double twisted_mass);
void reference_destroy(reference_operator *reference);

/* out = D(mass) in, on [column][site] spinors. */
void reference_apply(const reference_operator *reference, double mass, int columns,
                     const qs_spinor *in, qs_spinor *out);

/* The largest |b - D(mass) x| / |b| over the columns. */
double reference_residual(const reference_operator *reference, double mass, int columns,
                          const qs_spinor *sources, const qs_spinor *solutions);

/* D(mass) in column-major order, with index 12 site + 3 spin + colour. Free with free. */
double complex *reference_matrix(const reference_operator *reference, double mass)
    __attribute__((returns_nonnull));

#endif

/* Fourier transforms of a field in natural order, on a lattice split over ranks in any way. */
#ifndef QS_GAUGE_FOURIER_H
#define QS_GAUGE_FOURIER_H

#include "lattice/core/complex.h"
#include "lattice/core/geometry.h"

typedef enum qs_fourier_sign { QS_FOURIER_MINUS, QS_FOURIER_PLUS } qs_fourier_sign;

typedef struct qs_fourier qs_fourier;

/* For the first `dimensions` directions, and fields of up to `components` numbers a site.
 * Copies the geometry. Collective. */
qs_status qs_fourier_create(const qs_geometry *geometry, int dimensions, int components,
                            qs_fourier **fourier, qs_error *error);
void qs_fourier_destroy(qs_fourier *fourier);

/* f(n) <- sum_x exp(sign 2 pi i n.x / L) f(x) on field[site][component], not normalised.
 * Wave number n ends where position n was. Collective. */
void qs_fourier_transform(qs_fourier *fourier, qs_fourier_sign sign, int components,
                          double complex *field);
/* The same on the first `slices` local time slices, which must be all if time is transformed.
 * Ranks that hold the same times give the same number. */
void qs_fourier_transform_slices(qs_fourier *fourier, qs_fourier_sign sign, int components,
                                 int slices, double complex *field);

#endif

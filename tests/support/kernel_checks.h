/* The kernels in every precision against plain loops. Each check returns a relative error.
 * Free of Check, so that the emulated ARM machine runs them too. */
#ifndef TESTS_SUPPORT_KERNEL_CHECKS_H
#define TESTS_SUPPORT_KERNEL_CHECKS_H

#include "lattice/dirac/field.h"

/* What rounding explains in each precision. */
double allowed_error(qs_precision precision);

/* The Schur complement, its right-hand side, and its odd completion, or for half precision SSOR,
 * against the plain operator. Double precision has no clover inverse, so give it csw = 0. */
double schur_error(qs_format format, double csw);

/* Single and double precision. */
double dots_error(qs_format format);
double combine_error(qs_format format);

/* Single precision. */
double transfer_error(qs_format format);
double coarse_site_error(qs_format format);

#endif

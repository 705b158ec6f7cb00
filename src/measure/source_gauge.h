/* What a source must know of the gauge that a field is in. Both calls are collective. */
#ifndef QS_MEASURE_SOURCE_GAUGE_H
#define QS_MEASURE_SOURCE_GAUGE_H

#include "lattice/gauge/gauge.h"

enum { QS_SIGNATURE_LENGTH = 4 };

/* Whether the spatial links lean towards a multiple of the unit matrix, as they do in any fixed
 * gauge, however rough, and on fields near the unit field. Otherwise the gauge differs at random
 * from site to site, and so cancels the cross terms of any noise over an ensemble. */
bool qs_gauge_is_aligned(const qs_gauge *gauge);

/* Numbers of order 0.1 that any change of gauge alters, a constant one too. Unlike the fingerprint
 * they hardly move with rounding. */
void qs_gauge_signature(const qs_gauge *gauge, double signature[QS_SIGNATURE_LENGTH]);

#endif

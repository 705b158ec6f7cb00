/* Where four consecutive sites and their neighbours lie in a padded field. */
#ifndef QS_GAUGE_SITE_LANES_H
#define QS_GAUGE_SITE_LANES_H

#include "lattice/core/padded.h"
#include "lattice/gauge/su3_lanes.h"

typedef struct qs_site_lanes {
    int32_t here[QS_LANES];
    int32_t up[4][QS_LANES], down[4][QS_LANES];
} qs_site_lanes;

/* Entry n is for the local sites from QS_LANES n on. It serves every padded field of the same
 * geometry. NULL without memory; free with qs_release. */
qs_site_lanes *qs_site_lanes_create(const qs_padded *field);

#endif

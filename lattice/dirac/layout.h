/* The order in which the solver stores sites, fine or coarse: all even sites, then all odd ones.
 * Within a parity they follow the order of a sweep, tile by tile along t, so that a site is still
 * in cache when its next neighbour needs it. Sites with a neighbour on another rank come last. */
#ifndef QS_DIRAC_LAYOUT_H
#define QS_DIRAC_LAYOUT_H

#include "lattice/dirac/faces.h"
#include "lattice/dirac/ranges.h"

enum { QS_EVEN, QS_ODD };

typedef struct qs_layout {
    qs_geometry geometry;
    int64_t sites[2], interior[2];
    int32_t *natural[2];    /* [site]: its local index in natural order */
    int32_t *neighbours[2]; /* [site][direction]: a site of the other parity, or -1 - halo slot */
    int32_t *place;         /* [natural index]: the site within its parity */
    qs_faces faces[2];
} qs_layout;

/* Global extents must be even; local ones may be odd. Collective. */
qs_status qs_layout_init(qs_layout *layout, const qs_geometry *geometry, qs_error *error);
void qs_layout_free(qs_layout *layout);

static inline int qs_parity(const qs_geometry *geometry, const int local[4]) {
    int sum = 0;
    for (int mu = 0; mu < 4; mu++)
        sum += local[mu] + geometry->origin[mu];
    return sum % 2;
}

/* The local index in natural order of a site of a field on both parities. */
static inline int64_t qs_layout_natural(const qs_layout *layout, int64_t site) {
    const int parity = site >= layout->sites[QS_EVEN];
    return layout->natural[parity][site - parity * layout->sites[QS_EVEN]];
}

/* The other way round. */
static inline int64_t qs_layout_site(const qs_layout *layout, int64_t natural) {
    const int32_t place = layout->place[natural];
    const bool even = place < layout->sites[QS_EVEN] && layout->natural[QS_EVEN][place] == natural;
    return even ? place : layout->sites[QS_EVEN] + place;
}

/* The most slots that either parity sends or receives. */
int64_t qs_layout_halo_slots(const qs_layout *layout);

/* Of a field on the even sites, or on both parities. */
qs_sites qs_layout_sites(const qs_layout *layout, int parities);

#endif

/* A site order for stencils in vector lanes. A rank's sites are folded in half along x and along y,
 * and the four that come to lie together are a block, one in each lane. The neighbours of a block
 * are then a block too, except across a fold or an edge in x or y. */
#ifndef QS_GAUGE_FOLDING_H
#define QS_GAUGE_FOLDING_H

#include "lattice/core/padded.h"
#include "lattice/gauge/su3_lanes.h"

/* A place is QS_LANES * (index of a block in a padded field) + lane. It is a sum of one term for
 * each direction, so steps along different directions add up. */
typedef struct qs_block {
    int32_t sites[QS_LANES];                                    /* in natural order */
    int32_t here[QS_LANES], up[4][QS_LANES], down[4][QS_LANES]; /* places */
} qs_block;

/* Must not be moved while it has fields. */
typedef struct qs_folding {
    qs_geometry geometry; /* of the blocks, for qs_padded_init */
    qs_block *blocks;     /* in natural order */
} qs_folding;

/* Collective. */
qs_status qs_folding_init(qs_folding *folding, const qs_geometry *geometry, qs_error *error);
void qs_folding_free(qs_folding *folding);

/* What a folding takes, with padded fields of `block_bytes` in all. */
int64_t qs_folding_bytes(const qs_geometry *geometry, size_t block_bytes);

/* Item number `item` of a block, in a padded field. */
QS_INLINE void *qs_block_item(const qs_padded *field, int32_t place, int item, size_t item_bytes) {
    return field->data + (size_t)place / QS_LANES * field->site_bytes + (size_t)item * item_bytes;
}

/* The same item at four places: in the field if they are a block, else collected in `spare`. */
QS_INLINE const void *qs_block_fetch(const qs_padded *field, const int32_t places[QS_LANES],
                                     int item, size_t item_bytes, void *spare) {
    if (places[0] % QS_LANES == 0)
        return qs_block_item(field, places[0], item, item_bytes);
    const double *from[QS_LANES];
    QS_UNROLLED
    for (int l = 0; l < QS_LANES; l++)
        from[l] = (double *)qs_block_item(field, places[l], item, item_bytes) +
                  (uint32_t)places[l] % QS_LANES;
    qs_real_lanes *to = spare;
    for (size_t k = 0; k < item_bytes / sizeof(double); k += QS_LANES)
        *to++ = (qs_real_lanes){from[0][k], from[1][k], from[2][k], from[3][k]};
    return spare;
}

#endif

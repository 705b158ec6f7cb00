/* The order of sites for SSOR: boxes in two colours like a chessboard, first the red ones, and
 * natural order inside each. Boxes of one colour never touch, so threads and ranks meet only
 * between the colours. */
#ifndef QS_DIRAC_BOX_ORDER_H
#define QS_DIRAC_BOX_ORDER_H

#include "lattice/dirac/layout.h"

enum { QS_RED, QS_BLACK };

typedef struct qs_box_order {
    int64_t first_box[3];  /* [colour] */
    int64_t *first_site;   /* [box], and one past the last */
    int32_t *layout_sites; /* [site]: where it lies in a field on both parities */
    int32_t *even_sites;   /* [site]: the same, or -1 if it is odd */
    int32_t *neighbours;   /* [site][direction] */
    uint8_t *earlier;      /* [site]: the directions whose neighbour comes before it */
    uint8_t *outside;      /* [site]: those whose neighbour is in another box of this rank */
    qs_faces faces[2];     /* [colour] */
} qs_box_order;

/* Collective. After a failure it must still be freed. */
qs_status qs_box_order_init(qs_box_order *order, const qs_layout *layout, qs_error *error);
void qs_box_order_free(qs_box_order *order);

#endif

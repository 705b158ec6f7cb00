/* Neighbour tables and halos, for an order in which sites fall into two classes and the neighbours
 * across a rank boundary always belong to the other one. */
#ifndef QS_DIRAC_FACES_H
#define QS_DIRAC_FACES_H

#include "lattice/core/geometry.h"
#include "lattice/kernels/kernels.h"

/* What the sites of one class need from other ranks. Slots first[d] .. first[d + 1] of the halo
 * come from direction d; this rank fills the same direction of its opposite neighbour from the
 * sites sent[sent_first[d]] .., which have the other class. */
typedef struct qs_faces {
    int64_t first[QS_DIRECTIONS + 1], sent_first[QS_DIRECTIONS + 1];
    int32_t *sent;
} qs_faces;

static inline bool qs_leaves_rank(const qs_geometry *g, const int x[4], int direction) {
    const int mu = direction / 2;
    return g->grid[mu] > 1 && x[mu] == (direction % 2 ? 0 : g->local[mu] - 1);
}

/* The hops that leave the rank, which bound the slots of a halo. */
int64_t qs_surface(const qs_geometry *geometry);

/* Both arrays are by natural index. */
typedef struct qs_site_order {
    const qs_geometry *geometry;
    const uint8_t *classes;
    const int32_t *places;
} qs_site_order;

/* For the sites of class `own`, neighbours[place][direction] becomes the neighbour's place, or
 * -1 - its halo slot. faces->sent must have room for the surface. */
void qs_link_neighbours(qs_site_order order, int own, int32_t *neighbours, qs_faces *faces);

/* Starts an exchange; qs_comm_end_transfers completes it. */
void qs_begin_exchange(const qs_geometry *geometry, const qs_faces *faces, const void *sent,
                       void *halo, size_t slot_bytes);

#endif

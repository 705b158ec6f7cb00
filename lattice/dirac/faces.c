#include "lattice/dirac/faces.h"

int64_t qs_surface(const qs_geometry *geometry) {
    int64_t surface = 0;
    for (int mu = 0; mu < 4; mu++)
        surface += geometry->grid[mu] > 1 ? 2 * geometry->volume / geometry->local[mu] : 0;
    return surface;
}

static void link_within_rank(qs_site_order order, int own, int32_t *neighbours) {
    const int *extents = order.geometry->local;
#pragma omp parallel for
    for (int64_t natural = 0; natural < order.geometry->volume; natural++) {
        if (order.classes[natural] != own)
            continue;
        int32_t *row = neighbours + (int64_t)order.places[natural] * QS_DIRECTIONS;
        int x[4];
        qs_box_position(extents, natural, x);
        int64_t stride = 1;
        for (int mu = 0; mu < 4; stride *= extents[mu++]) {
            const int last = extents[mu] - 1;
            row[2 * mu] = order.places[natural + stride * (x[mu] == last ? -last : 1)];
            row[2 * mu + 1] = order.places[natural + stride * (x[mu] == 0 ? last : -1)];
        }
    }
}

/* Both ranks walk their face in natural order, so slots and sent sites match. */
void qs_link_neighbours(qs_site_order order, int own, int32_t *neighbours, qs_faces *faces) {
    const qs_geometry *g = order.geometry;
    link_within_rank(order, own, neighbours);
    int64_t slot = 0, sent = 0;
    for (int d = 0; d < QS_DIRECTIONS; d++) {
        for (int64_t natural = 0; g->grid[d / 2] > 1 && natural < g->volume; natural++) {
            int x[4];
            qs_box_position(g->local, natural, x);
            const int64_t site = order.places[natural];
            if (order.classes[natural] == own && qs_leaves_rank(g, x, d))
                neighbours[site * QS_DIRECTIONS + d] = (int32_t)(-1 - slot++);
            if (order.classes[natural] != own && qs_leaves_rank(g, x, d ^ 1))
                faces->sent[sent++] = (int32_t)site;
        }
        faces->first[d + 1] = slot;
        faces->sent_first[d + 1] = sent;
    }
}

void qs_begin_exchange(const qs_geometry *geometry, const qs_faces *faces, const void *sent,
                       void *halo, size_t slot_bytes) {
    const qs_geometry *g = geometry;
    qs_transfer transfers[QS_DIRECTIONS];
    int count = 0;
    for (int d = 0; d < QS_DIRECTIONS; d++) {
        const int mu = d / 2;
        if (g->grid[mu] == 1)
            continue;
        transfers[count++] = (qs_transfer){
            .out = (const char *)sent + (size_t)faces->sent_first[d] * slot_bytes,
            .out_bytes = (size_t)(faces->sent_first[d + 1] - faces->sent_first[d]) * slot_bytes,
            .to = d % 2 ? g->forward[mu] : g->backward[mu],
            .in = (char *)halo + (size_t)faces->first[d] * slot_bytes,
            .in_bytes = (size_t)(faces->first[d + 1] - faces->first[d]) * slot_bytes,
            .from = d % 2 ? g->backward[mu] : g->forward[mu]};
    }
    qs_comm_begin_transfers(g->comm, transfers, count);
}

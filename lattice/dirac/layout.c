#include "lattice/dirac/layout.h"

#include <string.h>

#include "lattice/core/memory.h"

/* Kernels look this many sites past the last to fetch ahead. */
enum { TABLE_SLACK = 8 };

static bool is_interior(const qs_geometry *g, const int x[4]) {
    for (int d = 0; d < QS_DIRECTIONS; d++)
        if (qs_leaves_rank(g, x, d))
            return false;
    return true;
}

static void append_tile(qs_layout *layout, const int corner[4], const int tile[4], bool interior) {
    const qs_geometry *g = &layout->geometry;
    for (int64_t i = 0; i < qs_box_volume(tile); i++) {
        int x[4];
        qs_box_position(tile, i, x);
        bool inside = true;
        for (int mu = 0; mu < 4; mu++) {
            x[mu] += corner[mu] * tile[mu];
            inside = inside && x[mu] < g->local[mu];
        }
        if (!inside || is_interior(g, x) != interior)
            continue;
        const int parity = qs_parity(g, x);
        const int64_t natural = qs_box_index(g->local, x);
        layout->place[natural] = (int32_t)layout->sites[parity];
        layout->natural[parity][layout->sites[parity]++] = (int32_t)natural;
    }
}

static void order_sites(qs_layout *layout) {
    /* Thin pencils that run through all of time: three time slices of one stay in L2. */
    int tile[4] = {32, 2, 4, layout->geometry.local[3]}, tiles[4];
    for (int mu = 0; mu < 4; mu++)
        tiles[mu] = (layout->geometry.local[mu] + tile[mu] - 1) / tile[mu];
    for (int interior = 1; interior >= 0; interior--) {
        memcpy(layout->interior, layout->sites, sizeof layout->sites);
        for (int64_t i = 0; i < qs_box_volume(tiles); i++) {
            int corner[4];
            qs_box_position(tiles, i, corner);
            append_tile(layout, corner, tile, interior);
        }
    }
}

qs_status qs_layout_init(qs_layout *layout, const qs_geometry *geometry, qs_error *error) {
    *layout = (qs_layout){.geometry = *geometry};
    const int64_t most = (geometry->volume + 1) / 2;
    uint8_t *parities = qs_allocate(geometry->volume, sizeof *parities);
    layout->place = qs_allocate(geometry->volume, sizeof(int32_t));
    bool allocated = parities && layout->place;
    for (int p = 0; p < 2; p++) {
        layout->natural[p] = qs_allocate(most, sizeof(int32_t));
        layout->neighbours[p] = qs_allocate(most + TABLE_SLACK, QS_DIRECTIONS * sizeof(int32_t));
        layout->faces[p].sent = qs_allocate(qs_surface(geometry), sizeof(int32_t));
        allocated =
            allocated && layout->natural[p] && layout->neighbours[p] && layout->faces[p].sent;
    }
    if (qs_comm_allocated(geometry->comm, allocated, "the neighbour tables", error) != QS_OK) {
        qs_release(parities);
        qs_layout_free(layout);
        return QS_OUT_OF_MEMORY;
    }
    order_sites(layout);
    for (int64_t site = 0; site < layout->sites[QS_ODD]; site++)
        parities[layout->natural[QS_ODD][site]] = QS_ODD;
    for (int p = 0; p < 2; p++)
        qs_link_neighbours((qs_site_order){geometry, parities, layout->place}, p,
                           layout->neighbours[p], &layout->faces[p]);
    qs_release(parities);
    return QS_OK;
}

void qs_layout_free(qs_layout *layout) {
    qs_release(layout->place);
    for (int p = 0; p < 2; p++) {
        qs_release(layout->natural[p]);
        qs_release(layout->neighbours[p]);
        qs_release(layout->faces[p].sent);
    }
    *layout = (qs_layout){0};
}

/* What one parity sends, the other receives. */
int64_t qs_layout_halo_slots(const qs_layout *layout) {
    const int64_t even = layout->faces[QS_EVEN].first[QS_DIRECTIONS];
    const int64_t odd = layout->faces[QS_ODD].first[QS_DIRECTIONS];
    return even > odd ? even : odd;
}

qs_sites qs_layout_sites(const qs_layout *layout, int parities) {
    const int64_t even = layout->sites[QS_EVEN];
    return (qs_sites){2 * parities,
                      {0, layout->interior[QS_EVEN], even, even + layout->interior[QS_ODD],
                       even + layout->sites[QS_ODD]}};
}

#include "lattice/dirac/box_order.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

/* A chessboard closes around the lattice with an even number of boxes, or with one. */
static int closing_count(const qs_geometry *g, int mu, int boxes) {
    const int all = boxes * g->grid[mu];
    return boxes + (all > 1 && all % 2);
}

/* Larger boxes converge faster and smaller ones stay in cache. They are cut further, the longest
 * side first, until the threads have like shares of each colour. */
static void count_boxes(const qs_geometry *g, int counts[4]) {
    const int longest = 8;
    double most_threads = omp_get_max_threads();
    qs_comm_max(g->comm, &most_threads, 1);
    const int64_t threads = (int64_t)most_threads;
    for (int mu = 0; mu < 4; mu++)
        counts[mu] = closing_count(g, mu, (g->local[mu] + longest - 1) / longest);
    while (threads > 1 && qs_box_volume(counts) % (2 * threads) &&
           qs_box_volume(counts) < 8 * threads) {
        int cut = 3;
        for (int mu = 2; mu >= 0; mu--)
            if (g->local[mu] / counts[mu] > g->local[cut] / counts[cut])
                cut = mu;
        if (g->local[cut] / counts[cut] < 4)
            return;
        counts[cut] *= 2;
    }
}

typedef struct numbering {
    const qs_layout *layout;
    int counts[4];
    uint8_t *colours; /* by natural index, like the places */
    int32_t *places;
    int64_t sites, boxes; /* numbered so far */
} numbering;

static void append_box(qs_box_order *order, numbering *n, const int box[4], int colour) {
    const qs_geometry *g = &n->layout->geometry;
    int start[4], extents[4];
    for (int mu = 0; mu < 4; mu++) {
        start[mu] = box[mu] * g->local[mu] / n->counts[mu];
        extents[mu] = (box[mu] + 1) * g->local[mu] / n->counts[mu] - start[mu];
    }
    for (int64_t i = 0; i < qs_box_volume(extents); i++, n->sites++) {
        int x[4];
        qs_box_position(extents, i, x);
        for (int mu = 0; mu < 4; mu++)
            x[mu] += start[mu];
        const int64_t natural = qs_box_index(g->local, x), parity = qs_parity(g, x);
        const int32_t place = n->layout->place[natural];
        n->colours[natural] = (uint8_t)colour;
        n->places[natural] = (int32_t)n->sites;
        order->layout_sites[n->sites] = (int32_t)(parity * n->layout->sites[QS_EVEN] + place);
        order->even_sites[n->sites] = parity == QS_EVEN ? place : -1;
    }
    order->first_site[++n->boxes] = n->sites;
}

static void number_sites(qs_box_order *order, numbering *n) {
    const qs_geometry *g = &n->layout->geometry;
    for (int colour = QS_RED; colour <= QS_BLACK; colour++) {
        for (int64_t i = 0; i < qs_box_volume(n->counts); i++) {
            int box[4], sum = 0;
            qs_box_position(n->counts, i, box);
            for (int mu = 0; mu < 4; mu++)
                sum += box[mu] + g->origin[mu] / g->local[mu] * n->counts[mu];
            if (sum % 2 == colour)
                append_box(order, n, box, colour);
        }
        order->first_box[colour + 1] = n->boxes;
    }
}

/* A neighbour on another rank has the other colour. */
static void mark_directions(qs_box_order *order, int64_t volume) {
    const int64_t first_black = order->first_site[order->first_box[QS_BLACK]];
#pragma omp parallel for
    for (int64_t site = 0; site < volume; site++)
        for (int d = 0; d < QS_DIRECTIONS; d++) {
            const int64_t neighbour = order->neighbours[site * QS_DIRECTIONS + d];
            if (neighbour < 0 ? site >= first_black : neighbour < site)
                order->earlier[site] |= (uint8_t)(1 << d);
            if (neighbour >= 0 && (neighbour < first_black) != (site < first_black))
                order->outside[site] |= (uint8_t)(1 << d);
        }
}

qs_status qs_box_order_init(qs_box_order *order, const qs_layout *layout, qs_error *error) {
    const qs_geometry *g = &layout->geometry;
    numbering n = {.layout = layout,
                   .colours = qs_allocate(g->volume, sizeof(uint8_t)),
                   .places = qs_allocate(g->volume, sizeof(int32_t))};
    count_boxes(g, n.counts);
    *order = (qs_box_order){.first_site = qs_allocate(qs_box_volume(n.counts) + 1, sizeof(int64_t)),
                            .layout_sites = qs_allocate(g->volume, sizeof(int32_t)),
                            .even_sites = qs_allocate(g->volume, sizeof(int32_t)),
                            .neighbours = qs_allocate(g->volume, QS_DIRECTIONS * sizeof(int32_t)),
                            .earlier = qs_allocate(g->volume, sizeof(uint8_t)),
                            .outside = qs_allocate(g->volume, sizeof(uint8_t))};
    bool allocated = n.colours && n.places && order->first_site && order->layout_sites &&
                     order->even_sites && order->neighbours && order->earlier && order->outside;
    for (int colour = 0; colour < 2; colour++) {
        order->faces[colour].sent = qs_allocate(qs_surface(g), sizeof(int32_t));
        allocated = allocated && order->faces[colour].sent;
    }
    const qs_status status = qs_comm_allocated(g->comm, allocated, "SSOR's tables", error);
    if (status == QS_OK) {
        number_sites(order, &n);
        for (int colour = 0; colour < 2; colour++)
            qs_link_neighbours((qs_site_order){g, n.colours, n.places}, colour, order->neighbours,
                               &order->faces[colour]);
        mark_directions(order, g->volume);
    }
    qs_release(n.colours);
    qs_release(n.places);
    return status;
}

void qs_box_order_free(qs_box_order *order) {
    qs_release(order->first_site);
    qs_release(order->layout_sites);
    qs_release(order->even_sites);
    qs_release(order->neighbours);
    qs_release(order->earlier);
    qs_release(order->outside);
    for (int colour = 0; colour < 2; colour++)
        qs_release(order->faces[colour].sent);
    *order = (qs_box_order){0};
}

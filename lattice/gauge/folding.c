#include "lattice/gauge/folding.h"

#include "lattice/core/memory.h"

static qs_geometry folded(const qs_geometry *geometry) {
    qs_geometry g = *geometry;
    for (int mu = 0; mu < 2; mu++) {
        g.global[mu] /= 2;
        g.local[mu] /= 2;
        g.origin[mu] /= 2;
    }
    g.volume /= QS_LANES;
    g.global_volume /= QS_LANES;
    return g;
}

/* Direction mu's term in the place of local coordinate x, which is from -1 to the extent. */
static int32_t place_term(const qs_geometry *g, int mu, int x) {
    const int length = g->local[mu], halves = mu < 2 ? 2 : 1;
    const int half = (x + halves * length) / length % halves;
    int32_t stride = QS_LANES;
    for (int nu = 0; nu < mu; nu++)
        stride *= g->local[nu] + (g->grid[nu] > 1 ? 2 : 0);
    int position = (x + length) % length;
    if (g->grid[mu] > 1)
        position = x < 0 ? 0 : x == halves * length ? length + 1 : position + 1;
    return stride * position + (half << mu);
}

/* [coordinate + 1] for each direction, one after another. */
static void list_terms(const qs_geometry *geometry, const qs_geometry *blocks, int32_t *list,
                       const int32_t *terms[4]) {
    for (int mu = 0; mu < 4; mu++) {
        terms[mu] = list + 1;
        for (int x = -1; x <= geometry->local[mu]; x++)
            *list++ = place_term(blocks, mu, x);
    }
}

static void describe_block(const qs_geometry *geometry, const int32_t *const terms[4],
                           const int corner[4], qs_block *block) {
    const int *local = geometry->local;
    for (int l = 0; l < QS_LANES; l++) {
        const int x[4] = {corner[0] + l % 2 * local[0] / 2, corner[1] + l / 2 * local[1] / 2,
                          corner[2], corner[3]};
        block->sites[l] = (int32_t)qs_box_index(local, x);
        block->here[l] = terms[0][x[0]] + terms[1][x[1]] + terms[2][x[2]] + terms[3][x[3]];
        for (int mu = 0; mu < 4; mu++) {
            const int32_t others = block->here[l] - terms[mu][x[mu]];
            block->up[mu][l] = others + terms[mu][x[mu] + 1];
            block->down[mu][l] = others + terms[mu][x[mu] - 1];
        }
    }
}

qs_status qs_folding_init(qs_folding *folding, const qs_geometry *geometry, qs_error *error) {
    const int *local = geometry->local;
    const qs_geometry g = folded(geometry);
    *folding = (qs_folding){g, qs_allocate(g.volume, sizeof(qs_block))};
    int32_t *list = qs_allocate(local[0] + local[1] + local[2] + local[3] + 8, sizeof *list);
    const qs_status status =
        qs_comm_allocated(g.comm, folding->blocks && list, "a table of neighbours", error);
    if (status == QS_OK) {
        const int32_t *terms[4];
        list_terms(geometry, &g, list, terms);
#pragma omp parallel for
        for (int64_t block = 0; block < g.volume; block++) {
            int corner[4];
            qs_box_position(g.local, block, corner);
            describe_block(geometry, terms, corner, &folding->blocks[block]);
        }
    } else {
        qs_folding_free(folding);
    }
    qs_release(list);
    return status;
}

void qs_folding_free(qs_folding *folding) {
    qs_release(folding->blocks);
    folding->blocks = NULL;
}

int64_t qs_folding_bytes(const qs_geometry *geometry, size_t block_bytes) {
    const qs_geometry g = folded(geometry);
    int64_t volume = 1, face = 0;
    for (int mu = 0; mu < 4; mu++)
        volume *= g.local[mu] + (g.grid[mu] > 1 ? 2 : 0);
    for (int mu = 0; mu < 4; mu++)
        if (g.grid[mu] > 1 && volume / (g.local[mu] + 2) > face)
            face = volume / (g.local[mu] + 2);
    return (volume + 2 * face) * (int64_t)block_bytes + g.volume * (int64_t)sizeof(qs_block);
}

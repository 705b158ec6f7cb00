#include "src/precond/blocks.h"

#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

void qs_blocks_choose(const qs_geometry *geometry, const qs_action *action, int extents[4]) {
    const double isotropic = 3.9; /* 4, then 3 or 5, 6, 7, 2 */
    const double stretch = fmin(fmax(1 / qs_spatial_weight(action), 1), 4);
    for (int mu = 0; mu < 4; mu++) {
        const double ideal = isotropic * pow(stretch, mu == 3 ? 0.6 : -0.15);
        extents[mu] = 1;
        for (int size = 2; size < 2 * ideal; size++)
            if (geometry->local[mu] % size == 0 && geometry->global[mu] / size % 2 == 0 &&
                (extents[mu] == 1 || fabs(log(size / ideal)) < fabs(log(extents[mu] / ideal))))
                extents[mu] = size;
    }
}

qs_geometry qs_blocks_geometry(const qs_geometry *fine, const int extents[4]) {
    qs_geometry coarse = *fine;
    for (int mu = 0; mu < 4; mu++) {
        coarse.global[mu] /= extents[mu];
        coarse.local[mu] /= extents[mu];
        coarse.origin[mu] /= extents[mu];
    }
    coarse.volume = qs_box_volume(coarse.local);
    coarse.global_volume = qs_box_volume(coarse.global);
    return coarse;
}

static void list_sites(qs_blocks *blocks, const qs_layout *fine) {
    const qs_layout *coarse = &blocks->coarse;
    int64_t listed[2] = {0, 0}, block = 0;
    for (int colour = 0; colour < 2; colour++)
        for (int64_t site = 0; site < coarse->sites[colour]; site++, block++) {
            int corner[4];
            qs_box_position(coarse->geometry.local, coarse->natural[colour][site], corner);
            for (int64_t i = 0; i < qs_box_volume(blocks->extents); i++) {
                int x[4];
                qs_box_position(blocks->extents, i, x);
                for (int mu = 0; mu < 4; mu++)
                    x[mu] += corner[mu] * blocks->extents[mu];
                const int p = qs_parity(&fine->geometry, x);
                blocks->sites[p][listed[p]++] = fine->place[qs_box_index(fine->geometry.local, x)];
            }
            for (int p = 0; p < 2; p++)
                blocks->first[p][block + 1] = listed[p];
        }
}

qs_status qs_blocks_init(qs_blocks *blocks, const qs_layout *fine, const qs_action *action,
                         qs_error *error) {
    *blocks = (qs_blocks){0};
    qs_blocks_choose(&fine->geometry, action, blocks->extents);
    const qs_geometry coarse = qs_blocks_geometry(&fine->geometry, blocks->extents);
    QS_TRY(qs_layout_init(&blocks->coarse, &coarse, error));
    bool allocated = true;
    for (int p = 0; p < 2; p++) {
        blocks->first[p] = qs_allocate(coarse.volume + 1, sizeof(int64_t));
        blocks->sites[p] = qs_allocate(fine->sites[p], sizeof(int32_t));
        allocated = allocated && blocks->first[p] && blocks->sites[p];
    }
    QS_TRY(qs_comm_allocated(coarse.comm, allocated, "the block tables", error));
    list_sites(blocks, fine);
    return QS_OK;
}

void qs_blocks_free(qs_blocks *blocks) {
    qs_layout_free(&blocks->coarse);
    for (int p = 0; p < 2; p++) {
        qs_release(blocks->first[p]);
        qs_release(blocks->sites[p]);
    }
    *blocks = (qs_blocks){0};
}

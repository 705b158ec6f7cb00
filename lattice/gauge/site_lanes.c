#include "lattice/gauge/site_lanes.h"

#include "lattice/core/memory.h"

static int32_t index_of(const qs_padded *field, const int x[4]) {
    return (int32_t)(((char *)qs_padded_at(field, x) - field->data) / (int64_t)field->site_bytes);
}

qs_site_lanes *qs_site_lanes_create(const qs_padded *field) {
    const qs_geometry *geometry = field->geometry;
    qs_site_lanes *table = qs_allocate(geometry->volume / QS_LANES, sizeof *table);
    if (!table)
        return NULL;
#pragma omp parallel for
    for (int64_t site = 0; site < geometry->volume; site++) {
        qs_site_lanes *sites = &table[site / QS_LANES];
        const int64_t l = site % QS_LANES;
        int x[4];
        qs_box_position(geometry->local, site, x);
        sites->here[l] = index_of(field, x);
        for (int mu = 0; mu < 4; mu++) {
            x[mu]++;
            sites->up[mu][l] = index_of(field, x);
            x[mu] -= 2;
            sites->down[mu][l] = index_of(field, x);
            x[mu]++;
        }
    }
    return table;
}

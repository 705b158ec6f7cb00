#include "src/measure/slab.h"

#include "lattice/core/memory.h"

int64_t qs_slab_bytes(const qs_geometry *geometry, bool all_times) {
    return QS_COLUMNS * (int64_t)sizeof(qs_spinor) * geometry->volume /
           (all_times ? 1 : geometry->local[3]);
}

bool qs_slab_init(qs_slab *slab, const qs_geometry *geometry, bool all_times) {
    *slab = (qs_slab){.geometry = geometry,
                      .columns = qs_allocate(qs_slab_bytes(geometry, all_times), 1)};
    return slab->columns != NULL;
}

void qs_slab_free(qs_slab *slab) {
    qs_release(slab->columns);
    *slab = (qs_slab){0};
}

void qs_slab_select(qs_slab *slab, int t) {
    const qs_geometry *g = slab->geometry;
    const int64_t slice = g->volume / g->local[3], local = t - g->origin[3];
    const bool here = local >= 0 && local < g->local[3];
    slab->first = here ? local * slice : 0;
    slab->count = t == QS_ALL_TIMES ? g->volume : here ? slice : 0;
}

void qs_slab_keep(qs_slab *slab, int column, const qs_spinor *field) {
#pragma omp parallel for
    for (int64_t i = 0; i < slab->count; i++)
        slab->columns[column * slab->count + i] = field[slab->first + i];
}

void qs_slab_expand(const qs_slab *slab, int column, qs_spinor *field) {
#pragma omp parallel for
    for (int64_t site = 0; site < slab->geometry->volume; site++) {
        const int64_t i = site - slab->first;
        field[site] =
            i >= 0 && i < slab->count ? slab->columns[column * slab->count + i] : (qs_spinor){0};
    }
}

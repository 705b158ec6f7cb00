#include "lattice/gauge/gauge.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/random.h"

qs_status qs_gauge_create(const qs_geometry *geometry, qs_gauge **gauge, qs_error *error) {
    *gauge = NULL;
    qs_gauge *made = malloc(sizeof *made);
    qs_su3 *links = qs_allocate(4 * geometry->volume, sizeof *links);
    if (qs_comm_allocated(geometry->comm, made && links, "the gauge field", error) != QS_OK) {
        free(made);
        qs_release(links);
        return QS_OUT_OF_MEMORY;
    }
#pragma omp parallel for
    for (int64_t link = 0; link < 4 * geometry->volume; link++)
        links[link] = qs_su3_identity();
    *made = (qs_gauge){.geometry = *geometry, .links = links};
    *gauge = made;
    return QS_OK;
}

qs_status qs_gauge_make_handle(qs_gauge **gauge, qs_error *error) {
    qs_gauge *field = *gauge;
    const qs_status status = qs_comm_duplicate(field->geometry.comm, &field->own_comm, error);
    field->geometry.comm = field->own_comm;
    if (status != QS_OK) {
        qs_gauge_destroy(field);
        *gauge = NULL;
    }
    return status;
}

void qs_gauge_destroy(qs_gauge *gauge) {
    if (!gauge)
        return;
    qs_comm_destroy(gauge->own_comm);
    qs_release(gauge->links);
    free(gauge);
}

void qs_gauge_extents(const qs_gauge *gauge, int *global, int *local, int *origin) {
    for (int mu = 0; mu < 4; mu++) {
        if (global)
            global[mu] = gauge ? gauge->geometry.global[mu] : 0;
        if (local)
            local[mu] = gauge ? gauge->geometry.local[mu] : 0;
        if (origin)
            origin[mu] = gauge ? gauge->geometry.origin[mu] : 0;
    }
}

const char *qs_gauge_warning(const qs_gauge *gauge, int index) {
    return gauge && index >= 0 && index < gauge->note_count ? gauge->notes[index] : NULL;
}

uint64_t qs_gauge_fingerprint(const qs_gauge *gauge) {
    const qs_geometry *geometry = &gauge->geometry;
    uint64_t sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (int64_t site = 0; site < geometry->volume; site++) {
        uint64_t words[4 * sizeof(qs_su3) / sizeof(uint64_t)];
        memcpy(words, &gauge->links[4 * site], sizeof words);
        uint64_t hash = qs_mix_bits((uint64_t)qs_global_index(geometry, site) + 1);
        for (size_t i = 0; i < sizeof words / sizeof *words; i++)
            hash = qs_mix_bits(hash ^ words[i]);
        sum += hash;
    }
    qs_comm_sum_integers(geometry->comm, &sum, 1);
    for (int mu = 0; mu < 4; mu++)
        sum = qs_mix_bits(sum + (uint64_t)geometry->global[mu]);
    return sum;
}

#include "lattice/core/padded.h"

#include <string.h>

#include "lattice/core/memory.h"

static qs_padded shape_of(const qs_geometry *geometry, size_t site_bytes) {
    qs_padded padded = {.geometry = geometry, .site_bytes = site_bytes};
    for (int mu = 0; mu < 4; mu++) {
        padded.rim[mu] = geometry->grid[mu] > 1;
        padded.extents[mu] = geometry->local[mu] + 2 * padded.rim[mu];
    }
    return padded;
}

static int64_t largest_face(const qs_padded *padded) {
    const int64_t volume = qs_box_volume(padded->extents);
    int64_t face = 0;
    for (int mu = 0; mu < 4; mu++)
        if (padded->rim[mu] && volume / padded->extents[mu] > face)
            face = volume / padded->extents[mu];
    return face;
}

int64_t qs_padded_bytes(const qs_geometry *geometry, size_t site_bytes) {
    const qs_padded shape = shape_of(geometry, site_bytes);
    return (qs_box_volume(shape.extents) + 2 * largest_face(&shape)) * (int64_t)site_bytes;
}

qs_status qs_padded_init(qs_padded *padded, const qs_geometry *geometry, size_t site_bytes,
                         qs_error *error) {
    *padded = shape_of(geometry, site_bytes);
    padded->data = qs_allocate(qs_box_volume(padded->extents), site_bytes);
    padded->faces = qs_allocate(2 * largest_face(padded), site_bytes);
    const qs_status status = qs_comm_allocated(geometry->comm, padded->data && padded->faces,
                                               "a field with its halo", error);
    if (status != QS_OK)
        qs_padded_free(padded);
    return status;
}

void qs_padded_free(qs_padded *padded) {
    qs_release(padded->data);
    qs_release(padded->faces);
    padded->data = padded->faces = NULL;
}

static void *row_start(const qs_padded *padded, int64_t site) {
    int x[4];
    qs_box_position(padded->geometry->local, site, x);
    return qs_padded_at(padded, x);
}

void qs_padded_load(qs_padded *padded, const void *field) {
    const int row = padded->geometry->local[0];
#pragma omp parallel for
    for (int64_t site = 0; site < padded->geometry->volume; site += row)
        memcpy(row_start(padded, site), (const char *)field + (size_t)site * padded->site_bytes,
               (size_t)row * padded->site_bytes);
    qs_padded_exchange(padded);
}

void qs_padded_store(const qs_padded *padded, void *field) {
    const int row = padded->geometry->local[0];
#pragma omp parallel for
    for (int64_t site = 0; site < padded->geometry->volume; site += row)
        memcpy((char *)field + (size_t)site * padded->site_bytes, row_start(padded, site),
               (size_t)row * padded->site_bytes);
}

/* Sends the slice `sent` of direction mu and fills the slice `filled`. */
static void pass_slice(qs_padded *padded, int mu, int sent, int to, int filled, int from) {
    size_t run = padded->site_bytes, runs = 1;
    for (int nu = 0; nu < mu; nu++)
        run *= (size_t)padded->extents[nu];
    for (int nu = mu + 1; nu < 4; nu++)
        runs *= (size_t)padded->extents[nu];
    const size_t stride = run * (size_t)padded->extents[mu];
    char *out = padded->faces, *in = padded->faces + run * runs;
    for (size_t i = 0; i < runs; i++)
        memcpy(out + i * run, padded->data + i * stride + (size_t)sent * run, run);
    qs_comm_exchange(padded->geometry->comm, out, to, in, from, run * runs);
    for (size_t i = 0; i < runs; i++)
        memcpy(padded->data + i * stride + (size_t)filled * run, in + i * run, run);
}

/* Each slice includes the rims of the earlier directions, which fills the corners. */
void qs_padded_exchange(qs_padded *padded) {
    const qs_geometry *g = padded->geometry;
    for (int mu = 0; mu < 4; mu++) {
        if (!padded->rim[mu])
            continue;
        pass_slice(padded, mu, g->local[mu], g->forward[mu], 0, g->backward[mu]);
        pass_slice(padded, mu, 1, g->backward[mu], g->local[mu] + 1, g->forward[mu]);
    }
}

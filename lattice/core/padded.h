/* A natural-order field with a rim, one site deep and with its corners, in each direction that is
 * split over ranks. Plain stencils (staples, clover leaves, smearing) read neighbours from it. */
#ifndef QS_CORE_PADDED_H
#define QS_CORE_PADDED_H

#include "lattice/core/geometry.h"

typedef struct qs_padded {
    const qs_geometry *geometry;
    int rim[4], extents[4];
    size_t site_bytes;
    char *data;
    char *faces; /* one face to send and one to receive */
} qs_padded;

int64_t qs_padded_bytes(const qs_geometry *geometry, size_t site_bytes);

/* Collective. The data start as zero. */
qs_status qs_padded_init(qs_padded *padded, const qs_geometry *geometry, size_t site_bytes,
                         qs_error *error);
void qs_padded_free(qs_padded *padded);

/* Copies a field of the local sites in and exchanges the rim, or copies it out. */
void qs_padded_load(qs_padded *padded, const void *field);
void qs_padded_store(const qs_padded *padded, void *field);
/* Renews the rim from the neighbouring ranks. */
void qs_padded_exchange(qs_padded *padded);

/* The site at local position x, where each coordinate may be from -1 to the local extent. */
static inline void *qs_padded_at(const qs_padded *padded, const int x[4]) {
    int y[4];
    for (int mu = 0; mu < 4; mu++) {
        y[mu] = x[mu] + padded->rim[mu];
        if (y[mu] < 0)
            y[mu] += padded->extents[mu];
        else if (y[mu] >= padded->extents[mu])
            y[mu] = 0;
    }
    return padded->data + (size_t)qs_box_index(padded->extents, y) * padded->site_bytes;
}

#endif

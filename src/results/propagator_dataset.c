#include "src/results/propagator_dataset.h"

#include <math.h>

#include "lattice/core/memory.h"
#include "src/measure/source.h"

enum { AXES = 9 }; /* mass, t, z, y, x, sink spin, source spin, sink colour, source colour */

static size_t site_bytes(const qs_propagator_dataset *set) {
    return (size_t)set->precision / 4 * QS_COLUMNS * QS_COLUMNS;
}

bool qs_propagator_dataset_init(qs_propagator_dataset *set, const qs_geometry *geometry,
                                int precision) {
    *set = (qs_propagator_dataset){.geometry = geometry, .precision = precision};
    if (qs_comm_rank(geometry->comm) == 0)
        set->type = qs_h5_complex(precision);
    set->plane = qs_allocate((int64_t)geometry->local[0] * geometry->local[1], site_bytes(set));
    return set->plane != NULL;
}

void qs_propagator_dataset_free(qs_propagator_dataset *set) {
    if (set->type > 0)
        H5Tclose(set->type);
    qs_release(set->plane);
    *set = (qs_propagator_dataset){0};
}

int64_t qs_propagator_dataset_bytes(const qs_propagator_dataset *set) {
    return set->geometry->global_volume * (int64_t)site_bytes(set);
}

bool qs_propagator_dataset_create(const qs_propagator_dataset *set, hid_t file, const char *name,
                                  int masses) {
    hsize_t shape[AXES] = {(hsize_t)masses, 0, 0, 0, 0, 4, 4, 3, 3};
    for (int mu = 0; mu < 4; mu++)
        shape[4 - mu] = (hsize_t)set->geometry->global[mu];
    return qs_h5_dataset(file, name, set->type, AXES, shape, NULL);
}

static void pack_plane(const qs_propagator_dataset *set, const qs_spinor *columns, int64_t plane) {
    const qs_geometry *geometry = set->geometry;
    const int64_t area = (int64_t)geometry->local[0] * geometry->local[1];
    const bool single = set->precision == 32;
#pragma omp parallel for
    for (int64_t site = 0; site < area; site++)
        for (int column = 0; column < QS_COLUMNS; column++) {
            const int64_t from = column * geometry->volume + plane * area + site;
            for (int spin = 0; spin < 4; spin++)
                for (int colour = 0; colour < 3; colour++) {
                    const int64_t place =
                        (((site * 4 + spin) * 4 + column / 3) * 3 + colour) * 3 + column % 3;
                    const double complex value =
                        columns ? columns[from].e[spin][colour] : CMPLX(NAN, NAN);
                    if (single)
                        ((float complex *)set->plane)[place] = (float complex)value;
                    else
                        ((double complex *)set->plane)[place] = value;
                }
        }
}

static bool write_plane(const qs_propagator_dataset *set, hid_t file, const char *name, int mass,
                        int rank, int plane) {
    const int *local = set->geometry->local;
    const int within[4] = {0, 0, plane % local[2], plane / local[2]};
    int block[4];
    qs_box_position(set->geometry->grid, rank, block);
    hsize_t start[AXES] = {(hsize_t)mass};
    for (int mu = 0; mu < 4; mu++)
        start[4 - mu] = (hsize_t)block[mu] * (hsize_t)local[mu] + (hsize_t)within[mu];
    const hsize_t count[AXES] = {1, 1, 1, (hsize_t)local[1], (hsize_t)local[0], 4, 4, 3, 3};
    return qs_h5_write_block(file, name, set->type, AXES, start, count, set->plane);
}

bool qs_propagator_dataset_put(const qs_propagator_dataset *set, hid_t file, const char *name,
                               int mass, const qs_spinor *columns) {
    const qs_comm *comm = set->geometry->comm;
    const int *local = set->geometry->local;
    const size_t bytes = (size_t)local[0] * (size_t)local[1] * site_bytes(set);
    bool written = true;
    for (int plane = 0; plane < local[2] * local[3]; plane++) {
        pack_plane(set, columns, plane);
        if (qs_comm_rank(comm) != 0) {
            qs_comm_send(comm, set->plane, bytes, 0);
            continue;
        }
        /* After a failure the planes are still received, or their senders would wait for ever. */
        for (int rank = 0; rank < qs_comm_size(comm); rank++) {
            if (rank > 0)
                qs_comm_receive(comm, set->plane, bytes, rank);
            written = written && write_plane(set, file, name, mass, rank, plane);
        }
    }
    return written;
}

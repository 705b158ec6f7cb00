#include "src/results/propagator_dataset.h"

#include "lattice/core/status.h"
#include "lattice/formats/propagator_file.h"

enum { AXES = 9 }; /* mass, t, z, y, x, sink spin, source spin, sink colour, source colour */

int64_t qs_propagator_dataset_bytes(const qs_propagator_dataset *set) {
    return set->geometry->global_volume * (int64_t)qs_propagator_site_bytes(set->precision);
}

bool qs_propagator_dataset_create(const qs_propagator_dataset *set, hid_t file, const char *name,
                                  int masses) {
    hsize_t shape[AXES] = {(hsize_t)masses, 0, 0, 0, 0, 4, 4, 3, 3};
    for (int mu = 0; mu < 4; mu++)
        shape[4 - mu] = (hsize_t)set->geometry->global[mu];
    const hid_t type = qs_h5_complex(set->precision);
    if (type < 0)
        return false;
    const bool made = qs_h5_set_aside(file, name, type, AXES, shape);
    H5Tclose(type);
    return made;
}

qs_status qs_propagator_dataset_put(const qs_propagator_dataset *set, hid_t file, const char *name,
                                    int mass, const qs_spinor *columns, qs_error *error) {
    const qs_comm *comm = set->geometry->comm;
    const int64_t bytes = qs_propagator_dataset_bytes(set);
    int64_t offset = qs_comm_rank(comm) == 0 ? qs_h5_offset(file, name, (mass + 1) * bytes) : 0;
    qs_comm_broadcast(comm, &offset, sizeof offset, 0);
    if (offset < 0)
        return qs_comm_agree(comm,
                             QS_FAIL(error, QS_IO_ERROR, "%s: HDF5 has set no room aside for %s",
                                     set->file->path, name),
                             error);
    return qs_propagator_write_into(set->geometry, columns, set->precision, set->file,
                                    offset + mass * bytes, error);
}

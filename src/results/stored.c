#include "src/results/stored.h"

#include "lattice/core/status.h"
#include "lattice/formats/propagator_file.h"
#include "lattice/formats/propagator_reader.h"
#include "src/results/datasets.h"
#include "src/results/h5.h"

/* -1 unless the dataset lies in one piece and in this host's numbers, as it was written. */
static int64_t locate(const char *path, const char *name, int64_t bytes) {
    const hid_t file = qs_h5_open(path, H5F_ACC_RDONLY);
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT);
    const hid_t type = H5Dget_type(set), native = qs_h5_complex(64);
    const int64_t offset = H5Tequal(type, native) > 0 ? qs_h5_offset(file, name, bytes) : -1;
    H5Tclose(native);
    H5Tclose(type);
    H5Dclose(set);
    H5Fclose(file);
    return offset;
}

qs_status qs_stored_read(const qs_stored *stored, const qs_geometry *geometry, int source, int mass,
                         qs_spinor *columns, qs_error *error) {
    const qs_axis *sources = &stored->plan->match.axes[QS_SOURCE_AXIS];
    const int row = stored->plan->match.axes[QS_MASS_AXIS].origin[mass];
    char name[QS_NAME_BYTES], path[QS_PATH_BYTES];
    if (stored->format == QS_PROPAGATORS_SCIDAC) {
        qs_propagator_name(stored->stem, sources->held, sources->origin[source], row, name);
        return qs_propagator_read(geometry, qs_path_in(stored->folder, name, path), columns, error);
    }
    qs_result_name(stored->stem, name);
    qs_path_in(stored->folder, name, path);
    qs_propagator_dataset_name(sources->held, sources->origin[source], name);
    const int64_t bytes = geometry->global_volume * (int64_t)qs_propagator_site_bytes(64);
    int64_t offset = qs_comm_rank(geometry->comm) == 0 ? locate(path, name, (row + 1) * bytes) : 0;
    qs_comm_broadcast(geometry->comm, &offset, sizeof offset, 0);
    if (offset < 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: %s is no longer laid out as it was written", path,
                       name);
    return qs_propagator_read_from(geometry, path, offset + row * bytes, columns, error);
}

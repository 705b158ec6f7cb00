#include "src/results/stored.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

static const char *scidac_name(const qs_stored *stored, int source, int mass,
                               char name[QS_NAME_BYTES]) {
    const qs_axis *axes = stored->plan->match.axes;
    qs_propagator_name(stored->stem, axes[QS_SOURCE_AXIS].held, axes[QS_SOURCE_AXIS].origin[source],
                       axes[QS_MASS_AXIS].origin[mass], name);
    return name;
}

qs_status qs_stored_read(const qs_stored *stored, const qs_geometry *geometry, int source, int mass,
                         qs_spinor *columns, qs_error *error) {
    const qs_axis *sources = &stored->plan->match.axes[QS_SOURCE_AXIS];
    const int row = stored->plan->match.axes[QS_MASS_AXIS].origin[mass];
    char name[QS_NAME_BYTES], path[QS_PATH_BYTES];
    if (stored->format == QS_PROPAGATORS_SCIDAC) {
        scidac_name(stored, source, mass, name);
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

static qs_status move_to_replaced(const char *folder, const char *name, qs_error *error) {
    char from[QS_PATH_BYTES], to[QS_PATH_BYTES];
    qs_path_in(folder, name, from);
    mkdir(qs_path_in(folder, QS_REPLACED_NAME, to), 0777);
    for (int copy = 1; copy == 1 || access(to, F_OK) == 0; copy++)
        snprintf(to, sizeof to, "%s/" QS_REPLACED_NAME "/%.230s.wrong%d", folder, name, copy);
    if (errno != ENOENT || rename(from, to) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot move it aside: %s", from, strerror(errno));
    return QS_OK;
}

qs_status qs_stored_set_aside(const qs_stored *stored, const qs_comm *comm, int source, int mass,
                              qs_error *error) {
    char name[QS_NAME_BYTES];
    qs_status status = QS_OK;
    if (stored->format == QS_PROPAGATORS_SCIDAC && qs_comm_rank(comm) == 0)
        status = move_to_replaced(stored->folder, scidac_name(stored, source, mass, name), error);
    return qs_comm_agree(comm, status, error);
}

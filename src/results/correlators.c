#include "src/results/correlators.h"

#include <errno.h>
#include <hdf5.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/datasets.h"
#include "src/runfile/settings.h"

enum { CPU_SECONDS = 20, WALL_SECONDS = 600 };

/* What the child sends first. The values follow if all went well. */
typedef struct reply {
    qs_error error;
    qs_correlators shape;
} reply;

static size_t value_bytes(const qs_correlators *all) {
    return sizeof(double) * (size_t)all->source_count * (size_t)all->mass_count * QS_CHANNEL_COUNT *
           (size_t)all->lattice[3];
}

/* ---- In the child, whose exit closes what a failure leaves open. ---- */

static bool holds(hid_t file, const char *name, int count, const double *expected) {
    double found[QS_MAX_SHIFTS];
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT);
    bool same = H5Sget_simple_extent_npoints(H5Dget_space(set)) == count &&
                H5Dread(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, found) >= 0;
    for (int i = 0; same && i < count; i++)
        same = fabs(found[i] - expected[i]) <= 1e-9 * (1 + fabs(found[i]));
    return same;
}

/* Release 0.1.0 stored no twisted masses. */
static qs_status check_masses(hid_t file, const qs_catalogue *catalogue, qs_error *error) {
    const int count = catalogue->mass_count;
    const bool same = holds(file, QS_MASSES_DATASET, count, catalogue->masses) &&
                      (H5Lexists(file, QS_TWISTED_MASSES_DATASET, H5P_DEFAULT) <= 0 ||
                       holds(file, QS_TWISTED_MASSES_DATASET, count, catalogue->twisted_masses));
    return same ? QS_OK : QS_FAIL(error, QS_BAD_INPUT, "its masses are not the summary's");
}

static bool has_listed_times(hid_t file, const qs_catalogue *catalogue, int count) {
    if (H5Lexists(file, QS_POSITIONS_DATASET, H5P_DEFAULT) <= 0)
        return true;
    int positions[QS_MAX_SOURCES][4];
    const hid_t set = H5Dopen2(file, QS_POSITIONS_DATASET, H5P_DEFAULT);
    bool same = H5Sget_simple_extent_npoints(H5Dget_space(set)) == 4 * (hssize_t)count &&
                H5Dread(set, H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, positions) >= 0;
    for (int i = 0; same && i < count; i++)
        same = positions[i][3] == qs_catalogue_source(catalogue, i).position[3];
    return same;
}

static void read_lattice(hid_t file, int lattice[4]) {
    const hid_t attribute = H5Aopen(file, QS_LATTICE_ATTRIBUTE, H5P_DEFAULT);
    if (H5Sget_simple_extent_npoints(H5Aget_space(attribute)) != 4 ||
        H5Aread(attribute, H5T_NATIVE_INT, lattice) < 0)
        memset(lattice, 0, 4 * sizeof *lattice);
}

/* The type that picks the real part out of the dataset's numbers, or -1. */
static hid_t real_part_type(hid_t set) {
    const hid_t stored = H5Dget_type(set);
    if (H5Tget_class(stored) != H5T_COMPOUND || H5Tget_member_index(stored, "r") < 0)
        return -1;
    const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(double));
    return H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE) < 0 ? -1 : type;
}

/* The time extent of a dataset [mass, momentum, t], or 0 if it has another shape. */
static int extent_of(hid_t set, int mass_count) {
    const hid_t space = H5Dget_space(set);
    hsize_t shape[3];
    const bool fits = H5Sget_simple_extent_ndims(space) == 3 &&
                      H5Sget_simple_extent_dims(space, shape, NULL) >= 0 &&
                      shape[0] == (hsize_t)mass_count && shape[2] % 2 == 0 &&
                      shape[2] <= QS_MAX_EXTENT;
    return fits ? (int)shape[2] : 0;
}

static bool read_dataset(hid_t set, int source, qs_channel channel, const qs_correlators *all) {
    const hsize_t extent = (hsize_t)all->lattice[3];
    const hid_t space = H5Dget_space(set), type = real_part_type(set);
    if (type < 0 || extent_of(set, all->mass_count) != all->lattice[3])
        return false;
    const hid_t line = H5Screate_simple(1, &extent, NULL);
    for (int mass = 0; mass < all->mass_count; mass++) {
        const hsize_t start[3] = {(hsize_t)mass, 0, 0}, count[3] = {1, 1, extent};
        if (H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) < 0 ||
            H5Dread(set, type, line, space, H5P_DEFAULT,
                    qs_correlator(all, source, mass, channel)) < 0)
            return false;
    }
    return H5Dclose(set) >= 0;
}

/* The first dataset fixes the time extent. False if that is not the lattice's. */
static bool take_extent(hid_t set, qs_correlators *all) {
    const int stated = all->lattice[3];
    all->lattice[3] = extent_of(set, all->mass_count);
    return all->lattice[3] > 0 && (!stated || stated == all->lattice[3]);
}

static bool make_room(qs_correlators *all) {
    all->values = malloc(value_bytes(all));
    for (size_t i = 0; all->values && i < value_bytes(all) / sizeof(double); i++)
        all->values[i] = NAN;
    return all->values != NULL;
}

static qs_status read_channel(hid_t file, int source, qs_channel channel, qs_correlators *all,
                              qs_error *error) {
    static const int stored[] = {[QS_PION] = QS_MESON_PION,
                                 [QS_RHO] = QS_MESON_RHO,
                                 [QS_NUCLEON] = QS_NUCLEON_DATASET,
                                 [QS_PCAC] = QS_MESON_AXIAL_PION};
    char name[QS_NAME_BYTES];
    qs_correlator_dataset(all->source_count, source, false, stored[channel], name);
    if (channel != QS_PION && H5Lexists(file, name, H5P_DEFAULT) <= 0)
        return QS_OK;
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT);
    const bool fits = all->values || take_extent(set, all);
    if (fits && !all->values && !make_room(all))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for its correlators");
    if (!fits || !read_dataset(set, source, channel, all))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%s is not a readable complex array [mass, momentum, t]", name);
    return QS_OK;
}

static qs_status read_file(const char *path, const qs_catalogue *catalogue, qs_correlators *all,
                           qs_error *error) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (file < 0)
        return QS_FAIL(error, QS_BAD_INPUT, "it does not open as a whole HDF5 file");
    QS_TRY(check_masses(file, catalogue, error));
    read_lattice(file, all->lattice);
    H5G_info_t sources = {0};
    if (H5Gget_info_by_name(file, QS_SOURCES_GROUP, &sources, H5P_DEFAULT) < 0)
        sources.nlinks = 0;
    if (sources.nlinks > QS_MAX_SOURCES)
        return QS_FAIL(error, QS_BAD_INPUT, "it has more than %d sources", QS_MAX_SOURCES);
    all->mass_count = catalogue->mass_count;
    all->source_count = sources.nlinks ? (int)sources.nlinks : 1;
    if (catalogue->source_count && catalogue->source_count != all->source_count)
        return QS_FAIL(error, QS_BAD_INPUT, "its sources are not the summary's");
    all->listed_times = has_listed_times(file, catalogue, all->source_count);
    for (int source = 0; source < all->source_count; source++)
        for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++)
            QS_TRY(read_channel(file, source, channel, all, error));
    return QS_OK;
}

static void confine_child(void) {
    /* MPI's handlers would print a stack trace. */
    const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGALRM};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        signal(signals[i], SIG_DFL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_SECONDS, CPU_SECONDS});
    alarm(WALL_SECONDS);
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0); /* results are whole; some clusters cannot lock */
}

static bool send_all(int descriptor, const void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        const ssize_t sent = write(descriptor, (const char *)data + done, bytes - done);
        if (sent < 0 && errno != EINTR)
            return false;
        done += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

_Noreturn static void serve(int descriptor, const char *path, const qs_catalogue *catalogue) {
    confine_child();
    reply head = {0};
    head.error.status = read_file(path, catalogue, &head.shape, &head.error);
    if (send_all(descriptor, &head, sizeof head) && head.error.status == QS_OK)
        send_all(descriptor, head.shape.values, value_bytes(&head.shape));
    _exit(0);
}

/* ---- In the parent ---- */

static qs_status receive_all(int descriptor, void *data, size_t bytes, qs_error *error) {
    for (size_t done = 0; done < bytes;) {
        const ssize_t got = read(descriptor, (char *)data + done, bytes - done);
        if (got == 0 || (got < 0 && errno != EINTR))
            return QS_FAIL(error, QS_BAD_INPUT, "it is so damaged that the HDF5 library gave up");
        done += got > 0 ? (size_t)got : 0;
    }
    return QS_OK;
}

static qs_status receive(int descriptor, qs_correlators *all, qs_error *error) {
    reply head;
    QS_TRY(receive_all(descriptor, &head, sizeof head, error));
    if (head.error.status != QS_OK)
        return QS_FAIL(error, head.error.status, "%s", head.error.message);
    *all = head.shape;
    all->values = malloc(value_bytes(all));
    if (!all->values)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for its correlators");
    return receive_all(descriptor, all->values, value_bytes(all), error);
}

static qs_status read_in_child(const char *path, const qs_catalogue *catalogue, qs_correlators *all,
                               qs_error *error) {
    struct stat facts;
    if (stat(path, &facts) != 0 || access(path, R_OK) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(errno));
    if (!S_ISREG(facts.st_mode))
        return QS_FAIL(error, QS_BAD_INPUT, "it is not a file");
    int ends[2];
    if (pipe(ends) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "cannot open a pipe to read it: %s", strerror(errno));
    const pid_t child = fork();
    const int cause = errno;
    if (child == 0) {
        close(ends[0]);
        serve(ends[1], path, catalogue);
    }
    close(ends[1]);
    const qs_status status =
        child > 0 ? receive(ends[0], all, error)
                  : QS_FAIL(error, QS_OUT_OF_MEMORY, "cannot start a process to read it: %s",
                            strerror(cause));
    close(ends[0]);
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    return status;
}

static const char *last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

qs_status qs_correlators_read(const qs_catalogue *catalogue, int configuration,
                              qs_correlators *correlators, qs_error *error) {
    const qs_listing *listing = &catalogue->configurations[configuration];
    const char *name = qs_entry_text(listing->entry, "result");
    char usual[QS_NAME_BYTES], path[QS_PATH_BYTES];
    qs_result_name(last_part(listing->file), usual);
    qs_recorded_path(catalogue->folder, *name ? last_part(name) : usual, path);
    *correlators = (qs_correlators){0};
    const qs_status status = read_in_child(path, catalogue, correlators, error);
    if (status != QS_OK) {
        qs_correlators_free(correlators);
        qs_error_prefix(error, "%.200s", last_part(path));
    }
    return status;
}

void qs_correlators_free(qs_correlators *correlators) {
    free(correlators->values);
    *correlators = (qs_correlators){0};
}

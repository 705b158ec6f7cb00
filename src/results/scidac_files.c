#include "src/results/scidac_files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "lattice/formats/propagator_file.h"
#include "src/results/used_sources.h"

static const char *path_of(const qs_output *output, int configuration, int source, int mass,
                           char path[QS_PATH_BYTES]) {
    char name[QS_NAME_BYTES];
    qs_propagator_name(output->names.stems[configuration], output->settings->source_count, source,
                       mass, name);
    return qs_path_in(output->folder, name, path);
}

static qs_status add_size(const char *path, qs_record *record, qs_error *error) {
    struct stat found;
    if (stat(path, &found) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot read: %s", path, strerror(errno));
    record->propagator_bytes += found.st_size;
    return QS_OK;
}

/* An earlier run's file must not pass for the propagator of a mass that failed. */
static qs_status remove_stale(const char *path, qs_error *error) {
    return unlink(path) == 0 || qs_means_absent(errno)
               ? QS_OK
               : QS_FAIL(error, QS_IO_ERROR, "%s: cannot remove: %s", path, strerror(errno));
}

qs_status qs_scidac_files_put(const qs_output *output, qs_record *record,
                              const qs_geometry *geometry, int source, int mass,
                              const qs_spinor *columns, double residual, qs_error *error) {
    const qs_settings *settings = output->settings;
    const bool first_rank = qs_comm_rank(geometry->comm) == 0;
    char path[QS_PATH_BYTES];
    path_of(output, record->configuration, source, mass, path);
    if (!columns)
        return qs_comm_agree(geometry->comm, first_rank ? remove_stale(path, error) : QS_OK, error);
    qs_propagator_label label = {.action = settings->action,
                                 .quark = settings->quarks[mass],
                                 .open_time = record->gauge.time_boundary == QS_TIME_OPEN,
                                 .source_type = qs_source_type_name(settings->sources[source].type),
                                 .source_links = settings->sources[source].smearing.links,
                                 .residual = residual,
                                 .gauge_file = record->file,
                                 .gauge_checksum = record->gauge.checksum_value,
                                 .gauge_fingerprint = record->fingerprint,
                                 .gauge_fix =
                                     record->fixed ? qs_fix_word((int)settings->gauge.fix) : NULL,
                                 .fixing = record->fixing};
    const qs_source used = qs_source_on_field(settings, source, record);
    memcpy(label.source_position, used.position, sizeof label.source_position);
    QS_TRY(qs_propagator_write(geometry, columns, &label, settings->output.precision, path, error));
    return qs_comm_agree(geometry->comm, first_rank ? add_size(path, record, error) : QS_OK, error);
}

static qs_status move_one(const char *folder, const char *name, const char *stem,
                          const char *new_folder, const char *new_stem, qs_error *error) {
    char from[QS_PATH_BYTES], to[QS_PATH_BYTES];
    qs_path_in(folder, name, from);
    if (new_folder)
        snprintf(to, sizeof to, "%s/%s%s", new_folder, new_stem, name + strlen(stem));
    if ((new_folder ? rename(from, to) : unlink(from)) == 0 || errno == ENOENT)
        return QS_OK;
    return QS_FAIL(error, QS_IO_ERROR, "%s: cannot %s: %s", from, new_folder ? "move" : "remove",
                   strerror(errno));
}

qs_status qs_scidac_files_move(const char *folder, const char *stem, const char *new_folder,
                               const char *new_stem, qs_error *error) {
    struct dirent **files;
    const int count = scandir(folder, &files, NULL, NULL);
    if (count < 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: cannot read: %s", folder, strerror(errno));
    qs_status status = QS_OK;
    for (int i = 0; i < count; i++) {
        if (status == QS_OK && qs_is_propagator_of(files[i]->d_name, stem))
            status = move_one(folder, files[i]->d_name, stem, new_folder, new_stem, error);
        free(files[i]);
    }
    free((void *)files);
    return status;
}

#include "src/results/scidac_files.h"

#include <dirent.h>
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

static int64_t size_or_zero(const char *path) {
    struct stat found;
    return stat(path, &found) == 0 ? found.st_size : 0;
}

qs_status qs_scidac_files_put(const qs_output *output, qs_record *record,
                              const qs_geometry *geometry, int source, int mass,
                              const qs_spinor *columns, double residual, qs_error *error) {
    const qs_settings *settings = output->settings;
    const bool first_rank = qs_comm_rank(geometry->comm) == 0;
    char path[QS_PATH_BYTES];
    path_of(output, record->configuration, source, mass, path);
    if (!columns) {
        if (first_rank)
            unlink(path); /* an earlier run's, which is no part of this result */
        return QS_OK;
    }
    qs_propagator_label label = {.action = settings->action,
                                 .quark = settings->quarks[mass],
                                 .open_time = record->gauge.time_boundary == QS_TIME_OPEN,
                                 .source_type = qs_source_type_name(settings->sources[source].type),
                                 .source_links = settings->sources[source].smearing.links,
                                 .residual = residual,
                                 .gauge_file = record->file,
                                 .gauge_checksum = record->gauge.checksum_value};
    const qs_source used = qs_source_on_field(settings, source, record);
    memcpy(label.source_position, used.position, sizeof label.source_position);
    QS_TRY(qs_propagator_write(geometry, columns, &label, settings->output.precision, path, error));
    if (first_rank)
        record->propagator_bytes += size_or_zero(path);
    return QS_OK;
}

int64_t qs_scidac_files_bytes(const qs_output *output, int configuration, int sources, int masses) {
    char name[QS_NAME_BYTES], path[QS_PATH_BYTES];
    int64_t bytes = 0;
    for (int source = 0; source < sources; source++)
        for (int mass = 0; mass < masses; mass++) {
            qs_propagator_name(output->names.stems[configuration], sources, source, mass, name);
            bytes += size_or_zero(qs_path_in(output->folder, name, path));
        }
    return bytes;
}

void qs_scidac_files_remove(const qs_output *output, int configuration) {
    DIR *listing = opendir(output->folder);
    if (!listing)
        return;
    for (const struct dirent *file = readdir(listing); file; file = readdir(listing))
        if (qs_is_propagator_of(file->d_name, output->names.stems[configuration]))
            unlinkat(dirfd(listing), file->d_name, 0);
    closedir(listing);
}

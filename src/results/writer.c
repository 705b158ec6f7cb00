#include "src/results/writer.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/datasets.h"
#include "src/results/scidac_files.h"
#include "src/results/used_sources.h"

static bool holds_file(const qs_writer *writer) {
    return qs_comm_rank(writer->geometry->comm) == 0;
}

static bool has_propagators(const qs_settings *settings) {
    return settings->output.propagators == QS_PROPAGATORS_HDF5;
}

/* The common outcome of a step that the first rank took. */
static qs_status agree(const qs_writer *writer, bool written, qs_error *error) {
    const qs_status status =
        written ? QS_OK
                : QS_FAIL(error, QS_IO_ERROR, "%s: HDF5 cannot write it (last system error: %s)",
                          writer->file.path, strerror(errno));
    return qs_comm_agree(writer->geometry->comm, status, error);
}

/* An upper bound: the data, and room for HDF5's own tables, the settings and the record. */
static int64_t file_bytes(const qs_writer *writer) {
    enum {
        FILE_ROOM = 64 << 10,
        SINK_ROOM = 40 << 10,
        THREE_POINT_ROOM = 8 << 10,
        MASS_ROOM = 4 << 10
    };
    const qs_settings *settings = writer->output->settings;
    const int64_t masses = settings->quark_count, pairs = qs_pair_count(settings);
    const int64_t momenta = writer->momenta->count;
    const int64_t number = sizeof(double complex),
                  correlator = number * momenta * writer->geometry->global[3];
    const int64_t sink = SINK_ROOM + correlator * (masses + (masses + pairs) * QS_MESON_COUNT);
    const int64_t three_point =
        THREE_POINT_ROOM +
        masses * (correlator * (QS_LOCAL_CURRENTS + QS_CONSERVED_CURRENTS) + 2 * number);
    int64_t source = (1 + settings->measure.sink_count) * sink +
                     settings->measure.three_point_count * three_point;
    if (has_propagators(settings))
        source += masses * qs_propagator_dataset_bytes(&writer->propagators);
    return FILE_ROOM + masses * MASS_ROOM + (int64_t)sizeof(int) * (2 * pairs + 3 * momenta) +
           settings->source_count * source;
}

static const char *channel_dataset(const qs_writer *writer, int source, int sink, bool unequal,
                                   int channel, char name[QS_NAME_BYTES]) {
    return qs_sink_dataset(writer->output->settings->source_count, source, sink, unequal, channel,
                           name);
}

static bool create_correlators(const qs_writer *writer, int source, int sink, bool unequal) {
    const int rows =
        unequal ? qs_pair_count(writer->output->settings) : writer->output->settings->quark_count;
    const hsize_t shape[3] = {(hsize_t)rows, (hsize_t)writer->momenta->count,
                              (hsize_t)writer->geometry->global[3]};
    char name[QS_NAME_BYTES];
    for (int channel = 0; rows > 0 && channel < QS_MESON_COUNT + !unequal; channel++)
        if (!qs_h5_dataset(writer->id,
                           channel_dataset(writer, source, sink, unequal, channel, name),
                           writer->correlator_type, 3, shape, NULL))
            return false;
    return true;
}

/* A dataset of a three-point function, with the mass as its first axis. */
typedef struct three_point_part {
    char name[QS_NAME_BYTES];
    hid_t type;
    int rank;
    hsize_t shape[4];
} three_point_part;

enum { LOCAL, CONSERVED, TWO_POINT, RESIDUALS, PARTS };

static three_point_part part_of(const qs_writer *writer, int source, int three_point, int part) {
    static const char *const leaves[PARTS] = {QS_LOCAL_DATASET, QS_CONSERVED_DATASET,
                                              QS_TWO_POINT_DATASET,
                                              QS_SEQUENTIAL_RESIDUALS_DATASET};
    const qs_settings *settings = writer->output->settings;
    three_point_part result = {
        .type = part == RESIDUALS ? H5T_NATIVE_DOUBLE : writer->correlator_type,
        .rank = part < TWO_POINT ? 4 : 1,
        .shape = {(hsize_t)settings->quark_count,
                  part == LOCAL ? QS_LOCAL_CURRENTS : QS_CONSERVED_CURRENTS,
                  (hsize_t)writer->momenta->count, (hsize_t)writer->geometry->global[3]}};
    qs_three_point_dataset(settings->source_count, source, three_point, leaves[part], result.name);
    return result;
}

static bool create_measurements(const qs_writer *writer, int source) {
    const qs_settings *settings = writer->output->settings;
    bool created = true;
    for (int sink = QS_MAIN_SINK; created && sink < settings->measure.sink_count; sink++)
        created = create_correlators(writer, source, sink, false) &&
                  create_correlators(writer, source, sink, true);
    for (int i = 0; created && i < PARTS * settings->measure.three_point_count; i++) {
        const three_point_part part = part_of(writer, source, i / PARTS, i % PARTS);
        created = qs_h5_dataset(writer->id, part.name, part.type, part.rank, part.shape, NULL);
    }
    return created;
}

static bool create_propagator(const qs_writer *writer, int source) {
    char name[QS_NAME_BYTES];
    return qs_propagator_dataset_create(
        &writer->propagators, writer->id,
        qs_propagator_dataset_name(writer->output->settings->source_count, source, name),
        writer->output->settings->quark_count);
}

static bool write_pairs(const qs_writer *writer) {
    const hsize_t shape[2] = {(hsize_t)qs_pair_count(writer->output->settings), 2};
    if (shape[0] == 0)
        return true;
    int(*pairs)[2] = malloc(shape[0] * sizeof *pairs);
    const int masses = writer->output->settings->quark_count;
    for (int first = 0, row = 0; pairs && first < masses; first++)
        for (int second = first + 1; second < masses; second++, row++) {
            pairs[row][0] = first;
            pairs[row][1] = second;
        }
    const bool written =
        pairs && qs_h5_dataset(writer->id, QS_PAIRS_DATASET, H5T_NATIVE_INT, 2, shape, pairs);
    free(pairs);
    return written;
}

static bool write_quarks(hid_t id, const qs_settings *settings) {
    const hsize_t count = (hsize_t)settings->quark_count;
    double masses[QS_MAX_SHIFTS], twisted[QS_MAX_SHIFTS];
    for (hsize_t i = 0; i < count; i++) {
        masses[i] = settings->quarks[i].mass;
        twisted[i] = settings->quarks[i].twisted_mass;
    }
    return qs_h5_dataset(id, QS_MASSES_DATASET, H5T_NATIVE_DOUBLE, 1, &count, masses) &&
           qs_h5_dataset(id, "kappas", H5T_NATIVE_DOUBLE, 1, &count, settings->kappas) &&
           qs_h5_dataset(id, QS_TWISTED_MASSES_DATASET, H5T_NATIVE_DOUBLE, 1, &count, twisted) &&
           (!qs_has_twisted_quarks(settings) ||
            qs_h5_text_attribute(id, "left_out", QS_TWISTED_CAVEAT));
}

static bool write_positions(hid_t id, const qs_settings *settings, const qs_record *record) {
    const hsize_t shape[2] = {(hsize_t)settings->source_count, 4};
    int positions[QS_MAX_SOURCES][4];
    for (int i = 0; i < settings->source_count; i++) {
        const qs_source used = qs_source_on_field(settings, i, record);
        memcpy(positions[i], used.position, sizeof *positions);
    }
    return qs_h5_dataset(id, QS_POSITIONS_DATASET, H5T_NATIVE_INT, 2, shape, positions);
}

static bool write_head(qs_writer *writer) {
    const qs_settings *settings = writer->output->settings;
    const hid_t id = writer->id;
    const hsize_t momenta[2] = {(hsize_t)writer->momenta->count, 3};
    writer->correlator_type = qs_h5_complex(64);
    bool written =
        qs_h5_text_attribute(id, "format", "quarkshift results") &&
        qs_h5_attribute(id, "format_version", H5T_NATIVE_INT, 0, &(int){QS_RESULTS_VERSION}) &&
        qs_h5_text_attribute(id, "program_version", qs_version()) &&
        qs_h5_attribute(id, QS_LATTICE_ATTRIBUTE, H5T_NATIVE_INT, 4, writer->geometry->global) &&
        qs_h5_attribute(id, "source_count", H5T_NATIVE_INT, 0, &settings->source_count) &&
        qs_h5_write_json(id, "settings", writer->output->identity) && write_quarks(id, settings) &&
        write_positions(id, settings, writer->record) &&
        qs_h5_dataset(id, QS_MOMENTA_DATASET, H5T_NATIVE_INT, 2, momenta, writer->momenta->n) &&
        write_pairs(writer);
    for (int source = 0; written && source < settings->source_count; source++)
        written = create_measurements(writer, source) &&
                  (!has_propagators(settings) || create_propagator(writer, source));
    return written;
}

static qs_status start_file(qs_writer *writer, qs_error *error) {
    char path[QS_PATH_BYTES];
    qs_output_path(writer->output, writer->record->configuration, path);
    QS_TRY(qs_atomic_open(&writer->file, path, error));
    return qs_h5_start(&writer->file, file_bytes(writer), &writer->id, error);
}

qs_status qs_writer_open(qs_writer *writer, const qs_output *output, qs_record *record,
                         const qs_geometry *geometry, const qs_momenta *momenta, qs_error *error) {
    const qs_settings *settings = output->settings;
    *writer =
        (qs_writer){.output = output, .record = record, .geometry = geometry, .momenta = momenta};
    writer->propagators =
        (qs_propagator_dataset){geometry, settings->output.precision, &writer->file};
    QS_TRY(qs_comm_agree(geometry->comm, holds_file(writer) ? start_file(writer, error) : QS_OK,
                         error));
    return agree(writer, !holds_file(writer) || write_head(writer), error);
}

static bool close_file(qs_writer *writer) {
    const hid_t id = writer->id;
    writer->id = 0;
    return id <= 0 || H5Fclose(id) >= 0;
}

void qs_writer_close(qs_writer *writer) {
    close_file(writer);
    if (writer->correlator_type > 0)
        H5Tclose(writer->correlator_type);
    qs_atomic_discard(&writer->file);
    *writer = (qs_writer){0};
}

static qs_status put_row(qs_writer *writer, int source, int sink, bool unequal, int row,
                         const double complex *correlators, qs_error *error) {
    const hsize_t start[3] = {(hsize_t)row, 0, 0};
    const hsize_t count[3] = {1, (hsize_t)writer->momenta->count,
                              (hsize_t)writer->geometry->global[3]};
    const int channels = holds_file(writer) ? QS_MESON_COUNT + !unequal : 0;
    char name[QS_NAME_BYTES];
    bool written = true;
    for (int channel = 0; written && channel < channels; channel++)
        written = qs_h5_write_block(writer->id,
                                    channel_dataset(writer, source, sink, unequal, channel, name),
                                    writer->correlator_type, 3, start, count,
                                    correlators + (hsize_t)channel * count[1] * count[2]);
    return agree(writer, written, error);
}

qs_status qs_writer_put_hadrons(qs_writer *writer, int source, int sink, int mass,
                                const double complex *correlators, qs_error *error) {
    return put_row(writer, source, sink, false, mass, correlators, error);
}

qs_status qs_writer_put_pair(qs_writer *writer, int source, int sink, int first, int second,
                             const double complex *correlators, qs_error *error) {
    const int masses = writer->output->settings->quark_count;
    const int row = qs_pair_row(masses, first, second);
    return put_row(writer, source, sink, true, row, correlators, error);
}

qs_status qs_writer_put_three_point(qs_writer *writer, int source, int three_point, int mass,
                                    const qs_three_point_row *row, qs_error *error) {
    const int64_t length = (int64_t)writer->momenta->count * writer->geometry->global[3];
    const void *const data[PARTS] = {row->currents, row->currents + QS_LOCAL_CURRENTS * length,
                                     &row->two_point, &row->residual};
    const hsize_t start[4] = {(hsize_t)mass};
    bool written = true;
    for (int i = 0; holds_file(writer) && written && i < PARTS; i++) {
        three_point_part part = part_of(writer, source, three_point, i);
        part.shape[0] = 1;
        written = qs_h5_write_block(writer->id, part.name, part.type, part.rank, start, part.shape,
                                    data[i]);
    }
    return agree(writer, written, error);
}

qs_status qs_writer_put_propagator(qs_writer *writer, int source, int mass,
                                   const qs_spinor *columns, double residual, qs_error *error) {
    const qs_settings *settings = writer->output->settings;
    if (settings->output.propagators == QS_PROPAGATORS_SCIDAC)
        return qs_scidac_files_put(writer->output, writer->record, writer->geometry, source, mass,
                                   columns, residual, error);
    if (!has_propagators(settings))
        return QS_OK;
    char name[QS_NAME_BYTES];
    qs_propagator_dataset_name(writer->output->settings->source_count, source, name);
    return qs_propagator_dataset_put(&writer->propagators, writer->id, name, mass, columns, error);
}

static bool write_record(const qs_writer *writer) {
    const hid_t id = writer->id;
    const hsize_t masses = (hsize_t)writer->output->settings->quark_count;
    const qs_record *record = writer->record;
    double residuals[QS_MAX_SHIFTS];
    int converged[QS_MAX_SHIFTS];
    for (hsize_t i = 0; i < masses; i++) {
        residuals[i] = record->masses[i].residual;
        converged[i] = record->masses[i].status == QS_OK;
    }
    cJSON *entry = qs_record_json(record, writer->output->settings);
    const bool written =
        qs_h5_write_json(id, "record", entry) &&
        qs_h5_dataset(id, "residuals", H5T_NATIVE_DOUBLE, 1, &masses, residuals) &&
        qs_h5_dataset(id, "converged", H5T_NATIVE_INT, 1, &masses, converged) &&
        qs_h5_attribute(id, "plaquette", H5T_NATIVE_DOUBLE, 0, &record->gauge.plaquette) &&
        qs_h5_text_attribute(id, "gauge_file", record->file) &&
        qs_h5_text_attribute(id, "gauge_checksum", record->gauge.checksum_value) &&
        qs_h5_text_attribute(id, "gauge_fingerprint", record->fingerprint);
    cJSON_Delete(entry);
    return written;
}

qs_status qs_writer_commit(qs_writer *writer, qs_error *error) {
    const bool holder = holds_file(writer);
    QS_TRY(agree(writer, !holder || (write_record(writer) && close_file(writer)), error));
    return qs_comm_agree(writer->geometry->comm,
                         holder ? qs_atomic_commit(&writer->file, error) : QS_OK, error);
}

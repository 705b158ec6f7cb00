#include <stdio.h>

#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/formats/table.h"

qs_status qs_write_options_check(const qs_write_options *options, qs_error *error) {
    const char *name = qs_gauge_format_name(options->format);
    if (!qs_gauge_format_is_written(options->format))
        return QS_FAIL(error, QS_BAD_INPUT, "the %s format cannot be written", name);
    const qs_format_entry *format = qs_format_entry_of(options->format);
    const int precision = options->precision;
    if (precision && precision != format->written.lowest && precision != format->written.highest)
        return QS_FAIL(error, QS_BAD_INPUT, "the %s format has no %d-bit precision", name,
                       precision);
    return QS_OK;
}

/* The header's check values must be those of the numbers as rounded for the file. */
static qs_status measure_as_stored(const qs_gauge *gauge, qs_gauge_header *header,
                                   qs_error *error) {
    qs_gauge *rounded = NULL;
    if (header->encoding.precision == 32) {
        QS_TRY(qs_gauge_create(&gauge->geometry, &rounded, error));
#pragma omp parallel for
        for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++) {
            unsigned char bytes[sizeof(qs_su3) / 2];
            qs_encode_reals(header->encoding, &gauge->links[link], 18, bytes);
            qs_decode_reals(header->encoding, bytes, 18, &rounded->links[link]);
        }
        gauge = rounded;
    }
    header->link_trace.value = qs_gauge_link_trace(gauge);
    const qs_status status = qs_gauge_plaquette(gauge, &header->plaquette.value, error);
    qs_gauge_destroy(rounded);
    return status;
}

qs_status qs_gauge_write(const qs_gauge *gauge, const char *path, const qs_write_options *options,
                         qs_error *error) {
    const qs_write_options settings = options ? *options : (qs_write_options){0};
    QS_TRY(qs_write_options_check(&settings, error));
    const qs_format_entry *format = qs_format_entry_of(settings.format);
    qs_gauge_label label = {
        .header = {.format = settings.format,
                   .encoding = {settings.precision ? settings.precision : format->written.highest,
                                format->written.big_endian},
                   .rows = 3,
                   .sum_kind = format->written.sum_kind},
        .sequence = settings.sequence};
    memcpy(label.header.extents, gauge->geometry.global, sizeof label.header.extents);
    snprintf(label.ensemble, sizeof label.ensemble, "%s",
             settings.ensemble ? settings.ensemble : "quarkshift");
    qs_printable(label.ensemble);
    snprintf(label.header.boundaries[3], sizeof label.header.boundaries[3], "%s",
             gauge->open_time ? "OPEN" : "PERIODIC");
    QS_TRY(measure_as_stored(gauge, &label.header, error));
    return format->write(gauge, &label, path, error);
}

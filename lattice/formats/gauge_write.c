#include <stdio.h>

#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/formats/layout.h"

static const struct {
    qs_framer framer;
    int lowest, highest; /* precision */
    bool big_endian;
    qs_sum_kind sum_kind;
} writers[] = {
    [QS_FORMAT_NERSC] = {qs_nersc_frame, 32, 64, true, QS_SUM_NERSC},
    [QS_FORMAT_ILDG] = {qs_ildg_frame, 32, 64, true, QS_SUM_SCIDAC},
    [QS_FORMAT_MILC] = {qs_milc_frame, 32, 32, false, QS_SUM_MILC},
    [QS_FORMAT_OPENQCD] = {qs_twin_frame, 64, 64, false, QS_SUM_SCIDAC},
    [QS_FORMAT_DDALPHAAMG] = {qs_twin_frame, 64, 64, false, QS_SUM_SCIDAC},
};

qs_status qs_write_options_check(const qs_write_options *options, qs_error *error) {
    const char *name = qs_gauge_format_name(options->format);
    if ((size_t)options->format >= sizeof writers / sizeof *writers)
        return QS_FAIL(error, QS_BAD_INPUT, "the %s format cannot be written", name);
    const int precision = options->precision;
    if (precision && precision != writers[options->format].lowest &&
        precision != writers[options->format].highest)
        return QS_FAIL(error, QS_BAD_INPUT, "the %s format has no %d-bit precision", name,
                       precision);
    return QS_OK;
}

/* The header's check values must be those of the numbers as rounded for the file. */
static qs_status measure_as_stored(const qs_gauge *gauge, qs_layout *layout, qs_error *error) {
    qs_gauge *rounded = NULL;
    if (layout->encoding.precision == 32) {
        QS_TRY(qs_gauge_create(&gauge->geometry, &rounded, error));
#pragma omp parallel for
        for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++) {
            unsigned char bytes[sizeof(qs_su3) / 2];
            qs_encode_reals(layout->encoding, &gauge->links[link], 18, bytes);
            qs_decode_reals(layout->encoding, bytes, 18, &rounded->links[link]);
        }
        gauge = rounded;
    }
    layout->link_trace.value = qs_gauge_link_trace(gauge);
    const qs_status status = qs_gauge_plaquette(gauge, &layout->plaquette.value, error);
    qs_gauge_destroy(rounded);
    return status;
}

qs_status qs_gauge_write(const qs_gauge *gauge, const char *path, const qs_write_options *options,
                         qs_error *error) {
    const qs_write_options settings = options ? *options : (qs_write_options){0};
    QS_TRY(qs_write_options_check(&settings, error));
    const qs_gauge_format format = settings.format;
    qs_gauge_label label = {
        .layout = {.format = format,
                   .encoding = {settings.precision ? settings.precision : writers[format].highest,
                                writers[format].big_endian},
                   .rows = 3,
                   .sum_kind = writers[format].sum_kind},
        .sequence = settings.sequence};
    memcpy(label.layout.extents, gauge->geometry.global, sizeof label.layout.extents);
    snprintf(label.ensemble, sizeof label.ensemble, "%s",
             settings.ensemble ? settings.ensemble : "quarkshift");
    qs_printable(label.ensemble);
    if (format != QS_FORMAT_MILC)
        QS_TRY(measure_as_stored(gauge, &label.layout, error));
    if (format == QS_FORMAT_OPENQCD)
        return qs_openqcd_write(gauge, &label, path, error);
    return qs_sites_write(gauge, writers[format].framer, &label, path, error);
}

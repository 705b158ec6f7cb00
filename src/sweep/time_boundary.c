#include "src/sweep/time_boundary.h"

#include <string.h>

#include "lattice/core/status.h"
#include "lattice/formats/table.h"

static qs_boundary_guess look_at_link(const qs_input *input, const qs_gauge_header *header) {
    const qs_format_entry *format = qs_format_entry_of(header->format);
    if (!format->link_number)
        return QS_NO_GUESS;
    const int site[4] = {0, 0, 0, header->extents[3] - 1};
    const size_t size = qs_link_bytes(header);
    const int64_t at =
        header->offset + format->link_number(header->extents, site, 3) * (int64_t)size;
    unsigned char bytes[sizeof(qs_su3)];
    if (qs_input_read(input, bytes, size, at, NULL) != QS_OK)
        return QS_NO_GUESS;
    qs_su3 link;
    qs_decode_link(header, bytes, &link);
    return link.e[0][0] == 0 && link.e[0][1] == 0 && link.e[0][2] == 0 ? QS_SEEMS_OPEN
                                                                       : QS_SEEMS_PERIODIC;
}

qs_boundary_guess qs_guess_time_boundary(const qs_settings *settings, int file) {
    const char *path = settings->gauge.files[file];
    qs_detection found;
    qs_input input;
    qs_error error;
    if (qs_format_detect(path, settings->gauge.lattice, &found, &error) != QS_OK ||
        qs_input_open(&input, path, &error) != QS_OK)
        return QS_NO_GUESS;
    qs_boundary_guess guess = look_at_link(&input, &found.header);
    if (guess != QS_SEEMS_OPEN && found.has_rival)
        guess = look_at_link(&input, &found.rival);
    qs_input_close(&input);
    return guess;
}

qs_status qs_load_gauge_file(const qs_settings *settings, int file, const qs_comm *group,
                             qs_gauge **gauge, qs_gauge_info *info, qs_error *error) {
    qs_read_options options = {.comm = group, .ignore_mismatch = settings->gauge.ignore_mismatch};
    memcpy(options.extents, settings->gauge.lattice, sizeof options.extents);
    memcpy(options.grid, settings->parallel.grid, sizeof options.grid);
    return qs_gauge_load(settings->gauge.files[file], &options, gauge, info, error);
}

qs_status qs_check_time_boundary(const qs_settings *settings, int file, const int extents[4],
                                 qs_boundary_guess guess, const qs_comm *group, qs_error *error) {
    const bool suits_periodic = qs_settings_check_field(settings, extents, false, error) == QS_OK;
    const bool suits_open = qs_settings_check_field(settings, extents, true, error) == QS_OK;
    /* Text is slow to read, so only a run's first file is loaded on no suspicion. */
    const bool suits = guess == QS_SEEMS_OPEN       ? suits_open
                       : guess == QS_SEEMS_PERIODIC ? suits_periodic
                                                    : file > 0 || (suits_open && suits_periodic);
    if (suits)
        return QS_OK;
    qs_gauge *gauge;
    if (qs_load_gauge_file(settings, file, group, &gauge, NULL, error) != QS_OK)
        return QS_OK;
    const bool open_time = gauge->open_time;
    qs_gauge_destroy(gauge);
    return qs_settings_check_field(settings, extents, open_time, error);
}

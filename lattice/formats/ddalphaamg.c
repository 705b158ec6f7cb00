/* DDalphaAMG: sites in natural order. The extents, and the links of a site, come as t, z, y, x. */
#include "lattice/formats/natural_order.h"
#include "lattice/formats/openqcd_header.h"

static const int places[4] = {3, 2, 1, 0};

static qs_status read_header(const qs_input *input, qs_gauge_header *header, qs_error *error) {
    header->time_link_first = true;
    return qs_openqcd_header_read(input, places, header, error);
}

static int64_t link_number(const int extents[4], const int x[4], int mu) {
    return qs_natural_link_number(extents, x, places[mu]);
}

static void frame_links(const void *label, qs_sums sums, qs_frame *frame) {
    (void)sums;
    qs_openqcd_header_frame(label, places, frame);
}

static qs_status write_field(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                             qs_error *error) {
    qs_gauge_label reversed = *label;
    reversed.header.time_link_first = true;
    return qs_natural_write(gauge, frame_links, &reversed, path, error);
}

const qs_format_entry qs_ddalphaamg_format = {
    .name = "ddalphaamg",
    .detect = qs_openqcd_header_detect,
    .read_header = read_header,
    .read_links = qs_natural_read,
    .link_number = link_number,
    .write = write_field,
    .written = {64, 64, false, QS_SUM_SCIDAC},
};

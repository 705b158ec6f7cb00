#include "lattice/formats/openqcd_header.h"

#include "lattice/core/status.h"

enum { PLAQUETTE = 16, HEADER = 24 };

static const qs_encoding little_double = {64, false};

bool qs_openqcd_header_detect(const qs_file_start *start) {
    for (int i = 0; i < 4; i++) {
        const uint32_t extent = qs_load32(start->bytes + 4 * i, false);
        if (extent < 1 || extent > UINT16_MAX)
            return false;
    }
    return true;
}

qs_status qs_openqcd_header_read(const qs_input *input, const int places[4],
                                 qs_gauge_header *header, qs_error *error) {
    unsigned char bytes[HEADER];
    QS_TRY(qs_input_read(input, bytes, sizeof bytes, 0, error));
    header->encoding = little_double;
    header->offset = HEADER;
    header->plaquette.present = true;
    qs_decode_reals(little_double, bytes + PLAQUETTE, 1, &header->plaquette.value);
    header->plaquette.value /= 3;
    int64_t extents[4];
    for (int mu = 0; mu < 4; mu++)
        extents[mu] = qs_load32(bytes + 4 * places[mu], false);
    QS_TRY(qs_header_set_extents(header, extents, error));
    return qs_header_check_size(header, input->size, error);
}

void qs_openqcd_header_frame(const qs_gauge_label *label, const int places[4], qs_frame *frame) {
    for (int mu = 0; mu < 4; mu++)
        qs_store32(frame->head.bytes + 4 * places[mu], (uint32_t)label->header.extents[mu], false);
    const double trace = 3 * label->header.plaquette.value;
    qs_encode_reals(little_double, &trace, 1, frame->head.bytes + PLAQUETTE);
    frame->head.size = HEADER;
}

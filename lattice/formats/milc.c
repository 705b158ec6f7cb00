/* MILC version 5: a header of 96 bytes and single-precision links, in the writer's byte order. */
#include "lattice/core/status.h"
#include "lattice/formats/layout.h"

enum { EXTENTS = 4, STAMP = 20, ORDER = 84, SUM29 = 88, SUM31 = 92, HEADER = 96 };

qs_status qs_milc_describe(const qs_input *input, qs_layout *layout, qs_error *error) {
    unsigned char header[HEADER];
    QS_TRY(qs_input_read(input, header, sizeof header, 0, error));
    const bool big = qs_load32(header, true) == QS_MILC_MAGIC;
    int64_t extents[4];
    for (int mu = 0; mu < 4; mu++)
        extents[mu] = (int32_t)qs_load32(header + EXTENTS + 4 * mu, big);
    QS_TRY(qs_layout_set_extents(layout, extents, error));
    if (qs_load32(header + ORDER, big) != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "this MILC file lists its sites in an order of its own (a checkpoint); "
                       "save it in natural order");
    layout->format = QS_FORMAT_MILC;
    layout->encoding = (qs_encoding){32, big};
    layout->offset = HEADER;
    layout->sum_kind = QS_SUM_MILC;
    layout->has_sums = true;
    layout->sums = (qs_sums){0, qs_load32(header + SUM29, big), qs_load32(header + SUM31, big)};
    return qs_layout_check_size(layout, input->size, error);
}

void qs_milc_frame(const void *label, qs_sums sums, qs_frame *frame) {
    static const char stamp[] = "quarkshift " QS_VERSION;
    const qs_layout *layout = &((const qs_gauge_label *)label)->layout;
    const bool big = layout->encoding.big_endian;
    unsigned char *header = frame->head.bytes;
    qs_store32(header, QS_MILC_MAGIC, big);
    for (int mu = 0; mu < 4; mu++)
        qs_store32(header + EXTENTS + 4 * mu, (uint32_t)layout->extents[mu], big);
    memcpy(header + STAMP, stamp, sizeof stamp);
    qs_store32(header + SUM29, sums.mod29, big);
    qs_store32(header + SUM31, sums.mod31, big);
    frame->head.size = HEADER;
}

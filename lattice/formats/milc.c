/* MILC version 5: a header of 96 bytes and single-precision links, in the writer's byte order.
 * Built in double precision, Chroma writes doubles under the same magic number and GLU under the
 * next. Chroma leaves the checksums zero. */
#include "lattice/core/status.h"
#include "lattice/formats/natural_order.h"

enum { MAGIC = 20103, MAGIC_64 = 20104 };
enum { EXTENTS = 4, STAMP = 20, ORDER = 84, SUM29 = 88, SUM31 = 92, HEADER = 96 };

static bool has_magic(const unsigned char *bytes, bool big_endian) {
    const uint32_t magic = qs_load32(bytes, big_endian);
    return magic == MAGIC || magic == MAGIC_64;
}

/* The first link tells the precision even of a file that is cut short; else the size does. */
static bool holds_doubles(const qs_input *input, qs_gauge_header header) {
    header.encoding.precision = 32;
    if (qs_first_link_fits(input, &header))
        return false;
    header.encoding.precision = 64;
    return qs_first_link_fits(input, &header) || input->size == HEADER + qs_data_bytes(&header);
}

static qs_status read_header(const qs_input *input, qs_gauge_header *header, qs_error *error) {
    unsigned char bytes[HEADER];
    QS_TRY(qs_input_read(input, bytes, sizeof bytes, 0, error));
    const bool big = has_magic(bytes, true);
    int64_t extents[4];
    for (int mu = 0; mu < 4; mu++)
        extents[mu] = (int32_t)qs_load32(bytes + EXTENTS + 4 * mu, big);
    QS_TRY(qs_header_set_extents(header, extents, error));
    if (qs_load32(bytes + ORDER, big) != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "this MILC file lists its sites in an order of its own (a checkpoint); "
                       "save it in natural order");
    header->encoding = (qs_encoding){32, big};
    header->offset = HEADER;
    if (qs_load32(bytes, big) == MAGIC_64 || holds_doubles(input, *header))
        header->encoding.precision = 64;
    header->sum_kind = header->encoding.precision == 64 ? QS_SUM_MILC_64 : QS_SUM_MILC;
    header->has_sums = header->zero_sums_are_absent = true;
    header->sums = (qs_sums){0, qs_load32(bytes + SUM29, big), qs_load32(bytes + SUM31, big)};
    return qs_header_check_size(header, input->size, error);
}

static void frame_links(const void *label, qs_sums sums, qs_frame *frame) {
    static const char stamp[] = "quarkshift " QS_VERSION;
    const qs_gauge_header *header = &((const qs_gauge_label *)label)->header;
    const bool big = header->encoding.big_endian;
    unsigned char *bytes = frame->head.bytes;
    qs_store32(bytes, MAGIC, big);
    for (int mu = 0; mu < 4; mu++)
        qs_store32(bytes + EXTENTS + 4 * mu, (uint32_t)header->extents[mu], big);
    memcpy(bytes + STAMP, stamp, sizeof stamp);
    qs_store32(bytes + SUM29, sums.mod29, big);
    qs_store32(bytes + SUM31, sums.mod31, big);
    frame->head.size = HEADER;
}

static qs_status write_field(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                             qs_error *error) {
    return qs_natural_write(gauge, frame_links, label, path, error);
}

static bool detect(const qs_file_start *start) {
    return has_magic(start->bytes, true) || has_magic(start->bytes, false);
}

const qs_format_entry qs_milc_format = {
    .name = "milc",
    .detect = detect,
    .read_header = read_header,
    .read_links = qs_natural_read,
    .link_number = qs_natural_link_number,
    .write = write_field,
    .written = {32, 32, false, QS_SUM_MILC},
};

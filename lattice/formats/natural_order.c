#include "lattice/formats/natural_order.h"

typedef struct site_codec {
    const qs_gauge_header *header;
    qs_su3 *links;
} site_codec;

static size_t slot(const qs_gauge_header *header, int mu) {
    return (size_t)(header->time_link_first ? 3 - mu : mu);
}

int64_t qs_natural_link_number(const int extents[4], const int x[4], int mu) {
    return 4 * qs_box_index(extents, x) + mu;
}

static void decode_site(const void *user, int64_t site, unsigned char *bytes) {
    const site_codec *codec = user;
    for (int mu = 0; mu < 4; mu++)
        qs_decode_link(codec->header,
                       bytes + slot(codec->header, mu) * qs_link_bytes(codec->header),
                       &codec->links[4 * site + mu]);
}

static void encode_site(const void *user, int64_t site, unsigned char *bytes) {
    const site_codec *codec = user;
    for (int mu = 0; mu < 4; mu++)
        qs_encode_reals(codec->header->encoding, &codec->links[4 * site + mu], 18,
                        bytes + slot(codec->header, mu) * qs_link_bytes(codec->header));
}

static qs_file_array site_array(const qs_gauge *gauge, const site_codec *codec) {
    qs_file_array array = qs_file_array_of_sites(&gauge->geometry);
    array.bytes = 4 * qs_link_bytes(codec->header);
    array.sum_kind = codec->header->sum_kind;
    array.big_endian = codec->header->encoding.big_endian;
    array.user = codec;
    return array;
}

qs_status qs_natural_read(const qs_input *input, const qs_gauge_header *header, qs_gauge *gauge,
                          qs_sums *sums, qs_error *error) {
    const site_codec codec = {header, gauge->links};
    qs_file_array array = site_array(gauge, &codec);
    array.convert = decode_site;
    return qs_file_array_read(&array, input, header->offset, sums, error);
}

qs_status qs_natural_write(const qs_gauge *gauge, qs_framer framer, const qs_gauge_label *label,
                           const char *path, qs_error *error) {
    const site_codec codec = {&label->header, gauge->links};
    qs_file_array array = site_array(gauge, &codec);
    array.convert = encode_site;
    return qs_file_array_write(&array, framer, label, path, error);
}

qs_sums qs_natural_checksum(const qs_gauge *gauge) {
    qs_sums sums = {0};
    for (int64_t site = 0; site < gauge->geometry.volume; site++) {
        unsigned char bytes[4 * sizeof(qs_su3)];
        qs_encode_reals((qs_encoding){64, true}, &gauge->links[4 * site], 72, bytes);
        sums = qs_sums_join(sums, qs_sums_of_record(QS_SUM_SCIDAC, true, bytes, sizeof bytes,
                                                    qs_global_index(&gauge->geometry, site)));
    }
    return qs_sums_over_ranks(gauge->geometry.comm, sums);
}

qs_su3 *qs_links_if_local(const qs_gauge *gauge, int64_t global_site) {
    const qs_geometry *geometry = &gauge->geometry;
    int x[4];
    qs_box_position(geometry->global, global_site, x);
    for (int mu = 0; mu < 4; mu++) {
        x[mu] -= geometry->origin[mu];
        if (x[mu] < 0 || x[mu] >= geometry->local[mu])
            return NULL;
    }
    return &gauge->links[4 * qs_box_index(geometry->local, x)];
}

/* Binary links with the sites in natural order. DDalphaAMG stores a site's links as t, z, y, x. */
#include "lattice/formats/layout.h"
#include "lattice/formats/verify.h"

typedef struct site_codec {
    const qs_layout *layout;
    qs_su3 *links;
} site_codec;

static size_t slot(const qs_layout *layout, int mu) {
    return (size_t)(layout->format == QS_FORMAT_DDALPHAAMG ? 3 - mu : mu);
}

int64_t qs_sites_link_number(const qs_layout *layout, const int x[4], int mu) {
    return 4 * qs_box_index(layout->extents, x) + (int64_t)slot(layout, mu);
}

static void decode_site(const void *user, int64_t site, unsigned char *bytes) {
    const site_codec *codec = user;
    for (int mu = 0; mu < 4; mu++)
        qs_decode_link(codec->layout,
                       bytes + slot(codec->layout, mu) * qs_link_bytes(codec->layout),
                       &codec->links[4 * site + mu]);
}

static void encode_site(const void *user, int64_t site, unsigned char *bytes) {
    const site_codec *codec = user;
    for (int mu = 0; mu < 4; mu++)
        qs_encode_reals(codec->layout->encoding, &codec->links[4 * site + mu], 18,
                        bytes + slot(codec->layout, mu) * qs_link_bytes(codec->layout));
}

static qs_records site_records(const qs_gauge *gauge, const site_codec *codec) {
    qs_records records = qs_records_of_sites(&gauge->geometry);
    records.bytes = 4 * qs_link_bytes(codec->layout);
    records.sum_kind = codec->layout->sum_kind;
    records.big_endian = codec->layout->encoding.big_endian;
    records.user = codec;
    return records;
}

qs_status qs_sites_read(const qs_input *input, const qs_layout *layout, qs_gauge *gauge,
                        qs_sums *sums, qs_error *error) {
    const site_codec codec = {layout, gauge->links};
    qs_records records = site_records(gauge, &codec);
    records.convert = decode_site;
    return qs_records_read(&records, input, layout->offset, sums, error);
}

qs_status qs_sites_write(const qs_gauge *gauge, qs_framer framer, const qs_gauge_label *label,
                         const char *path, qs_error *error) {
    const site_codec codec = {&label->layout, gauge->links};
    qs_records records = site_records(gauge, &codec);
    records.convert = encode_site;
    return qs_records_write(&records, framer, label, path, error);
}

qs_sums qs_sites_checksum(const qs_gauge *gauge) {
    qs_sums sums = {0};
    for (int64_t site = 0; site < gauge->geometry.volume; site++) {
        unsigned char bytes[4 * sizeof(qs_su3)];
        qs_encode_reals((qs_encoding){64, true}, &gauge->links[4 * site], 72, bytes);
        sums = qs_sums_join(sums, qs_sums_of_record(QS_SUM_SCIDAC, true, bytes, sizeof bytes,
                                                    qs_global_index(&gauge->geometry, site)));
    }
    return qs_sums_over_ranks(gauge->geometry.comm, sums);
}

bool qs_links_look_swapped(const qs_input *input, const qs_layout *layout) {
    unsigned char bytes[sizeof(qs_su3)];
    if (qs_input_read(input, bytes, qs_link_bytes(layout), layout->offset, NULL) != QS_OK)
        return false;
    qs_layout opposite = *layout;
    opposite.encoding.big_endian = !layout->encoding.big_endian;
    qs_su3 as_stated = {0}, swapped = {0};
    qs_decode_link(layout, bytes, &as_stated);
    qs_decode_link(&opposite, bytes, &swapped);
    return qs_unitarity_deviation(&as_stated) > QS_SU3_TOLERANCE &&
           qs_unitarity_deviation(&swapped) <= QS_SU3_TOLERANCE;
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

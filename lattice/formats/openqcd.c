/* openQCD's links: only the odd sites, with z running fastest, then y, x, t. Each has U_mu(x) and
 * U_mu(x - mu) for mu = t, x, y, z. */
#include "lattice/core/padded.h"
#include "lattice/core/status.h"
#include "lattice/formats/openqcd_header.h"

enum { LINK = sizeof(qs_su3) };

/* openQCD's numbers for x, y, z, t. */
static const int places[4] = {1, 2, 3, 0};

typedef struct odd_codec {
    const qs_gauge_header *header;
    const qs_gauge *gauge;
    /* Writing: the links. Reading: U_mu(x - mu) at the odd sites, on its way to x - mu. */
    qs_padded halo;
} odd_codec;

static bool is_odd(const int x[4]) {
    return (x[0] + x[1] + x[2] + x[3]) % 2;
}

static void to_file_axes(const int x[4], int axes[4]) {
    const int reordered[4] = {x[2] / 2, x[1], x[0], x[3]};
    memcpy(axes, reordered, sizeof reordered);
}

/* Each rank's origin is even, so local and global parities agree. */
static void site_of_record(const qs_geometry *geometry, int64_t record, int x[4]) {
    int box[4], axes[4];
    to_file_axes(geometry->local, box);
    qs_box_position(box, record, axes);
    const int site[4] = {axes[2], axes[1], 2 * axes[0], axes[3]};
    memcpy(x, site, sizeof site);
    x[2] += !is_odd(site);
}

static int64_t link_number(const int extents[4], const int x[4], int mu) {
    int odd[4], box[4], axes[4];
    memcpy(odd, x, sizeof odd);
    if (!is_odd(x))
        odd[mu] = (x[mu] + 1) % extents[mu];
    to_file_axes(extents, box);
    to_file_axes(odd, axes);
    return 8 * qs_box_index(box, axes) + 2 * places[mu] + !is_odd(x);
}

static qs_su3 *links_beside(const qs_padded *halo, const int x[4], int mu, int step) {
    int y[4];
    memcpy(y, x, sizeof y);
    y[mu] += step;
    return qs_padded_at(halo, y);
}

static void decode_odd_site(const void *user, int64_t record, unsigned char *bytes) {
    const odd_codec *codec = user;
    const qs_geometry *geometry = &codec->gauge->geometry;
    int x[4];
    site_of_record(geometry, record, x);
    qs_su3 *ahead = &codec->gauge->links[4 * qs_box_index(geometry->local, x)];
    qs_su3 *behind = qs_padded_at(&codec->halo, x);
    for (int mu = 0; mu < 4; mu++) {
        const unsigned char *pair = bytes + 2 * LINK * places[mu];
        qs_decode_link(codec->header, pair, &ahead[mu]);
        qs_decode_link(codec->header, pair + LINK, &behind[mu]);
    }
}

static void encode_odd_site(const void *user, int64_t record, unsigned char *bytes) {
    const odd_codec *codec = user;
    int x[4];
    site_of_record(&codec->gauge->geometry, record, x);
    for (int mu = 0; mu < 4; mu++)
        for (int back = 0; back < 2; back++)
            qs_encode_reals(codec->header->encoding, &links_beside(&codec->halo, x, mu, -back)[mu],
                            18, bytes + LINK * (2 * places[mu] + back));
}

static qs_file_array odd_site_array(const odd_codec *codec) {
    const qs_geometry *geometry = &codec->gauge->geometry;
    qs_file_array array = {.comm = geometry->comm, .bytes = 8 * sizeof(qs_su3), .user = codec};
    to_file_axes(geometry->global, array.global);
    to_file_axes(geometry->local, array.local);
    to_file_axes(geometry->origin, array.origin);
    return array;
}

static void fill_even_sites(qs_gauge *gauge, qs_padded *behind) {
    qs_padded_exchange(behind);
#pragma omp parallel for
    for (int64_t site = 0; site < gauge->geometry.volume; site++) {
        int x[4];
        qs_box_position(gauge->geometry.local, site, x);
        for (int mu = 0; mu < 4 && !is_odd(x); mu++)
            gauge->links[4 * site + mu] = links_beside(behind, x, mu, 1)[mu];
    }
}

static qs_status read_links(const qs_input *input, const qs_gauge_header *header, qs_gauge *gauge,
                            qs_sums *sums, qs_error *error) {
    odd_codec codec = {.header = header, .gauge = gauge};
    QS_TRY(qs_padded_init(&codec.halo, &gauge->geometry, 4 * sizeof(qs_su3), error));
    qs_file_array array = odd_site_array(&codec);
    array.convert = decode_odd_site;
    const qs_status status = qs_file_array_read(&array, input, header->offset, sums, error);
    if (status == QS_OK)
        fill_even_sites(gauge, &codec.halo);
    qs_padded_free(&codec.halo);
    return status;
}

static void frame_links(const void *label, qs_sums sums, qs_frame *frame) {
    (void)sums;
    qs_openqcd_header_frame(label, places, frame);
}

static qs_status write_field(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                             qs_error *error) {
    odd_codec codec = {.header = &label->header, .gauge = gauge};
    QS_TRY(qs_padded_init(&codec.halo, &gauge->geometry, 4 * sizeof(qs_su3), error));
    qs_padded_load(&codec.halo, gauge->links);
    qs_file_array array = odd_site_array(&codec);
    array.convert = encode_odd_site;
    const qs_status status = qs_file_array_write(&array, frame_links, label, path, error);
    qs_padded_free(&codec.halo);
    return status;
}

static qs_status read_header(const qs_input *input, qs_gauge_header *header, qs_error *error) {
    return qs_openqcd_header_read(input, places, header, error);
}

const qs_format_entry qs_openqcd_format = {
    .name = "openqcd",
    .detect = qs_openqcd_header_detect,
    .read_header = read_header,
    .read_links = read_links,
    .link_number = link_number,
    .write = write_field,
    .written = {64, 64, false, QS_SUM_SCIDAC},
};

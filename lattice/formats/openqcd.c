/* openQCD's links: only the odd sites, with z running fastest, then y, x, t. Each has U_mu(x) and
 * U_mu(x - mu) for mu = t, x, y, z. */
#include "lattice/core/padded.h"
#include "lattice/core/status.h"
#include "lattice/formats/layout.h"

enum { LINK = sizeof(qs_su3) };

typedef struct odd_codec {
    const qs_layout *layout;
    const qs_gauge *gauge;
    /* Writing: the links. Reading: U_mu(x - mu) at the odd sites, on its way to x - mu. */
    qs_padded halo;
} odd_codec;

static int pair_of(int mu) {
    return (mu + 1) % 4;
}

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

int64_t qs_openqcd_link_number(const qs_layout *layout, const int x[4], int mu) {
    int odd[4], box[4], axes[4];
    memcpy(odd, x, sizeof odd);
    if (!is_odd(x))
        odd[mu] = (x[mu] + 1) % layout->extents[mu];
    to_file_axes(layout->extents, box);
    to_file_axes(odd, axes);
    return 8 * qs_box_index(box, axes) + 2 * pair_of(mu) + !is_odd(x);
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
        const unsigned char *pair = bytes + 2 * LINK * pair_of(mu);
        qs_decode_link(codec->layout, pair, &ahead[mu]);
        qs_decode_link(codec->layout, pair + LINK, &behind[mu]);
    }
}

static void encode_odd_site(const void *user, int64_t record, unsigned char *bytes) {
    const odd_codec *codec = user;
    int x[4];
    site_of_record(&codec->gauge->geometry, record, x);
    for (int mu = 0; mu < 4; mu++)
        for (int back = 0; back < 2; back++)
            qs_encode_reals(codec->layout->encoding, &links_beside(&codec->halo, x, mu, -back)[mu],
                            18, bytes + LINK * (2 * pair_of(mu) + back));
}

static qs_records odd_records(const odd_codec *codec) {
    const qs_geometry *geometry = &codec->gauge->geometry;
    qs_records records = {.comm = geometry->comm, .bytes = 8 * sizeof(qs_su3), .user = codec};
    to_file_axes(geometry->global, records.global);
    to_file_axes(geometry->local, records.local);
    to_file_axes(geometry->origin, records.origin);
    return records;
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

qs_status qs_openqcd_read(const qs_input *input, const qs_layout *layout, qs_gauge *gauge,
                          qs_sums *sums, qs_error *error) {
    odd_codec codec = {.layout = layout, .gauge = gauge};
    QS_TRY(qs_padded_init(&codec.halo, &gauge->geometry, 4 * sizeof(qs_su3), error));
    qs_records records = odd_records(&codec);
    records.convert = decode_odd_site;
    const qs_status status = qs_records_read(&records, input, layout->offset, sums, error);
    if (status == QS_OK)
        fill_even_sites(gauge, &codec.halo);
    qs_padded_free(&codec.halo);
    return status;
}

qs_status qs_openqcd_write(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                           qs_error *error) {
    odd_codec codec = {.layout = &label->layout, .gauge = gauge};
    QS_TRY(qs_padded_init(&codec.halo, &gauge->geometry, 4 * sizeof(qs_su3), error));
    qs_padded_load(&codec.halo, gauge->links);
    qs_records records = odd_records(&codec);
    records.convert = encode_odd_site;
    const qs_status status = qs_records_write(&records, qs_twin_frame, label, path, error);
    qs_padded_free(&codec.halo);
    return status;
}

#include "lattice/formats/plaquette_sample.h"

#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/formats/natural_order.h"
#include "lattice/formats/table.h"

static qs_status read_link(const qs_sampled_links *links, const int extents[4], const int x[4],
                           int mu, qs_su3 *u, qs_error *error) {
    if (links->array) {
        *u = links->array[qs_natural_link_number(extents, x, mu)];
        return QS_OK;
    }
    const qs_gauge_header *header = links->header;
    const int64_t number = qs_format_entry_of(header->format)->link_number(extents, x, mu);
    const size_t size = qs_link_bytes(header);
    unsigned char bytes[sizeof(qs_su3)];
    QS_TRY(
        qs_input_read(links->input, bytes, size, header->offset + number * (int64_t)size, error));
    qs_decode_link(header, bytes, u);
    return QS_OK;
}

/* U_mu(x) U_nu(x + mu) */
static qs_status two_steps(const qs_sampled_links *links, const int extents[4], const int start[4],
                           int mu, int nu, qs_su3 *product, qs_error *error) {
    int x[4];
    memcpy(x, start, sizeof x);
    qs_su3 first = {0}, second = {0};
    QS_TRY(read_link(links, extents, x, mu, &first, error));
    x[mu] = (x[mu] + 1) % extents[mu];
    QS_TRY(read_link(links, extents, x, nu, &second, error));
    *product = qs_su3_mul(&first, &second);
    return QS_OK;
}

qs_status qs_sample_plaquette(const qs_sampled_links *links, const int extents[4], int64_t sites,
                              double *mean, qs_error *error) {
    static const int planes[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};
    const int64_t volume = qs_box_volume(extents);
    sites = sites < volume ? sites : volume;
    *mean = 0;
    for (int64_t i = 0; i < 6 * sites; i++) {
        const int mu = planes[i % 6][0], nu = planes[i % 6][1];
        const int64_t scattered = (int64_t)(qs_mix_bits((uint64_t)i / 6) % (uint64_t)volume);
        int x[4];
        qs_box_position(extents, sites == volume ? i / 6 : scattered, x);
        qs_su3 one_way, other_way;
        QS_TRY(two_steps(links, extents, x, mu, nu, &one_way, error));
        QS_TRY(two_steps(links, extents, x, nu, mu, &other_way, error));
        const qs_su3 loop = qs_su3_mul_adjoint(&one_way, &other_way);
        *mean += creal(qs_su3_trace(&loop)) / (18 * (double)sites);
    }
    return QS_OK;
}

#include "lattice/formats/plaquette_sample.h"

#include "lattice/core/random.h"
#include "lattice/core/status.h"

/* U_mu(x) U_nu(x + mu) */
static qs_status two_steps(const qs_input *input, const qs_format_entry *format,
                           const qs_gauge_header *header, const int start[4], int mu, int nu,
                           qs_su3 *product, qs_error *error) {
    int x[4];
    memcpy(x, start, sizeof x);
    const size_t size = qs_link_bytes(header);
    qs_su3 u[2] = {0};
    for (int step = 0; step < 2; step++) {
        const int direction = step ? nu : mu;
        const int64_t number = format->link_number(header->extents, x, direction);
        unsigned char bytes[sizeof(qs_su3)];
        QS_TRY(qs_input_read(input, bytes, size, header->offset + number * (int64_t)size, error));
        qs_decode_link(header, bytes, &u[step]);
        x[direction] = (x[direction] + 1) % header->extents[direction];
    }
    *product = qs_su3_mul(&u[0], &u[1]);
    return QS_OK;
}

qs_status qs_sample_plaquette(const qs_input *input, const qs_format_entry *format,
                              const qs_gauge_header *header, int64_t sites, double *mean,
                              qs_error *error) {
    static const int planes[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};
    const int64_t volume = qs_box_volume(header->extents);
    sites = sites < volume ? sites : volume;
    *mean = 0;
    for (int64_t i = 0; i < 6 * sites; i++) {
        const int mu = planes[i % 6][0], nu = planes[i % 6][1];
        const int64_t scattered = (int64_t)(qs_mix_bits((uint64_t)i / 6) % (uint64_t)volume);
        int x[4];
        qs_box_position(header->extents, sites == volume ? i / 6 : scattered, x);
        qs_su3 one_way, other_way;
        QS_TRY(two_steps(input, format, header, x, mu, nu, &one_way, error));
        QS_TRY(two_steps(input, format, header, x, nu, mu, &other_way, error));
        const qs_su3 loop = qs_su3_mul_adjoint(&one_way, &other_way);
        *mean += creal(qs_su3_trace(&loop)) / (18 * (double)sites);
    }
    return QS_OK;
}

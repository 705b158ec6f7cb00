/* The header of openQCD and DDalphaAMG files: four extents and three times the plaquette, little
 * endian. openQCD's extents are t, x, y, z and DDalphaAMG's t, z, y, x. Nothing names the format,
 * but reading the links in the wrong order changes the plaquette. */
#include <math.h>
#include <stdio.h>

#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/formats/layout.h"

enum { PLAQUETTE = 16, SAMPLED_SITES = 100 };
#define CLEAR_GAP 0.15 /* ten times the error of the sample */

static const qs_encoding little_double = {64, false};

/* Where the header has the extent of direction mu. */
static int extent_offset(qs_gauge_format format, int mu) {
    return 4 * (format == QS_FORMAT_OPENQCD ? (mu + 1) % 4 : 3 - mu);
}

bool qs_twin_plausible(const unsigned char header[QS_TWIN_HEADER]) {
    for (int i = 0; i < 4; i++) {
        const uint32_t extent = qs_load32(header + 4 * i, false);
        if (extent < 1 || extent > UINT16_MAX)
            return false;
    }
    return true;
}

qs_layout qs_twin_other(const qs_layout *layout) {
    qs_layout other = *layout;
    other.format = layout->format == QS_FORMAT_OPENQCD ? QS_FORMAT_DDALPHAAMG : QS_FORMAT_OPENQCD;
    other.extents[0] = layout->extents[2];
    other.extents[2] = layout->extents[0];
    return other;
}

/* U_mu(x) U_nu(x + mu) */
static qs_status two_steps(const qs_input *input, const qs_layout *layout, const int start[4],
                           int mu, int nu, qs_su3 *product, qs_error *error) {
    int x[4];
    memcpy(x, start, sizeof x);
    qs_su3 u[2];
    for (int step = 0; step < 2; step++) {
        const int direction = step ? nu : mu;
        const int64_t number = layout->format == QS_FORMAT_OPENQCD
                                   ? qs_openqcd_link_number(layout, x, direction)
                                   : qs_sites_link_number(layout, x, direction);
        unsigned char bytes[sizeof(qs_su3)];
        QS_TRY(qs_input_read(input, bytes, sizeof bytes,
                             layout->offset + number * (int64_t)sizeof bytes, error));
        qs_decode_reals(little_double, bytes, 18, &u[step]);
        x[direction] = (x[direction] + 1) % layout->extents[direction];
    }
    *product = qs_su3_mul(&u[0], &u[1]);
    return QS_OK;
}

/* Over all sites if `sites` is the volume, else over a scattered sample. */
static qs_status mean_plaquette(const qs_input *input, const qs_layout *layout, int64_t sites,
                                double *mean, qs_error *error) {
    static const int planes[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};
    const int64_t volume = qs_box_volume(layout->extents);
    *mean = 0;
    for (int64_t i = 0; i < 6 * sites; i++) {
        const int mu = planes[i % 6][0], nu = planes[i % 6][1];
        const int64_t scattered = (int64_t)(qs_mix_bits((uint64_t)i / 6) % (uint64_t)volume);
        int x[4];
        qs_box_position(layout->extents, sites == volume ? i / 6 : scattered, x);
        qs_su3 one_way, other_way;
        QS_TRY(two_steps(input, layout, x, mu, nu, &one_way, error));
        QS_TRY(two_steps(input, layout, x, nu, mu, &other_way, error));
        const qs_su3 loop = qs_su3_mul_adjoint(&one_way, &other_way);
        *mean += creal(qs_su3_trace(&loop)) / (18 * (double)sites);
    }
    return QS_OK;
}

/* The wrong order gives a plaquette near zero, so a sample mostly decides. On a gauge-fixed field
 * or on noise it may not. If the extents are then at stake, all sites are taken; if only the order
 * of the links is, the reader will try both. */
static qs_status choose_twin(const qs_input *input, const int given[4], qs_layout *layout,
                             qs_error *error) {
    const qs_layout twins[2] = {*layout, qs_twin_other(layout)};
    const int64_t volume = qs_box_volume(layout->extents);
    const int64_t sample = volume < SAMPLED_SITES ? volume : SAMPLED_SITES;
    double found[2];
    for (int i = 0; i < 2; i++)
        QS_TRY(mean_plaquette(input, &twins[i], sample, &found[i], error));
    int choice = found[1] > found[0];
    if (fabs(found[1] - found[0]) < CLEAR_GAP) {
        for (int i = 0; i < 2 && layout->extents[0] != layout->extents[2]; i++)
            QS_TRY(mean_plaquette(input, &twins[i], volume, &found[i], error));
        const double stated = layout->plaquette.value;
        choice = fabs(found[1] - stated) < fabs(found[0] - stated);
    }
    const bool tied = fabs(found[1] - found[0]) < 1e-13;
    *layout = twins[tied ? given[0] && given[0] != twins[0].extents[0] : choice];
    if (tied)
        snprintf(layout->note, sizeof layout->note,
                 "the plaquette does not tell openQCD from DDalphaAMG here; read as %s",
                 qs_gauge_format_name(layout->format));
    return QS_OK;
}

qs_status qs_twin_describe(const qs_input *input, qs_layout *layout, qs_error *error) {
    unsigned char header[QS_TWIN_HEADER];
    QS_TRY(qs_input_read(input, header, sizeof header, 0, error));
    qs_layout found = {.format = QS_FORMAT_OPENQCD,
                       .encoding = little_double,
                       .rows = 3,
                       .offset = QS_TWIN_HEADER,
                       .plaquette.present = true};
    qs_decode_reals(little_double, header + PLAQUETTE, 1, &found.plaquette.value);
    found.plaquette.value /= 3;
    int64_t extents[4];
    for (int mu = 0; mu < 4; mu++)
        extents[mu] = qs_load32(header + extent_offset(found.format, mu), false);
    QS_TRY(qs_layout_set_extents(&found, extents, error));
    QS_TRY(qs_layout_check_size(&found, input->size, error));
    QS_TRY(choose_twin(input, layout->extents, &found, error));
    for (int mu = 0; mu < 4; mu++)
        extents[mu] = found.extents[mu];
    QS_TRY(qs_layout_set_extents(layout, extents, error));
    *layout = found;
    return QS_OK;
}

void qs_twin_frame(const void *label, qs_sums sums, qs_frame *frame) {
    (void)sums;
    const qs_layout *layout = &((const qs_gauge_label *)label)->layout;
    for (int mu = 0; mu < 4; mu++)
        qs_store32(frame->head.bytes + extent_offset(layout->format, mu),
                   (uint32_t)layout->extents[mu], false);
    const double trace = 3 * layout->plaquette.value;
    qs_encode_reals(little_double, &trace, 1, frame->head.bytes + PLAQUETTE);
    frame->head.size = QS_TWIN_HEADER;
}

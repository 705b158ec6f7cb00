#include "lattice/dirac/field.h"

#include <string.h>

#include "lattice/core/random.h"
#include "lattice/gauge/lanes.h"

static void list_components(int width, int column, int offsets[4][3]) {
    for (int spin = 0; spin < 4; spin++)
        for (int colour = 0; colour < 3; colour++)
            offsets[spin][colour] = qs_field_component(width, column, spin, colour);
}

static bool is_zero(const qs_spinor *spinor) {
    static const qs_spinor zero;
    /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a -0 may count as not zero */
    return memcmp(spinor, &zero, sizeof zero) == 0;
}

void qs_field_import(const qs_layout *layout, int width, double *field, int column,
                     const qs_spinor *source, double scale) {
    qs_field_import_sparse(layout, width, field, column, source, scale, NULL);
}

void qs_field_import_sparse(const qs_layout *layout, int width, double *field, int column,
                            const qs_spinor *source, double scale, bool *used) {
    int offsets[4][3];
    list_components(width, column, offsets);
    const qs_sites sites = qs_layout_sites(layout, 2);
#pragma omp parallel
    for (int stretch = 0; stretch < sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(sites, stretch);
        for (int64_t site = own.first; site < own.first + own.count; site++) {
            double complex *to = (double complex *)field + site * width * 12;
            const int64_t natural = qs_layout_natural(layout, site);
            if (used && is_zero(&source[natural]))
                continue;
            if (used)
                used[site] = true;
            for (int spin = 0; spin < 4; spin++)
                for (int colour = 0; colour < 3; colour++)
                    to[offsets[spin][colour]] = scale * source[natural].e[spin][colour];
        }
    }
}

static void export_site(int width, const double *site, int column, double factor, qs_spinor *to) {
    const int row_length = 2 * qs_pack(width);
    const double complex *from = (const double complex *)(site + qs_quad_offset(width, 0, column));
    QS_UNROLLED
    for (int i = 0; i < 12; i++) {
        const int spin = i / 3, colour = i % 3;
        to->e[spin][colour] = factor * from[(spin / 2 * 3 + colour) * row_length + spin % 2];
    }
}

/* In natural order, so that the targets are written in sequence. A site is read whole. */
void qs_field_export(const qs_layout *layout, int width, const double *field, int columns,
                     qs_spinor *const *targets, const double *scales) {
    enum { AHEAD = 3 }; /* 24 streams are too many for the hardware's prefetcher */
    const qs_geometry *g = &layout->geometry;
    const int64_t reals = (int64_t)width * QS_SPINOR_REALS;
    double factors[QS_MAX_COLUMNS];
    for (int c = 0; c < columns; c++)
        factors[c] = scales ? 1 / scales[c] : 1;
#pragma omp parallel for
    for (int64_t natural = 0; natural < g->volume; natural++) {
        const double *site = field + qs_layout_site(layout, natural) * reals;
        const int64_t next = natural + AHEAD < g->volume ? natural + AHEAD : natural;
        const qs_spinor *coming = (const qs_spinor *)(field + qs_layout_site(layout, next) * reals);
        for (int c = 0; c < columns; c++) {
            qs_prefetch(coming + c, 0, sizeof(qs_spinor));
            qs_prefetch(&targets[c][next], 0, sizeof(qs_spinor));
            export_site(width, site, c, factors[c], &targets[c][natural]);
        }
    }
}

void qs_field_narrow(qs_format format, qs_sites sites, void *low, const void *high,
                     const double *scale) {
#pragma omp parallel
    for (int stretch = 0; stretch < sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(sites, stretch);
        qs_format_kernels(format)->narrow(low, high, scale, qs_groups(format), own.first,
                                          own.count);
    }
}

void qs_field_widen(qs_format format, qs_sites sites, void *high, const void *base, const void *low,
                    const double *scale) {
#pragma omp parallel
    for (int stretch = 0; stretch < sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(sites, stretch);
        qs_format_kernels(format)->widen(high, base, low, scale, qs_groups(format), own.first,
                                         own.count);
    }
}

void qs_field_begin_exchange(const qs_geometry *geometry, const qs_faces *faces, qs_format format,
                             const void *in, void *sent, void *halo) {
    const size_t slot_bytes = qs_site_bytes(format) / 2;
#pragma omp parallel
    for (int d = 0; d < QS_DIRECTIONS; d++) {
        const qs_range own = qs_thread_range(faces->sent_first[d + 1] - faces->sent_first[d]);
        const int64_t first = faces->sent_first[d] + own.first;
        qs_format_kernels(format)->project((char *)sent + (size_t)first * slot_bytes, in,
                                           format.precision == QS_HALF, faces->sent + first,
                                           own.count, d, qs_groups(format));
    }
    qs_begin_exchange(geometry, faces, sent, halo, slot_bytes);
}

void qs_clear_open_ends(const qs_dirac *dirac, qs_format format, int parities, void *field) {
    const size_t bytes = qs_site_bytes(format);
    for (int64_t site = 0; dirac->open_time && site < parities * dirac->layout.sites[QS_EVEN];
         site++)
        if (qs_distance_from_end(dirac, site) == 0)
            memset((char *)field + (size_t)site * bytes, 0, bytes);
}

void qs_field_noise(const qs_layout *layout, int parity, int width, float *field,
                    int first_stream) {
#pragma omp parallel for
    for (int64_t site = 0; site < layout->sites[parity]; site++) {
        const int64_t global = qs_global_index(&layout->geometry, layout->natural[parity][site]);
        for (int column = 0; column < width; column++) {
            qs_random random =
                qs_random_stream(0, (uint64_t)first_stream + (uint64_t)column, (uint64_t)global);
            for (int row = 0; row < QS_ROWS; row++) {
                float *quad =
                    field + site * width * QS_SPINOR_REALS + qs_quad_offset(width, row, column);
                const uint64_t bits = qs_random_bits(&random);
                for (int k = 0; k < 4; k++)
                    quad[k] = ((float)(bits >> 16 * k & 0xffff) - 32767.5F) / 32768;
            }
        }
    }
}

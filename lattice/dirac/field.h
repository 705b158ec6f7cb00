/* Batches of spinor columns in the storage of lattice/kernels/kernels.h. A field is bare memory:
 * the sites of one parity, or the even sites followed by the odd ones. */
#ifndef QS_DIRAC_FIELD_H
#define QS_DIRAC_FIELD_H

#include "lattice/core/su3.h"
#include "lattice/dirac/dirac.h"

typedef struct qs_format {
    qs_isa isa;
    qs_precision precision;
    int width; /* 1, 4, 8 or 12 */
} qs_format;

/* The narrowest width that holds `columns`, or the widest. */
static inline int qs_width_for(int columns) {
    return columns <= 1 ? 1 : columns >= QS_MAX_COLUMNS ? QS_MAX_COLUMNS : (columns + 3) / 4 * 4;
}

static inline int qs_groups(qs_format format) {
    return format.width / qs_pack(format.width);
}

static inline size_t qs_site_bytes(qs_format format) {
    return (size_t)format.width * QS_SPINOR_REALS * qs_real_bytes(format.precision);
}

static inline const qs_kernels *qs_format_kernels(qs_format format) {
    return qs_isa_kernels(format.isa, format.precision, format.width);
}

/* The index of a component among a site's complex numbers. */
static inline int qs_field_component(int width, int column, int spin, int colour) {
    return qs_quad_offset(width, spin / 2 * 3 + colour, column) / 2 + spin % 2;
}

/* One column of a double-precision field on all sites, from natural order, times `scale`. */
void qs_field_import(const qs_layout *layout, int width, double *field, int column,
                     const qs_spinor *source, double scale);
/* The same into a column of zeros. It writes only the sites on which the source is not zero, and
 * marks them in `used`. */
void qs_field_import_sparse(const qs_layout *layout, int width, double *field, int column,
                            const qs_spinor *source, double scale, bool *used);
/* The first `columns` columns to natural order, each divided by its scale unless `scales` is NULL.
 */
void qs_field_export(const qs_layout *layout, int width, const double *field, int columns,
                     qs_spinor *const *targets, const double *scales);

/* Between `format` and the next lower precision, with a scale for each column:
 * low = scale high, and high = base + scale low. `base` may be NULL. A scale of zero takes
 * nothing from `low`, not even a NaN. */
void qs_field_narrow(qs_format format, qs_sites sites, void *low, const void *high,
                     const double *scale);
void qs_field_widen(qs_format format, qs_sites sites, void *high, const void *base, const void *low,
                    const double *scale);

/* Projects the sites of `in` that other ranks need into `sent`, and starts their exchange. */
void qs_field_begin_exchange(const qs_geometry *geometry, const qs_faces *faces, qs_format format,
                             const void *in, void *sent, void *halo);

/* Zeroes the end slices of an open field, in a field on the even sites or on both parities. */
void qs_clear_open_ends(const qs_dirac *dirac, qs_format format, int parities, void *field);

/* Single-precision noise on the sites of one parity, the same on any threads and ranks. Column c
 * is the stream `first_stream` + c. */
void qs_field_noise(const qs_layout *layout, int parity, int width, float *field, int first_stream);

#endif

#include "lattice/formats/propagator_file.h"

#include <math.h>

#include "lattice/core/status.h"
#include "lattice/files/bytes.h"
#include "lattice/formats/propagator_label.h"
#include "lattice/formats/scidac.h"

enum { SITE_REALS = 288 };

typedef struct propagator {
    const qs_geometry *geometry;
    const qs_spinor *columns;
    const qs_propagator_label *label;
    qs_encoding encoding;
} propagator;

static void encode_site(const void *user, int64_t site, unsigned char *bytes) {
    const propagator *p = user;
    double complex matrix[4][4][3][3]; /* sink spin, source spin, sink colour, source colour */
    for (int column = 0; column < 12; column++) {
        const int64_t from = column * p->geometry->volume + site;
        for (int spin = 0; spin < 4; spin++)
            for (int colour = 0; colour < 3; colour++)
                matrix[spin][column / 3][colour][column % 3] =
                    p->columns ? p->columns[from].e[spin][colour] : CMPLX(NAN, NAN);
    }
    qs_encode_reals(p->encoding, matrix, SITE_REALS, bytes);
}

static void frame_propagator(const void *user, qs_sums sums, qs_frame *frame) {
    const propagator *p = user;
    const qs_scidac_field field = {
        p->geometry->global, p->encoding.precision, "propagator", "Lattice", SITE_REALS, 1};
    qs_scidac_begin(&field, frame);
    qs_propagator_label_add(p->label, &frame->head);
    qs_scidac_end(&field, "scidac-binary-data", sums, frame);
}

static qs_file_array site_array(const propagator *p) {
    qs_file_array array = qs_file_array_of_sites(p->geometry);
    array.bytes = qs_propagator_site_bytes(p->encoding.precision);
    array.parallel = true;
    array.convert = encode_site;
    array.user = p;
    return array;
}

size_t qs_propagator_site_bytes(int precision) {
    return (size_t)(SITE_REALS * precision / 8);
}

qs_status qs_propagator_write_into(const qs_geometry *geometry, const qs_spinor *columns,
                                   int precision, const qs_atomic_file *file, int64_t offset,
                                   qs_error *error) {
    const propagator p = {geometry, columns, NULL, {precision, QS_HOST_BIG_ENDIAN}};
    const qs_file_array array = site_array(&p);
    return qs_file_array_write_into(&array, file, offset, NULL, error);
}

qs_status qs_propagator_write(const qs_geometry *geometry, const qs_spinor *columns,
                              const qs_propagator_label *label, int precision, const char *path,
                              qs_error *error) {
    if (precision != 32 && precision != 64)
        return QS_FAIL(error, QS_BAD_INPUT, "%s: the precision must be 32 or 64, not %d", path,
                       precision);
    const propagator p = {geometry, columns, label, {precision, true}};
    const qs_file_array array = site_array(&p);
    return qs_file_array_write(&array, frame_propagator, &p, path, error);
}

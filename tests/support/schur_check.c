/* If the odd part of (D / a) x is zero, its even part is S x_e. So the plain operator on the whole
 * lattice judges every even-odd step, with no inverse of its own. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/dirac/schur.h"
#include "lattice/dirac/ssor.h"
#include "tests/support/fields.h"
#include "tests/support/kernel_checks.h"
#include "tests/support/reference.h"

static const double MASS = 0.3;
static const double ONES[QS_MAX_COLUMNS] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

double allowed_error(qs_precision precision) {
    return precision == QS_DOUBLE ? 1e-14 : precision == QS_SINGLE ? 2e-6 : 3e-3;
}

static qs_format with_precision(qs_format format, int precision) {
    return (qs_format){format.isa, (qs_precision)precision, format.width};
}

static void *new_field(const qs_operator *op, int precision) {
    void *field = qs_allocate(op->layout->geometry.volume,
                              qs_site_bytes(with_precision(op->format, precision)));
    if (!field)
        abort();
    return field;
}

static void *to_field(const qs_operator *op, const qs_spinor *spinors) {
    const int64_t volume = op->layout->geometry.volume;
    void *field = new_field(op, QS_DOUBLE);
    for (int c = 0; c < op->format.width; c++)
        qs_field_import(op->layout, op->format.width, field, c, spinors + c * volume, 1);
    for (int precision = QS_DOUBLE; precision > (int)op->format.precision; precision--) {
        void *lower = new_field(op, precision - 1);
        qs_field_narrow(with_precision(op->format, precision), qs_layout_sites(op->layout, 2),
                        lower, field, ONES);
        qs_release(field);
        field = lower;
    }
    return field;
}

/* Frees the field. */
static qs_spinor *to_spinors(const qs_operator *op, void *field) {
    const int64_t volume = op->layout->geometry.volume;
    for (int precision = (int)op->format.precision + 1; precision <= QS_DOUBLE; precision++) {
        void *higher = new_field(op, precision);
        qs_field_widen(with_precision(op->format, precision), qs_layout_sites(op->layout, 2),
                       higher, NULL, field, ONES);
        qs_release(field);
        field = higher;
    }
    qs_spinor *spinors = zero_spinors(&op->layout->geometry, op->format.width);
    qs_spinor *targets[QS_MAX_COLUMNS];
    for (int c = 0; c < op->format.width; c++)
        targets[c] = spinors + c * volume;
    qs_field_export(op->layout, op->format.width, field, op->format.width, targets, NULL);
    qs_release(field);
    return spinors;
}

/* The distance of `field`, which it frees, from `expected`. */
static double distance(const qs_operator *op, void *field, const qs_spinor *expected) {
    qs_spinor *found = to_spinors(op, field);
    const double result = spinor_distance(&op->layout->geometry, op->format.width, found, expected);
    free(found);
    return result;
}

static qs_spinor *plain_apply(const qs_operator *op, const reference_operator *reference,
                              const qs_spinor *x) {
    const int width = op->format.width;
    qs_spinor *b = zero_spinors(&op->layout->geometry, width);
    reference_apply(reference, MASS, width, x, b);
    for (int64_t i = 0; i < op->layout->geometry.volume * width * 12; i++)
        ((double complex *)b)[i] /= 4 + MASS;
    return b;
}

/* With b = (D / a) x: x_o comes back from x_e, and the reduced b is S x_e. */
static double even_odd_error(const qs_operator *op, const qs_spinor *x, const qs_spinor *b) {
    void *b_field = to_field(op, b), *completed = to_field(op, x), *applied = to_field(op, b);
    void *odd = qs_operator_part(op, completed, QS_ODD);
    memset(odd, 0, (size_t)op->layout->sites[QS_ODD] * qs_site_bytes(op->format));
    qs_schur_complete(op, odd, completed, 1, qs_operator_part(op, b_field, QS_ODD));
    qs_schur_reduce(op, 1, b_field, b_field);
    qs_schur_apply(op, 1, applied, completed);
    qs_spinor *reduced = to_spinors(op, b_field);
    const double error = distance(op, completed, x) + distance(op, applied, reduced);
    free(reduced);
    return error;
}

/* The polynomial is (1 - R(A)) / A for R = (1 - A / c)^6, which has the roots c (1 - exp(2 pi i k /
 * 6)). It inverts A for any complex c near 1, and at any relaxation. */
static double ssor_error(const qs_operator *op, const qs_spinor *x, const qs_spinor *b) {
    const double complex c = CMPLX(1.05, 0.05);
    qs_ssor_polynomial steps = {.relaxation = 1.1, .degree = 6, .factor = 6 / c};
    for (int k = 0; k < 5; k++)
        steps.roots[k] = c * (1 - cexp(CMPLX(0, M_PI / 3 * ((int[]){3, 1, 5, 2, 4})[k])));
    qs_ssor ssor;
    if (qs_ssor_init(&ssor, op, NULL) != QS_OK)
        abort();
    qs_ssor_follow_links(&ssor);
    qs_ssor_follow_quark(&ssor);
    void *b_field = to_field(op, b), *found = to_field(op, x);
    qs_schur_reduce(op, -1, b_field, b_field);
    qs_ssor_solve(&ssor, &steps, b_field, found, b_field); /* x_e - S^-1 S x_e */
    double left2 = 0, size2 = 0;
    for (int64_t i = 0; i < op->layout->sites[QS_EVEN] * op->format.width * QS_SPINOR_REALS; i++) {
        left2 += pow(((float *)b_field)[i], 2);
        size2 += pow(((float *)found)[i], 2);
    }
    qs_release(b_field);
    qs_release(found);
    qs_ssor_free(&ssor);
    return sqrt(left2 / size2);
}

double schur_error(qs_format format, double csw) {
    static const double boundary[8] = {0.6, 0.8, 1, 0, 0, -1, -1, 0};
    qs_gauge *gauge = random_gauge((const int[]){4, 2, 6, 4}, NULL, NULL, RANDOM_FIELD, 3);
    reference_operator *reference = reference_create(gauge, csw, boundary);
    const bool smooths = format.precision == QS_HALF;
    format.precision = smooths ? QS_SINGLE : format.precision;
    qs_dirac *dirac;
    qs_operator op;
    if (qs_dirac_create(gauge, csw, boundary, &dirac, NULL) != QS_OK ||
        qs_operator_init(&op, &dirac->layout, format, qs_site_term_for(&dirac->action, 0, NULL),
                         NULL, NULL) != QS_OK)
        abort();
    qs_operator_load(&op, dirac);
    qs_operator_set_quark(&op, dirac, (qs_quark){MASS, 0});
    qs_spinor *x = random_spinors(&gauge->geometry, format.width, 5);
    qs_spinor *b = plain_apply(&op, reference, x);
    const double error = smooths ? ssor_error(&op, x, b) : even_odd_error(&op, x, b);
    free(b);
    free(x);
    qs_operator_free(&op);
    qs_dirac_destroy(dirac);
    reference_destroy(reference);
    qs_gauge_destroy(gauge);
    return error;
}

/* The operator on the caller's own arrays. */
#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/dirac/operator.h"

static void apply_in_batches(const qs_dirac *dirac, const qs_operator *op, double *in_field,
                             double *out_field, int columns, const qs_spinor *in, qs_spinor *out) {
    const int width = op->format.width;
    const int64_t volume = op->layout->geometry.volume;
    for (int first = 0; first < columns; first += width) {
        const int count = columns - first < width ? columns - first : width;
        qs_spinor *targets[QS_MAX_COLUMNS];
        for (int c = 0; c < count; c++) {
            qs_field_import(op->layout, width, in_field, c, in + (first + c) * volume, 1);
            targets[c] = out + (first + c) * volume;
        }
        qs_clear_open_ends(dirac, op->format, 2, in_field);
        qs_operator_apply(op, 1, out_field, in_field);
        qs_field_export(op->layout, width, out_field, count, targets, NULL);
    }
}

qs_status qs_dirac_apply_twisted(const qs_dirac *dirac, double mass, double twisted_mass,
                                 int columns, const double *in, double *out, qs_error *error) {
    if (!dirac || !in || !out || columns < 1)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "qs_dirac_apply needs an operator and a column or more");
    const qs_quark quark = {mass, twisted_mass};
    if (dirac->action.clover == QS_CLOVER_EXPONENTIAL) /* which divides by the diagonal */
        QS_TRY(qs_quark_check(&dirac->action, quark, error));
    const qs_geometry *geometry = &dirac->layout.geometry;
    QS_TRY(qs_comm_check_thread(geometry->comm, error));
    const qs_format format = {dirac->isa, QS_DOUBLE, qs_width_for(columns)};
    qs_operator op;
    QS_TRY(qs_operator_init(&op, &dirac->layout, format,
                            qs_site_term_for(&dirac->action, 1, &quark), NULL, error));
    qs_operator_load(&op, dirac);
    qs_operator_set_quark(&op, dirac, quark);
    double *in_field = qs_allocate(geometry->volume, qs_site_bytes(format));
    double *out_field = qs_allocate(geometry->volume, qs_site_bytes(format));
    const qs_status status =
        qs_comm_allocated(geometry->comm, in_field && out_field, "spinor fields", error);
    if (status == QS_OK)
        apply_in_batches(dirac, &op, in_field, out_field, columns, (const qs_spinor *)in,
                         (qs_spinor *)out);
    qs_release(in_field);
    qs_release(out_field);
    qs_operator_free(&op);
    return status;
}

qs_status qs_dirac_apply(const qs_dirac *dirac, double mass, int columns, const double *in,
                         double *out, qs_error *error) {
    return qs_dirac_apply_twisted(dirac, mass, 0, columns, in, out, error);
}

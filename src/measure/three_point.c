#include "src/measure/three_point.h"

#include <math.h>

#include "lattice/core/gamma.h"
#include "lattice/core/status.h"

static void apply_sink(qs_slab *slice, const int momentum[3], const int source[4]) {
    const qs_geometry *g = slice->geometry;
    const qs_gamma g5 = qs_gamma_product(QS_GAMMA_5);
#pragma omp parallel for
    for (int64_t i = 0; i < slice->count; i++) {
        int x[4];
        qs_global_position(g, slice->first + i, x);
        double turns = 0;
        for (int mu = 0; mu < 3; mu++)
            turns += (double)(momentum[mu] * (x[mu] - source[mu]) % g->global[mu]) / g->global[mu];
        const double complex phase = cexp(CMPLX(0, 2 * M_PI * turns));
        for (int column = 0; column < QS_COLUMNS; column++)
            for (int row = 0; row < 12; row++)
                slice->columns[column * slice->count + i].e[row / 3][row % 3] *=
                    g5.value[row / 3] * phase;
    }
}

qs_status qs_sequential_source(const qs_three_point *wanted, const int source_position[4],
                               const qs_gauge *gauge, const double complex boundary[4],
                               const qs_spinor *spectator, qs_slab *result, qs_error *error) {
    const qs_geometry *g = &gauge->geometry;
    const int t = (source_position[3] + wanted->separation) % g->global[3];
    qs_slab_select(result, t);
    for (int column = 0; column < QS_COLUMNS; column++)
        qs_slab_keep(result, column, spectator + column * g->volume);
    QS_TRY(
        qs_smear_lone_slice(&wanted->sink, gauge, boundary, t, QS_COLUMNS, result->columns, error));
    apply_sink(result, wanted->sink_momentum, source_position);
    return qs_smear_lone_slice(&wanted->sink, gauge, boundary, t, QS_COLUMNS, result->columns,
                               error);
}

double complex qs_two_point_at_sink(const qs_spinor *sequential, const qs_slab *source) {
    const qs_gamma g5 = qs_gamma_product(QS_GAMMA_5);
    double complex parts[QS_COLUMNS], sum = 0;
#pragma omp parallel for
    for (int column = 0; column < QS_COLUMNS; column++) {
        const qs_spinor *left = sequential + column * source->geometry->volume + source->first;
        const qs_spinor *right = source->columns + column * source->count;
        double complex part = 0;
        for (int64_t i = 0; i < source->count; i++)
            for (int row = 0; row < 12; row++)
                part += creal(g5.value[row / 3]) * conj(left[i].e[row / 3][row % 3]) *
                        right[i].e[row / 3][row % 3];
        parts[column] = part;
    }
    for (int column = 0; column < QS_COLUMNS; column++)
        sum += parts[column];
    qs_comm_sum(source->geometry->comm, (double *)&sum, 2);
    return sum;
}

#include "tests/support/heavy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/complex.h"
#include "tests/support/harness.h"

qs_spinor *point_spinors_at(const qs_geometry *geometry, int columns, int time) {
    qs_spinor *points = zero_spinors(geometry, columns);
    const int own = time - geometry->origin[3];
    const bool here = own >= 0 && own < geometry->local[3] &&
                      !(geometry->origin[0] || geometry->origin[1] || geometry->origin[2]);
    for (int c = 0; here && c < columns; c++)
        ((double complex
              *)&points[c * geometry->volume + own * geometry->volume / geometry->local[3]])[c] = 1;
    return points;
}

static double squared_norm(const double complex *values, int64_t count) {
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += qs_abs2(values[i]);
    return sum;
}

/* sum_n (1 - D / a)^n b / a */
static qs_spinor *hopping_series(const test_problem *problem, qs_quark quark,
                                 const qs_spinor *source) {
    const qs_geometry *whole = &problem->whole;
    qs_spinor *fields = zero_spinors(whole, 3);
    const int64_t length = 12 * whole->volume, slice = length / whole->global[3];
    double complex *sum = (double complex *)fields, *term = sum + length, *image = term + length;
    const double a = 4 + quark.mass;
    memcpy(term, source, (size_t)whole->volume * sizeof *source);
    reference_set_twisted_mass(problem->reference, quark.twisted_mass);
    bool changed = true;
    for (int order = 0; changed; order++) {
        ck_assert_int_lt(order, 2000);
        reference_apply(problem->reference, quark.mass, 1, (qs_spinor *)term, (qs_spinor *)image);
        for (int64_t i = 0; i < length; i++) {
            sum[i] += term[i] / a;
            term[i] -= image[i] / a;
        }
        changed = false;
        for (int64_t at = 0; at < length; at += slice)
            changed |= squared_norm(term + at, slice) > 1e-20 * squared_norm(sum + at, slice);
    }
    return fields;
}

double distance_from_series(const test_problem *problem, qs_quark quark, const qs_spinor *source,
                            const qs_spinor *x) {
    const qs_geometry *g = problem->geometry;
    qs_spinor *series = hopping_series(problem, quark, source);
    const int64_t slice = g->volume / g->local[3];
    double worst = 0;
    for (int64_t first = 0; first < g->volume; first += slice) {
        double error = 0, size = 0;
        for (int64_t site = first; site < first + slice; site++) {
            int at[4];
            qs_box_position(g->local, site, at);
            for (int mu = 0; mu < 4; mu++)
                at[mu] += g->origin[mu];
            const double complex *exact = (double complex *)&series[qs_box_index(g->global, at)];
            size += squared_norm(exact, 12);
            for (int i = 0; i < 12; i++)
                error += qs_abs2(((const double complex *)&x[site])[i] - exact[i]);
        }
        worst = error == 0 ? worst : fmax(worst, isnan(error) ? INFINITY : sqrt(error / size));
    }
    free(series);
    qs_comm_max(g->comm, &worst, 1);
    return worst;
}

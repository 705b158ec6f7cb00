#include "tests/support/fields.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lattice/core/random.h"

enum { ROTATION_LABEL = 4, FIRST_SPINOR_LABEL = 5 }; /* 0 to 3 label the links */

static _Noreturn void give_up(const char *reason) {
    fprintf(stderr, "cannot make a test field: %s\n", reason);
    abort();
}

static double complex noise(qs_random *random) {
    const double re = 2 * qs_random_uniform(random) - 1;
    return CMPLX(re, 2 * qs_random_uniform(random) - 1);
}

static qs_su3 random_su3(uint64_t seed, int label, int64_t global_site, double disorder) {
    qs_random random = qs_random_stream(seed, (uint64_t)label, (uint64_t)global_site);
    qs_su3 u = qs_su3_identity();
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            u.e[i][j] += disorder * noise(&random);
    qs_su3_project(&u);
    return u;
}

qs_gauge *random_gauge(const int extents[4], const qs_comm *comm, const int *grid, double disorder,
                       uint64_t seed) {
    qs_geometry geometry;
    qs_gauge *gauge;
    qs_error error;
    if (qs_geometry_init(&geometry, extents, comm, grid, &error) != QS_OK ||
        qs_gauge_create(&geometry, &gauge, &error) != QS_OK)
        give_up(error.message);
    for (int64_t site = 0; site < geometry.volume; site++)
        for (int mu = 0; mu < 4; mu++)
            gauge->links[4 * site + mu] =
                random_su3(seed, mu, qs_global_index(&geometry, site), disorder);
    return gauge;
}

qs_spinor *zero_spinors(const qs_geometry *geometry, int columns) {
    qs_spinor *spinors = calloc((size_t)(columns * geometry->volume), sizeof *spinors);
    if (!spinors)
        give_up("out of memory");
    return spinors;
}

qs_spinor *random_spinors(const qs_geometry *geometry, int columns, uint64_t seed) {
    qs_spinor *spinors = zero_spinors(geometry, columns);
    for (int column = 0; column < columns; column++)
        for (int64_t site = 0; site < geometry->volume; site++) {
            qs_random random = qs_random_stream(seed, FIRST_SPINOR_LABEL + (uint64_t)column,
                                                (uint64_t)qs_global_index(geometry, site));
            for (int i = 0; i < 12; i++)
                spinors[column * geometry->volume + site].e[i / 3][i % 3] = noise(&random);
        }
    return spinors;
}

qs_spinor *point_spinors(const qs_geometry *geometry, int columns) {
    qs_spinor *spinors = zero_spinors(geometry, columns);
    for (int column = 0; column < columns && qs_global_index(geometry, 0) == 0; column++)
        spinors[column * geometry->volume].e[column / 3][column % 3] = 1;
    return spinors;
}

qs_su3 gauge_rotation(const qs_geometry *geometry, const int x[4], uint64_t seed) {
    int inside[4];
    for (int mu = 0; mu < 4; mu++)
        inside[mu] = (x[mu] + geometry->global[mu]) % geometry->global[mu];
    return random_su3(seed, ROTATION_LABEL, qs_box_index(geometry->global, inside), RANDOM_FIELD);
}

void transform_gauge(qs_gauge *gauge, uint64_t seed) {
    const qs_geometry *geometry = &gauge->geometry;
    for (int64_t site = 0; site < geometry->volume; site++) {
        int x[4];
        qs_global_position(geometry, site, x);
        const qs_su3 here = gauge_rotation(geometry, x, seed);
        for (int mu = 0; mu < 4; mu++) {
            x[mu]++;
            const qs_su3 there = gauge_rotation(geometry, x, seed);
            x[mu]--;
            const qs_su3 left = qs_su3_mul(&here, &gauge->links[4 * site + mu]);
            gauge->links[4 * site + mu] = qs_su3_mul_adjoint(&left, &there);
        }
    }
}

void transform_spinors(const qs_geometry *geometry, int columns, qs_spinor *spinors,
                       uint64_t seed) {
    for (int64_t site = 0; site < geometry->volume; site++) {
        int x[4];
        qs_global_position(geometry, site, x);
        const qs_su3 g = gauge_rotation(geometry, x, seed);
        for (int column = 0; column < columns; column++) {
            qs_spinor *spinor = &spinors[column * geometry->volume + site], rotated = {0};
            for (int spin = 0; spin < 4; spin++)
                for (int i = 0; i < 3; i++)
                    for (int j = 0; j < 3; j++)
                        rotated.e[spin][i] += g.e[i][j] * spinor->e[spin][j];
            *spinor = rotated;
        }
    }
}

double spinor_distance(const qs_geometry *geometry, int columns, const qs_spinor *found,
                       const qs_spinor *expected) {
    double largest = 0;
    for (int column = 0; column < columns; column++) {
        double sums[2] = {0, 0};
        for (int64_t at = column * geometry->volume; at < (column + 1) * geometry->volume; at++)
            for (int spin = 0; spin < 4; spin++)
                for (int i = 0; i < 3; i++) {
                    sums[0] += qs_abs2(found[at].e[spin][i] - expected[at].e[spin][i]);
                    sums[1] += qs_abs2(expected[at].e[spin][i]);
                }
        qs_comm_sum(geometry->comm, sums, 2);
        const double distance = sqrt(sums[1] > 0 ? sums[0] / sums[1] : sums[0]);
        largest = isnan(distance) ? INFINITY : fmax(largest, distance);
    }
    return largest;
}

double complex g5_product(int64_t volume, const qs_spinor *a, const qs_spinor *b) {
    double complex sum = 0;
    for (int64_t site = 0; site < volume; site++)
        for (int i = 0; i < 12; i++)
            sum += (i < 6 ? 1 : -1) * conj(a[site].e[i / 3][i % 3]) * b[site].e[i / 3][i % 3];
    return sum;
}

void open_time_boundary(qs_gauge *gauge) {
    gauge->open_time = true;
    for (int64_t site = 0; site < gauge->geometry.volume; site++) {
        int x[4];
        qs_global_position(&gauge->geometry, site, x);
        if (x[3] == gauge->geometry.global[3] - 1)
            gauge->links[4 * site + 3] = (qs_su3){{{0}}};
    }
}

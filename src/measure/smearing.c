/* All steps run on one time slice before the next, so that it stays in cache. Smearing ignores
 * spin, so the spins of two columns fill the vector lanes. */
#include "src/measure/smearing.h"

#include <math.h>

#include "lattice/core/padded.h"
#include "lattice/core/status.h"
#include "lattice/gauge/lanes.h"

enum { PAIR = 2, LANES = 4 * PAIR };

typedef struct colour_lanes {
    _Alignas(64) double re[3][LANES];
    double im[3][LANES];
} colour_lanes;

typedef struct smearer {
    qs_geometry slice;
    qs_padded links, fields[2];
} smearer;

qs_status qs_smearing_check(const qs_smearing *smearing, qs_error *error) {
    if (smearing->steps < 0 || smearing->steps > QS_MAX_SMEARING_STEPS)
        return QS_FAIL(error, QS_BAD_INPUT, "%d smearing steps; there may be 0 to %d",
                       smearing->steps, QS_MAX_SMEARING_STEPS);
    if (!isfinite(smearing->alpha) || smearing->alpha < 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the smearing's alpha is %g; it must be finite and not negative",
                       smearing->alpha);
    return QS_OK;
}

/* Row i of U v, or of U^+ v, is added in lane l. */
QS_INLINE void add_hop(double *re, double *im, const qs_su3 *u, bool adjoint, const colour_lanes *v,
                       int i, int l) {
    QS_UNROLLED
    for (int k = 0; k < 3; k++) {
        const double a = adjoint ? creal(u->e[k][i]) : creal(u->e[i][k]);
        const double b = adjoint ? -cimag(u->e[k][i]) : cimag(u->e[i][k]);
        *re += a * v->re[k][l] - b * v->im[k][l];
        *im += a * v->im[k][l] + b * v->re[k][l];
    }
}

/* Where a site's neighbours lie in a padded field, counted in sites from it. */
typedef struct strides {
    int64_t up[3], down[3];
} strides;

QS_INLINE void smear_site(colour_lanes *restrict out, const colour_lanes *in, const qs_su3 *links,
                          const strides *step, double alpha) {
    for (int i = 0; i < 3; i++)
        QS_EACH_LANE(LANES) {
            double re = -6 * in->re[i][l], im = -6 * in->im[i][l];
            QS_UNROLLED
            for (int mu = 0; mu < 3; mu++) {
                add_hop(&re, &im, &links[mu], false, in + step->up[mu], i, l);
                add_hop(&re, &im, &links[3 * step->down[mu] + mu], true, in + step->down[mu], i, l);
            }
            out->re[i][l] = in->re[i][l] + alpha * re;
            out->im[i][l] = in->im[i][l] + alpha * im;
        }
}

QS_CLONED static void smear_row(const qs_padded *links, const qs_padded *in, qs_padded *out,
                                double alpha, int y, int z) {
    const int start[4] = {0, y, z, 0}, length = in->geometry->local[0];
    const colour_lanes *row = qs_padded_at(in, start);
    const qs_su3 *row_links = qs_padded_at(links, start);
    colour_lanes *smeared = qs_padded_at(out, start);
    strides step;
    for (int mu = 0; mu < 3; mu++) {
        int x[4] = {0, y, z, 0};
        x[mu]++;
        step.up[mu] = (const colour_lanes *)qs_padded_at(in, x) - row;
        x[mu] -= 2;
        step.down[mu] = (const colour_lanes *)qs_padded_at(in, x) - row;
    }
    const int64_t off_the_end = -step.down[0];
    for (int x = 0; x < length; x++) {
        step.up[0] = x == length - 1 ? off_the_end : 1;
        smear_site(smeared + x, row + x, row_links + 3 * x, &step, alpha);
        step.down[0] = -1;
    }
}

static void load_links(smearer *s, const qs_su3 *links, const double complex boundary[4]) {
#pragma omp parallel for
    for (int64_t site = 0; site < s->slice.volume; site++) {
        int x[4];
        qs_box_position(s->slice.local, site, x);
        qs_su3 *to = qs_padded_at(&s->links, x);
        for (int mu = 0; mu < 3; mu++) {
            const bool last = s->slice.origin[mu] + x[mu] == s->slice.global[mu] - 1;
            to[mu] = links[4 * site + mu];
            for (int k = 0; last && k < 9; k++)
                to[mu].e[k / 3][k % 3] *= boundary[mu];
        }
    }
    qs_padded_exchange(&s->links);
}

/* Into the lanes or out of them. A lone column takes both halves. */
static void copy_pair(qs_padded *lanes, qs_spinor *const pair[PAIR], bool into_lanes) {
#pragma omp parallel for
    for (int64_t site = 0; site < lanes->geometry->volume; site++) {
        int x[4];
        qs_box_position(lanes->geometry->local, site, x);
        colour_lanes *v = qs_padded_at(lanes, x);
        for (int l = 0; l < LANES; l++)
            for (int i = 0; i < 3; i++) {
                double complex *entry = &pair[l / 4][site].e[l % 4][i];
                if (into_lanes) {
                    v->re[i][l] = creal(*entry);
                    v->im[i][l] = cimag(*entry);
                } else {
                    *entry = CMPLX(v->re[i][l], v->im[i][l]);
                }
            }
    }
}

static void smear_pair(smearer *s, const qs_smearing *smearing, qs_spinor *const pair[PAIR]) {
    copy_pair(&s->fields[0], pair, true);
    for (int step = 0; step < smearing->steps; step++) {
        qs_padded *in = &s->fields[step % 2], *out = &s->fields[1 - step % 2];
        qs_padded_exchange(in);
#pragma omp parallel for collapse(2)
        for (int z = 0; z < s->slice.local[2]; z++)
            for (int y = 0; y < s->slice.local[1]; y++)
                smear_row(&s->links, in, out, smearing->alpha, y, z);
    }
    copy_pair(&s->fields[smearing->steps % 2], pair, false);
}

static qs_status equip(smearer *s, qs_error *error) {
    s->slice.volume /= s->slice.local[3];
    s->slice.local[3] = s->slice.grid[3] = 1;
    QS_TRY(qs_padded_init(&s->links, &s->slice, 3 * sizeof(qs_su3), error));
    QS_TRY(qs_padded_init(&s->fields[0], &s->slice, sizeof(colour_lanes), error));
    return qs_padded_init(&s->fields[1], &s->slice, sizeof(colour_lanes), error);
}

/* Columns that lie `stride` sites apart, and begin with the local site `start`. */
typedef struct stretch {
    qs_spinor *fields;
    int columns;
    int64_t start, stride;
} stretch;

/* The global time slices from `first` to `last`. */
static qs_status smear(const qs_smearing *smearing, const qs_gauge *gauge,
                       const double complex boundary[4], int first, int last, stretch held,
                       qs_error *error) {
    QS_TRY(qs_smearing_check(smearing, error));
    if (smearing->steps == 0)
        return QS_OK;
    const qs_geometry *g = &gauge->geometry;
    smearer s = {.slice = *g};
    const qs_status status = equip(&s, error);
    for (int t = 0; status == QS_OK && t < g->local[3]; t++) {
        if (g->origin[3] + t < first || g->origin[3] + t > last)
            continue;
        load_links(&s, gauge->links + 4 * (t * s.slice.volume), boundary);
        for (int column = 0; column < held.columns; column += PAIR) {
            qs_spinor *one = held.fields + column * held.stride + (t * s.slice.volume - held.start);
            qs_spinor *const pair[PAIR] = {one,
                                           column + 1 < held.columns ? one + held.stride : one};
            smear_pair(&s, smearing, pair);
        }
    }
    qs_padded_free(&s.links);
    qs_padded_free(&s.fields[0]);
    qs_padded_free(&s.fields[1]);
    return status;
}

qs_status qs_smear(const qs_smearing *smearing, const qs_gauge *gauge,
                   const double complex boundary[4], int columns, qs_spinor *fields,
                   qs_error *error) {
    return smear(smearing, gauge, boundary, 0, QS_MAX_EXTENT,
                 (stretch){fields, columns, 0, gauge->geometry.volume}, error);
}

qs_status qs_smear_slice(const qs_smearing *smearing, const qs_gauge *gauge,
                         const double complex boundary[4], int t, qs_spinor *field,
                         qs_error *error) {
    return smear(smearing, gauge, boundary, t, t, (stretch){field, 1, 0, 0}, error);
}

qs_status qs_smear_lone_slice(const qs_smearing *smearing, const qs_gauge *gauge,
                              const double complex boundary[4], int t, int columns,
                              qs_spinor *slices, qs_error *error) {
    const qs_geometry *g = &gauge->geometry;
    const int64_t sites = g->volume / g->local[3];
    return smear(smearing, gauge, boundary, t, t,
                 (stretch){slices, columns, (t - g->origin[3]) * sites, sites}, error);
}

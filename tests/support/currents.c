#include "tests/support/currents.h"

#include <math.h>
#include <stdlib.h>

#include "tests/support/fields.h"
#include "tests/support/harness.h"
#include "tests/support/reference.h"

typedef struct matrix {
    double complex e[12][12];
} matrix;

typedef struct setting {
    const qs_settings *settings;
    const qs_gauge *gauge;
    const qs_geometry *geometry;
    qs_dirac *dirac;
    qs_gauge *links;   /* of the action */
    matrix gammas[16]; /* Gamma(n) */
} setting;

static matrix product(const matrix *a, const matrix *b) {
    matrix c = {{{0}}};
    for (int i = 0; i < 12; i++)
        for (int k = 0; k < 12; k++)
            for (int j = 0; a->e[i][k] != 0 && j < 12; j++)
                c.e[i][j] += a->e[i][k] * b->e[k][j];
    return c;
}

static double complex trace_of(const matrix *a, const matrix *b) {
    double complex sum = 0;
    for (int k = 0; k < 144; k++)
        sum += a->e[k / 12][k % 12] * b->e[k % 12][k / 12];
    return sum;
}

static matrix adjoint(const matrix *a) {
    matrix b;
    for (int k = 0; k < 144; k++)
        b.e[k / 12][k % 12] = conj(a->e[k % 12][k / 12]);
    return b;
}

/* (one + sign g_mu) times u */
static matrix spin_colour(double one, double sign, int mu, qs_su3 u) {
    matrix m;
    for (int i = 0; i < 12; i++)
        for (int j = 0; j < 12; j++)
            m.e[i][j] = (one * (i / 3 == j / 3) + sign * reference_gamma[mu][i / 3][j / 3]) *
                        u.e[i % 3][j % 3];
    return m;
}

static matrix gamma_product(int n) {
    matrix m = spin_colour(1, 0, 0, qs_su3_identity());
    for (int mu = 0; mu < 4; mu++) {
        const matrix g = spin_colour(0, 1, mu, qs_su3_identity());
        if (n >> mu & 1)
            m = product(&m, &g);
    }
    return m;
}

static matrix at(const setting *s, const qs_spinor *columns, int64_t site) {
    matrix m;
    for (int row = 0; row < 12; row++)
        for (int column = 0; column < 12; column++)
            m.e[row][column] = columns[column * s->geometry->volume + site].e[row / 3][row % 3];
    return m;
}

static matrix between_g5(const setting *s, matrix m) {
    const matrix left = product(&s->gammas[15], &m);
    return product(&left, &s->gammas[15]);
}

/* exp(+i p.(x - x0)) */
static double complex wave(const setting *s, const int n[3], const int x[4]) {
    double turns = 0;
    for (int mu = 0; mu < 3; mu++)
        turns +=
            (double)n[mu] * (x[mu] - s->settings->sources->position[mu]) / s->geometry->global[mu];
    return cexp(CMPLX(0, 2 * M_PI * turns));
}

static int time_from_source(const setting *s, const int x[4]) {
    const int times = s->geometry->global[3];
    return (x[3] - s->settings->sources->position[3] + times) % times;
}

static qs_gauge *smeared_links(const qs_gauge *gauge, const qs_link_smearing *smearing) {
    qs_error error;
    qs_gauge *links;
    ASSERT_OK(qs_gauge_smear(gauge, smearing, &links, &error));
    return links;
}

static qs_spinor *solve(const setting *s, qs_quark quark, const qs_spinor *source) {
    qs_error error;
    qs_solver *solver;
    qs_spinor *solution = zero_spinors(s->geometry, 12);
    ASSERT_OK(qs_solver_create(&s->settings->solver, &solver, &error));
    ASSERT_OK(qs_solver_solve_twisted(solver, s->dirac, 1, &quark.mass, &quark.twisted_mass, 12,
                                      (const double *)source, (double *)solution, &error));
    qs_solver_destroy(solver);
    return solution;
}

static qs_spinor *propagator(const setting *s, int mass) {
    qs_error error;
    qs_gauge *links = smeared_links(s->gauge, &s->settings->sources->smearing.links);
    qs_spinor *source = zero_spinors(s->geometry, 12);
    for (int column = 0; column < 12; column++)
        ASSERT_OK(qs_source_fill(s->settings->sources, links, s->settings->action.boundary, column,
                                 source + column * s->geometry->volume, &error));
    qs_spinor *solution = solve(s, s->settings->quarks[mass], source);
    free(source);
    qs_gauge_destroy(links);
    return solution;
}

static qs_spinor *smear_sink(const setting *s, qs_spinor *columns) {
    const qs_smearing *sink = &s->settings->measure.three_points->sink;
    qs_error error;
    qs_gauge *links = smeared_links(s->gauge, &sink->links);
    ASSERT_OK(qs_smear(sink, links, s->settings->action.boundary, 12, columns, &error));
    qs_gauge_destroy(links);
    return columns;
}

static qs_spinor *sequential_source(const setting *s, int mass, double complex *two_point) {
    const qs_three_point *wanted = s->settings->measure.three_points;
    qs_spinor *b = smear_sink(s, propagator(s, wanted->spectator));
    qs_spinor *quark = smear_sink(s, propagator(s, mass));
    for (int64_t site = 0; site < s->geometry->volume; site++) {
        int x[4];
        qs_global_position(s->geometry, site, x);
        const double complex factor =
            time_from_source(s, x) == wanted->separation ? wave(s, wanted->sink_momentum, x) : 0;
        const matrix spectator = at(s, b, site), m = between_g5(s, spectator);
        const matrix antiquark = adjoint(&spectator), own = at(s, quark, site);
        *two_point += conj(factor) * trace_of(&own, &antiquark);
        for (int k = 0; k < 144; k++)
            b[k % 12 * s->geometry->volume + site].e[k / 36][k / 12 % 3] =
                factor * m.e[k / 12][k % 12];
    }
    free(quark);
    return smear_sink(s, b);
}

static matrix backward_at(const setting *s, const qs_spinor *sigma, int64_t site) {
    const matrix m = at(s, sigma, site);
    return between_g5(s, adjoint(&m));
}

static double complex conserved(const setting *s, const qs_spinor *sigma, const qs_spinor *forward,
                                int64_t site, int mu) {
    const qs_action *action = &s->settings->action;
    int x[4];
    qs_global_position(s->geometry, site, x);
    x[mu] = (x[mu] + 1) % s->geometry->global[mu];
    const int64_t next = qs_box_index(s->geometry->global, x);
    const double complex factor =
        (mu < 3 ? action->nu / action->xi0 : 1) * (x[mu] == 0 ? action->boundary[mu] : 1);
    const qs_su3 *u = &s->links->links[4 * site + mu];
    const matrix up = spin_colour(1, 1, mu, qs_su3_adjoint(u)), down = spin_colour(1, -1, mu, *u);
    const matrix s_here = at(s, forward, site), s_next = at(s, forward, next);
    const matrix b_here = backward_at(s, sigma, site), b_next = backward_at(s, sigma, next);
    const matrix risen = product(&up, &s_here), fallen = product(&down, &s_next);
    return (conj(factor) * trace_of(&b_next, &risen) - factor * trace_of(&b_here, &fallen)) / 2;
}

static void add_site(const setting *s, const qs_momenta *momenta, const qs_spinor *sigma,
                     const qs_spinor *forward, int64_t site, double complex *currents) {
    int x[4];
    qs_global_position(s->geometry, site, x);
    const matrix b = backward_at(s, sigma, site), quark = at(s, forward, site);
    const matrix loop = product(&quark, &b);
    for (int n = 0; n < 20; n++) {
        const double complex value =
            n < 16 ? trace_of(&s->gammas[n], &loop) : conserved(s, sigma, forward, site, n - 16);
        for (int p = 0; p < momenta->count; p++)
            currents[(n * momenta->count + p) * s->geometry->global[3] + time_from_source(s, x)] +=
                conj(wave(s, momenta->n[p], x)) * value;
    }
}

double complex plain_three_point(const qs_settings *settings, const qs_gauge *gauge,
                                 const qs_momenta *momenta, int mass, double complex *currents) {
    qs_error error;
    setting s = {settings, gauge, &gauge->geometry,
                 .links = smeared_links(gauge, &settings->action.links)};
    for (int n = 0; n < 16; n++)
        s.gammas[n] = gamma_product(n);
    ASSERT_OK(qs_dirac_from_action(gauge, &settings->action, &s.dirac, &error));
    double complex two_point = 0;
    qs_spinor *b = sequential_source(&s, mass, &two_point);
    const qs_quark quark = settings->quarks[mass];
    qs_spinor *sigma = solve(&s, (qs_quark){quark.mass, -quark.twisted_mass}, b);
    qs_spinor *forward = propagator(&s, settings->measure.three_points->forward);
    for (int64_t site = 0; site < s.geometry->volume; site++)
        add_site(&s, momenta, sigma, forward, site, currents);
    free(b);
    free(sigma);
    free(forward);
    qs_dirac_destroy(s.dirac);
    qs_gauge_destroy(s.links);
    return two_point;
}

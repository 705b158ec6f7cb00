/* The hopping term, the Schur complement and the smoother, on a random gauge field. */
#include <math.h>

#include "lattice/core/gamma.h"
#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/dirac/schur.h"
#include "lattice/dirac/ssor.h"
#include "lattice/gauge/gauge.h"
#include "src/bench/measure.h"

enum { HOP, SCHUR, SMOOTHER, KERNELS, CHECKED_SITES = 48, HOP_FLOPS = 1320 };

/* 1 + (1 - A) + ... + (1 - A)^5, whose roots are 1 - exp(2 pi i k / 6). On a random field it solves
 * to half precision. */
#define SINE 0.8660254037844386
static const qs_ssor_polynomial GAUSS_SEIDEL = {
    1, 6, 6, {2, 0.5 + SINE *I, 0.5 - SINE *I, 1.5 + SINE *I, 1.5 - SINE *I}};

typedef struct trial {
    const qs_gauge *gauge;
    int kernel;
    qs_operator op;
    qs_ssor ssor;
    float *noise; /* on the even sites; `in` is the same in the operator's precision */
    void *in, *out;
} trial;

static qs_spinor spinor_at(const trial *t, qs_precision precision, const void *field, int64_t site,
                           int column) {
    const int width = t->op.format.width;
    qs_spinor s;
    for (int spin = 0; spin < 4; spin++)
        for (int c = 0; c < 3; c++)
            s.e[spin][c] = qs_field_entry(
                precision, field, site * width * 12 + qs_field_component(width, column, spin, c));
    return s;
}

/* sum += (1 + sign g_mu) u s */
static void add_term(qs_spinor *sum, int mu, int sign, const qs_su3 *u, const qs_spinor *s) {
    const qs_gamma gamma = qs_gamma_product(1 << mu);
    for (int spin = 0; spin < 4; spin++)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                sum->e[spin][i] += u->e[i][j] * (s->e[spin][j] + sign * gamma.value[spin] *
                                                                     s->e[gamma.column[spin]][j]);
}

/* H^power applied to the noise, at one site in natural order, from the gauge field itself. */
static qs_spinor plain_hops(const trial *t, int power, int64_t site, int column) {
    if (power == 0)
        return spinor_at(t, QS_SINGLE, t->noise, t->op.layout->place[site], column);
    const int *extents = t->gauge->geometry.local;
    qs_spinor sum = {{{0}}};
    for (int mu = 0; mu < 4; mu++)
        for (int step = -1; step <= 1; step += 2) {
            int x[4];
            qs_box_position(extents, site, x);
            x[mu] = (x[mu] + step + extents[mu]) % extents[mu];
            const int64_t next = qs_box_index(extents, x);
            const qs_su3 link = step > 0 ? t->gauge->links[4 * site + mu]
                                         : qs_su3_adjoint(&t->gauge->links[4 * next + mu]);
            const qs_spinor there = plain_hops(t, power - 1, next, column);
            add_term(&sum, mu, -step, &link, &there);
        }
    return sum;
}

static void run_kernel(void *context) {
    const trial *t = context;
    if (t->kernel == HOP)
        qs_operator_hop(&t->op, QS_ODD, (qs_hop_task){.out = t->out, .in = t->in, .hop = 1});
    else if (t->kernel == SCHUR)
        qs_schur_apply(&t->op, 1, t->out, t->in);
    else
        qs_ssor_solve(&t->ssor, &GAUSS_SEIDEL, t->out, NULL, t->in);
}

/* With K = k^2 H H, `result` is to be H or 1 - K times the noise. */
static double deviation(const trial *t, qs_precision precision, const void *result) {
    const qs_layout *layout = t->op.layout;
    const double k2 = pow(qs_operator_kappa(&t->op), 2);
    double wrong2 = 0, right2 = 0;
    for (int i = 0; i < CHECKED_SITES; i++) {
        const int64_t site = (layout->sites[QS_EVEN] - 1) * i / (CHECKED_SITES - 1);
        const int64_t natural = layout->natural[t->kernel == HOP ? QS_ODD : QS_EVEN][site];
        const int column = i % t->op.format.width;
        const qs_spinor found = spinor_at(t, precision, result, site, column);
        const qs_spinor own = spinor_at(t, QS_SINGLE, t->noise, site, column);
        const qs_spinor hops = plain_hops(t, t->kernel == HOP ? 1 : 2, natural, column);
        for (int spin = 0; spin < 4; spin++)
            for (int c = 0; c < 3; c++) {
                const double complex expected =
                    t->kernel == HOP ? hops.e[spin][c] : own.e[spin][c] - k2 * hops.e[spin][c];
                wrong2 += qs_abs2(found.e[spin][c] - expected);
                right2 += qs_abs2(expected);
            }
    }
    return sqrt(wrong2 / right2);
}

/* The smoother is checked the other way round: its input is to be 1 - K times its result. */
static double smoother_deviation(const trial *t) {
    trial reversed = *t;
    reversed.noise = t->out;
    return deviation(&reversed, QS_SINGLE, t->in);
}

static qs_status check_and_time(trial *t, qs_format format, const qs_bench_request *request,
                                qs_error *error) {
    static const double ones[QS_MAX_COLUMNS] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    const qs_sites sites = qs_layout_sites(t->op.layout, 1);
    const char *name = qs_bench_kernel_names[t->kernel];
    qs_field_noise(t->op.layout, QS_EVEN, format.width, t->noise, 0);
    if (format.precision == QS_DOUBLE)
        qs_field_widen(format, sites, t->in, NULL, t->noise, ones);
    else
        qs_field_noise(t->op.layout, QS_EVEN, format.width, t->in, 0);
    run_kernel(t);
    QS_TRY(qs_bench_check(name, format,
                          t->kernel == SMOOTHER ? smoother_deviation(t)
                                                : deviation(t, format.precision, t->out),
                          error));
    /* For each hop on one parity. */
    static const double field_passes[KERNELS] = {[HOP] = 2, [SCHUR] = 2.5, [SMOOTHER] = 4};
    const int hops = t->kernel == HOP ? 1 : t->kernel == SCHUR ? 2 : 2 * GAUSS_SEIDEL.degree;
    const double bytes = (double)qs_site_bytes(format) * field_passes[t->kernel] +
                         (double)qs_real_bytes(format.precision) * QS_LINK_REALS;
    const double gigasites =
        1e-9 * hops * (double)qs_site_count(sites) / qs_seconds_per_call(run_kernel, t);
    request->report(
        request->user,
        &(qs_measurement){name, format, gigasites * HOP_FLOPS * format.width, gigasites * bytes});
    return QS_OK;
}

static qs_status run_trial(const qs_bench_request *request, const qs_gauge *gauge,
                           const qs_dirac *dirac, int kernel, qs_format format, qs_error *error) {
    const int64_t sites = dirac->layout.sites[QS_EVEN];
    const qs_format single = {format.isa, QS_SINGLE, format.width};
    const qs_format fields = kernel == SMOOTHER ? single : format;
    trial t = {.gauge = gauge, .kernel = kernel};
    QS_TRY(qs_operator_init(&t.op, &dirac->layout, fields, QS_NO_SITE_TERM, NULL, error));
    qs_operator_load(&t.op, dirac);
    qs_operator_set_quark(&t.op, dirac, (qs_quark){0});
    t.noise = qs_allocate(sites, qs_site_bytes(single));
    t.in = qs_allocate(sites, qs_site_bytes(fields));
    t.out = qs_allocate(sites, qs_site_bytes(fields));
    qs_status status = qs_comm_allocated(NULL, t.noise && t.in && t.out, "spinor fields", error);
    if (status == QS_OK && kernel == SMOOTHER &&
        (status = qs_ssor_init(&t.ssor, &t.op, error)) == QS_OK)
        qs_ssor_follow_links(&t.ssor);
    if (status == QS_OK)
        status = check_and_time(&t, format, request, error);
    qs_release(t.noise);
    qs_release(t.in);
    qs_release(t.out);
    qs_ssor_free(&t.ssor);
    qs_operator_free(&t.op);
    return status;
}

/* The smoother runs in half precision alone, and the others never do. */
static qs_status run_trials(const qs_bench_request *request, const qs_gauge *gauge,
                            const qs_dirac *dirac, qs_error *error) {
    for (int kernel = 0; kernel < KERNELS; kernel++)
        for (int precision = QS_HALF; precision <= QS_DOUBLE; precision++)
            for (int width = 1; width <= QS_MAX_COLUMNS; width++)
                if ((kernel == SMOOTHER) == (precision == QS_HALF) &&
                    qs_bench_wants(request, qs_bench_kernel_names[kernel], width))
                    QS_TRY(run_trial(request, gauge, dirac, kernel,
                                     (qs_format){dirac->isa, (qs_precision)precision, width},
                                     error));
    return QS_OK;
}

static void randomise(qs_gauge *gauge) {
#pragma omp parallel for
    for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++) {
        qs_random random = qs_random_stream(0, 0, (uint64_t)link);
        double *reals = (double *)&gauge->links[link];
        for (int i = 0; i < 12; i++)
            reals[i] = qs_random_uniform(&random) - 0.5;
        qs_su3_project(&gauge->links[link]);
    }
}

qs_status qs_bench_operators(const qs_bench_request *request, qs_error *error) {
    static const double periodic[8] = {1, 0, 1, 0, 1, 0, 1, 0};
    qs_geometry geometry;
    qs_gauge *gauge;
    qs_dirac *dirac;
    QS_TRY(qs_geometry_init(&geometry, request->extents, NULL, NULL, error));
    QS_TRY(qs_gauge_create(&geometry, &gauge, error));
    randomise(gauge);
    qs_status status = qs_dirac_create(gauge, 0, periodic, &dirac, error);
    if (status == QS_OK)
        status = run_trials(request, gauge, dirac, error);
    qs_dirac_destroy(dirac);
    qs_gauge_destroy(gauge);
    return status;
}

/* The gauge field, the double-precision links, and 1.75 fields of both parities. */
int64_t qs_bench_bytes(const qs_bench_request *request) {
    const int width = request->width ? request->width : QS_MAX_COLUMNS;
    return qs_box_volume(request->extents) * (12 * QS_LINK_REALS + 14 * QS_SPINOR_REALS * width);
}

/* The block vector operations, in the shapes that the solvers give them. */
#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/dirac/algebra.h"
#include "src/bench/measure.h"

/* Longer vectors are no further out of cache, and would not fit every machine. */
enum { MOST_SITES = 32768, INPUTS = 8, MOST_OUTPUTS = 8, CHECKED_SITES = 64 };

static const struct shape {
    const char *name;
    bool products;
    int outputs;
} shapes[] = {{"dots", true, 1}, {"axpy", false, 1}, {"gram", true, 8}, {"update", false, 4}};

typedef struct trial {
    const struct shape *shape;
    qs_algebra algebra;
    void *fields[INPUTS + MOST_OUTPUTS];
    double complex scalars[INPUTS * MOST_OUTPUTS * QS_MAX_COLUMNS];
} trial;

static void run_kernel(void *context) {
    trial *t = context;
    void *const *others = t->fields + INPUTS;
    if (t->shape->products)
        qs_algebra_dots(&t->algebra, INPUTS, t->fields, t->shape->outputs, others, t->scalars);
    else
        qs_algebra_combine(&t->algebra, INPUTS, t->fields, t->shape->outputs, others, t->scalars,
                           true, NULL);
}

static double complex entry(const trial *t, int field, int64_t site, int column, int k) {
    const qs_format format = t->algebra.format;
    return qs_field_entry(format.precision, t->fields[field],
                          site * format.width * 12 +
                              qs_field_component(format.width, column, k / 3, k % 3));
}

/* Some of the products, summed plainly; the error is relative to |a| |b|. */
static double product_deviation(trial *t) {
    const int width = t->algebra.format.width;
    run_kernel(t);
    double worst = 0;
    for (int i = 0; i < INPUTS; i += 3) {
        const int j = i % t->shape->outputs, column = (2 * i + 11) % width;
        double complex sum = 0;
        double size = 0;
        for (int64_t site = 0; site < qs_site_count(t->algebra.sites); site++)
            for (int k = 0; k < 12; k++) {
                sum += conj(entry(t, i, site, column, k)) * entry(t, INPUTS + j, site, column, k);
                size += qs_abs2(entry(t, i, site, column, k));
            }
        worst += cabs(t->scalars[(j * INPUTS + i) * width + column] - sum) / size;
    }
    return worst;
}

static double combination_deviation(trial *t) {
    const int width = t->algebra.format.width;
    for (int i = 0; i < INPUTS * MOST_OUTPUTS * width; i++)
        t->scalars[i] = CMPLX(cos(i), sin(i));
    double complex expected[CHECKED_SITES];
    double worst = 0;
    for (int after = 0; after < 2; after++) {
        for (int n = 0; n < CHECKED_SITES; n++) {
            const int64_t site = (qs_site_count(t->algebra.sites) - 1) * n / (CHECKED_SITES - 1);
            const int j = n % t->shape->outputs, column = n % width, k = n % 11;
            const double complex output = entry(t, INPUTS + j, site, column, k);
            if (after) {
                worst += cabs(output - expected[n]) / CHECKED_SITES;
                continue;
            }
            expected[n] = output;
            for (int i = 0; i < INPUTS; i++)
                expected[n] +=
                    t->scalars[(j * INPUTS + i) * width + column] * entry(t, i, site, column, k);
        }
        if (!after)
            run_kernel(t);
    }
    return worst;
}

static void fill(const qs_algebra *algebra, void *field, int seed) {
    const int reals = algebra->format.width * QS_SPINOR_REALS;
#pragma omp parallel for
    for (int64_t site = 0; site < qs_site_count(algebra->sites); site++) {
        qs_random random = qs_random_stream((uint64_t)seed, 0, (uint64_t)site);
        for (int64_t i = site * reals; i < (site + 1) * reals; i++) {
            const double value = qs_random_uniform(&random) - 0.5;
            if (algebra->format.precision == QS_DOUBLE)
                ((double *)field)[i] = value;
            else
                ((float *)field)[i] = (float)value;
        }
    }
}

static qs_status check_and_time(trial *t, const qs_bench_request *request, qs_error *error) {
    const struct shape *shape = t->shape;
    const qs_format format = t->algebra.format;
    for (int i = 0; i < INPUTS + shape->outputs; i++) {
        if (t->fields[i])
            continue;
        t->fields[i] = qs_algebra_field(&t->algebra);
        QS_TRY(qs_comm_allocated(NULL, t->fields[i], "spinor fields", error));
        fill(&t->algebra, t->fields[i], i);
    }
    QS_TRY(qs_bench_check(shape->name, format,
                          shape->products ? product_deviation(t) : combination_deviation(t),
                          error));
    const double gigasites =
        1e-9 * (double)qs_site_count(t->algebra.sites) / qs_seconds_per_call(run_kernel, t);
    const int passes = INPUTS + shape->outputs * (shape->products ? 1 : 2);
    request->report(request->user,
                    &(qs_measurement){shape->name, format,
                                      gigasites * 8 * 12 * format.width * INPUTS * shape->outputs,
                                      gigasites * passes * (double)qs_site_bytes(format)});
    return QS_OK;
}

qs_status qs_bench_vectors(const qs_bench_request *request, qs_isa isa, qs_error *error) {
    const int64_t sites = qs_box_volume(request->extents) / 2;
    qs_status status = QS_OK;
    for (int precision = QS_SINGLE; precision <= QS_DOUBLE; precision++)
        for (int width = 1; width <= QS_MAX_COLUMNS; width++) {
            trial t = {.algebra =
                           qs_algebra_for(NULL, (qs_format){isa, (qs_precision)precision, width},
                                          qs_one_stretch(sites < MOST_SITES ? sites : MOST_SITES))};
            for (size_t k = 0; k < sizeof shapes / sizeof *shapes && status == QS_OK; k++) {
                t.shape = &shapes[k];
                if (qs_bench_wants(request, t.shape->name, width))
                    status = check_and_time(&t, request, error);
            }
            for (int i = 0; i < INPUTS + MOST_OUTPUTS; i++)
                qs_release(t.fields[i]);
            qs_algebra_free(&t.algebra);
        }
    return status;
}

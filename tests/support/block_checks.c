/* The vector, transfer and coarse kernels against their definitions in lattice/kernels/kernels.h.
 */
#include <math.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/dirac/algebra.h"
#include "tests/support/kernel_checks.h"

enum { SITES = 37, FIELDS = 9, VECTORS = 12 };

typedef struct tally {
    double wrong2, right2;
} tally;

static void compare(tally *t, double complex found, double complex expected) {
    t->wrong2 += qs_abs2(found - expected);
    t->right2 += qs_abs2(expected);
}

/* Multiples of 1/256 in (-1, 1), which every precision holds exactly. */
static void *random_reals(qs_precision precision, int64_t count, uint64_t seed) {
    void *reals = qs_allocate(count, qs_real_bytes(precision));
    if (!reals)
        abort();
    qs_random random = qs_random_stream(seed, 0, 0);
    for (int64_t i = 0; i < count; i++) {
        const double value = (double)(qs_random_bits(&random) % 511) / 256 - 255.0 / 256;
        if (precision == QS_DOUBLE)
            ((double *)reals)[i] = value;
        else
            ((float *)reals)[i] = (float)value;
    }
    return reals;
}

static uint16_t *as_halves(qs_format format, const float *reals, int64_t count) {
    uint16_t *halves = qs_allocate(count, sizeof *halves);
    qs_format_kernels(format)->narrow_reals(halves, reals, count);
    return halves;
}

/* Complex number k (2 row + place in the quad) of a column, counting on over all sites. */
static double complex at(qs_format format, const void *field, int column, int k) {
    const int index =
        k / 12 * 12 * format.width + qs_quad_offset(format.width, k % 12 / 2, column) / 2 + k % 2;
    return format.precision == QS_DOUBLE ? ((const double complex *)field)[index]
                                         : ((const float complex *)field)[index];
}

static void make_fields(qs_format format, void **fields) {
    for (int i = 0; i < FIELDS; i++)
        fields[i] = random_reals(format.precision, SITES * 24 * format.width, (uint64_t)i);
}

static void free_fields(void **fields) {
    for (int i = 0; i < FIELDS; i++)
        qs_release(fields[i]);
}

double dots_error(qs_format format) {
    enum { LEFT = 7, RIGHT = 3 };
    void *fields[FIELDS];
    make_fields(format, fields);
    qs_algebra algebra = qs_algebra_for(NULL, format, qs_one_stretch(SITES));
    double complex products[LEFT * RIGHT * QS_MAX_COLUMNS];
    qs_algebra_dots(&algebra, LEFT, fields, RIGHT, fields + FIELDS - RIGHT, products);
    tally t = {0};
    for (int n = 0; n < LEFT * RIGHT * format.width; n++) {
        const int c = n % format.width, i = n / format.width % LEFT, j = n / format.width / LEFT;
        double complex sum = 0;
        for (int k = 0; k < SITES * 12; k++)
            sum += conj(at(format, fields[i], c, k)) * at(format, fields[FIELDS - RIGHT + j], c, k);
        compare(&t, products[n], sum);
    }
    qs_algebra_free(&algebra);
    free_fields(fields);
    return sqrt(t.wrong2 / t.right2);
}

/* The outputs are among the inputs, and the last input has a NaN in a column that nothing takes. */
double combine_error(qs_format format) {
    enum { OUTPUTS = 3 };
    const int width = format.width;
    void *fields[FIELDS], *before[FIELDS];
    make_fields(format, fields);
    make_fields(format, before);
    if (format.precision == QS_DOUBLE)
        *(double *)fields[FIELDS - 1] = NAN;
    else
        *(float *)fields[FIELDS - 1] = NAN;
    double complex factors[OUTPUTS * FIELDS * QS_MAX_COLUMNS];
    for (int n = 0; n < OUTPUTS * FIELDS * width; n++)
        factors[n] = n % (FIELDS * width) == (FIELDS - 1) * width ? 0 : CMPLX(cos(n), sin(3 * n));
    qs_algebra algebra = qs_algebra_for(NULL, format, qs_one_stretch(SITES));
    double norms2[OUTPUTS * QS_MAX_COLUMNS];
    qs_algebra_combine(&algebra, FIELDS, fields, OUTPUTS, fields, factors, true, norms2);
    tally values = {0}, norms = {0};
    for (int n = 0; n < OUTPUTS * width; n++) {
        const int c = n % width, j = n / width;
        double norm2 = 0;
        for (int k = 0; k < SITES * 12; k++) {
            double complex sum = at(format, before[j], c, k);
            for (int i = 0; i < FIELDS; i++)
                sum += factors[(j * FIELDS + i) * width + c] * at(format, before[i], c, k);
            compare(&values, at(format, fields[j], c, k), sum);
            norm2 += qs_abs2(sum);
        }
        compare(&norms, norms2[n], norm2);
    }
    qs_algebra_free(&algebra);
    free_fields(fields);
    free_fields(before);
    return sqrt(values.wrong2 / values.right2) + sqrt(norms.wrong2 / norms.right2);
}

/* P's entry between fine number k and test vector v of the same chirality. */
static double complex basis_entry(const float *basis, int k, int v) {
    return ((const float complex *)basis)[(k / 6 * VECTORS + v) * 6 + k % 6];
}

double transfer_error(qs_format format) {
    const int64_t basis_reals = SITES * 24 * VECTORS, coarse_reals = 4 * VECTORS * format.width;
    void *fields[FIELDS];
    make_fields(format, fields);
    float *basis = random_reals(QS_SINGLE, basis_reals, 20);
    uint16_t *halves = as_halves(format, basis, basis_reals);
    float *restricted = qs_allocate(coarse_reals, sizeof(float));
    const qs_transfer_task task = {halves, NULL, NULL, SITES, qs_groups(format), VECTORS};
    qs_format_kernels(format)->restrict_sites(&task, restricted, fields[0]);
    qs_format_kernels(format)->prolong_sites(&task, fields[1], fields[2]);
    tally t = {0};
    for (int c = 0; c < format.width; c++) {
        double complex sums[2 * VECTORS] = {0};
        for (int k = 0; k < SITES * 12; k++) {
            const int chirality = k / 6 % 2;
            double complex prolonged = 0;
            for (int v = 0; v < VECTORS; v++) {
                const double complex p = basis_entry(basis, k, v);
                const int coarse = 12 * (v / 6) + 6 * chirality + v % 6;
                sums[coarse] += conj(p) * at(format, fields[0], c, k);
                prolonged += p * at(format, fields[2], c, coarse);
            }
            compare(&t, at(format, fields[1], c, k), prolonged);
        }
        for (int k = 0; k < 2 * VECTORS; k++)
            compare(&t, at(format, restricted, c, k), sums[k]);
    }
    qs_release(restricted);
    qs_release(halves);
    qs_release(basis);
    free_fields(fields);
    return sqrt(t.wrong2 / t.right2);
}

static double complex matrix_entry(const float *matrices, int matrix, int row, int column) {
    const int panel = (matrix * VECTORS + row / 2) / QS_ROWS;
    return ((const float complex *)
                matrices)[((panel * VECTORS + column / 2) * QS_ROWS + row / 2 % QS_ROWS) * 4 +
                          column % 2 * 2 + row % 2];
}

double coarse_site_error(qs_format format) {
    enum { N = 2 * VECTORS, MATRIX_REALS = 2 * N * N, INVERSE = QS_DIRECTIONS };
    static const int32_t neighbours[QS_DIRECTIONS] = {3, 0, -1, 7, 7, -4, 1, 2};
    void *fields[FIELDS];
    make_fields(format, fields);
    float *matrices = random_reals(QS_SINGLE, (INVERSE + 1) * MATRIX_REALS, 21);
    uint16_t *halves = as_halves(format, matrices, (INVERSE + 1) * MATRIX_REALS);
    const qs_coarse_task task = {.out = fields[0],
                                 .in = fields[1],
                                 .x = fields[2],
                                 .y = fields[3],
                                 .hop = -0.25F,
                                 .matrix = halves + INVERSE * MATRIX_REALS,
                                 .links = halves,
                                 .halo = fields[4],
                                 .neighbours = neighbours,
                                 .groups = qs_groups(format),
                                 .vectors = VECTORS};
    qs_format_kernels(format)->coarse_site(&task, 0);
    tally t = {0};
    for (int c = 0; c < format.width; c++) {
        double complex sums[N];
        for (int i = 0; i < N; i++) {
            sums[i] = at(format, task.y, c, i);
            for (int n = 0; n < QS_DIRECTIONS * N; n++) {
                const int site = neighbours[n / N];
                sums[i] += task.hop * matrix_entry(matrices, n / N, i, n % N) *
                           (site >= 0 ? at(format, task.in, c, site * N + n % N)
                                      : at(format, task.halo, c, (-1 - site) * N + n % N));
            }
        }
        for (int i = 0; i < N; i++) {
            double complex expected = at(format, task.x, c, i);
            for (int j = 0; j < N; j++)
                expected += matrix_entry(matrices, INVERSE, i, j) * sums[j];
            compare(&t, at(format, task.out, c, i), expected);
        }
    }
    qs_release(halves);
    qs_release(matrices);
    free_fields(fields);
    return sqrt(t.wrong2 / t.right2);
}

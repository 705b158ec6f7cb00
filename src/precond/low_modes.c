#include "src/precond/low_modes.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "lattice/dirac/algebra.h"
#include "src/krylov/dense.h"

enum {
    SET_ORDER = 2 * QS_MODES_IN_SET, /* with both chiralities */
    MOST_ORDER = QS_MOST_MODE_SETS * SET_ORDER,
    ENTRY_REALS = QS_MODES_IN_SET * QS_SPINOR_REALS,
    SITES_AT_ONCE = 32
};

static qs_format format_of(const qs_low_modes *modes) {
    return modes->coarse->prolongator->format;
}

static const qs_geometry *geometry_of(const qs_low_modes *modes) {
    return &modes->coarse->prolongator->blocks.coarse.geometry;
}

/* The kernels see a coarse site as several fine ones. */
static int64_t site_count(const qs_low_modes *modes) {
    return geometry_of(modes)->volume * modes->coarse->prolongator->vectors / QS_ROWS;
}

static int64_t site_reals(const qs_low_modes *modes) {
    return (int64_t)format_of(modes).width * QS_SPINOR_REALS;
}

static int set_reals(const qs_low_modes *modes) {
    return 2 * SET_ORDER * format_of(modes).width;
}

/* An even number, and far fewer vectors than the coarse lattice has dimensions. */
static int most_sets_for(const qs_geometry *coarse, int vectors) {
    const int64_t pairs = coarse->global_volume * vectors / (32 * QS_MODES_IN_SET);
    return pairs < QS_MOST_MODE_SETS / 2 ? 2 * (int)pairs : QS_MOST_MODE_SETS;
}

/* The sets, three fields, and the small matrices. */
int64_t qs_low_modes_bytes(const qs_geometry *coarse, int vectors) {
    const int64_t sets = most_sets_for(coarse, vectors), order = sets * SET_ORDER;
    return coarse->volume * vectors / QS_ROWS * ENTRY_REALS * (2 * sets + 4 * 3) +
           3 * order * order * (int64_t)sizeof(double complex);
}

qs_status qs_low_modes_init(qs_low_modes *modes, const qs_coarse *coarse, qs_error *error) {
    *modes = (qs_low_modes){.coarse = coarse, .threads = omp_get_max_threads()};
    modes->most_sets = most_sets_for(geometry_of(modes), coarse->prolongator->vectors);
    const int order = modes->most_sets * SET_ORDER;
    modes->offered = qs_allocate(site_count(modes), ENTRY_REALS * sizeof(float));
    modes->gram = qs_allocate(order * order, sizeof *modes->gram);
    modes->projected = qs_allocate(order * order, sizeof *modes->projected);
    modes->inverse = qs_allocate(order * order, sizeof *modes->inverse);
    modes->overlaps = qs_allocate(order * QS_MAX_COLUMNS, sizeof *modes->overlaps);
    modes->sums = qs_allocate(modes->threads * modes->most_sets * set_reals(modes), sizeof(float));
    for (int i = 0; i < 2; i++)
        modes->scratch[i] = qs_allocate(site_count(modes) * site_reals(modes), sizeof(float));
    return qs_comm_allocated(geometry_of(modes)->comm,
                             modes->offered && modes->gram && modes->projected && modes->inverse &&
                                 modes->overlaps && modes->sums && modes->scratch[0] &&
                                 modes->scratch[1],
                             "the coarse lattice's low modes", error);
}

void qs_low_modes_free(qs_low_modes *modes) {
    for (int set = 0; set < QS_MOST_MODE_SETS; set++)
        qs_release(modes->basis[set]);
    qs_release(modes->offered);
    qs_release(modes->gram);
    qs_release(modes->projected);
    qs_release(modes->inverse);
    qs_release(modes->overlaps);
    qs_release(modes->sums);
    qs_release(modes->scratch[0]);
    qs_release(modes->scratch[1]);
    *modes = (qs_low_modes){0};
}

static qs_transfer_task task_for(const qs_low_modes *modes, int set, qs_range sites) {
    return (qs_transfer_task){.basis = modes->basis[set] + sites.first * ENTRY_REALS,
                              .count = (int)sites.count,
                              .groups = qs_groups(format_of(modes)),
                              .vectors = QS_MODES_IN_SET};
}

/* overlaps = W^+ field. Threads are added in order, so that a result repeats exactly. */
static void measure_overlaps(qs_low_modes *modes, const float *field) {
    const int width = format_of(modes).width, order = modes->sets * SET_ORDER;
    const int reals = modes->sets * set_reals(modes);
    memset(modes->sums, 0, (size_t)(modes->threads * reals) * sizeof *modes->sums);
#pragma omp parallel num_threads(modes->threads)
    for (int set = 0; set < modes->sets; set++) {
        const qs_range own = qs_thread_range(site_count(modes));
        const qs_transfer_task task = task_for(modes, set, own);
        qs_format_kernels(format_of(modes))
            ->restrict_sites(&task,
                             modes->sums + omp_get_thread_num() * reals + set * set_reals(modes),
                             field + own.first * site_reals(modes));
    }
    for (int c = 0; c < width; c++)
        for (int i = 0; i < order; i++) {
            const float *part = modes->sums + qs_coarse_site_entry(width, i, c);
            double complex sum = 0;
            for (int thread = 0; thread < modes->threads; thread++, part += reals)
                sum += CMPLX(part[0], part[1]);
            modes->overlaps[c * order + i] = sum;
        }
    qs_comm_sum(geometry_of(modes)->comm, (double *)modes->overlaps, 2 * width * order);
}

/* sums = matrix overlaps */
static void multiply_overlaps(qs_low_modes *modes, const double complex *matrix, double sign) {
    const int width = format_of(modes).width, order = modes->sets * SET_ORDER;
#pragma omp parallel for
    for (int c = 0; c < width; c++) {
        double complex product[MOST_ORDER] = {0};
        for (int j = 0; j < order; j++)
            for (int i = 0; i < order; i++)
                product[i] += matrix[j * order + i] * modes->overlaps[c * order + j];
        for (int i = 0; i < order; i++) {
            float *entry = modes->sums + qs_coarse_site_entry(width, i, c);
            entry[0] = (float)(sign * creal(product[i]));
            entry[1] = (float)(sign * cimag(product[i]));
        }
    }
}

/* field += W sums, with the sets from `first_set` on. */
static void add_combination(const qs_low_modes *modes, int first_set, float *field) {
    const int64_t sites = site_count(modes), reals = site_reals(modes);
#pragma omp parallel for
    for (int64_t first = 0; first < sites; first += SITES_AT_ONCE) {
        const qs_range some = {first,
                               sites - first < SITES_AT_ONCE ? sites - first : SITES_AT_ONCE};
        for (int set = first_set; set < modes->sets; set++) {
            const qs_transfer_task task = task_for(modes, set, some);
            float *part = modes->scratch[1] + first * reals;
            qs_format_kernels(format_of(modes))
                ->prolong_sites(&task, part, modes->sums + set * set_reals(modes));
#pragma omp simd
            for (int64_t i = 0; i < some.count * reals; i++)
                field[first * reals + i] += part[i];
        }
    }
}

static void clear_field(const qs_low_modes *modes, float *field) {
    memset(field, 0, (size_t)(site_count(modes) * site_reals(modes)) * sizeof *field);
}

void qs_low_modes_solve(qs_low_modes *modes, float *x, const float *b) {
    measure_overlaps(modes, b);
    multiply_overlaps(modes, modes->inverse, 1);
    clear_field(modes, x);
    add_combination(modes, 0, x);
}

/* inverse = (weight projected + (shift + i twist g5) gram)^-1. Ranks take the result of one. */
static qs_status invert(qs_low_modes *modes, double weight, double shift, double twist) {
    const int order = modes->sets * SET_ORDER, stride = modes->most_sets * SET_ORDER;
    const qs_comm *comm = geometry_of(modes)->comm;
    for (int j = 0; j < order; j++) {
        const double complex added = CMPLX(shift, qs_coarse_chirality(j) ? -twist : twist);
        for (int i = 0; i < order; i++)
            modes->inverse[j * order + i] =
                weight * modes->projected[j * stride + i] + added * modes->gram[j * stride + i];
    }
    const qs_status status = order ? qs_dense_invert(order, modes->inverse) : QS_OK;
    qs_comm_broadcast(comm, modes->inverse, (size_t)(order * order) * sizeof *modes->inverse, 0);
    return qs_comm_agree(comm, status, NULL);
}

qs_status qs_low_modes_follow_quark(qs_low_modes *modes) {
    const qs_coarse *coarse = modes->coarse;
    return invert(modes, 1 / coarse->diagonal, 1, coarse->twisted_mass / coarse->diagonal);
}

/* Entries of order 1 suit half precision on any volume. The columns have norm 1. */
static void copy_offered(qs_low_modes *modes, int first, const float *field) {
    const int width = format_of(modes).width, vectors = modes->coarse->prolongator->vectors;
    const float scale = sqrtf((float)(2 * vectors * geometry_of(modes)->global_volume));
#pragma omp parallel for
    for (int64_t site = 0; site < site_count(modes); site++) {
        float(*entry)[QS_MODES_IN_SET][3][4] = (void *)(modes->offered + site * ENTRY_REALS);
        for (int c = 0; c < width && first + c < QS_MODES_IN_SET; c++)
            for (int row = 0; row < QS_ROWS; row++) {
                const float *quad =
                    field + site * site_reals(modes) + qs_quad_offset(width, row, c);
                for (int k = 0; k < 4; k++)
                    entry[row / 3][first + c][row % 3][k] = scale * quad[k];
            }
    }
}

/* What W already holds is taken out first, so that the new part is not lost in rounding. */
qs_status qs_low_modes_offer(qs_low_modes *modes, int first, float *field) {
    if (first == 0)
        QS_TRY(invert(modes, 0, 1, 0));
    measure_overlaps(modes, field);
    multiply_overlaps(modes, modes->inverse, -1);
    add_combination(modes, 0, field);
    qs_algebra algebra = qs_algebra_for(geometry_of(modes)->comm, format_of(modes),
                                        qs_one_stretch(site_count(modes)));
    qs_algebra_normalise(&algebra, field);
    qs_algebra_free(&algebra);
    copy_offered(modes, first, field);
    return QS_OK;
}

/* Enters the overlaps as the columns from `first` on. g5 times either matrix is Hermitian, which
 * gives the same rows. */
static void enter_overlaps(const qs_low_modes *modes, double complex *matrix, int first) {
    const int order = modes->sets * SET_ORDER, stride = modes->most_sets * SET_ORDER;
    for (int c = 0; c < format_of(modes).width && first + c < order; c++)
        for (int i = 0, j = first + c; i < order; i++) {
            const double complex entry = modes->overlaps[c * order + i];
            const double sign = qs_coarse_chirality(i) == qs_coarse_chirality(j) ? 1 : -1;
            matrix[i * stride + j] = sign * conj(entry);
            matrix[j * stride + i] = entry;
        }
}

static void extend_matrices(qs_low_modes *modes) {
    const int width = format_of(modes).width, order = modes->sets * SET_ORDER;
    for (int first = order - SET_ORDER; first < order; first += width) {
        memset(modes->sums, 0, (size_t)(modes->sets * set_reals(modes)) * sizeof *modes->sums);
        for (int c = 0; c < width && first + c < order; c++)
            modes->sums[qs_coarse_site_entry(width, first + c, c)] = 1;
        clear_field(modes, modes->scratch[0]);
        add_combination(modes, modes->sets - 1, modes->scratch[0]);
        measure_overlaps(modes, modes->scratch[0]);
        enter_overlaps(modes, modes->gram, first);
        qs_coarse_apply_massless(modes->coarse, modes->scratch[1], modes->scratch[0]);
        measure_overlaps(modes, modes->scratch[1]);
        enter_overlaps(modes, modes->projected, first);
    }
}

qs_status qs_low_modes_add_set(qs_low_modes *modes) {
    uint16_t **basis = &modes->basis[modes->sets];
    if (!*basis)
        *basis = qs_allocate(site_count(modes), ENTRY_REALS * sizeof **basis);
    QS_TRY(qs_comm_allocated(geometry_of(modes)->comm, *basis, "a set of low modes", NULL));
    qs_format_kernels(format_of(modes))
        ->narrow_reals(*basis, modes->offered, site_count(modes) * ENTRY_REALS);
    modes->sets++;
    extend_matrices(modes);
    return QS_OK;
}

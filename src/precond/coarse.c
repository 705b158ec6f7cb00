#include "src/precond/coarse.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/small_inverse.h"

qs_status qs_coarse_init(qs_coarse *coarse, const qs_prolongator *prolongator, qs_error *error) {
    const qs_layout *layout = &prolongator->blocks.coarse;
    const int64_t reals = layout->geometry.volume * qs_coarse_matrix_reals(prolongator->vectors);
    const int64_t halo_reals = qs_layout_halo_slots(layout) * qs_coarse_site_reals(prolongator);
    *coarse = (qs_coarse){.prolongator = prolongator,
                          .within = qs_allocate(reals, sizeof(uint16_t)),
                          .links = qs_allocate(QS_DIRECTIONS * reals, sizeof(uint16_t)),
                          .inverse = qs_allocate(reals, sizeof(uint16_t)),
                          .sent = qs_allocate(halo_reals, sizeof(float)),
                          .halo = qs_allocate(halo_reals, sizeof(float))};
    return qs_comm_allocated(layout->geometry.comm,
                             coarse->within && coarse->links && coarse->inverse && coarse->sent &&
                                 coarse->halo,
                             "the coarse operator", error);
}

void qs_coarse_free(qs_coarse *coarse) {
    qs_release(coarse->within);
    qs_release(coarse->links);
    qs_release(coarse->inverse);
    qs_release(coarse->sent);
    qs_release(coarse->halo);
    *coarse = (qs_coarse){0};
}

/* The kernels take the matrix for a field of one column. */
void qs_coarse_widen_within(const qs_coarse *coarse, int64_t block, float *matrix) {
    const int64_t reals = qs_coarse_matrix_reals(coarse->prolongator->vectors);
    qs_isa_kernels(coarse->prolongator->format.isa, QS_SINGLE, 1)
        ->widen(matrix, NULL, coarse->within + block * reals, &(double){1}, 1, 0,
                reals / QS_SPINOR_REALS);
}

/* Room for one thread's matrix, before and after its inversion. */
typedef struct inversion {
    double complex matrix[4 * QS_MAX_TEST_VECTORS * QS_MAX_TEST_VECTORS];
    float inverse[8 * QS_MAX_TEST_VECTORS * QS_MAX_TEST_VECTORS];
    int pivots[2 * QS_MAX_TEST_VECTORS];
} inversion;

/* Returns whether the inverse is finite. */
static bool invert_site(qs_coarse *coarse, int64_t site, double twist, inversion *room) {
    const int vectors = coarse->prolongator->vectors, n = 2 * vectors;
    const int64_t reals = qs_coarse_matrix_reals(vectors);
    qs_coarse_widen_within(coarse, site, room->inverse);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            const float *x = room->inverse + qs_coarse_entry(vectors, i, j);
            const double added = i != j ? 0 : qs_coarse_chirality(i) ? -twist : twist;
            room->matrix[j * n + i] = (i == j) + CMPLX(x[0], x[1] + added) / coarse->diagonal;
        }
    qs_invert_small(n, room->matrix, room->pivots);
    double size2 = 0;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            float *entry = room->inverse + qs_coarse_entry(vectors, i, j);
            entry[0] = (float)creal(room->matrix[j * n + i]);
            entry[1] = (float)cimag(room->matrix[j * n + i]);
            size2 += qs_abs2(room->matrix[j * n + i]);
        }
    qs_format_kernels(coarse->prolongator->format)
        ->narrow_reals(coarse->inverse + site * reals, room->inverse, reals);
    return isfinite(size2);
}

qs_status qs_coarse_set_quark(qs_coarse *coarse, double diagonal, double twisted_mass) {
    const qs_geometry *geometry = &coarse->prolongator->blocks.coarse.geometry;
    coarse->diagonal = diagonal;
    coarse->twisted_mass = twisted_mass;
    inversion *rooms = qs_allocate(omp_get_max_threads(), sizeof *rooms);
    const int64_t sites = rooms ? geometry->volume : 0;
    bool finite = true;
#pragma omp parallel for reduction(&& : finite)
    for (int64_t site = 0; site < sites; site++)
        finite = invert_site(coarse, site, twisted_mass, &rooms[omp_get_thread_num()]) && finite;
    const qs_status status = !rooms ? QS_OUT_OF_MEMORY : finite ? QS_OK : QS_NOT_FINITE;
    qs_release(rooms);
    return qs_comm_agree(geometry->comm, status, NULL);
}

static void begin_exchange(const qs_coarse *coarse, int parity, const float *in) {
    const qs_layout *layout = &coarse->prolongator->blocks.coarse;
    const qs_faces *faces = &layout->faces[parity];
    const int64_t reals = qs_coarse_site_reals(coarse->prolongator);
    for (int64_t i = 0; i < faces->sent_first[QS_DIRECTIONS]; i++)
        memcpy(coarse->sent + i * reals, in + faces->sent[i] * reals, (size_t)reals * sizeof *in);
    qs_begin_exchange(&layout->geometry, faces, coarse->sent, coarse->halo,
                      (size_t)reals * sizeof *in);
}

static void run_sites(const qs_coarse *coarse, const qs_coarse_task *task, int64_t first,
                      int64_t end) {
#pragma omp parallel for if (end > first)
    for (int64_t site = first; site < end; site++) {
        if (omp_get_thread_num() == 0)
            qs_comm_progress(coarse->prolongator->blocks.coarse.geometry.comm);
        qs_format_kernels(coarse->prolongator->format)->coarse_site(task, site);
    }
}

/* Completes a task for the blocks of one parity, and runs it. */
static void run_task(const qs_coarse *coarse, int parity, qs_coarse_task task) {
    const qs_prolongator *p = coarse->prolongator;
    const qs_layout *layout = &p->blocks.coarse;
    const int64_t skipped = parity * layout->sites[QS_EVEN] * qs_coarse_matrix_reals(p->vectors);
    task.matrix = task.matrix ? task.matrix + skipped : NULL;
    task.links = coarse->links + QS_DIRECTIONS * skipped;
    task.halo = coarse->halo;
    task.neighbours = layout->neighbours[parity];
    task.groups = qs_groups(p->format);
    task.vectors = p->vectors;
    if (task.in)
        begin_exchange(coarse, parity, task.in);
    run_sites(coarse, &task, 0, layout->interior[parity]);
    qs_comm_end_transfers(layout->geometry.comm);
    run_sites(coarse, &task, layout->interior[parity], layout->sites[parity]);
}

void qs_coarse_hop(const qs_coarse *coarse, int parity, float *out, const float *x, const float *b,
                   double sign, const float *in) {
    run_task(coarse, parity,
             (qs_coarse_task){.out = out,
                              .in = in,
                              .x = x,
                              .y = b,
                              .hop = (float)(sign / coarse->diagonal),
                              .matrix = coarse->inverse});
}

void qs_coarse_apply_massless(const qs_coarse *coarse, float *out, const float *in) {
    const qs_prolongator *p = coarse->prolongator;
    const int64_t even_reals = p->blocks.coarse.sites[QS_EVEN] * qs_coarse_site_reals(p);
    for (int parity = 0; parity < 2; parity++) {
        float *own = out + parity * even_reals;
        run_task(
            coarse, parity,
            (qs_coarse_task){.out = own, .y = in + parity * even_reals, .matrix = coarse->within});
        run_task(
            coarse, parity,
            (qs_coarse_task){.out = own, .in = in + (1 - parity) * even_reals, .x = own, .hop = 1});
    }
}

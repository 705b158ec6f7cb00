#include "lattice/dirac/operator.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/dirac/clover.h"

static bool owns_clover(const qs_operator *op) {
    return op->term >=
           (op->format.precision == QS_DOUBLE ? QS_QUARK_SITE_TERM : QS_COMMON_SITE_TERM);
}

qs_status qs_operator_init(qs_operator *op, const qs_layout *layout, qs_format format,
                           qs_site_term term, double *hops, qs_error *error) {
    *op = (qs_operator){
        .layout = layout, .format = format, .term = term, .diagonal = NAN, .hops = hops};
    const int64_t volume = layout->geometry.volume, slots = qs_layout_halo_slots(layout);
    const size_t real = qs_real_bytes(format.precision), site = qs_site_bytes(format);
    op->odd = qs_allocate(layout->sites[QS_ODD], site);
    op->sent = qs_allocate(slots, site / 2);
    op->halo[QS_EVEN] = qs_allocate(slots, site / 2);
    op->halo[QS_ODD] = qs_allocate(slots, site / 2);
    bool allocated = op->odd && op->sent && op->halo[QS_EVEN] && op->halo[QS_ODD];
    if (format.precision != QS_DOUBLE) {
        op->links = qs_allocate(volume, QS_LINK_REALS * real);
        allocated = allocated && op->links;
    }
    if (format.precision != QS_DOUBLE && term != QS_NO_SITE_TERM) {
        op->inverse = qs_allocate(volume, QS_CLOVER_REALS * real);
        allocated = allocated && op->inverse;
    }
    if (owns_clover(op)) {
        op->clover = qs_allocate(volume, QS_CLOVER_REALS * real);
        allocated = allocated && op->clover;
    }
    const qs_status status =
        qs_comm_allocated(layout->geometry.comm, allocated, "the Dirac operator", error);
    if (status != QS_OK)
        qs_operator_free(op);
    return status;
}

void qs_operator_free(qs_operator *op) {
    if (op->format.precision != QS_DOUBLE)
        qs_release(op->links);
    if (owns_clover(op))
        qs_release(op->clover);
    qs_release(op->inverse);
    qs_release(op->odd);
    qs_release(op->sent);
    qs_release(op->halo[QS_EVEN]);
    qs_release(op->halo[QS_ODD]);
    *op = (qs_operator){0};
}

_Static_assert((int)QS_LINK_REALS == (int)QS_CLOVER_REALS, "site_matrices serves both");

static void *site_matrices(const qs_operator *op, const void *all, int64_t site) {
    const size_t bytes = QS_LINK_REALS * qs_real_bytes(op->format.precision);
    return all ? (char *)all + (size_t)site * bytes : NULL;
}

static void store_matrices(const qs_operator *op, void *all, int64_t site, const double *values) {
    void *own = site_matrices(op, all, site);
    if (op->format.precision == QS_DOUBLE)
        memcpy(own, values, QS_LINK_REALS * sizeof *values);
    else
        qs_isa_kernels(op->format.isa, QS_DOUBLE, QS_MAX_COLUMNS)
            ->narrow_reals(own, values, QS_LINK_REALS);
}

void qs_operator_load(qs_operator *op, const qs_dirac *dirac) {
    op->diagonal = NAN;
    if (op->format.precision == QS_DOUBLE) {
        op->links = dirac->links;
        if (!owns_clover(op))
            op->clover = dirac->clover;
        return;
    }
    const qs_sites sites = qs_layout_sites(op->layout, 2);
#pragma omp parallel
    for (int stretch = 0; stretch < sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(sites, stretch);
        for (int64_t site = own.first; site < own.first + own.count; site++)
            store_matrices(op, op->links, site, dirac->links + site * QS_LINK_REALS);
    }
}

static void set_site_term(qs_operator *op, const qs_dirac *dirac, int64_t site) {
    double term[QS_CLOVER_REALS], inverse[QS_CLOVER_REALS];
    qs_dirac_site_term(dirac, op->quark, site, term);
    store_matrices(op, op->clover, site, term);
    if (!op->inverse)
        return;
    qs_clover_invert(term, op->diagonal, inverse);
    store_matrices(op, op->inverse, site, inverse);
}

void qs_operator_set_quark(qs_operator *op, const qs_dirac *dirac, qs_quark quark) {
    if (!isnan(op->diagonal) && qs_same_quark(op->quark, quark))
        return;
    op->quark = quark;
    op->diagonal = qs_diagonal(&dirac->action, quark);
    if (!owns_clover(op))
        return;
    const qs_sites sites = qs_layout_sites(op->layout, 2);
#pragma omp parallel
    for (int stretch = 0; stretch < sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(sites, stretch);
        for (int64_t site = own.first; site < own.first + own.count; site++)
            set_site_term(op, dirac, site);
    }
}

void *qs_operator_part(const qs_operator *op, const void *field, int parity) {
    const size_t skipped = (size_t)(parity * op->layout->sites[QS_EVEN]);
    return field ? (char *)field + skipped * qs_site_bytes(op->format) : NULL;
}

qs_hop_task qs_operator_task(const qs_operator *op, int parity, qs_hop_task task) {
    const int64_t first = parity * op->layout->sites[QS_EVEN];
    task.links = site_matrices(op, op->links, first);
    task.inverse = site_matrices(op, task.inverse, first);
    task.clover = site_matrices(op, task.clover, first);
    task.y_sites = task.y_sites ? task.y_sites + first : NULL;
    task.halo = op->halo[parity];
    task.neighbours = op->layout->neighbours[parity];
    task.groups = qs_groups(op->format);
    return task;
}

static bool has_halo(const qs_operator *op) {
    return qs_layout_halo_slots(op->layout) > 0;
}

static void begin_exchange(const qs_operator *op, int parity, const void *in) {
    qs_field_begin_exchange(&op->layout->geometry, &op->layout->faces[parity], op->format, in,
                            op->sent, op->halo[parity]);
}

void qs_operator_exchange(const qs_operator *op, int parity, const void *in) {
    if (!has_halo(op))
        return;
    begin_exchange(op, parity, in);
    qs_comm_end_transfers(op->layout->geometry.comm);
}

void qs_operator_count(const qs_operator *op, double parity_sweeps) {
    if (op->hops)
        *op->hops += parity_sweeps / 2 * op->format.width;
}

enum {
    SITES_BETWEEN_POLLS = 128,
    SITES_IN_PIECE = 8 /* for a reader */
};

/* Sites of one parity that are run alike. */
typedef struct hop_run {
    const qs_operator *op;
    const qs_hop_task *task;
    const qs_site_reader *reader; /* or NULL, to write to the task's `out` */
    int parity;
    bool interior;
} hop_run;

static void run_sites(const hop_run *run, qs_range sites, char *out) {
    const qs_kernels *kernels = qs_format_kernels(run->op->format);
    if (run->interior) {
        kernels->hop_interior(run->task, sites.first, sites.count, out);
        return;
    }
    for (int64_t i = 0; i < sites.count; i++)
        kernels->hop_site(run->task, sites.first + i, run->task->in ? QS_ALL_DIRECTIONS : 0,
                          out + (size_t)i * qs_site_bytes(run->op->format));
}

static void run_piece(const hop_run *run, qs_range sites) {
    if (!run->reader) {
        const size_t skipped = (size_t)sites.first * qs_site_bytes(run->op->format);
        run_sites(run, sites, (char *)run->task->out + skipped);
        return;
    }
    _Alignas(64) double values[SITES_IN_PIECE * QS_MAX_COLUMNS * QS_SPINOR_REALS];
    run_sites(run, sites, (char *)values);
    sites.first += run->parity * run->op->layout->sites[QS_EVEN];
    run->reader->read(run->reader->user, sites, values);
}

static int thread_count(const qs_site_reader *reader) {
    const int threads = omp_get_max_threads();
    return reader && reader->most_threads < threads ? reader->most_threads : threads;
}

static void run_on_threads(const hop_run *run, int64_t first, int64_t end) {
    const int64_t step = run->reader ? SITES_IN_PIECE : SITES_BETWEEN_POLLS;
#pragma omp parallel num_threads(thread_count(run->reader))
    {
        const qs_range own = qs_thread_range(end - first);
        const bool polls = run->interior && has_halo(run->op) && omp_get_thread_num() == 0;
        for (int64_t done = 0; done < own.count; done += step) {
            if (polls && done % SITES_BETWEEN_POLLS == 0)
                qs_comm_progress(run->op->layout->geometry.comm);
            run_piece(run, (qs_range){first + own.first + done,
                                      own.count - done < step ? own.count - done : step});
        }
    }
}

/* The task is complete. */
static void run_task(const qs_operator *op, int parity, const qs_hop_task *task,
                     const qs_site_reader *reader) {
    const qs_layout *layout = op->layout;
    const hop_run interior = {op, task, reader, parity, true};
    const hop_run others = {op, task, reader, parity, false};
    if (!task->in) {
        run_on_threads(&others, 0, layout->sites[parity]);
        return;
    }
    qs_operator_count(op, 1);
    if (has_halo(op))
        begin_exchange(op, parity, task->in);
    run_on_threads(&interior, 0, layout->interior[parity]);
    if (has_halo(op)) {
        qs_comm_end_transfers(layout->geometry.comm);
        run_on_threads(&others, layout->interior[parity], layout->sites[parity]);
    }
}

void qs_operator_hop(const qs_operator *op, int parity, qs_hop_task task) {
    task = qs_operator_task(op, parity, task);
    run_task(op, parity, &task, NULL);
}

/* y + factor D x, to `out` or to the reader */
static void apply_and_add(const qs_operator *op, double factor, void *out, const void *x,
                          const void *y, const bool *y_sites, const qs_site_reader *reader) {
    for (int p = 0; p < 2; p++) {
        const qs_hop_task task = qs_operator_task(
            op, p,
            (qs_hop_task){.out = qs_operator_part(op, out, p),
                          .in = qs_operator_part(op, x, 1 - p),
                          .hop = -factor / 2,
                          .x = qs_operator_part(op, x, p),
                          .x_factor = factor * op->diagonal,
                          .twist = owns_clover(op) ? 0 : factor * op->quark.twisted_mass,
                          .clover = op->clover,
                          .clover_factor = factor,
                          .y = qs_operator_part(op, y, p),
                          .y_sites = y_sites,
                          .y_factor = 1});
        run_task(op, p, &task, reader);
    }
}

void qs_operator_apply(const qs_operator *op, double factor, void *out, const void *in) {
    apply_and_add(op, factor, out, in, NULL, NULL, NULL);
}

void qs_operator_residual(const qs_operator *op, void *r, const void *b, const void *x) {
    apply_and_add(op, -1, r, x, b, NULL, NULL);
}

void qs_operator_read_residual(const qs_operator *op, qs_source_field b, const double *x,
                               const qs_site_reader *reader) {
    apply_and_add(op, -1, NULL, x, b.values, b.used, reader);
}

/* x_o = N (b_o / a + k H x_e) */
void qs_operator_solve_odd(const qs_operator *op, const qs_dirac *dirac, double *x,
                           qs_source_field b, double *room) {
    qs_hop_task task = qs_operator_task(op, QS_ODD,
                                        (qs_hop_task){.out = qs_operator_part(op, x, QS_ODD),
                                                      .in = x,
                                                      .hop = qs_operator_kappa(op),
                                                      .y = qs_operator_part(op, b.values, QS_ODD),
                                                      .y_sites = b.used,
                                                      .y_factor = 1 / op->diagonal});
    if (op->term != QS_NO_SITE_TERM) {
#pragma omp parallel for
        for (int64_t site = 0; site < op->layout->sites[QS_ODD]; site++) {
            double term[QS_CLOVER_REALS];
            qs_dirac_site_term(dirac, op->quark, op->layout->sites[QS_EVEN] + site, term);
            qs_clover_invert(term, op->diagonal, room + site * QS_CLOVER_REALS);
        }
        task.inverse = room;
    }
    run_task(op, QS_ODD, &task, NULL);
}

#include "lattice/dirac/ssor.h"

#include <math.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

/* Puts a column of norm 1 in half precision's range, be it a point or spread over 10^8 sites. */
static const double HALF_SCALE = 64;

static qs_format format_of(const qs_ssor *ssor, int width) {
    return (qs_format){ssor->single->format.isa, QS_HALF, width};
}

static const qs_geometry *geometry_of(const qs_ssor *ssor) {
    return &ssor->single->layout->geometry;
}

qs_status qs_ssor_init(qs_ssor *ssor, const qs_operator *single, qs_error *error) {
    *ssor = (qs_ssor){.single = single};
    const qs_geometry *g = geometry_of(ssor);
    const size_t site_bytes = qs_site_bytes(format_of(ssor, single->format.width));
    QS_TRY(qs_box_order_init(&ssor->order, single->layout, error));
    ssor->links = qs_allocate(g->volume, QS_LINK_REALS * sizeof(uint16_t));
    if (single->inverse)
        ssor->inverse = qs_allocate(g->volume, QS_CLOVER_REALS * sizeof(uint16_t));
    ssor->y = qs_allocate(g->volume, site_bytes);
    ssor->t = qs_allocate(g->volume, site_bytes);
    ssor->sent = qs_allocate(qs_surface(g), site_bytes / 2);
    ssor->halo = qs_allocate(qs_surface(g), site_bytes / 2);
    return qs_comm_allocated(g->comm,
                             ssor->links && (ssor->inverse || !single->inverse) && ssor->y &&
                                 ssor->t && ssor->sent && ssor->halo,
                             "SSOR", error);
}

void qs_ssor_free(qs_ssor *ssor) {
    qs_box_order_free(&ssor->order);
    qs_release(ssor->links);
    qs_release(ssor->inverse);
    qs_release(ssor->y);
    qs_release(ssor->t);
    qs_release(ssor->sent);
    qs_release(ssor->halo);
    *ssor = (qs_ssor){0};
}

/* The calling thread's boxes of one colour. */
static qs_range own_boxes(const qs_box_order *order, int colour) {
    const qs_range own = qs_thread_range(order->first_box[colour + 1] - order->first_box[colour]);
    return (qs_range){order->first_box[colour] + own.first, own.count};
}

static void copy_matrices(const qs_ssor *ssor, uint16_t *to, const float *from) {
    const qs_box_order *order = &ssor->order;
    const qs_kernels *kernels = qs_isa_kernels(ssor->single->format.isa, QS_SINGLE, QS_MAX_COLUMNS);
#pragma omp parallel
    for (int colour = 0; colour < 2; colour++) {
        const qs_range boxes = own_boxes(order, colour);
        const int64_t *first = order->first_site + boxes.first;
        for (int64_t site = first[0]; site < first[boxes.count]; site++)
            kernels->narrow_reals(to + site * QS_LINK_REALS,
                                  from + (int64_t)order->layout_sites[site] * QS_LINK_REALS,
                                  QS_LINK_REALS);
    }
}

void qs_ssor_follow_links(qs_ssor *ssor) {
    copy_matrices(ssor, ssor->links, ssor->single->links);
}

void qs_ssor_follow_quark(qs_ssor *ssor) {
    if (ssor->inverse)
        copy_matrices(ssor, ssor->inverse, ssor->single->inverse);
}

static qs_ssor_task task_for(const qs_ssor *ssor, int width, qs_ssor_pass pass, double relaxation,
                             double complex omega) {
    const float im = (float)cimag(omega);
    return (qs_ssor_task){.pass = pass,
                          .y = ssor->y,
                          .t = ssor->t,
                          .hop = (float)(relaxation * qs_operator_kappa(ssor->single)),
                          .relaxation = (float)relaxation,
                          .omega = {(float)creal(omega), -im, im, -im, im},
                          .links = ssor->links,
                          .inverse = ssor->inverse,
                          .halo = ssor->halo,
                          .neighbours = ssor->order.neighbours,
                          .even_sites = ssor->order.even_sites,
                          .earlier = ssor->order.earlier,
                          .outside = ssor->order.outside,
                          .groups = qs_groups(format_of(ssor, width))};
}

/* Passes rise and fall in turn, so the colour that ends one begins the next. A box takes both in
 * one visit, while it is in cache. */
static void run_passes(const qs_ssor *ssor, int width, const qs_ssor_task *tasks, int count) {
    const qs_box_order *order = &ssor->order;
    const qs_format format = format_of(ssor, width);
    const qs_geometry *g = geometry_of(ssor);
    int colour = tasks[0].pass == QS_SSOR_START ? QS_RED : QS_BLACK;
    for (int visit = 0; visit <= count; visit++, colour = 1 - colour) {
        if (visit > 0 && qs_surface(g) > 0) {
            qs_field_begin_exchange(g, &order->faces[colour], format, ssor->t, ssor->sent,
                                    ssor->halo);
            qs_comm_end_transfers(g->comm);
        }
#pragma omp parallel
        {
            const qs_range boxes = own_boxes(order, colour);
            for (int64_t box = boxes.first; box < boxes.first + boxes.count; box++)
                for (int pass = visit - (visit > 0); pass <= visit && pass < count; pass++)
                    qs_format_kernels(format)->ssor_pass(&tasks[pass], order->first_site[box],
                                                         order->first_site[box + 1] -
                                                             order->first_site[box]);
        }
    }
    qs_operator_count(ssor->single, (double)count * width / ssor->single->format.width);
}

void qs_ssor_solve(const qs_ssor *ssor, const qs_ssor_polynomial *polynomial, float *out,
                   const float *base, const float *in) {
    const int width = ssor->single->format.width, degree = polynomial->degree;
    const double w = polynomial->relaxation;
    /* The product shrinks y by about the factor, so half of that goes before it and half after. */
    const double late_factor = sqrt(cabs(polynomial->factor));
    qs_ssor_task tasks[2 * QS_MAX_SSOR_STEPS];
    for (int k = 0; k < degree; k++) {
        const double complex omega =
            k ? -1 / polynomial->roots[k - 1] : polynomial->factor / late_factor;
        tasks[2 * k] = task_for(ssor, width, k ? QS_SSOR_UPDATE : QS_SSOR_START, w, omega);
        tasks[2 * k + 1] =
            task_for(ssor, width, k < degree - 1 ? QS_SSOR_UPPER : QS_SSOR_FINISH, w, 0);
    }
    qs_ssor_task *last = &tasks[2 * degree - 1];
    tasks[0].in = in;
    tasks[0].scale = (float)HALF_SCALE;
    last->out = out;
    last->base = base;
    last->scale = (float)(w * late_factor / HALF_SCALE);
    run_passes(ssor, width, tasks, 2 * degree);
}

void qs_ssor_iterate(const qs_ssor *ssor, double relaxation, float *out, const float *in) {
    const qs_format single = {ssor->single->format.isa, QS_SINGLE, 1};
    const qs_sites sites = qs_one_stretch(geometry_of(ssor)->volume);
    const qs_ssor_task tasks[] = {task_for(ssor, 1, QS_SSOR_UPPER, relaxation, 0),
                                  task_for(ssor, 1, QS_SSOR_UPDATE, relaxation, -1)};
    qs_field_narrow(single, sites, ssor->y, in, &HALF_SCALE);
    run_passes(ssor, 1, tasks, 2);
    qs_field_widen(single, sites, out, NULL, ssor->y, &(double){1 / HALF_SCALE});
}

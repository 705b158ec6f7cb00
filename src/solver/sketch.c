#include "src/solver/sketch.h"

#include "lattice/core/memory.h"
#include "lattice/core/random.h"

/* With these strides, sites that share a bucket are far apart. That matters for the fields of a
 * point source, which have most of their weight on a few neighbouring sites. */
static int8_t bucket_of(const qs_geometry *geometry, int64_t natural) {
    int x[4];
    qs_global_position(geometry, natural, x);
    const int bucket = 1 + (x[0] + 7 * x[1] + 18 * x[2] + 42 * x[3]) % QS_SKETCH_SITES;
    const bool negative = qs_mix_bits((uint64_t)qs_box_index(geometry->global, x) + 1) >> 63;
    return (int8_t)(negative ? -bucket : bucket);
}

qs_status qs_sketcher_init(qs_sketcher *sketcher, const qs_layout *layout, qs_format format,
                           int threads, qs_error *error) {
    const qs_geometry *geometry = &layout->geometry;
    *sketcher =
        (qs_sketcher){layout, format, qs_allocate(geometry->volume, sizeof(int8_t)),
                      qs_allocate(threads * QS_SKETCH_SITES, qs_site_bytes(format)), threads};
    for (int64_t site = 0; sketcher->buckets && site < geometry->volume; site++)
        sketcher->buckets[site] = bucket_of(geometry, qs_layout_natural(layout, site));
    return qs_comm_allocated(geometry->comm, sketcher->buckets && sketcher->sums, "the solver",
                             error);
}

void qs_sketcher_free(qs_sketcher *sketcher) {
    qs_release(sketcher->buckets);
    qs_release(sketcher->sums);
    *sketcher = (qs_sketcher){0};
}

static int64_t sum_reals(const qs_sketcher *sketcher) {
    return 2 * QS_SKETCH_LENGTH * sketcher->format.width;
}

void qs_sketcher_add(const qs_sketcher *sketcher, qs_range sites, const double *values) {
    qs_format_kernels(sketcher->format)
        ->add_signed(sketcher->sums + omp_get_thread_num() * sum_reals(sketcher), values,
                     sketcher->buckets + sites.first, qs_groups(sketcher->format), sites.count);
}

/* Threads are added in order, so that a result repeats exactly. */
static void collect(const qs_sketcher *sketcher, int bucket, double complex *sketches) {
    const int width = sketcher->format.width;
    double complex *sums = (double complex *)sketcher->sums + bucket * width * 12;
    for (int column = 0; column < width; column++)
        for (int i = 0; i < 12; i++) {
            double complex sum = 0, *part = sums + qs_field_component(width, column, i / 3, i % 3);
            for (int thread = 0; thread < sketcher->threads;
                 thread++, part += QS_SKETCH_LENGTH * width) {
                sum += *part;
                *part = 0;
            }
            sketches[column * QS_SKETCH_LENGTH + i * QS_SKETCH_SITES + bucket] = sum;
        }
}

void qs_sketcher_finish(const qs_sketcher *sketcher, double complex *sketches) {
#pragma omp parallel for
    for (int bucket = 0; bucket < QS_SKETCH_SITES; bucket++)
        collect(sketcher, bucket, sketches);
    qs_comm_sum(sketcher->layout->geometry.comm, (double *)sketches, sum_reals(sketcher));
}

void qs_sketch(const qs_sketcher *sketcher, const double *field, double complex *sketches) {
    const qs_sites sites = qs_layout_sites(sketcher->layout, 2);
#pragma omp parallel num_threads(sketcher->threads)
    for (int stretch = 0; stretch < sites.stretches; stretch++) {
        const qs_range own = qs_thread_stretch(sites, stretch);
        qs_sketcher_add(sketcher, own,
                        field + own.first * sketcher->format.width * QS_SPINOR_REALS);
    }
    qs_sketcher_finish(sketcher, sketches);
}

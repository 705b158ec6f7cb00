#include "src/solver/sketch.h"

#include <string.h>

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
                           qs_error *error) {
    const qs_geometry *geometry = &layout->geometry;
    const int threads = omp_get_max_threads();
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

/* Threads are added in order, so that a result repeats exactly. */
static void collect(const qs_sketcher *sketcher, int threads, int bucket,
                    double complex *sketches) {
    const int width = sketcher->format.width;
    const double complex *sums = (const double complex *)sketcher->sums + bucket * width * 12;
    for (int column = 0; column < width; column++)
        for (int i = 0; i < 12; i++) {
            double complex sum = 0;
            for (int thread = 0; thread < threads; thread++)
                sum += sums[thread * QS_SKETCH_LENGTH * width +
                            qs_field_component(width, column, i / 3, i % 3)];
            sketches[column * QS_SKETCH_LENGTH + i * QS_SKETCH_SITES + bucket] = sum;
        }
}

void qs_sketch(const qs_sketcher *sketcher, qs_precision precision, const void *field,
               double complex *sketches) {
    const qs_format format = sketcher->format;
    const qs_sites sites = qs_layout_sites(sketcher->layout, 2);
    const int reals = 2 * QS_SKETCH_LENGTH * format.width;
#pragma omp parallel num_threads(sketcher->threads)
    {
        double *sums = sketcher->sums + (int64_t)omp_get_thread_num() * reals;
        memset(sums, 0, (size_t)reals * sizeof *sums);
        for (int stretch = 0; stretch < sites.stretches; stretch++) {
            const qs_range own = qs_thread_stretch(sites, stretch);
            qs_format_kernels(format)->add_signed(sums, field, precision == QS_SINGLE,
                                                  sketcher->buckets, qs_groups(format), own.first,
                                                  own.count);
        }
#pragma omp barrier
#pragma omp for
        for (int bucket = 0; bucket < QS_SKETCH_SITES; bucket++)
            collect(sketcher, omp_get_num_threads(), bucket, sketches);
    }
    qs_comm_sum(sketcher->layout->geometry.comm, (double *)sketches, reals);
}

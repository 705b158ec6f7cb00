/* How threads share out sites. Every loop over a field does it this way, so a thread meets the
 * pages that it touched first. */
#ifndef QS_DIRAC_RANGES_H
#define QS_DIRAC_RANGES_H

#include <omp.h>
#include <stdint.h>

typedef struct qs_range {
    int64_t first, count;
} qs_range;

/* The calling thread's part of `count` items. */
static inline qs_range qs_thread_range(int64_t count) {
    const int64_t threads = omp_get_num_threads(), thread = omp_get_thread_num();
    const int64_t first = count * thread / threads;
    return (qs_range){first, count * (thread + 1) / threads - first};
}

/* A field's sites, cut into the stretches that the operator works on one after the other. */
typedef struct qs_sites {
    int stretches;
    int64_t first[5];
} qs_sites;

static inline qs_sites qs_one_stretch(int64_t count) {
    return (qs_sites){1, {0, count}};
}

static inline int64_t qs_site_count(qs_sites sites) {
    return sites.first[sites.stretches];
}

static inline qs_range qs_thread_stretch(qs_sites sites, int stretch) {
    const qs_range own = qs_thread_range(sites.first[stretch + 1] - sites.first[stretch]);
    return (qs_range){sites.first[stretch] + own.first, own.count};
}

#endif

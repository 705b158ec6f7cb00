#include "src/measure/source_gauge.h"

#include <math.h>

#include "lattice/core/random.h"

/* In a random gauge the mean of tr U / 3 over V links is complex Gaussian, of rms 1 / (3 sqrt V).
 * Five times that is passed once in e^25 fields. The floor spares large lattices that keep a
 * harmless trace of a cold start. */
bool qs_gauge_is_aligned(const qs_gauge *gauge) {
    const qs_geometry *geometry = &gauge->geometry;
    const double volume = (double)geometry->global_volume;
    const double threshold = fmax(0.05, 5 / (3 * sqrt(volume)));
    double complex traces[3] = {0};
    for (int64_t site = 0; site < geometry->volume; site++)
        for (int mu = 0; mu < 3; mu++)
            for (int colour = 0; colour < 3; colour++)
                traces[mu] += gauge->links[4 * site + mu].e[colour][colour];
    qs_comm_sum(geometry->comm, (double *)traces, 6);
    bool aligned = false;
    for (int mu = 0; mu < 3; mu++)
        aligned |= cabs(traces[mu]) / (3 * volume) > threshold;
    return qs_comm_any(geometry->comm, aligned);
}

/* For each direction, the sum over x of +-Re U(x)_ab / sqrt V: a != b, and the signs are random. */
void qs_gauge_signature(const qs_gauge *gauge, double signature[QS_SIGNATURE_LENGTH]) {
    const qs_geometry *geometry = &gauge->geometry;
    const double weight = 1 / sqrt((double)geometry->global_volume);
    for (int mu = 0; mu < 4; mu++)
        signature[mu] = 0;
    for (int64_t site = 0; site < geometry->volume; site++) {
        const uint64_t signs = qs_mix_bits((uint64_t)qs_global_index(geometry, site) + 1);
        for (int mu = 0; mu < 4; mu++)
            signature[mu] += (signs >> mu & 1 ? -weight : weight) *
                             creal(gauge->links[4 * site + mu].e[mu % 3][(mu + 1) % 3]);
    }
    qs_comm_sum(geometry->comm, signature, QS_SIGNATURE_LENGTH);
}

/* The plaquette from single links, without loading the field. */
#ifndef QS_FORMATS_PLAQUETTE_SAMPLE_H
#define QS_FORMATS_PLAQUETTE_SAMPLE_H

#include "lattice/formats/format.h"

enum { QS_SAMPLED_SITES = 100 };

/* A binary file with its header, or else a whole lattice's links in natural order. */
typedef struct qs_sampled_links {
    const qs_input *input;
    const qs_gauge_header *header;
    const qs_su3 *array;
} qs_sampled_links;

/* The mean over so many scattered sites, or over all if there are no more, if the links are taken
 * for a lattice of these extents. */
qs_status qs_sample_plaquette(const qs_sampled_links *links, const int extents[4], int64_t sites,
                              double *mean, qs_error *error);

#endif

/* The plaquette of a binary file from single links, without loading the field. */
#ifndef QS_FORMATS_PLAQUETTE_SAMPLE_H
#define QS_FORMATS_PLAQUETTE_SAMPLE_H

#include "lattice/formats/format.h"

enum { QS_SAMPLED_SITES = 100 };

/* The mean over so many scattered sites, or over all if there are no more. */
qs_status qs_sample_plaquette(const qs_input *input, const qs_format_entry *format,
                              const qs_gauge_header *header, int64_t sites, double *mean,
                              qs_error *error);

#endif

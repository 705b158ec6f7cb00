/* Links with the sites in natural order, x fastest: those of all formats but openQCD's. */
#ifndef QS_FORMATS_NATURAL_ORDER_H
#define QS_FORMATS_NATURAL_ORDER_H

#include "lattice/formats/format.h"

/* The parts of a binary qs_format_entry. */
qs_status qs_natural_read(const qs_input *input, const qs_gauge_header *header, qs_gauge *gauge,
                          qs_sums *sums, qs_error *error);
int64_t qs_natural_link_number(const int extents[4], const int x[4], int mu);
/* The framer gets the label. */
qs_status qs_natural_write(const qs_gauge *gauge, qs_framer framer, const qs_gauge_label *label,
                           const char *path, qs_error *error);

/* For text formats: the SciDAC checksum that the links would have in 64 bits. Collective. */
qs_sums qs_natural_checksum(const qs_gauge *gauge);
/* The four links of the site with this global number, or NULL if another rank has them. */
qs_su3 *qs_links_if_local(const qs_gauge *gauge, int64_t global_site);

#endif

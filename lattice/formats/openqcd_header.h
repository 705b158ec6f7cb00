/* The header of openQCD, which DDalphaAMG shares: four extents and three times the plaquette,
 * little endian. Nothing in it names the format. `places[mu]` says which extent is mu's. */
#ifndef QS_FORMATS_OPENQCD_HEADER_H
#define QS_FORMATS_OPENQCD_HEADER_H

#include "lattice/formats/format.h"

bool qs_openqcd_header_detect(const qs_file_start *start);
qs_status qs_openqcd_header_read(const qs_input *input, const int places[4],
                                 qs_gauge_header *header, qs_error *error);
void qs_openqcd_header_frame(const qs_gauge_label *label, const int places[4], qs_frame *frame);

#endif

/* The grid-format record of Grid's LIME files. In its checkpoints nothing else has the extents. */
#ifndef QS_FORMATS_GRID_RECORD_H
#define QS_FORMATS_GRID_RECORD_H

#include "lattice/formats/header.h"

qs_status qs_grid_read_extents(const char *xml, qs_gauge_header *header, qs_error *error);
/* The plaquette, link trace and boundaries, as far as they are stated. */
void qs_grid_read_statements(const char *xml, qs_gauge_header *header);

#endif

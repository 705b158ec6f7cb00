/* Reads back what propagator_file.h wrote in double precision. Each rank reads its own sites, and
 * both calls are collective. */
#ifndef QS_FORMATS_PROPAGATOR_READER_H
#define QS_FORMATS_PROPAGATOR_READER_H

#include "lattice/core/geometry.h"
#include "lattice/core/su3.h"

/* A SciDAC file, which must pass its checksum. */
qs_status qs_propagator_read(const qs_geometry *geometry, const char *path, qs_spinor *columns,
                             qs_error *error);

/* Bare numbers in the host's byte order, from `offset` on. */
qs_status qs_propagator_read_from(const qs_geometry *geometry, const char *path, int64_t offset,
                                  qs_spinor *columns, qs_error *error);

#endif
